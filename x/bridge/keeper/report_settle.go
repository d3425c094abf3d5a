package keeper

import (
	"context"
	"fmt"

	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// settle ends a withdrawal that the memo names, if the output that it names pays it.
func (r *report) settle(ctx context.Context, settlement types.Settlement) error {
	withdrawal, found, err := r.findWithdrawal(ctx, settlement.Withdrawal)
	if err != nil {
		return err
	}
	if !found || withdrawal.PegId != r.peg.Id {
		r.note("peg %d has no withdrawal %s", r.peg.Id, settlement.Withdrawal)
		return nil
	}
	index := uint32(settlement.Output)
	if obstacle, err := r.obstacleToSettling(ctx, withdrawal, settlement.Output); err != nil {
		return err
	} else if obstacle != "" {
		r.note("withdrawal %s is not settled by this report: %s", withdrawal.Id, obstacle)
		return nil
	}

	if err := r.updateOutput(ctx, r.ownOutput(index), func(payment *types.Output) { payment.Used = true }); err != nil {
		return err
	}
	b, err := r.touch(ctx, withdrawal.BridgeId)
	if err != nil {
		return err
	}
	r.result.SettledWithdrawalIds = append(r.result.SettledWithdrawalIds, withdrawal.Id)
	return r.payWithdrawal(ctx, b, withdrawal, r.result.Txid, index, r.reporter)
}

// obstacleToSettling says why the output cannot settle the withdrawal, or returns "".
func (r *report) obstacleToSettling(ctx context.Context, withdrawal types.Withdrawal, index uint16) (string, error) {
	if withdrawal.Status != types.WithdrawalOpen {
		return "it has ended as " + withdrawal.Status.Word(), nil
	}
	if int(index) >= len(r.tx.TxOut) {
		return fmt.Sprintf("there is no output %d", index), nil
	}
	if !withdrawal.IsPaidBy(r.peg.network, r.tx, index) {
		return fmt.Sprintf("output %d does not pay %s to %s", index, r.peg.format(withdrawal.Amount), withdrawal.Address), nil
	}
	if output, err := r.output(ctx, r.peg.Id, r.ownOutput(uint32(index))); output.Used || err != nil {
		return fmt.Sprintf("output %d has been used", index), err
	}
	if passed, err := r.hasPassed(ctx, r.peg, withdrawal.Deadline); passed || err != nil {
		return "its deadline has passed", err
	}
	return "", nil
}
