package keeper

import (
	"bytes"
	"context"
	"math"
	"math/big"

	"cosmossdk.io/collections"
	sdkmath "cosmossdk.io/math"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/x/bridge/types"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

// maxQuoteSteps bounds the index entries that one quote looks at.
const maxQuoteSteps = 1000

// marketKey places an open bridge in the market: its peg, shelf, capacity and id. A shelf is a mode
// and a y, and the shelves of one mode are in order of y.
type marketKey = collections.Quad[uint64, []byte, uint64, uint64]

// rankSize holds the rank of any y, which is below 2^60 * 2^128.
const rankSize = 24

// shelfOf ranks y by its first 128 binary places. Two rates differ by at least 10^-36, which is more.
func shelfOf(mode types.CrossingMode, y wowtypes.Rate) []byte {
	numerator, denominator := y.Fraction()
	rank := new(big.Int).Lsh(new(big.Int).SetUint64(numerator), 128)
	rank.Quo(rank, new(big.Int).SetUint64(denominator))
	return append([]byte{byte(mode)}, rank.FillBytes(make([]byte, rankSize))...)
}

// allShelves returns bounds that hold every shelf of a mode.
func allShelves(mode types.CrossingMode) (first, last []byte) {
	bound := func(filler byte) []byte { return append([]byte{byte(mode)}, bytes.Repeat([]byte{filler}, rankSize)...) }
	return bound(0), bound(math.MaxUint8)
}

// sizeKey saturates, though no network has that many base units.
func sizeKey(amount sdkmath.Int) uint64 {
	return sdkmath.MinInt(amount, sdkmath.NewIntFromUint64(math.MaxUint64)).Uint64()
}

// setOnMarket lists a bridge for quotes, or takes it off.
func (k *Keeper) setOnMarket(ctx context.Context, b types.Bridge, listed bool) error {
	y, err := wowtypes.ParseRate(b.Y)
	if err != nil {
		return err
	}
	key := collections.Join4(b.PegId, shelfOf(b.Mode, y), sizeKey(b.Capacity), b.Id)
	if listed {
		return k.market.Set(ctx, key)
	}
	return k.market.Remove(ctx, key)
}

// searchMarket shows consider the open bridges with room for an amount, lowest y first, then
// smallest, then oldest. Once it accepts one, no higher y is shown. The result says whether the
// search stopped at its bound.
func (k *Keeper) searchMarket(
	ctx context.Context, p peg, firstShelf, lastShelf []byte, amount sdkmath.Int, consider func(*bridge) (accepted bool),
) (partial bool, err error) {
	size := sizeKey(amount)
	from := collections.Join4(p.Id, firstShelf, size, uint64(0))
	for range maxQuoteSteps {
		end := collections.Join4(p.Id, lastShelf, uint64(math.MaxUint64), uint64(math.MaxUint64))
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
			lastShelf = key.K2()
		}
		from = collections.Join4(p.Id, key.K2(), key.K3(), key.K4()+1)
	}
	return true, nil
}
