package operator

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"sort"

	"cosmossdk.io/math"
	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/internal/agent/alerts"
	"github.com/wowbridge/wowbridge/internal/agent/coinbook"
	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/internal/client/host"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// crossing is a reservation that would hand some duty over.
type crossing struct {
	pool             bridgetypes.Pool
	amount, received math.Int
}

// isBetterThan prefers the crossing that loses the smaller share, and then the larger one.
func (c crossing) isBetterThan(other crossing) bool {
	mine, theirs := c.received.Mul(other.amount), other.received.Mul(c.amount)
	return mine.GT(theirs) || mine.Equal(theirs) && c.amount.GT(other.amount)
}

// handOver reserves the next crossing for the WOW[y] that the account lacks. It makes one at a time. It does not wait
// for pending transactions, because a stranger's dust can make a refund due in every block.
func (r *round) handOver(ctx context.Context, y string, lacking math.Int) error {
	if len(r.bridges.reserved) > 0 || r.sentInDoubt || r.sentUntil > r.relay.Now.Height {
		return nil
	}
	pools, err := r.env.Host.Pools(ctx, bridgetypes.QueryPoolsRequest{PegId: r.peg.Id, Y: y, Status: bridgetypes.PoolOpen})
	if err != nil {
		return fmt.Errorf("list the pools at y = %s: %w", y, err)
	}
	// The fee address keeps enough for the withdrawals that may yet come.
	float := math.NewInt(max(r.feeCoins()-r.lowFeeCoins()-r.outbox.fees.ForBytes(maxFirstInputs*inputBytes)-r.policy.MinOutput(), 0))
	best, err := r.chooseCrossing(pools, lacking, float)
	if err != nil {
		return err
	}
	if best == nil {
		return r.alertNoCrossing(pools, y, lacking, float)
	}
	me := r.env.Sender.Address()
	if err := r.send(ctx, &bridgetypes.MsgReserve{
		Crosser: me, PegId: r.peg.Id, PoolId: best.pool.Id, Y: y, Amount: best.amount, MinReceived: best.received, RefundAddress: r.feeAddress(),
	}, "reserved a crossing to hand duty over", "pool", best.pool.Id, "amount", r.formatCoins(best.amount.Int64())); err != nil {
		return fmt.Errorf("reserve from pool %d: %w", best.pool.Id, err)
	}
	return nil
}

func (r *round) alertNoCrossing(pools []bridgetypes.Pool, y string, lacking, float math.Int) error {
	ideal, err := r.chooseCrossing(pools, lacking, r.peg.Params.MaxCapacity())
	if ideal != nil {
		r.raise(alerts.Warning("low_float", "the fee address has %s to spare, too little to cross pool %d within operator.max_hand_over_bps: send more to %s",
			r.formatCoins(float.Int64()), ideal.pool.Id, r.feeAddress()))
	} else if err == nil {
		r.raise(alerts.Warning("duty_left", "%s is left to hand over, and no other Operator's pool at y = %s takes a crossing of that size within operator.max_hand_over_bps",
			r.formatCoins(lacking.Int64()), y))
	}
	return err
}

// chooseCrossing returns the best crossing that the float can pay and the owner's limit on fees allows, or nil.
func (r *round) chooseCrossing(pools []bridgetypes.Pool, lacking, float math.Int) (best *crossing, _ error) {
	for _, pool := range pools {
		price, err := r.peg.PoolPrice(pool)
		if err != nil {
			return nil, err
		}
		most := math.MinInt(float, pool.Room(r.peg.Params, price, r.relay.Now.Time))
		if pool.Operator == r.env.Sender.Address() || most.LT(pool.Terms.MinLock) {
			continue
		}
		c := r.sizeCrossing(pool, lacking, most)
		// Anyone can open a pool whose minimum lock would turn the whole float into tokens that are not needed.
		if c.received.GT(lacking.Add(r.peg.Params.MinLock)) {
			continue
		}
		allowed := bridgetypes.Share(c.amount, math.NewInt(int64(r.config.WindDown.MaxHandOverBps)), math.NewInt(modkit.WholeBps))
		if c.received.IsPositive() && c.amount.Sub(c.received).LTE(allowed) && (best == nil || c.isBetterThan(*best)) {
			best = &c
		}
	}
	return best, nil
}

