package reporter

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"cosmossdk.io/math"
	"github.com/btcsuite/btcd/wire"
	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/agent/watchlist"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// Prices say what a Reporter's rewards are worth to its owner, in base units of the coin that pays for gas.
type Prices struct {
	GasDenom string
	// Collateral is the worth of one base unit of the peg's collateral.
	Collateral math.LegacyDec
	// Source is the worth of one base unit of any WOW[y]. If it is nil, each is taken at its backing.
	Source *math.LegacyDec
}

const (
	// A payment under this part of the peg's minimum lock, for each dustBytes of its transaction, is dust,
	// which anybody can send to a head to make its Operator spend gas.
	dustPerMinLock = 100
	dustBytes      = 1000
)

// interest says when a Reporter sends a report.
type interest int

const (
	never interest = iota
	ifItPays
	always
)

// interestIn decides on a report, as far as it can without knowing the fee.
func (r *round) interestIn(ctx context.Context, height uint32, tx *wire.MsgTx, found watchlist.Finding, settled []settlement) (interest, error) {
	if r.config.OthersOnly && !r.concernsOthers(found, settled) {
		return never, nil
	}
	if !r.config.OwnOnly && r.config.Prices == nil {
		return always, nil
	}
	switch own, err := r.mattersToOwnBridge(ctx, height, tx, found, settled); {
	case own:
		return always, err
	case err != nil || r.config.OwnOnly:
		return never, err
	case takesCoins(found, settled):
		return always, nil // missing coins earn nothing, but they put every reward that was paid in WOW[y] at risk
	}
	return ifItPays, nil
}

// pays reports whether a report's reward covers its fee.
func (r *round) pays(fee sdk.Coins, found watchlist.Finding, settled []settlement) (bool, error) {
	reward, err := r.reward(found, settled)
	return err == nil && reward.GTE(fee.AmountOf(r.config.Prices.GasDenom).ToLegacyDec()), err
}

// paymentsByBridge returns the values that a transaction pays to each head, in the order of its outputs.
func paymentsByBridge(found watchlist.Finding) map[*bridgetypes.Bridge][]int64 {
	values := map[*bridgetypes.Bridge][]int64{}
	for _, paid := range found.Paid {
		values[paid.Bridge] = append(values[paid.Bridge], paid.Value)
	}
	return values
}

// settlement is a withdrawal that a transaction pays, and its bridge.
type settlement struct {
	bridgetypes.Withdrawal
	bridge bridgetypes.Bridge
}

// settledBy leaves out what a memo names falsely, and withdrawals that have ended.
func (r *round) settledBy(ctx context.Context, tx *wire.MsgTx, memo bridgetypes.Memo) (settled []settlement, _ error) {
	for _, named := range memo.Settlements {
		res, err := r.Host.Bridge.Withdrawal(ctx, &bridgetypes.QueryWithdrawalRequest{WithdrawalId: named.Withdrawal.String()})
		if errors.Is(err, bridgetypes.ErrWithdrawalNotFound) {
			continue
		} else if err != nil {
			return nil, fmt.Errorf("read withdrawal %s: %w", named.Withdrawal, err)
		}
		w := res.Withdrawal
		if w.PegId != r.peg.Id || w.Status != bridgetypes.WithdrawalOpen || !w.IsPaidBy(r.Node.Network(), tx, named.Output) {
			continue
		}
		if _, known := r.bridges[w.BridgeId]; !known {
			of, err := r.Host.Bridge.Bridge(ctx, &bridgetypes.QueryBridgeRequest{BridgeId: w.BridgeId})
			if err != nil {
				return nil, fmt.Errorf("read bridge %d: %w", w.BridgeId, err)
			}
			r.bridges[w.BridgeId] = of.Bridge
		}
		settled = append(settled, settlement{w, r.bridges[w.BridgeId]})
	}
	return settled, nil
}

func (r *round) concernsOthers(found watchlist.Finding, settled []settlement) bool {
	me := r.Sender.Address()
	return slices.ContainsFunc(settled, func(s settlement) bool { return s.bridge.Operator != me }) ||
		slices.ContainsFunc(slices.Concat(found.Paid, found.Spent), func(o watchlist.HeadOutput) bool { return o.Bridge.Operator != me })
}

