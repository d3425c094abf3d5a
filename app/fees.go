package app

import (
	"context"

	sdk "github.com/cosmos/cosmos-sdk/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	authtypes "github.com/cosmos/cosmos-sdk/x/auth/types"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	distrtypes "github.com/cosmos/cosmos-sdk/x/distribution/types"
)

// nativeRewardsOnly keeps every coin but the native one out of fees, rewards and the community pool.
//
// Anyone can create new denoms. In each block, x/distribution rewrites every denom that it holds for each
// validator, without metering gas, and it pays them all out whenever a delegation changes. Enough denoms would
// freeze all stake.
func nativeRewardsOnly() banktypes.SendRestrictionFn {
	collector, pool := authtypes.NewModuleAddress(authtypes.FeeCollectorName), authtypes.NewModuleAddress(distrtypes.ModuleName)
	return func(_ context.Context, from, to sdk.AccAddress, coins sdk.Coins) (sdk.AccAddress, error) {
		// A genesis may leave other coins with the fee collector. They move in BeginBlock, which must not fail.
		if from.Equals(collector) || !to.Equals(collector) && !to.Equals(pool) {
			return to, nil
		}
		for _, coin := range coins {
			if coin.Denom != NativeDenom {
				return nil, sdkerrors.ErrInvalidCoins.Wrapf("fees and rewards are paid in %s alone, not in %s", NativeDenom, coin.Denom)
			}
		}
		return to, nil
	}
}
