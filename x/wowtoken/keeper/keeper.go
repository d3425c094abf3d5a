// Package keeper records the WOW[y] tokens, mints and burns them for the holder of its Issuer, and
// keeps rollover offers.
package keeper

import (
	"cosmossdk.io/collections"
	corestore "cosmossdk.io/core/store"
	"github.com/cosmos/cosmos-sdk/codec"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/x/wowtoken/types"
)

// Keeper reads the tokens and moves them for rollover offers. It cannot mint.
type Keeper struct {
	bank  types.BankKeeper
	vault modkit.Vault

	// tokens is keyed by peg and denom.
	tokens collections.Map[collections.Pair[uint64, string], types.Token]

	offerCount collections.Sequence
	offers     collections.Map[uint64, types.Offer]
	offerTags  modkit.TagIndex
	byPrice    priceIndex
}

// NewKeeper returns the keeper and its only Issuer, which the app hands to x/bridge.
func NewKeeper(cdc codec.BinaryCodec, store corestore.KVStoreService, bank types.BankKeeper) (*Keeper, Issuer, error) {
	schema := collections.NewSchemaBuilder(store)
	k := &Keeper{
		bank:  bank,
		vault: modkit.Vault{Bank: bank, Module: types.ModuleName},
		tokens: collections.NewMap(schema, collections.NewPrefix(tokensPrefix), "tokens",
			collections.PairKeyCodec(collections.Uint64Key, collections.StringKey), codec.CollValue[types.Token](cdc)),
		offerCount: collections.NewSequence(schema, collections.NewPrefix(offerCountPrefix), "offer_count"),
		offers:     collections.NewMap(schema, collections.NewPrefix(offersPrefix), "offers", collections.Uint64Key, codec.CollValue[types.Offer](cdc)),
		offerTags:  modkit.NewTagIndex(schema, collections.NewPrefix(offerTagsPrefix), "offer_tags"),
		byPrice:    newPriceIndex(schema),
	}
	_, err := schema.Build()
	return k, Issuer{k}, err
}

func tokenKey(token types.Token) collections.Pair[uint64, string] {
	return collections.Join(token.PegId, token.Denom)
}