func (r *round) mattersToOwnBridge(ctx context.Context, height uint32, tx *wire.MsgTx, found watchlist.Finding, settled []settlement) (bool, error) {
	me := r.Sender.Address()
	if r.completing[tx.TxHash().String()] ||
		slices.ContainsFunc(settled, func(s settlement) bool { return s.bridge.Operator == me }) ||
		slices.ContainsFunc(found.Spent, func(o watchlist.HeadOutput) bool { return o.Bridge.Operator == me }) {
		return true, nil
	}
	parts := min(int64(tx.SerializeSizeStripped()/dustBytes+1), dustPerMinLock)
	least := r.peg.Params.MinLock.Int64() / dustPerMinLock * parts
	var total int64
	for _, paid := range found.Paid {
		if paid.Bridge.Operator != me {
			continue
		}
		if total += paid.Value; total >= least || paid.Bridge.Shortfall().IsPositive() {
			return true, nil
		}
		// Dust that has minted must be shown again after a cut.
		if credited, err := r.Host.IsCredited(ctx, r.peg.Id, paid.OutPoint); credited || err != nil {
			return credited, err
		}
	}
	for bridge, values := range paymentsByBridge(found) {
		if bridge.Operator == me && bridge.Status == bridgetypes.BridgeRegistered {
			// If nothing of it counts yet, its largest output may still complete the amount.
			_, counted := bridge.LockOutputs(values)
			r.mark.noteSmall(bridge.Id, smallPayment{tx.TxHash().String(), height, max(counted.Int64(), slices.Max(values))})
		}
	}
	return false, nil
}

// takesCoins reports whether more leaves the heads than comes back or pays their withdrawals.
func takesCoins(found watchlist.Finding, settled []settlement) bool {
	lost := map[uint64]int64{}
	for _, spent := range found.Spent {
		lost[spent.Bridge.Id] += spent.Value
	}
	for _, paid := range found.Paid {
		lost[paid.Bridge.Id] -= paid.Value
	}
	for _, s := range settled {
		lost[s.BridgeId] -= s.Amount.Int64()
	}
	return slices.ContainsFunc(found.Spent, func(o watchlist.HeadOutput) bool { return lost[o.Bridge.Id] > 0 })
}

// reward returns what a report should earn, in the coin that pays for gas.
func (r *round) reward(found watchlist.Finding, settled []settlement) (math.LegacyDec, error) {
	prices, total := r.config.Prices, math.LegacyZeroDec()
	for _, s := range settled {
		total = total.Add(prices.Collateral.MulInt(bridgetypes.Share(s.bridge.BurnBounty, s.Amount, s.bridge.Ledger.Minted)))
	}
	for bridge, values := range paymentsByBridge(found) {
		_, amount := bridge.LockOutputs(values)
		bounty := r.lockBounty(bridge, found.Memo.Lock, amount)
		if prices.Source != nil {
			total = total.Add(prices.Source.MulInt(bounty))
			continue
		}
		price, err := r.peg.Price(*bridge)
		if err != nil {
			return total, err
		}
		total = total.Add(prices.Collateral.MulInt(price.Worth(bounty)))
	}
	return total, nil
}

// lockBounty returns what a payment to a head earns its Reporter. A registration's bounty goes to the
// largest payment, so a part of the amount is reckoned to earn that part of it.
func (r *round) lockBounty(bridge *bridgetypes.Bridge, memo *bridgetypes.LockMemo, paid math.Int) math.Int {
	offered := math.ZeroInt()
	switch uncrossed := bridge.Status == bridgetypes.BridgeOpen || bridge.Status == bridgetypes.BridgeClosing; {
	case bridge.Status == bridgetypes.BridgeRegistered:
		terms := bridge.Registration
		offered = bridgetypes.Share(terms.LockBounty, math.MinInt(paid, terms.Amount), terms.Amount)
	case uncrossed && isMemoLock(bridge, memo, paid):
		offered = math.NewIntFromUint64(memo.LockBounty)
	}
	return bridgetypes.ShareMint(math.MinInt(paid, bridge.Capacity), r.peg.Params.RelayTax, offered, bridge.Fee).LockBounty
}
