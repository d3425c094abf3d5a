package keeper

import (
	"context"
	"encoding/binary"
	"errors"
	"math"
	"slices"

	"cosmossdk.io/collections"
	sdkmath "cosmossdk.io/math"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

const (
	// maxPickSteps bounds the index entries that the chain looks at to pick a pool for a reservation.
	maxPickSteps = 64
	// gasForSeek pays for finding an entry of an index. The store charges only for the bytes that it returns.
	gasForSeek = 1000
)

// poolListing places a pool in the pools' market, whose keys are a peg, a price level, a size and a pool id. A
// pool's price level is the rank of its y, its proportional fee and its flat fee, in that order. The zero value
// says that the pool is not listed.
type poolListing struct {
	level string
	// size is its room if it had committed nothing in the last day, so the passing of time never changes it.
	size uint64
}

func poolPriceLevel(rank []byte, bps uint32, flat uint64) []byte {
	return binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint32(slices.Clone(rank), bps), flat)
}

func (p *pool) listing() poolListing {
	collateral := p.Free
	if p.Terms.DailyLimit.IsPositive() {
		collateral = sdkmath.MinInt(collateral, p.Terms.DailyLimit)
	}
	size := p.peg.Params.CappedCapacity(p.price, collateral)
	if size.LT(p.Terms.MinLock) {
		return poolListing{}
	}
	return poolListing{string(poolPriceLevel(rankOf(p.y), p.Terms.Fee.Bps, sizeKey(p.Terms.Fee.Flat))), sizeKey(size)}
}

func (k *Keeper) relistPool(ctx context.Context, p *pool, before, after poolListing) (err error) {
	key := func(l poolListing) marketKey { return collections.Join4(p.PegId, []byte(l.level), l.size, p.Id) }
	if before == after {
		return nil
	}
	if before != (poolListing{}) {
		err = k.poolMarket.Remove(ctx, key(before))
	}
	if after != (poolListing{}) {
		err = errors.Join(err, k.poolMarket.Set(ctx, key(after)))
	}
	return err
}

// poolSearch is what a search of the pools' market has found.
type poolSearch struct {
	best *poolOffer
	// refusal says why the first pool that was large enough did not meet the request.
	refusal error
	// partial says that the search stopped at its bound.
	partial bool
}

// searchPools finds the lowest y at which a pool meets the request, and there the pool that delivers most. Of pools
// with the same fees it takes the smallest, and then the oldest.
func (k *Keeper) searchPools(ctx context.Context, p peg, request poolRequest, maxSteps int) (found poolSearch, _ error) {
	firstRank, lastRank := request.rates.ranks()
	size := sizeKey(request.amount)
	startOf := func(level []byte) marketKey { return collections.Join4(p.Id, level, size, uint64(0)) }
	from := startOf(poolPriceLevel(firstRank, 0, 0))
	for range maxSteps {
		modkit.Charge(ctx, gasForSeek, "search the pools")
		end := startOf(poolPriceLevel(lastRank, math.MaxUint32, 0))
		key, listed, err := modkit.FirstKey(ctx, k.poolMarket, new(collections.Range[marketKey]).StartInclusive(from).EndInclusive(end))
		if !listed || err != nil {
			return found, err
		}
		rank, bps := key.K2()[:rankSize], binary.BigEndian.Uint32(key.K2()[rankSize:])
		if found.best != nil && request.proportionalFee(bps).GTE(found.best.shares.CrossingFee) {
			return found, nil
		}
		if key.K3() < size {
			from = startOf(key.K2())
			continue
		}
		candidate, err := k.loadPoolOf(ctx, p, key.K4())
		if err != nil {
			return found, err
		}
		offer, refusal := candidate.offer(ctx, request)
		if refusal == nil && (found.best == nil || offer.received.GT(found.best.received)) {
			found.best, lastRank = &offer, rank
		}
		if found.refusal == nil {
			found.refusal = refusal
		}
		if refusal == nil || errors.Is(refusal, types.ErrWorseTerms) {
			// The other pools with this proportional fee have no lower flat fee.
			from = startOf(poolPriceLevel(rank, bps+1, 0))
		} else {
			from = collections.Join4(p.Id, key.K2(), key.K3(), key.K4()+1)
		}
	}
	found.partial = true
	return found, nil
}
