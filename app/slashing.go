package app

import (
	"context"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/cosmos/cosmos-sdk/types/module"
	"github.com/cosmos/cosmos-sdk/x/slashing"
	"github.com/cosmos/cosmos-sdk/x/staking"
	stakingkeeper "github.com/cosmos/cosmos-sdk/x/staking/keeper"
	stakingtypes "github.com/cosmos/cosmos-sdk/x/staking/types"

	"github.com/wowbridge/wowbridge/internal/chain/penalty"
)

// slashingWithDoubleSigns is x/slashing, which punishes only downtime by itself.
type slashingWithDoubleSigns struct {
	slashing.AppModule
	doubleSigns penalty.DoubleSigns
}

// BeginBlock implements appmodule.HasBeginBlocker.
func (m slashingWithDoubleSigns) BeginBlock(ctx context.Context) error {
	if err := m.AppModule.BeginBlock(ctx); err != nil {
		return err
	}
	return m.doubleSigns.BeginBlock(sdk.UnwrapSDKContext(ctx))
}

// slashableStaking is x/staking, less the moves that would defeat a slash.
type slashableStaking struct {
	staking.AppModule
	keeper *stakingkeeper.Keeper
}

// RegisterServices leaves out the SDK's migrations, which are all older than our first release.
func (m slashableStaking) RegisterServices(config module.Configurator) {
	stakingtypes.RegisterMsgServer(config.MsgServer(), penalty.StakingMessages(m.keeper))
	stakingtypes.RegisterQueryServer(config.QueryServer(), stakingkeeper.NewQuerier(m.keeper))
}

func (app *App) slashableStakes() penalty.Stakes {
	return penalty.Stakes{Keeper: app.StakingKeeper, Bank: app.BankKeeper}
}

func (app *App) doubleSigns() penalty.DoubleSigns {
	return penalty.DoubleSigns{Slashing: app.SlashingKeeper, Staking: app.slashableStakes()}
}
