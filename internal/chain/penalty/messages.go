package penalty

import (
	"context"

	sdk "github.com/cosmos/cosmos-sdk/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	stakingkeeper "github.com/cosmos/cosmos-sdk/x/staking/keeper"
	stakingtypes "github.com/cosmos/cosmos-sdk/x/staking/types"
)

// maxSharePrice is in base units. A share starts at one, and only tricks of rounding make it much dearer.
const maxSharePrice = 1_000_000_000

// StakingMessages returns the message server of x/staking, which now refuses what would defeat a slash.
func StakingMessages(keeper *stakingkeeper.Keeper) stakingtypes.MsgServer {
	return stakingMessages{stakingkeeper.NewMsgServerImpl(keeper), keeper}
}

type stakingMessages struct {
	stakingtypes.MsgServer
	keeper *stakingkeeper.Keeper
}

// checkSharePrice refuses a validator whose shares are so dear that a delegation could round down to none. The
// coins would go to its other delegators, which robs a newcomer, or hides an offender's stake from its slash.
func (s stakingMessages) checkSharePrice(ctx context.Context, address string) error {
	operator, err := sdk.ValAddressFromBech32(address)
	if err != nil {
		return sdkerrors.ErrInvalidAddress.Wrapf("invalid validator address: %s", err)
	}
	validator, err := s.keeper.GetValidator(ctx, operator)
	if err != nil {
		return err
	}
	if validator.Tokens.GT(validator.DelegatorShares.MulInt64(maxSharePrice).TruncateInt()) {
		return sdkerrors.ErrInvalidRequest.Wrapf("a share of %s costs over %d base units, so a delegation could round down to nothing", address, maxSharePrice)
	}
	return nil
}

func (s stakingMessages) Delegate(ctx context.Context, msg *stakingtypes.MsgDelegate) (*stakingtypes.MsgDelegateResponse, error) {
	if err := s.checkSharePrice(ctx, msg.ValidatorAddress); err != nil {
		return nil, err
	}
	return s.MsgServer.Delegate(ctx, msg)
}

func (s stakingMessages) BeginRedelegate(ctx context.Context, msg *stakingtypes.MsgBeginRedelegate) (*stakingtypes.MsgBeginRedelegateResponse, error) {
	if err := s.checkSharePrice(ctx, msg.ValidatorDstAddress); err != nil {
		return nil, err
	}
	return s.MsgServer.BeginRedelegate(ctx, msg)
}

func (s stakingMessages) CancelUnbondingDelegation(
	ctx context.Context, msg *stakingtypes.MsgCancelUnbondingDelegation,
) (*stakingtypes.MsgCancelUnbondingDelegationResponse, error) {
	if err := s.checkSharePrice(ctx, msg.ValidatorAddress); err != nil {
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
