// Package bridge is the module of the collateralized peg: opening, locking, minting and unlocking.
package bridge

import (
	"context"

	"cosmossdk.io/core/appmodule"
	"github.com/cosmos/cosmos-sdk/client"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/cosmos/cosmos-sdk/types/module"
	"github.com/grpc-ecosystem/grpc-gateway/runtime"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/x/bridge/keeper"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

var basic = modkit.Basic[types.GenesisState, *types.GenesisState]{
	Module:  types.ModuleName,
	Default: types.DefaultGenesis,
	Routes: func(ctx context.Context, mux *runtime.ServeMux, conn client.Context) error {
		return types.RegisterQueryHandlerClient(ctx, mux, types.NewQueryClient(conn))
	},
	MsgService: &types.Msg_serviceDesc,
	Msgs: []sdk.Msg{
		&types.MsgCreatePeg{},
		&types.MsgOpenBridge{},
		&types.MsgCloseBridge{},
		&types.MsgRegister{},
		&types.MsgCompleteCrossing{},
		&types.MsgReport{},
		&types.MsgBurn{},
		&types.MsgClaimMissing{},
		&types.MsgUpdateParams{},
		&types.MsgOpenPool{},
		&types.MsgFundPool{},
		&types.MsgWithdrawFromPool{},
		&types.MsgUpdatePool{},
		&types.MsgClosePool{},
		&types.MsgReserve{},
		&types.MsgDecline{},
		&types.MsgRetire{},
	},
}

func init() {
	modkit.NameEnums(
		"wowbridge.bridge.v1.BridgeStatus", "wowbridge.bridge.v1.CrossingMode",
		"wowbridge.bridge.v1.PoolStatus", "wowbridge.bridge.v1.WithdrawalStatus",
	)
}

// NewAppModuleBasic returns the part of the module that needs no state.
func NewAppModuleBasic() module.AppModuleBasic { return basic }

type appModule struct {
	modkit.Stateful[types.GenesisState, *types.GenesisState]
	keeper *keeper.Keeper
}

var (
	_ module.HasGenesis       = appModule{}
	_ appmodule.HasEndBlocker = appModule{}
)

// NewAppModule returns the module.
func NewAppModule(k *keeper.Keeper) module.AppModule { //nolint:staticcheck // module.NewManager takes this type
	return appModule{modkit.WithState(basic, k), k}
}

func (appModule) ConsensusVersion() uint64 { return 2 }

func (m appModule) RegisterServices(services module.Configurator) {
	types.RegisterMsgServer(services.MsgServer(), keeper.NewMsgServer(m.keeper))
	types.RegisterQueryServer(services.QueryServer(), keeper.NewQueryServer(m.keeper))
	if err := services.RegisterMigration(types.ModuleName, 1, keeper.NewMigrator(m.keeper).Migrate1to2); err != nil {
		panic(err) // only a second registration fails, and the interface has no error
	}
}

func (m appModule) EndBlock(ctx context.Context) error { return m.keeper.EndBlock(ctx) }
