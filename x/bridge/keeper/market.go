package keeper

import (
	"context"
	"math"

	"cosmossdk.io/collections"
	sdkmath "cosmossdk.io/math"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/x/bridge/types"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

// maxQuoteSteps bounds the index entries that one quote looks at.
const maxQuoteSteps = 1000

// marketKey places an open bridge in the market, the index that quotes search. It is a peg, a price level, a
// capacity and a bridge id. A price level is a crossing mode and a y, and the levels of one mode are in order of
// y.
type marketKey = collections.Quad[uint64, []byte, uint64, uint64]

// priceLevel encodes a mode and the rank of a y.
func priceLevel(mode types.CrossingMode, rank []byte) []byte {
	return append([]byte{byte(mode)}, rank...)
}

// sizeKey returns an amount as a key. It caps the amount at 2^64 - 1, though no network has that many base units.
func sizeKey(amount sdkmath.Int) uint64 {
	return sdkmath.MinInt(amount, sdkmath.NewIntFromUint64(math.MaxUint64)).Uint64()
}

// setOnMarket lists a bridge for quotes, or takes it off.
func (k *Keeper) setOnMarket(ctx context.Context, b types.Bridge, listed bool) error {
	y, err := wowtypes.ParseRate(b.Y)
	if err != nil {
		return err
	}
	key := collections.Join4(b.PegId, priceLevel(b.Mode, rankOf(y)), sizeKey(b.Capacity), b.Id)
	if listed {
		return k.market.Set(ctx, key)
	}
	return k.market.Remove(ctx, key)
}

// searchMarket calls consider for each open bridge with room for an amount: lowest y first, then smallest, then
// oldest. Once consider accepts a bridge, the search ends with that bridge's y. partial says that it stopped
// early, at maxQuoteSteps.
func (k *Keeper) searchMarket(
	ctx context.Context, p peg, firstLevel, lastLevel []byte, amount sdkmath.Int, consider func(*bridge) (accepted bool),
) (partial bool, err error) {
	size := sizeKey(amount)
	from := collections.Join4(p.Id, firstLevel, size, uint64(0))
	for range maxQuoteSteps {
		end := collections.Join4(p.Id, lastLevel, uint64(math.MaxUint64), uint64(math.MaxUint64))
		key, found, err := modkit.FirstKey(ctx, k.market, new(collections.Range[marketKey]).StartInclusive(from).EndInclusive(end))
		if !found || err != nil {
			return false, err
		}
		if key.K3() < size {
			from = collections.Join4(p.Id, key.K2(), size, uint64(0))
			continue
		}
		b, err := k.loadBridgeOf(ctx, p, key.K4())
		if err != nil {
			return false, err
		}
		if consider(b) {
			lastLevel = key.K2()
		}
		from = collections.Join4(p.Id, key.K2(), key.K3(), key.K4()+1)
	}
	return true, nil
}