// sizeCrossing returns the least crossing of a pool that brings the lacking tokens. If that is more than most, it
// returns the first of equal parts, so that the last is not too small to cross.
func (r *round) sizeCrossing(pool bridgetypes.Pool, lacking, most math.Int) crossing {
	of := func(amount math.Int) crossing {
		return crossing{pool, amount, bridgetypes.ShareMint(amount, r.peg.Params.RelayTax, math.ZeroInt(), pool.Terms.Fee).Received}
	}
	largest, least := of(most), pool.Terms.MinLock
	if largest.received.IsZero() {
		return largest
	}
	one := math.OneInt()
	part := bridgetypes.ShareUp(lacking, one, bridgetypes.ShareUp(lacking, one, largest.received))
	extra := sort.Search(int(most.Sub(least).Int64()), func(extra int) bool { return of(least.AddRaw(int64(extra))).received.GTE(part) })
	return of(least.AddRaw(int64(extra)))
}

// payReservations pays each of the Operator's reservations once, and reports that payment itself. The other Operator
// could otherwise keep the coins by not reporting it.
func (r *round) payReservations(ctx context.Context) (err error) {
	for _, bridge := range oldestFirst(r.bridges.reserved) {
		registration := bridge.Registration
		var failure error
		switch i := slices.IndexFunc(r.book.Payments, func(p coinbook.Payment) bool { return p.Reservation == bridge.Id }); {
		case i >= 0:
			failure = r.reportPayment(ctx, bridge, r.book.Payments[i].Height)
		case slices.ContainsFunc(r.outbox.pending, func(e outgoingTx) bool { return e.Reservation == bridge.Id }):
		case r.isBefore(registration.Deadline.Due.Add(-r.peg.Params.LockWindow / 2)):
			failure = r.payReservation(ctx, bridge)
		}
		if errors.Is(failure, errStopSending) {
			return errors.Join(err, failure)
		} else if failure != nil {
			err = errors.Join(err, fmt.Errorf("cross bridge %d: %w", bridge.Id, failure))
		}
	}
	return errors.Join(err, r.reportLatePayments(ctx))
}

// reportLatePayments reports what was paid to reservations that have ended without it, so that it mints as a later
// payment.
func (r *round) reportLatePayments(ctx context.Context) (err error) {
	if len(r.bridges.lapsed) == 0 {
		return nil
	}
	for _, payment := range r.book.Payments {
		if bridge := r.bridges.lapsed[payment.Reservation]; bridge != nil {
			if failure := r.reportPayment(ctx, bridge, payment.Height); failure != nil {
				err = errors.Join(err, fmt.Errorf("report the late payment to bridge %d: %w", bridge.Id, failure))
			}
		}
	}
	return err
}

// payReservation adds no memo, so that a payment which comes too late can still mint as a later one.
func (r *round) payReservation(ctx context.Context, bridge *bridgetypes.Bridge) error {
	amount := bridge.Registration.Amount.Int64()
	signed, err := r.payFromFeeAddress(bridge.Head, amount, nil)
	if err != nil {
		return err
	}
	return r.saveAndBroadcast(ctx, signed, purpose{Reservation: bridge.Id}, "paid a crossing", "bridge", bridge.Id, "amount", r.formatCoins(amount))
}

// reportPayment reports the payment of a reservation, once the history holds its block.
func (r *round) reportPayment(ctx context.Context, bridge *bridgetypes.Bridge, height uint32) error {
	if pause := r.relay.Standing.Pause; height > r.relay.Tip.Height || pause != nil && height > pause.Above {
		return nil
	}
	script, err := r.keys.network.AddressScript(bridge.Head)
	if err != nil {
		return err
	}
	commitment, err := r.env.Chain.Commitment(ctx, r.env.Host.Relay, r.relay.Id, height)
	if err != nil {
		return err
	}
	block, err := r.env.Node.Block(ctx, commitment.State(height).Hash)
	if err != nil {
		return fmt.Errorf("read the source block at height %d: %w", height, err)
	}
	index := slices.IndexFunc(block.Transactions, func(tx *wire.MsgTx) bool {
		return slices.ContainsFunc(tx.TxOut, func(out *wire.TxOut) bool {
			return bytes.Equal(out.PkScript, script) && bridge.Registration.Amount.LTE(math.NewInt(out.Value))
		})
	})
	if index < 0 {
		return fmt.Errorf("the history's block at height %d lacks the payment", height)
	}
	report := &bridgetypes.MsgReport{Reporter: r.env.Sender.Address(), PegId: r.peg.Id}
	if report.Proof, err = commitment.TransactionProof(height, block, index); err != nil {
		return err
	}
	if r.relay.Now.Time.After(bridge.Registration.Deadline.Due) {
		ctx = host.WithUrgency(ctx)
	}
	if _, err := r.env.Sender.Send(ctx, report); !errors.Is(err, bridgetypes.ErrAlreadyReported) {
		return err
	}
	return nil
}
