package penalty

import (
	"context"
	"errors"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"
	stakingkeeper "github.com/cosmos/cosmos-sdk/x/staking/keeper"
	stakingtypes "github.com/cosmos/cosmos-sdk/x/staking/types"
)

// firstSlashedHeight spares what left an earlier chain, which an export for height zero dates to height 0 or 1.
const firstSlashedHeight = 2

// Stakes is x/staking as x/slashing sees it, with our own slash.
type Stakes struct {
	*stakingkeeper.Keeper
	Bank stakingtypes.BankKeeper
}

// SlashWithInfractionReason burns a fraction of the validator's stake, and of all that has left it since a height.
//
// The power at the time of the offence is not used. A validator can report itself for any height, and would
// choose one at which it had next to nothing at stake.
func (s Stakes) SlashWithInfractionReason(
	goCtx context.Context, signer sdk.ConsAddress, since, _ int64, fraction math.LegacyDec, _ stakingtypes.Infraction,
) (math.Int, error) {
	ctx := sdk.UnwrapSDKContext(goCtx)
	validator, err := s.GetValidatorByConsAddr(ctx, signer)
	if err != nil {
		return math.Int{}, err
	}
	burned := math.ZeroInt()
	// An unbonded validator has been out of the set for the whole unbonding time.
	if !validator.IsUnbonded() {
		// At the present height, x/staking leaves unbondings and redelegations alone.
		burned, err = s.Slash(ctx, signer, ctx.BlockHeight(), validator.PotentialConsensusPower(s.PowerReduction(ctx)), fraction)
		if err != nil {
			return math.Int{}, err
		}
	}
	return burned, s.slashLeavingStake(ctx, validator, leavingSlash{since, ctx.BlockHeight() + 1, fraction})
}

// leavingSlash takes a fraction of the stake that left a validator at or after the height since, and before the
// height until.
type leavingSlash struct {
	since, until int64
	fraction     math.LegacyDec
}

// of returns the penalty on an amount that left at a height.
func (l leavingSlash) of(amount math.Int, height int64) math.Int {
	if height < max(l.since, firstSlashedHeight) || height >= l.until {
		return math.ZeroInt()
	}
	return l.fraction.MulInt(amount).TruncateInt()
}

func (s Stakes) slashLeavingStake(ctx sdk.Context, validator stakingtypes.Validator, slash leavingSlash) error {
	operator, err := sdk.ValAddressFromBech32(validator.OperatorAddress)
	if err != nil {
		return err
	}
	unbondings, err := s.GetUnbondingDelegationsFromValidator(ctx, operator)
	if err != nil {
		return err
	}
	for _, unbonding := range unbondings {
		err := s.burnUnbonding(ctx, unbonding, func(entry stakingtypes.UnbondingDelegationEntry) math.Int {
			return math.MinInt(entry.Balance, slash.of(entry.InitialBalance, entry.CreationHeight))
		})
		if err != nil {
			return err
		}
	}
	redelegations, err := s.GetRedelegationsFromSrcValidator(ctx, operator)
	if err != nil {
		return err
	}
	for _, redelegation := range redelegations {
		owed := math.ZeroInt()
		for _, entry := range redelegation.Entries {
			owed = owed.Add(slash.of(entry.InitialBalance, entry.CreationHeight))
		}
		if err := s.burnRedelegated(ctx, redelegation, owed); err != nil {
			return err
		}
	}
	return nil
}

// burnRedelegated takes what is owed from the delegation at the destination, and the rest from what has been
// unbonded there. It counts in coins, as the destination's shares may since have been given another price.
func (s Stakes) burnRedelegated(ctx sdk.Context, redelegation stakingtypes.Redelegation, owed math.Int) error {
	if owed.IsZero() {
		return nil
	}
	delegator, delegatorErr := sdk.AccAddressFromBech32(redelegation.DelegatorAddress)
	destination, destinationErr := sdk.ValAddressFromBech32(redelegation.ValidatorDstAddress)
	if err := errors.Join(delegatorErr, destinationErr); err != nil {
		return err
	}
	burned, err := s.burnDelegated(ctx, delegator, destination, owed)
	if err != nil || burned.GTE(owed) {
		return err
	}
	owed = owed.Sub(burned)
	unbonding, err := s.GetUnbondingDelegation(ctx, delegator, destination)
	if errors.Is(err, stakingtypes.ErrNoUnbondingDelegation) {
		return nil
	} else if err != nil {
		return err
	}
	return s.burnUnbonding(ctx, unbonding, func(entry stakingtypes.UnbondingDelegationEntry) math.Int {
		part := math.MinInt(entry.Balance, owed)
		owed = owed.Sub(part)
		return part
	})
}

// burnDelegated burns up to an amount of a delegation, and returns how much that was.
func (s Stakes) burnDelegated(ctx sdk.Context, delegator sdk.AccAddress, operator sdk.ValAddress, amount math.Int) (math.Int, error) {
	none := math.ZeroInt()
	delegation, err := s.GetDelegation(ctx, delegator, operator)
	if errors.Is(err, stakingtypes.ErrNoDelegation) {
		return none, nil
	} else if err != nil {
		return none, err
	}
	// Unbond may remove the validator, so it is read first.
	validator, err := s.GetValidator(ctx, operator)
	if err != nil || validator.Tokens.IsZero() {
		return none, err
	}
	shares, roundedAway := sharesFor(validator, amount)
	if roundedAway {
		shares = shares.Add(math.LegacySmallestDec())
	}
	unbonded, err := s.Unbond(ctx, delegator, operator, math.LegacyMinDec(shares, delegation.Shares))
	if err != nil {
		return none, err
	}
	if validator.IsBonded() {
		return unbonded, s.burn(ctx, stakingtypes.BondedPoolName, unbonded)
	}
	return unbonded, s.burn(ctx, stakingtypes.NotBondedPoolName, unbonded)
}

// burnUnbonding burns from each entry the part that partOf gives.
func (s Stakes) burnUnbonding(ctx sdk.Context, unbonding stakingtypes.UnbondingDelegation, partOf func(stakingtypes.UnbondingDelegationEntry) math.Int) error {
	total := math.ZeroInt()
	for i, entry := range unbonding.Entries {
		part := partOf(entry)
		unbonding.Entries[i].Balance, total = entry.Balance.Sub(part), total.Add(part)
	}
	if total.IsZero() {
		return nil
	}
	return errors.Join(s.SetUnbondingDelegation(ctx, unbonding), s.burn(ctx, stakingtypes.NotBondedPoolName, total))
}

func (s Stakes) burn(ctx sdk.Context, pool string, amount math.Int) error {
	denom, err := s.BondDenom(ctx)
	if err != nil || amount.IsZero() {
		return err
	}
	return s.Bank.BurnCoins(ctx, pool, sdk.NewCoins(sdk.NewCoin(denom, amount)))
}
