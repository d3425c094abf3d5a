// Package keeper records the WOW[y] tokens, mints and burns them for the holder of its Issuer, and
// keeps rollover offers.
package keeper

import (
	"context"
	"errors"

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
}

// NewKeeper returns the keeper and its only Issuer, which the app hands to x/bridge.
func NewKeeper(cdc codec.BinaryCodec, store corestore.KVStoreService, bank types.BankKeeper) (*Keeper, Issuer, error) {
	schema := collections.NewSchemaBuilder(store)
	k := &Keeper{
		bank:  bank,
		vault: modkit.Vault{Bank: bank, Module: types.ModuleName},
		tokens: collections.NewMap(schema, collections.NewPrefix(0), "tokens",
			collections.PairKeyCodec(collections.Uint64Key, collections.StringKey), codec.CollValue[types.Token](cdc)),
		offerCount: collections.NewSequence(schema, collections.NewPrefix(1), "offer_count"),
		offers:     collections.NewMap(schema, collections.NewPrefix(2), "offers", collections.Uint64Key, codec.CollValue[types.Offer](cdc)),
		offerTags:  modkit.NewTagIndex(schema, collections.NewPrefix(3), "offer_tags"),
	}
	_, err := schema.Build()
	return k, Issuer{k}, err
}

func tokenKey(token types.Token) collections.Pair[uint64, string] {
	return collections.Join(token.PegId, token.Denom)
}

// InitGenesis loads a valid genesis state.
func (k *Keeper) InitGenesis(ctx context.Context, genesis *types.GenesisState) error {
	for _, token := range genesis.Tokens {
		if err := k.tokens.Set(ctx, tokenKey(token), token); err != nil {
			return err
		}
	}
	return errors.Join(k.offerCount.Set(ctx, uint64(len(genesis.Offers))), modkit.ImportEach(ctx, genesis.Offers, k.addOffer))
}

// ExportGenesis returns the module's state.
func (k *Keeper) ExportGenesis(ctx context.Context) (*types.GenesisState, error) {
	genesis := &types.GenesisState{}
	return genesis, errors.Join(modkit.ExportValues(ctx, k.tokens, &genesis.Tokens), modkit.ExportValues(ctx, k.offers, &genesis.Offers))
}
