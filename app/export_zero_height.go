package app

import (
	"errors"
	"fmt"

	sdk "github.com/cosmos/cosmos-sdk/types"
	distrtypes "github.com/cosmos/cosmos-sdk/x/distribution/types"
	slashingtypes "github.com/cosmos/cosmos-sdk/x/slashing/types"
	stakingtypes "github.com/cosmos/cosmos-sdk/x/staking/types"
)

// resetHeights rewrites the state as if the block of ctx had height 0. Every module that stores a
// height of this chain needs a step here. IBC is the exception: other chains have proofs of its state,
// and it tells the new heights from the old by the revision number that ends the chain id.
func (app *App) resetHeights(ctx sdk.Context) error {
	for _, step := range []func(sdk.Context) error{
		app.resetRewards,
		app.resetValidators,
		app.resetUnbondings,
		app.resetSigningInfos,
	} {
		if err := step(ctx); err != nil {
			return err
		}
	}
	return nil
}

// resetRewards pays out all rewards, because x/distribution tracks them by height, and starts its records
// again.
func (app *App) resetRewards(ctx sdk.Context) error {
	validators, err := app.StakingKeeper.GetAllValidators(ctx)
	if err != nil {
		return err
	}
	for _, validator := range validators {
		if err := app.resetRewardsOf(ctx, validator.OperatorAddress); err != nil {
			return fmt.Errorf("rewards of %s: %w", validator.OperatorAddress, err)
		}
	}
	return nil
}

func (app *App) resetRewardsOf(ctx sdk.Context, operator string) error {
	rewards := app.DistributionKeeper
	validator, err := sdk.ValAddressFromBech32(operator)
	if err != nil {
		return err
	}
	delegators, err := app.delegatorsOf(ctx, validator)
	if err != nil {
		return err
	}

	_, err = rewards.WithdrawValidatorCommission(ctx, validator)
	if err != nil && !errors.Is(err, distrtypes.ErrNoValidatorCommission) {
		return err
	}
	for _, delegator := range delegators {
		if _, err := rewards.WithdrawDelegationRewards(ctx, delegator, validator); err != nil {
			return err
		}
	}
	if err := app.donateRewardDust(ctx, validator); err != nil {
		return err
	}
	rewards.DeleteValidatorSlashEvents(ctx, validator)
	rewards.DeleteValidatorHistoricalRewards(ctx, validator)

	// Call again the hooks that first created the records.
	start, hooks := ctx.WithBlockHeight(0), rewards.Hooks()
	if err := hooks.AfterValidatorCreated(start, validator); err != nil {
		return err
	}
	for _, delegator := range delegators {
		if err := hooks.BeforeDelegationCreated(start, delegator, validator); err != nil {
			return err
		}
		if err := hooks.AfterDelegationModified(start, delegator, validator); err != nil {
			return err
		}
	}
	return nil
}

func (app *App) delegatorsOf(ctx sdk.Context, validator sdk.ValAddress) ([]sdk.AccAddress, error) {
	delegations, err := app.StakingKeeper.GetValidatorDelegations(ctx, validator)
	if err != nil {
		return nil, err
	}
	delegators := make([]sdk.AccAddress, len(delegations))
	for i, delegation := range delegations {
		if delegators[i], err = sdk.AccAddressFromBech32(delegation.DelegatorAddress); err != nil {
			return nil, err
		}
	}
	return delegators, nil
}

// donateRewardDust gives the community pool the fractions of a coin that could not be paid out.
func (app *App) donateRewardDust(ctx sdk.Context, validator sdk.ValAddress) error {
	dust, err := app.DistributionKeeper.GetValidatorOutstandingRewardsCoins(ctx, validator)
	if err != nil {
		return err
	}
	pool, err := app.DistributionKeeper.FeePool.Get(ctx)
	if err != nil {
		return err
	}
	pool.CommunityPool = pool.CommunityPool.Add(dust...)
	return app.DistributionKeeper.FeePool.Set(ctx, pool)
}

func (app *App) resetValidators(ctx sdk.Context) error {
	validators, err := app.StakingKeeper.GetAllValidators(ctx)
	if err != nil {
		return err
	}
	for _, validator := range validators {
		validator.UnbondingHeight = 0
		if err := app.StakingKeeper.SetValidator(ctx, validator); err != nil {
			return err
		}
	}
	return nil
}

func (app *App) resetUnbondings(ctx sdk.Context) error {
	var unbondings []stakingtypes.UnbondingDelegation
	var redelegations []stakingtypes.Redelegation
	if err := errors.Join(
		app.StakingKeeper.IterateUnbondingDelegations(ctx, collectInto(&unbondings)),
		app.StakingKeeper.IterateRedelegations(ctx, collectInto(&redelegations)),
	); err != nil {
		return err
	}
	for _, unbonding := range unbondings {
		for i := range unbonding.Entries {
			unbonding.Entries[i].CreationHeight = 1 // x/staking refuses to cancel one of height 0
		}
		if err := app.StakingKeeper.SetUnbondingDelegation(ctx, unbonding); err != nil {
			return err
		}
	}
	for _, redelegation := range redelegations {
		for i := range redelegation.Entries {
			redelegation.Entries[i].CreationHeight = 0
		}
		if err := app.StakingKeeper.SetRedelegation(ctx, redelegation); err != nil {
			return err
		}
	}
	return nil
}

// collectInto returns a callback for the iterators of x/staking that appends each item to list.
func collectInto[T any](list *[]T) func(int64, T) (stop bool) {
	return func(_ int64, item T) bool {
		*list = append(*list, item)
		return false
	}
}

func (app *App) resetSigningInfos(ctx sdk.Context) error {
	var setErr error
	err := app.SlashingKeeper.IterateValidatorSigningInfos(ctx,
		func(validator sdk.ConsAddress, info slashingtypes.ValidatorSigningInfo) (stop bool) {
			info.StartHeight = 0
			setErr = app.SlashingKeeper.SetValidatorSigningInfo(ctx, validator, info)
			return setErr != nil
		})
	return errors.Join(err, setErr)
}
