package doublesign

import (
	"slices"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"
	stakingtypes "github.com/cosmos/cosmos-sdk/x/staking/types"
)

// slashLeavingStake slashes the unbondings and redelegations that left the validator at or after the height
// since, and before the height until.
func (k Keeper) slashLeavingStake(ctx sdk.Context, validator stakingtypes.Validator, since, until int64) error {
	fraction, err := k.Slashing.SlashFractionDoubleSign(ctx)
	if err != nil {
		return err
	}
	operator, err := sdk.ValAddressFromBech32(validator.OperatorAddress)
	if err != nil {
		return err
	}
	unbondings, err := k.Staking.GetUnbondingDelegationsFromValidator(ctx, operator)
	if err != nil {
		return err
	}
	for _, unbonding := range unbondings {
		if err := k.slashUnbonding(ctx, unbonding, since, until, fraction); err != nil {
			return err
		}
	}
	redelegations, err := k.Staking.GetRedelegationsFromSrcValidator(ctx, operator)
	if err != nil {
		return err
	}
	for _, redelegation := range redelegations {
		redelegation.Entries = slices.DeleteFunc(redelegation.Entries, func(entry stakingtypes.RedelegationEntry) bool {
			return entry.CreationHeight >= until
		})
		if _, err := k.Staking.SlashRedelegation(ctx, validator, redelegation, since, fraction); err != nil {
			return err
		}
	}
	return nil
}

func (k Keeper) slashUnbonding(ctx sdk.Context, unbonding stakingtypes.UnbondingDelegation, since, until int64, fraction math.LegacyDec) error {
	// Entries are in the order of their creation.
	spared := slices.IndexFunc(unbonding.Entries, func(entry stakingtypes.UnbondingDelegationEntry) bool {
		return entry.CreationHeight >= until
	})
	if spared < 0 {
		_, err := k.Staking.SlashUnbondingDelegation(ctx, unbonding, since, fraction)
		return err
	}
	earlier := unbonding
	earlier.Entries = unbonding.Entries[:spared]
	if _, err := k.Staking.SlashUnbondingDelegation(ctx, earlier, since, fraction); err != nil {
		return err
	}
	// x/staking has changed the earlier entries in place, and stored them without the others.
	return k.Staking.SetUnbondingDelegation(ctx, unbonding)
}
