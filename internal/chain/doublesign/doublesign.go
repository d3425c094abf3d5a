// Package doublesign punishes validators that sign conflicting blocks. CometBFT verifies the evidence, and this
// package slashes, jails and tombstones through x/slashing. It has no store of its own.
package doublesign

import (
	"context"
	"errors"
	"fmt"
	"time"

	"cosmossdk.io/core/comet"
	sdk "github.com/cosmos/cosmos-sdk/types"
	slashingkeeper "github.com/cosmos/cosmos-sdk/x/slashing/keeper"
	slashingtypes "github.com/cosmos/cosmos-sdk/x/slashing/types"
	stakingkeeper "github.com/cosmos/cosmos-sdk/x/staking/keeper"
	stakingtypes "github.com/cosmos/cosmos-sdk/x/staking/types"
)

// forever is the latest time that protobuf can encode.
var forever = time.Date(9999, time.December, 31, 23, 59, 59, 0, time.UTC)

// Keeper acts on the evidence in each block.
type Keeper struct {
	Slashing slashingkeeper.Keeper
	Staking  *stakingkeeper.Keeper
}

// BeginBlock punishes the duplicate votes and light-client attacks that the block reports.
func (k Keeper) BeginBlock(ctx sdk.Context) error {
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
		// The validators of a block were chosen from the stake of an earlier one.
		if err := k.punish(ctx, signer, evidence.Height()-sdk.ValidatorUpdateDelay); err != nil {
			return fmt.Errorf("punish %s for double signing at height %d: %w", signer, evidence.Height(), err)
		}
	}
	return nil
}

// hasExpired follows CometBFT, for which evidence must be too old in both time and blocks.
func hasExpired(ctx sdk.Context, evidence comet.Evidence) bool {
	limits := ctx.ConsensusParams().Evidence
	return limits != nil &&
		ctx.BlockTime().Sub(evidence.Time()) > limits.MaxAgeDuration &&
		ctx.BlockHeight()-evidence.Height() > limits.MaxAgeNumBlocks
}

// punish slashes, once, all stake that has been with the signer since a height, and bans its key.
//
// A validator can report itself, for any height at which it had power. If the first evidence alone set the
// penalty, it would choose a height at which it had next to nothing at stake. So the power in the evidence is
// not used, and later evidence of an earlier offence still slashes the stake that left between the two.
//
// A tombstoned validator never signs again, so its StartHeight is free to record how far back it was slashed.
func (k Keeper) punish(ctx sdk.Context, signer sdk.ConsAddress, since int64) error {
	info, err := k.Slashing.GetValidatorSigningInfo(ctx, signer)
	if errors.Is(err, slashingtypes.ErrNoSigningInfoFound) {
		return nil // this key was never a validator's
	} else if err != nil {
		return err
	}
	until := ctx.BlockHeight() + 1
	if info.Tombstoned {
		if until = info.StartHeight; since >= until {
			return nil
		}
		// Each further slash reaches at least twice as far back. Otherwise the offender could have the chain read
		// all its unbondings in every block.
		since = min(since, until-(ctx.BlockHeight()-until))
	}
	since = max(since, 0)

	validator, err := k.Staking.GetValidatorByConsAddr(ctx, signer)
	switch {
	case errors.Is(err, stakingtypes.ErrNoValidatorFound):
		err = nil // all its stake has finished unbonding
	case err == nil && info.Tombstoned:
		err = k.slashLeavingStake(ctx, validator, since, until)
	case err == nil:
		err = errors.Join(k.slashAndJail(ctx, signer, validator), k.slashLeavingStake(ctx, validator, since, until))
	}
	if err != nil {
		return err
	}
	info.StartHeight, info.JailedUntil, info.Tombstoned = since, forever, true
	return k.Slashing.SetValidatorSigningInfo(ctx, signer, info)
}

// slashAndJail slashes the stake that the validator still has. x/staking refuses that once the validator has
// been out of the set for the whole unbonding time.
func (k Keeper) slashAndJail(ctx sdk.Context, signer sdk.ConsAddress, validator stakingtypes.Validator) error {
	if !validator.IsUnbonded() {
		fraction, err := k.Slashing.SlashFractionDoubleSign(ctx)
		if err != nil {
			return err
		}
		power := validator.PotentialConsensusPower(k.Staking.PowerReduction(ctx))
		// At the present height, x/staking leaves unbondings and redelegations alone.
		err = k.Slashing.SlashWithInfractionReason(ctx, signer, fraction, power, ctx.BlockHeight(), stakingtypes.Infraction_INFRACTION_DOUBLE_SIGN)
		if err != nil {
			return err
		}
	}
	if validator.IsJailed() {
		return nil
	}
	return k.Slashing.Jail(ctx, signer)
}

// Hooks returns the staking hooks of x/slashing, which now also refuse a new validator with a tombstoned key.
// Such a validator could sign anything, since it would never be slashed again.
func (k Keeper) Hooks() stakingtypes.StakingHooks { return hooks{k.Slashing.Hooks(), k} }

type hooks struct {
	stakingtypes.StakingHooks
	keeper Keeper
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
