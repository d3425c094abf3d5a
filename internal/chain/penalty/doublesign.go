package penalty

import (
	"context"
	"errors"
	"fmt"
	"time"

	"cosmossdk.io/core/comet"
	sdk "github.com/cosmos/cosmos-sdk/types"
	slashingkeeper "github.com/cosmos/cosmos-sdk/x/slashing/keeper"
	slashingtypes "github.com/cosmos/cosmos-sdk/x/slashing/types"
	stakingtypes "github.com/cosmos/cosmos-sdk/x/staking/types"
)

// forever is the latest time that protobuf can encode.
var forever = time.Date(9999, time.December, 31, 23, 59, 59, 0, time.UTC)

// DoubleSigns acts on the evidence in each block, which CometBFT has verified.
type DoubleSigns struct {
	Slashing slashingkeeper.Keeper
	Staking  Stakes
}

// BeginBlock punishes the duplicate votes and light-client attacks that the block reports.
func (k DoubleSigns) BeginBlock(ctx sdk.Context) error {
	if ctx.CometInfo() == nil {
		return nil
	}
	reported := ctx.CometInfo().GetEvidence()
	for i := range reported.Len() {
		evidence := reported.Get(i)
		isDoubleSign := evidence.Type() == comet.DuplicateVote || evidence.Type() == comet.LightClientAttack
		if !isDoubleSign || hasExpired(ctx, evidence) {
			continue
		}
		signer := sdk.ConsAddress(evidence.Validator().Address())
		if err := k.punish(ctx, signer, evidence); err != nil {
			return fmt.Errorf("punish %s for double signing at height %d: %w", signer, evidence.Height(), err)
		}
	}
	return nil
}

// hasExpired follows CometBFT, for which evidence must be too old in both time and committed blocks.
func hasExpired(ctx sdk.Context, evidence comet.Evidence) bool {
	limits := ctx.ConsensusParams().Evidence
	return limits != nil &&
		ctx.BlockTime().Sub(evidence.Time()) > limits.MaxAgeDuration &&
		ctx.BlockHeight()-1-evidence.Height() > limits.MaxAgeNumBlocks
}

// punish slashes, once, all stake that has been with the signer since the offence, and bans its key.
//
// A validator could report itself for a height after its stake had left. So evidence of an earlier offence still
// slashes the stake that left between the two. A tombstoned validator never signs again, which frees its
// StartHeight to record how far back it was slashed.
func (k DoubleSigns) punish(ctx sdk.Context, signer sdk.ConsAddress, evidence comet.Evidence) error {
	info, err := k.Slashing.GetValidatorSigningInfo(ctx, signer)
	if errors.Is(err, slashingtypes.ErrNoSigningInfoFound) {
		return nil // this key was never a validator's
	} else if err != nil {
		return err
	}
	// The validators of a block were chosen from the stake of an earlier one.
	since := evidence.Height() - sdk.ValidatorUpdateDelay
	if info.Tombstoned {
		if since >= info.StartHeight {
			return nil
		}
		// Each further slash reaches at least twice as far back. Otherwise the offender could have the chain read
		// all its unbondings in every block.
		since = max(min(since, 2*info.StartHeight-ctx.BlockHeight()), 0)
	}
	if err := k.slashAndJail(ctx, signer, info, since, evidence.Validator().Power()); err != nil {
		return err
	}
	info.StartHeight, info.JailedUntil, info.Tombstoned = since, forever, true
	return k.Slashing.SetValidatorSigningInfo(ctx, signer, info)
}

func (k DoubleSigns) slashAndJail(ctx sdk.Context, signer sdk.ConsAddress, info slashingtypes.ValidatorSigningInfo, since, power int64) error {
	validator, err := k.Staking.GetValidatorByConsAddr(ctx, signer)
	if errors.Is(err, stakingtypes.ErrNoValidatorFound) {
		return nil // all its stake has finished unbonding
	} else if err != nil {
		return err
	}
	fraction, err := k.Slashing.SlashFractionDoubleSign(ctx)
	if err != nil {
		return err
	}
	if info.Tombstoned {
		return k.Staking.slashLeavingStake(ctx, validator, leavingSlash{since, info.StartHeight, fraction})
	}
	err = k.Slashing.SlashWithInfractionReason(ctx, signer, fraction, power, since, stakingtypes.Infraction_INFRACTION_DOUBLE_SIGN)
	if err != nil || validator.IsJailed() {
		return err
	}
	return k.Slashing.Jail(ctx, signer)
}

// Hooks returns the staking hooks of x/slashing, which now also refuse a new validator with a tombstoned key.
// Such a validator could sign anything, since it would never be slashed again.
func (k DoubleSigns) Hooks() stakingtypes.StakingHooks { return hooks{k.Slashing.Hooks(), k} }

type hooks struct {
	stakingtypes.StakingHooks
	keeper DoubleSigns
}

func (h hooks) AfterValidatorCreated(ctx context.Context, operator sdk.ValAddress) error {
	validator, err := h.keeper.Staking.GetValidator(ctx, operator)
	if err != nil {
		return err
	}
	signer, err := validator.GetConsAddr()
	if err != nil {
		return err
	}
	if h.keeper.Slashing.IsTombstoned(ctx, signer) {
		return slashingtypes.ErrValidatorTombstoned.Wrap("this consensus key has signed conflicting blocks, so use a new one")
	}
	return h.StakingHooks.AfterValidatorCreated(ctx, operator)
}
