package app

import (
	"context"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/cosmos/cosmos-sdk/x/slashing"

	"github.com/wowbridge/wowbridge/internal/chain/doublesign"
)

// slashingWithDoubleSigns is x/slashing, which punishes only downtime by itself.
type slashingWithDoubleSigns struct {
	slashing.AppModule
	doubleSigns doublesign.Keeper
}

// BeginBlock implements appmodule.HasBeginBlocker.
func (m slashingWithDoubleSigns) BeginBlock(ctx context.Context) error {
	if err := m.AppModule.BeginBlock(ctx); err != nil {
		return err
	}
	return m.doubleSigns.BeginBlock(sdk.UnwrapSDKContext(ctx))
}

func (app *App) doubleSigns() doublesign.Keeper {
	return doublesign.Keeper{Slashing: app.SlashingKeeper, Staking: app.StakingKeeper}
}
