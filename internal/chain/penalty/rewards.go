package penalty

import (
	"context"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"
	stakingkeeper "github.com/cosmos/cosmos-sdk/x/staking/keeper"
	stakingtypes "github.com/cosmos/cosmos-sdk/x/staking/types"
)

// roundingMargin is a millionth of a base unit, which it would take 10^12 undelegations to round away.
var roundingMargin = math.LegacyNewDecWithPrec(1, 6)

// RewardStakes is x/staking as x/distribution sees it.
//
// x/distribution panics if a delegation is worth 3·10^-18 less than it expects, and twenty small undelegations by
// somebody else can round that much away. That would freeze the delegation, and halt the chain at its next slash.
// TokensFromShares serves x/distribution for that check alone, so we add a margin there.
type RewardStakes struct{ *stakingkeeper.Keeper }

// Validator implements the distribution module's StakingKeeper.
func (s RewardStakes) Validator(ctx context.Context, operator sdk.ValAddress) (stakingtypes.ValidatorI, error) {
	validator, err := s.Keeper.Validator(ctx, operator)
	if err != nil {
		return validator, err
	}
	return withRoundingMargin{validator}, nil
}

type withRoundingMargin struct{ stakingtypes.ValidatorI }

func (v withRoundingMargin) TokensFromShares(shares math.LegacyDec) math.LegacyDec {
	return v.ValidatorI.TokensFromShares(shares).Add(roundingMargin)
}
