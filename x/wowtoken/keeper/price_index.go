package keeper

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"math/big"

	"cosmossdk.io/collections"
	"cosmossdk.io/math"
	storetypes "cosmossdk.io/store/types"
	"github.com/cosmos/cosmos-sdk/types/query"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/x/wowtoken/types"
)

// These are part of the stored format.
const (
	// Amounts are below 2^160, so two prices that differ do so by more than 2^-320. With that many bits after the
	// point, keys are ordered exactly as prices are.
	priceFractionBits = 320
	priceBytes        = (160 + priceFractionBits) / 8
	// rankBytes is the length of a price and an offer's id.
	rankBytes = priceBytes + 8
)

// priceIndex orders the open offers of each pair of denoms by price. A key is the pair, a size class, the price and
// the offer's id. The class is the bit length of the offer's size, so a list can leave out any number of small offers
// without reading them.
type priceIndex struct{ keys collections.KeySet[[]byte] }

func newPriceIndex(schema *collections.SchemaBuilder) priceIndex {
	return priceIndex{collections.NewKeySet(schema, collections.NewPrefix(offersByPricePrefix), "offers_by_price", collections.BytesKey)}
}

// pairPrefix relies on no denom having a zero byte.
func pairPrefix(give, want string) []byte { return []byte(give + "\x00" + want + "\x00") }

func sizeClass(size math.Int) byte { return byte(size.BigInt().BitLen()) }

// priceKey returns nil for an offer that is not open.
func priceKey(o types.Offer) []byte {
	if o.Status != types.OfferOpen {
		return nil
	}
	price := new(big.Int).Lsh(o.Want.Amount.BigInt(), priceFractionBits)
	price.Quo(price, o.Give.Amount.BigInt())
	key := append(pairPrefix(o.Give.Denom, o.Want.Denom), sizeClass(o.Price(o.Left().Amount).Amount))
	key = append(key, price.FillBytes(make([]byte, priceBytes))...)
	return binary.BigEndian.AppendUint64(key, o.Id)
}

func (index priceIndex) update(ctx context.Context, before, after types.Offer) (err error) {
	from, to := priceKey(before), priceKey(after)
	if bytes.Equal(from, to) {
		return nil
	}
	if from != nil {
		err = index.keys.Remove(ctx, from)
	}
	if to != nil {
		err = errors.Join(err, index.keys.Set(ctx, to))
	}
	return err
}

// list returns a page of the ids of a pair's offers, from the size class of minSize up.
func (index priceIndex) list(ctx context.Context, give, want string, minSize math.Int, req *query.PageRequest) ([]uint64, *query.PageResponse, error) {
	classes, err := index.classesInUse(ctx, pairPrefix(give, want), sizeClass(minSize))
	if err != nil {
		return nil, nil, err
	}
	ranks, page, err := modkit.ListMerged(ctx, index.keys, classes, rankBytes, req)
	ids := make([]uint64, len(ranks))
	for i, rank := range ranks {
		ids[i] = binary.BigEndian.Uint64(rank[priceBytes:])
	}
	return ids, page, err
}

// classesInUse returns the key prefix of each size class that has an offer of the pair. There are at most 160.
func (index priceIndex) classesInUse(ctx context.Context, pair []byte, least byte) (prefixes [][]byte, err error) {
	for start := append(bytes.Clone(pair), least); ; {
		key, found, err := modkit.FirstKey(ctx, index.keys,
			new(collections.Range[[]byte]).StartInclusive(start).EndExclusive(storetypes.PrefixEndBytes(pair)))
		if !found || err != nil {
			return prefixes, err
		}
		prefix := bytes.Clone(key[:len(pair)+1])
		prefixes, start = append(prefixes, prefix), storetypes.PrefixEndBytes(prefix)
	}
}
