package operator

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/agent/alerts"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// WindDown says how an Operator leaves its peg. It closes its pools and open bridges, retires what its account's
// WOW[y] covers, and sweeps the coins that this frees to its fee address.
type WindDown struct {
	// HandOver makes it get more WOW[y] by crossing other Operators' pools, with the coins of its fee address. A head
	// is spent only after its bridge is retired, so no Hodler can ever claim a shortfall.
	HandOver bool
	// MaxHandOverBps is the most that such a crossing may lose in fees, in 1/10,000 of its amount.
	MaxHandOverBps uint32
	// SweepTo, unless empty, gets the coins of the fee address at the end.
	SweepTo string
}

// windDown takes the next step of leaving. keepOffers and keepPools do the closing, and reviewHeads the sweeping.
func (r *round) windDown(ctx context.Context) (err error) {
	// A pool that is still open could be crossed again, and would take back the collateral that retiring frees.
	if r.config.WindDown == nil || len(r.pools) > 0 || !r.seesOwnMessages {
		return nil
	}
	byDenom := map[string][]*bridgetypes.Bridge{}
	for _, bridge := range oldestFirst(r.bridges.crossed) {
		byDenom[bridge.Denom] = append(byDenom[bridge.Denom], bridge)
	}
	for _, denom := range slices.Sorted(maps.Keys(byDenom)) {
		err = errors.Join(err, r.shedDuty(ctx, byDenom[denom]))
	}
	return errors.Join(err, r.finishLeaving(ctx))
}

// shedDuty retires crossed bridges of one y, or else hands some of their duty over.
func (r *round) shedDuty(ctx context.Context, bridges []*bridgetypes.Bridge) error {
	tokens, err := r.env.Host.Balance(ctx, r.env.Sender.Address(), bridges[0].Denom)
	if err != nil {
		return err
	}
	if retirements := r.chooseRetirements(bridges, tokens.Amount); len(retirements) > 0 {
		result, err := r.env.Sender.Send(ctx, retirements...)
		if err != nil {
			return fmt.Errorf("retire bridges: %w", err)
		}
		r.sentUntil = max(r.sentUntil, result.Height)
		r.env.Log.Info("retired", "bridges", len(retirements), "denom", tokens.Denom)
		return nil
	}
	lacking := tokens.Amount.Neg()
	for _, bridge := range bridges {
		lacking = lacking.Add(bridge.Locked)
	}
	if r.config.WindDown.HandOver {
		return r.handOver(ctx, bridges[0].Y, lacking)
	}
	r.raise(alerts.Warning("duty_left", "the account lacks %s of %s to retire its bridges: buy it, set operator.hand_over, or wait for Hodlers to burn",
		r.formatCoins(lacking.Int64()), tokens.Denom))
	return nil
}

// chooseRetirements spends tokens on the smallest bridges first, which closes the most.
func (r *round) chooseRetirements(bridges []*bridgetypes.Bridge, tokens math.Int) (msgs []sdk.Msg) {
	bridges = slices.Clone(bridges)
	slices.SortStableFunc(bridges, func(a, b *bridgetypes.Bridge) int { return a.Locked.BigInt().Cmp(b.Locked.BigInt()) })
	for _, bridge := range bridges {
		amount := bridge.Locked
		if tokens.LT(amount) {
			amount = math.MinInt(tokens, amount.Sub(r.peg.Params.MinBurn))
		}
		if amount.IsPositive() && len(msgs) < maxMsgsPerTx {
			msgs = append(msgs, &bridgetypes.MsgRetire{Operator: bridge.Operator, BridgeId: bridge.Id, Amount: amount})
			tokens = tokens.Sub(amount)
		}
	}
	return msgs
}

// finishLeaving empties the fee address once nothing is left that could need it.
func (r *round) finishLeaving(ctx context.Context) error {
	if len(r.bridges.unclosed)+len(r.bridges.reserved)+len(r.outbox.pending) > 0 || len(r.bridges.review) > 0 && r.feeCoins() > 0 {
		return nil
	}
	if to := r.config.WindDown.SweepTo; to != "" && r.feeCoins() > 0 {
		if _, err := r.transfer(ctx, Transfer{Kind: SweepFees, To: to}); err != nil {
			return unlessWaiting(err)
		}
	} else if len(r.bridges.review) > 0 && !r.hasLeft && slices.ContainsFunc(r.bridges.toReview(), r.holdsCoins) {
		return nil // an alert asks for coins for fees
	}
	if !r.hasLeft {
		r.hasLeft = true
		r.env.Log.Info("wound down: no pool or bridge is left, and the heads are swept")
	}
	return nil
}

func (r *round) holdsCoins(bridge *bridgetypes.Bridge) bool {
	return len(r.outbox.unspent.of(r.keyOf(bridge))) > 0
}
