package penalty

import (
	"context"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	stakingkeeper "github.com/cosmos/cosmos-sdk/x/staking/keeper"
	stakingtypes "github.com/cosmos/cosmos-sdk/x/staking/types"
)

// maxSharesPerCoin is for each base unit. A share starts at one, and it takes thousands of slashes to make it this
// cheap. Far cheaper ones would overflow in a slash or in the tally of a vote.
const maxSharesPerCoin = 1_000_000_000_000

// maxAmountBits is beyond any balance, and keeps the product of an amount and shares from overflowing.
const maxAmountBits = 128

// StakingMessages returns the message server of x/staking, which now refuses what would defeat a slash.
func StakingMessages(keeper *stakingkeeper.Keeper) stakingtypes.MsgServer {
	return stakingMessages{stakingkeeper.NewMsgServerImpl(keeper), keeper}
}

type stakingMessages struct {
	stakingtypes.MsgServer
	keeper *stakingkeeper.Keeper
}

// checkShares refuses to add coins to a validator whose shares are too cheap, or so dear that a whole base unit of
// the amount would be rounded away. That would go to the other delegators, which robs a newcomer, or hides
// an offender's stake from its slash. It leaves other faults for x/staking to report.
func (s stakingMessages) checkShares(ctx context.Context, address string, amount math.Int) error {
	operator, addressErr := sdk.ValAddressFromBech32(address)
	validator, err := s.keeper.GetValidator(ctx, operator)
	isAmount := !amount.IsNil() && amount.BigInt().BitLen() <= maxAmountBits
	if addressErr != nil || err != nil || !isAmount || validator.Tokens.IsZero() || validator.DelegatorShares.IsZero() {
		return nil //nolint:nilerr // x/staking reports it
	}
	if validator.DelegatorShares.QuoInt(validator.Tokens).GT(math.LegacyNewDec(maxSharesPerCoin)) {
		return sdkerrors.ErrInvalidRequest.Wrapf("%s has been slashed too often to take more stake", address)
	}
	if _, roundedAway := sharesFor(validator, amount); roundedAway {
		return sdkerrors.ErrInvalidRequest.Wrapf("a share of %s is so dear that some of these coins would be rounded away", address)
	}
	return nil
}

// sharesFor returns the shares that an amount buys from a validator that has coins and shares, and whether they
// are worth at least a base unit less.
func sharesFor(validator stakingtypes.Validator, amount math.Int) (shares math.LegacyDec, roundedAway bool) {
	shares = validator.DelegatorShares.MulInt(amount).QuoInt(validator.Tokens)
	return shares, validator.TokensFromShares(shares).Ceil().TruncateInt().LT(amount)
}

func (s stakingMessages) Delegate(ctx context.Context, msg *stakingtypes.MsgDelegate) (*stakingtypes.MsgDelegateResponse, error) {
	if err := s.checkShares(ctx, msg.ValidatorAddress, msg.Amount.Amount); err != nil {
		return nil, err
	}
	return s.MsgServer.Delegate(ctx, msg)
}

func (s stakingMessages) BeginRedelegate(ctx context.Context, msg *stakingtypes.MsgBeginRedelegate) (*stakingtypes.MsgBeginRedelegateResponse, error) {
	// What leaves the source is itself rounded, so it could be any amount. If one base unit passes, all do.
	if err := s.checkShares(ctx, msg.ValidatorDstAddress, math.OneInt()); err != nil {
		return nil, err
	}
	return s.MsgServer.BeginRedelegate(ctx, msg)
}

func (s stakingMessages) CancelUnbondingDelegation(
	ctx context.Context, msg *stakingtypes.MsgCancelUnbondingDelegation,
) (*stakingtypes.MsgCancelUnbondingDelegationResponse, error) {
	if err := s.checkShares(ctx, msg.ValidatorAddress, msg.Amount.Amount); err != nil {
		return nil, err
	}
	return s.MsgServer.CancelUnbondingDelegation(ctx, msg)
}

// UpdateParams keeps the bond coin, because the pools would hold none of another, and the next slash would fail.
func (s stakingMessages) UpdateParams(ctx context.Context, msg *stakingtypes.MsgUpdateParams) (*stakingtypes.MsgUpdateParamsResponse, error) {
	denom, err := s.keeper.BondDenom(ctx)
	if err != nil {
		return nil, err
	}
	if msg.Params.BondDenom != denom {
		return nil, sdkerrors.ErrInvalidRequest.Wrapf("bond_denom must stay %s", denom)
	}
	return s.MsgServer.UpdateParams(ctx, msg)
}
