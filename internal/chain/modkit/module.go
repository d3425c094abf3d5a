// Package modkit holds what the chain's own modules share: SDK boilerplate, paging, the handling of
// accounts and coins, clocks and timers, and safe end-of-block steps.
package modkit

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/cosmos/cosmos-sdk/client"
	"github.com/cosmos/cosmos-sdk/codec"
	"github.com/cosmos/cosmos-sdk/codec/legacy"
	codectypes "github.com/cosmos/cosmos-sdk/codec/types"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/cosmos/cosmos-sdk/types/msgservice"
	"github.com/cosmos/gogoproto/proto"
	"github.com/grpc-ecosystem/grpc-gateway/runtime"
	"google.golang.org/grpc"
)

// Genesis is a pointer to a module's genesis state.
type Genesis[G any] interface {
	*G
	proto.Message
	Validate() error
}

// Basic is the part of a module that needs no state.
type Basic[G any, P Genesis[G]] struct {
	Module  string
	Default func() P
	// Routes registers the REST routes of the module's queries.
	Routes func(context.Context, *runtime.ServeMux, client.Context) error
	// MsgService and Msgs are unset if the module takes no messages.
	MsgService *grpc.ServiceDesc
	Msgs       []sdk.Msg
}

// Name implements module.AppModuleBasic.
func (b Basic[G, P]) Name() string { return b.Module }

// IsOnePerModuleType implements appmodule.AppModule.
func (Basic[G, P]) IsOnePerModuleType() {}

// IsAppModule implements appmodule.AppModule.
func (Basic[G, P]) IsAppModule() {}

// RegisterLegacyAminoCodec gives each message the amino name that its .proto file declares. The SDK
// refuses a name that is too long for a hardware wallet.
func (b Basic[G, P]) RegisterLegacyAminoCodec(amino *codec.LegacyAmino) {
	for _, msg := range b.Msgs {
		name := proto.MessageName(msg)[len("wowbridge."+b.Module+".v1."):]
		legacy.RegisterAminoMsg(amino, msg, "wowbridge/"+b.Module+"/"+name)
	}
}

// RegisterInterfaces implements module.AppModuleBasic.
func (b Basic[G, P]) RegisterInterfaces(registry codectypes.InterfaceRegistry) {
	if b.MsgService != nil {
		registry.RegisterImplementations((*sdk.Msg)(nil), b.Msgs...)
		msgservice.RegisterMsgServiceDesc(registry, b.MsgService)
	}
}

// RegisterGRPCGatewayRoutes implements module.AppModuleBasic.
func (b Basic[G, P]) RegisterGRPCGatewayRoutes(clientCtx client.Context, mux *runtime.ServeMux) {
	b.must(b.Routes(context.Background(), mux, clientCtx), "register the REST routes")
}

// DefaultGenesis implements module.HasGenesisBasics.
func (b Basic[G, P]) DefaultGenesis(cdc codec.JSONCodec) json.RawMessage {
	return cdc.MustMarshalJSON(b.Default())
}

// ValidateGenesis implements module.HasGenesisBasics.
func (b Basic[G, P]) ValidateGenesis(cdc codec.JSONCodec, _ client.TxEncodingConfig, raw json.RawMessage) error {
	if _, err := b.decode(cdc, raw); err != nil {
		return fmt.Errorf("the genesis of %s: %w", b.Module, err)
	}
	return nil
}

func (b Basic[G, P]) decode(cdc codec.JSONCodec, raw json.RawMessage) (P, error) {
	genesis := P(new(G))
	if err := cdc.UnmarshalJSON(raw, genesis); err != nil {
		return nil, err
	}
	return genesis, genesis.Validate()
}

// must panics if a start-up step has failed. It is for steps where the SDK's interfaces cannot return an error.
func (b Basic[G, P]) must(err error, step string) {
	if err != nil {
		panic(fmt.Errorf("%s of %s: %w", step, b.Module, err))
	}
}

// Stateful adds genesis import and export to Basic.
type Stateful[G any, P Genesis[G]] struct {
	Basic[G, P]
	keeper GenesisKeeper[P]
}

// GenesisKeeper imports and exports a module's state.
type GenesisKeeper[P any] interface {
	InitGenesis(context.Context, P) error
	ExportGenesis(context.Context) (P, error)
}

// WithState joins the two parts of a module.
func WithState[G any, P Genesis[G]](basic Basic[G, P], keeper GenesisKeeper[P]) Stateful[G, P] {
	return Stateful[G, P]{Basic: basic, keeper: keeper}
}

// InitGenesis implements module.HasGenesis.
func (s Stateful[G, P]) InitGenesis(ctx sdk.Context, cdc codec.JSONCodec, raw json.RawMessage) {
	genesis, err := s.decode(cdc, raw)
	s.must(err, "check the genesis")
	s.must(s.keeper.InitGenesis(ctx, genesis), "import the genesis")
}

// ExportGenesis implements module.HasGenesis.
func (s Stateful[G, P]) ExportGenesis(ctx sdk.Context, cdc codec.JSONCodec) json.RawMessage {
	genesis, err := s.keeper.ExportGenesis(ctx)
	s.must(err, "export the genesis")
	return cdc.MustMarshalJSON(genesis)
}
