package keeper

import (
	"context"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/x/relay/types"
)

// hold sets part of a deposit aside, so that it can be neither withdrawn nor used again.
func (r *loadedRelay) hold(ctx context.Context, relayer string, amount math.Int) error {
	if err := r.k.changeDeposit(ctx, r.Id, relayer, math.ZeroInt(), amount); err != nil {
		return err
	}
	return modkit.Emit(ctx, &types.EventDepositHeld{RelayId: r.Id, Relayer: relayer, Amount: r.depositCoin(amount)})
}

func (r *loadedRelay) release(ctx context.Context, relayer string, amount math.Int) error {
	if err := r.k.changeDeposit(ctx, r.Id, relayer, math.ZeroInt(), amount.Neg()); err != nil {
		return err
	}
	return modkit.Emit(ctx, &types.EventDepositReleased{RelayId: r.Id, Relayer: relayer, Amount: r.depositCoin(amount)})
}

func (r *loadedRelay) depositCoin(amount math.Int) sdk.Coin {
	return sdk.Coin{Denom: r.Params.Deposit.Denom, Amount: amount}
}

// convict takes a Relayer's held deposit. It pays the reward to the winner and burns the rest.
func (r *loadedRelay) convict(ctx context.Context, submissionID uint64, relayer, winner string) error {
	stake, reward := r.Params.Deposit.Amount, r.Params.Reward()
	return r.forfeit(ctx, stake, reward, stake.Sub(reward),
		types.EventForfeited{SubmissionId: submissionID, Offence: types.OffenceConvicted, Offender: relayer, Beneficiary: winner})
}

// chargeChallenger makes a Challenger who lost pay the Relayer for the blocks shown and the reward,
// and burns a fee, so that playing both sides always costs.
func (r *loadedRelay) chargeChallenger(ctx context.Context, contest types.Contest, shown uint32) error {
	paid := r.Params.BlockFee().MulRaw(int64(shown)).Add(r.Params.Reward())
	return r.forfeit(ctx, r.Params.Deposit.Amount, paid, r.Params.DisputeFee(), types.EventForfeited{
		SubmissionId: contest.Submission.Id, Offence: types.OffenceFalseChallenge,
		Offender: contest.Challenger, Beneficiary: contest.Submission.Relayer,
	})
}

// fine burns the penalty of a Relayer whose stale submission has been replaced in the history.
func (r *loadedRelay) fine(ctx context.Context, replacementID uint64, relayer string) error {
	penalty := r.Params.Penalty()
	return r.forfeit(ctx, penalty, math.ZeroInt(), penalty,
		types.EventForfeited{SubmissionId: replacementID, Offence: types.OffenceStale, Offender: relayer})
}

// forfeit ends the hold on an offender's stake. Part is paid, part is burned and the rest is freed.
func (r *loadedRelay) forfeit(ctx context.Context, stake, paid, burned math.Int, event types.EventForfeited) error {
	event.RelayId, event.Paid, event.Burned = r.Id, r.depositCoin(paid), r.depositCoin(burned)
	if err := r.k.changeDeposit(ctx, r.Id, event.Offender, paid.Add(burned).Neg(), stake.Neg()); err != nil {
		return err
	}
	if err := r.k.vault.Pay(ctx, event.Beneficiary, event.Paid); err != nil {
		return err
	}
	if err := r.k.vault.Forfeit(ctx, event.Burned); err != nil {
		return err
	}
	return modkit.Emit(ctx, &event)
}
