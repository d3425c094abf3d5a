package keeper

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"math"
	"math/bits"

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

// poolListing places a pool in the pools' market, whose keys are a peg, a level, a size and a pool id. The zero
// value says that the pool is not listed.
type poolListing struct {
	level string
	// size is its room if it had committed nothing in the last day, so the passing of time never changes it.
	size uint64
}

// poolLevel is what orders the pools' market. The size class comes first, largest first, so that only pools with
// about as much collateral as a good one can come before it and use up a search.
type poolLevel struct {
	// class is the number of leading zero bits of the size.
	class byte
	rank  []byte
	bps   uint32
	flat  uint64
}

func sizeClass(size uint64) byte { return byte(bits.LeadingZeros64(size)) }

func (l poolLevel) encode() []byte {
	return binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint32(append([]byte{l.class}, l.rank...), l.bps), l.flat)
}

func decodePoolLevel(encoded []byte) poolLevel {
	fees := encoded[1+rankSize:]
	return poolLevel{encoded[0], encoded[1 : 1+rankSize], binary.BigEndian.Uint32(fees), binary.BigEndian.Uint64(fees[4:])}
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
	level := poolLevel{sizeClass(sizeKey(size)), rankOf(p.y), p.Terms.Fee.Bps, sizeKey(p.Terms.Fee.Flat)}
	return poolListing{string(level.encode()), sizeKey(size)}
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

// consider weighs a pool that is large enough, and has no higher y than the best so far. It returns why that pool
// does not meet the request, if it does not.
func (s *poolSearch) consider(ctx context.Context, candidate *pool, request poolRequest) error {
	offer, refusal := candidate.offer(ctx, request)
	switch {
	case refusal != nil && s.refusal == nil:
		s.refusal = refusal
	case refusal == nil && (s.best == nil || offer.beats(*s.best)):
		s.best = &offer
	}
	return refusal
}

func (o poolOffer) beats(other poolOffer) bool {
	return cmp.Or(
		bytes.Compare(rankOf(o.y), rankOf(other.y)),
		other.received.BigInt().Cmp(o.received.BigInt()),
		cmp.Compare(o.stored.listing.size, other.stored.listing.size),
		cmp.Compare(o.Id, other.Id),
	) < 0
}

// isTooDear reports whether no pool of that level's y and proportional fee can beat the best so far.
func (s *poolSearch) isTooDear(level poolLevel, request poolRequest) bool {
	return s.best != nil && bytes.Equal(level.rank, rankOf(s.best.y)) && types.ProportionalFee(request.amount, level.bps).GT(s.best.shares.CrossingFee)
}

// searchPools finds the lowest y at which a pool meets the request, and there the pool that delivers most. Of pools
// with the same fees it takes the smallest, and then the oldest.
func (k *Keeper) searchPools(ctx context.Context, p peg, request poolRequest, maxSteps int) (found poolSearch, _ error) {
	firstRank, lastRank := request.rates.ranks()
	size := sizeKey(request.amount)
	startOf := func(level poolLevel) marketKey { return collections.Join4(p.Id, level.encode(), size, uint64(0)) }
	from, end := startOf(poolLevel{rank: firstRank}), startOf(poolLevel{class: sizeClass(size), rank: lastRank, bps: math.MaxUint32})
	for range maxSteps {
		modkit.Charge(ctx, gasForSeek, "search the pools")
		key, listed, err := modkit.FirstKey(ctx, k.poolMarket, new(collections.Range[marketKey]).StartInclusive(from).EndInclusive(end))
		if !listed || err != nil {
			return found, err
		}
		if found.best != nil {
			lastRank = rankOf(found.best.y)
		}
		switch level := decodePoolLevel(key.K2()); {
		case bytes.Compare(level.rank, firstRank) < 0:
			from = startOf(poolLevel{class: level.class, rank: firstRank})
		case bytes.Compare(level.rank, lastRank) > 0 || found.isTooDear(level, request):
			if level.class == sizeClass(size) {
				return found, nil
			}
			from = startOf(poolLevel{class: level.class + 1, rank: firstRank})
		case key.K3() < size:
			from = startOf(level)
		default:
			candidate, err := k.loadPoolOf(ctx, p, key.K4())
			if err != nil {
				return found, err
			}
			from = collections.Join4(p.Id, key.K2(), key.K3(), key.K4()+1)
			if refusal := found.consider(ctx, candidate, request); refusal == nil || errors.Is(refusal, types.ErrWorseTerms) {
				// The other pools of this class, y and proportional fee have no lower flat fee.
				from = startOf(poolLevel{class: level.class, rank: level.rank, bps: level.bps + 1})
			}
		}
	}
	found.partial = true
	return found, nil
}
