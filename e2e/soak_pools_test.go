//go:build e2e

package e2e

import (
	"slices"

	"cosmossdk.io/math"
	"github.com/btcsuite/btcd/wire"
	"github.com/stretchr/testify/require"

	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// soakMinLock is the peg's, and so the least later payment.
const soakMinLock = 10 * hundredth

// soakReservation is a crossing through a pool.
type soakReservation struct {
	bridgeID uint64
	// The first payment is the reserved amount and the surplus.
	reserved, surplus, second int64
	// afterClosing makes the second payment wait until the bridge has closed, so that it reopens the bridge.
	afterClosing bool
}

// planReservation divides what a crossing pays in all. Of five reservations, one is overpaid, one is paid again once it
// has crossed, and one once it has closed.
func (l *soakLoad) planReservation(amount int64) *soakReservation {
	r := &soakReservation{}
	extra := soakMinLock + unitsPerCollateral*l.random.Int64N((amount-2*soakMinLock)/unitsPerCollateral+1)
	switch len(l.reservations) % 5 {
	case 0:
		r.surplus = extra
	case 1:
		r.second = extra
	case 2:
		r.second, r.afterClosing = extra, true
	}
	r.reserved = amount - r.surplus - r.second
	l.reservations = append(l.reservations, r)
	return r
}

// reserve plans a crossing through the pools, which take turns so that every Operator has work.
func (l *soakLoad) reserve(pools []bridgetypes.Pool, amount int64) soakCrossing {
	r := l.planReservation(amount)
	crossing := soakCrossing{lock: r.reserved + r.surplus, due: amount - soakCharges, reservation: r}
	if r.second > 0 {
		crossing.due -= soakCharges
	}
	crossing.msg = &bridgetypes.MsgReserve{
		Crosser: l.crosser.Address(), PegId: 1, PoolId: pools[len(l.reservations)%len(pools)].Id,
		Amount: math.NewInt(r.reserved), LockBounty: math.NewInt(hundredth), MinReceived: math.NewInt(r.reserved - soakCharges),
	}
	return crossing
}

// secondPayments returns those that are now due. The last burns need their tokens, so once every crossing has begun,
// none waits for its bridge to close.
func (l *soakLoad) secondPayments() (payments []*wire.TxOut) {
	l.paidOnce = slices.DeleteFunc(l.paidOnce, func(r *soakReservation) bool {
		res, err := l.chain.Bridge.Bridge(l.ctx, &bridgetypes.QueryBridgeRequest{BridgeId: r.bridgeID})
		require.NoError(l.t, err)
		closed := res.Bridge.Status == bridgetypes.BridgeClosed
		if !res.Bridge.TakesLaterPayments() || r.afterClosing && !closed && len(l.due) < l.crossings {
			return false
		}
		if closed {
			l.reopened++
		}
		payments = append(payments, l.output(res.Bridge.Head, r.second))
		return true
	})
	return payments
}

// checkPools checks that each payment to a pool's head minted once, and as what it was meant to be.
func (s *soak) checkPools() {
	l := s.load
	require.Len(s.t, l.reservations, l.crossings/2)
	var surpluses, seconds int
	for _, r := range l.reservations {
		res, err := s.chain.Bridge.Bridge(s.ctx, &bridgetypes.QueryBridgeRequest{BridgeId: r.bridgeID})
		require.NoError(s.t, err)
		bridge := res.Bridge
		require.Equal(s.t, r.reserved+r.surplus+r.second, bridge.Ledger.Minted.Int64(), "what bridge %d minted", bridge.Id)
		require.Equal(s.t, r.second, bridge.Pool.LaterMinted.Int64(), "what bridge %d minted for later payments", bridge.Id)
		if r.surplus > 0 {
			surpluses++
		}
		if r.second > 0 {
			seconds++
		}
	}
	require.Positive(s.t, surpluses)
	require.Positive(s.t, seconds)
	s.t.Logf("%d crossings used pools: %d had a surplus, and %d a second payment, of which %d went to a closed bridge",
		len(l.reservations), surpluses, seconds, l.reopened)
}
