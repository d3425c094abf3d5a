package reporter

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"cosmossdk.io/math"

	"github.com/wowbridge/wowbridge/internal/agent/watchlist"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// forecast holds pools and bridges as some later payments should leave them. Payments compete for a pool's room, so
// simulating each report alone does not tell which of them will mint.
type forecast struct {
	pools   map[uint64]bridgetypes.Pool
	bridges map[uint64]bridgetypes.Bridge
}

func newForecast() forecast {
	return forecast{pools: map[uint64]bridgetypes.Pool{}, bridges: map[uint64]bridgetypes.Bridge{}}
}

func (f forecast) include(later forecast) {
	maps.Copy(f.pools, later.pools)
	maps.Copy(f.bridges, later.bridges)
}

// pool returns a pool as the reports that are queued so far should leave it.
func (r *round) pool(ctx context.Context, id uint64) (bridgetypes.Pool, error) {
	if _, known := r.expected.pools[id]; !known {
		pool, err := r.Host.Pool(ctx, id)
		if err != nil {
			return pool, fmt.Errorf("read pool %d: %w", id, err)
		}
		r.expected.pools[id] = pool
	}
	return r.expected.pools[id], nil
}

// mintsGivenRoom reports whether an output is a later payment that needs only room to mint.
func mintsGivenRoom(peg bridgetypes.PegParams, bridge *bridgetypes.Bridge, output bridgetypes.Output) bool {
	return bridge.IsWaitingPayment(output) && bridge.ShareLaterPayment(peg, math.NewInt(output.Value)).Received.IsPositive()
}

// takeRoom changes a pool and its bridge as the mint of a later payment would, and reports whether there is room.
func takeRoom(peg bridgetypes.PegParams, price bridgetypes.Price, now time.Time, pool *bridgetypes.Pool, bridge *bridgetypes.Bridge, value math.Int) bool {
	if value.GT(pool.RoomAt(*bridge, peg, price, now)) {
		return false
	}
	bridge.Locked = bridge.Locked.Add(value)
	pool.DrawFor(bridge, price, bridge.Locked, now)
	return true
}

// laterMints is what one report should mint as later payments.
type laterMints struct {
	// values holds the payments by bridge.
	values map[uint64][]math.Int
	// includesWaiting says that the peg has heard of one of them before.
	includesWaiting bool
	after           forecast
}

// forecastMints returns what a transaction's report should mint as later payments, after those that are queued.
func (r *round) forecastMints(ctx context.Context, found watchlist.Finding) (laterMints, error) {
	mints := laterMints{values: map[uint64][]math.Int{}, after: newForecast()}
	for _, paid := range found.Paid {
		output := bridgetypes.Output{BridgeId: paid.Bridge.Id, Value: paid.Value, Own: found.Memo.IsOperators()}
		held := r.heads.Held(paid.OutPoint)
		if held != nil {
			output = held.Output
		}
		if !mintsGivenRoom(r.peg.Params, paid.Bridge, output) {
			continue
		}
		pool, err := r.pool(ctx, paid.Bridge.PoolID())
		if err != nil {
			return mints, err
		}
		price, err := r.peg.PoolPrice(pool)
		if err != nil {
			return mints, err
		}
		pool = valueOr(mints.after.pools, pool.Id, pool)
		bridge := valueOr(mints.after.bridges, paid.Bridge.Id, valueOr(r.expected.bridges, paid.Bridge.Id, *paid.Bridge))
		if value := math.NewInt(paid.Value); takeRoom(r.peg.Params, price, r.relay.Now.Time, &pool, &bridge, value) {
			mints.after.pools[pool.Id], mints.after.bridges[bridge.Id] = pool, bridge
			mints.values[bridge.Id] = append(mints.values[bridge.Id], value)
			mints.includesWaiting = mints.includesWaiting || held != nil
		}
	}
	return mints, nil
}

func valueOr[V any](m map[uint64]V, key uint64, otherwise V) V {
	if value, found := m[key]; found {
		return value
	}
	return otherwise
}

// showsOnlyKnownLaterPayments reports whether all that a transaction does to the heads is to pay bridges that take
// later payments, in outputs that the peg has heard of.
func (r *round) showsOnlyKnownLaterPayments(found watchlist.Finding) bool {
	return len(found.Paid) > 0 && len(found.Spent) == 0 && !slices.ContainsFunc(found.Paid, func(paid watchlist.HeadOutput) bool {
		return !paid.Bridge.TakesLaterPayments() || r.heads.Held(paid.OutPoint) == nil
	})
}
