package operator

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/wowbridge/wowbridge/internal/agent/coinbook"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// inputBytes is about the most that spending one coin adds to a transaction.
const inputBytes = 150

// headSweep takes an amount out of some coins of a head. The rest returns as one coin, so the report that shows the
// spend also shows the peg all that the head must hold.
type headSweep struct {
	bridge *bridgetypes.Bridge
	coins  []coinbook.Coin
	amount int64
}

func (s headSweep) leavesChange() bool { return s.amount < sum(s.coins) }

// planSweep returns the sweep of what is the Operator's own at a head, or none if that is not worth its fee. It takes
// only what neither the bridge's tokens nor its withdrawals need. With unminted it also takes what is others'.
func (r *round) planSweep(ctx context.Context, bridge *bridgetypes.Bridge, unminted bool) ([]headSweep, error) {
	held, err := r.classifyCoins(ctx, bridge)
	if err != nil {
		return nil, err
	}
	coins, kept := held.backing(), r.mustHold(bridge)
	if unminted {
		coins = held.spendable()
	} else if refundAddress(bridge) == "" && bridge.Surplus().IsInt64() {
		kept += bridge.Surplus().Int64()
	}
	perInput := r.outbox.fees.ForBytes(inputBytes)
	coins = slices.DeleteFunc(coins, func(coin coinbook.Coin) bool { return coin.Value <= perInput })
	sortLargestFirst(coins)
	coins = coins[:min(len(coins), maxRefundInputs)]
	amount := sum(coins) - kept
	if amount < r.policy.MinOutput()+perInput*int64(len(coins)+2) {
		return nil, nil
	}
	if err := r.checkUnchanged(ctx, bridge); err != nil {
		return nil, err
	}
	return []headSweep{{bridge, coins, amount}}, nil
}

// sweep makes a Transfer out of heads.
func (r *round) sweep(ctx context.Context, t Transfer) ([]Sent, error) {
	bridges, err := r.namedBridges(t.Bridges)
	switch {
	case err != nil:
		return nil, err
	case len(bridges) == 0 && t.Unminted:
		return nil, errors.New("coins that have not minted are their senders': name the bridge whose coins you will return")
	case len(bridges) == 0:
		bridges = oldestFirst(r.bridges.byID)
	}
	var sweeps []headSweep
	for _, bridge := range bridges {
		if !isPastCrossing(bridge) || sum(r.outbox.unspent.of(r.keyOf(bridge))) <= bridge.Locked.Int64() {
			continue
		}
		// A surplus is known to be owed only while the outputs that brought it are unspent.
		if err := r.refundSurplus(ctx, bridge); err != nil && (!t.Unminted || !errors.Is(err, errWithheld)) {
			return nil, fmt.Errorf("bridge %d: %w", bridge.Id, err)
		}
		planned, err := r.planSweep(ctx, bridge, t.Unminted)
		if err != nil {
			return nil, fmt.Errorf("bridge %d: %w", bridge.Id, err)
		}
		sweeps = append(sweeps, planned...)
	}
	return r.sweepHeads(ctx, sweeps, t.To, &t)
}

// sweepHeads sends sweeps to an address, less their fees. Heads that get no change share transactions. asked is the
// owner's request, if there is one.
func (r *round) sweepHeads(ctx context.Context, sweeps []headSweep, to string, asked *Transfer) (sent []Sent, _ error) {
	for len(sweeps) > 0 {
		batch, ids := sweeps[0], []uint64{sweeps[0].bridge.Id}
		for sweeps = sweeps[1:]; len(sweeps) > 0; sweeps = sweeps[1:] {
			next := sweeps[0]
			if batch.leavesChange() || next.leavesChange() || len(batch.coins)+len(next.coins) > maxRefundInputs {
				break
			}
			batch.coins, batch.amount, ids = slices.Concat(batch.coins, next.coins), batch.amount+next.amount, append(ids, next.bridge.Id)
		}
		var why purpose
		if asked != nil {
			why.Transfer = &Transfer{Kind: SweepHeads, Bridges: ids, To: to, Unminted: asked.Unminted}
		}
		signed, err := r.payOutOfHead(batch.bridge, batch.coins, batch.amount, to)
		if err == nil {
			err = r.saveAndBroadcast(ctx, signed, why, "swept", "bridges", ids, "amount", r.formatCoins(batch.amount), "to", to)
		}
		if err != nil {
			return sent, fmt.Errorf("sweep bridge %d: %w", batch.bridge.Id, err)
		}
		sent = append(sent, sentBy(signed, to))
	}
	return sent, nil
}

// declineAll declines the later payments that wait at some heads, so that they can be swept.
func (r *round) declineAll(ctx context.Context, ids []uint64) error {
	bridges, err := r.namedBridges(ids)
	if err != nil {
		return err
	}
	var declines []*bridgetypes.MsgDecline
	for _, bridge := range bridges {
		held, err := r.classifyCoins(ctx, bridge)
		if err != nil {
			return err
		}
		for _, payment := range held.waiting {
			if payment.reported {
				declines = append(declines, r.declineOf(bridge, payment))
			}
		}
	}
	if err := r.decline(ctx, declines); err != nil || len(declines) == 0 {
		return err
	}
	return r.readHost(ctx)
}

// sweepFees empties the fee address, without which nothing can be paid.
func (r *round) sweepFees(ctx context.Context, t Transfer) ([]Sent, error) {
	switch unclosed := oldestFirst(r.bridges.unclosed); {
	case len(r.pools) > 0:
		return nil, fmt.Errorf("pool %d is open, and needs the fee address: wind down first", r.pools[0].Id)
	case len(unclosed) > 0:
		return nil, fmt.Errorf("bridge %d is %s, and needs the fee address: wind down first", unclosed[0].Id, unclosed[0].Status.Word())
	case t.To == r.feeAddress():
		return nil, fmt.Errorf("%s is the fee address itself", t.To)
	case r.feeCoins() == 0:
		return nil, nil
	}
	script, err := r.keys.network.AddressScript(t.To)
	if err != nil {
		return nil, err
	}
	signed, err := wallet.Drain(r.outbox.unspent.funds(coinbook.FeeKey, nil, r.outbox.fees), script)
	if errors.Is(err, wallet.ErrDust) {
		return nil, nil
	}
	if err == nil {
		err = r.saveAndBroadcast(ctx, signed, purpose{Transfer: &t}, "swept the fee address", "to", t.To)
	}
	if err != nil {
		return nil, fmt.Errorf("sweep the fee address: %w", err)
	}
	return []Sent{sentBy(signed, t.To)}, nil
}
