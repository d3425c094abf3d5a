// Package wowtoken is the module of the parametrized tokens WOW[y], whose balances x/bank holds.
package wowtoken

import (
	"context"

	"github.com/cosmos/cosmos-sdk/client"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/cosmos/cosmos-sdk/types/module"
	"github.com/grpc-ecosystem/grpc-gateway/runtime"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/x/wowtoken/keeper"
	"github.com/wowbridge/wowbridge/x/wowtoken/types"
)

var basic = modkit.Basic[types.GenesisState, *types.GenesisState]{
	Module:  types.ModuleName,
	Default: types.DefaultGenesis,
	Routes: func(ctx context.Context, mux *runtime.ServeMux, conn client.Context) error {
		return types.RegisterQueryHandlerClient(ctx, mux, types.NewQueryClient(conn))
	},
	MsgService: &types.Msg_serviceDesc,
	Msgs:       []sdk.Msg{&types.MsgCreateOffer{}, &types.MsgFillOffer{}, &types.MsgCancelOffer{}},
}

func init() {
	modkit.NameEnums("wowbridge.wowtoken.v1.OfferStatus")
}

// NewAppModuleBasic returns the part of the module that needs no state.
func NewAppModuleBasic() module.AppModuleBasic { return basic }

type appModule struct {
	modkit.Stateful[types.GenesisState, *types.GenesisState]
	keeper *keeper.Keeper
}

var _ module.HasGenesis = appModule{}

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
