package app

import (
	"github.com/cosmos/cosmos-sdk/client"
	"github.com/cosmos/cosmos-sdk/client/grpc/cmtservice"
	nodeservice "github.com/cosmos/cosmos-sdk/client/grpc/node"
	"github.com/cosmos/cosmos-sdk/codec"
	"github.com/cosmos/cosmos-sdk/server/api"
	serverconfig "github.com/cosmos/cosmos-sdk/server/config"
	authtx "github.com/cosmos/cosmos-sdk/x/auth/tx"
	gogogrpc "github.com/cosmos/gogoproto/grpc"
	"google.golang.org/grpc/reflection"

	"github.com/wowbridge/wowbridge/app/internal/grpcapi"
	"github.com/wowbridge/wowbridge/app/internal/openapi"
)

// RegisterAPIRoutes serves every gRPC query service over REST too, with its OpenAPI document.
func (app *App) RegisterAPIRoutes(server *api.Server, _ serverconfig.APIConfig) {
	authtx.RegisterGRPCGatewayRoutes(grpcapi.GuardConn(server.ClientCtx), server.GRPCGatewayRouter)
	cmtservice.RegisterGRPCGatewayRoutes(server.ClientCtx, server.GRPCGatewayRouter)
	nodeservice.RegisterGRPCGatewayRoutes(server.ClientCtx, server.GRPCGatewayRouter)
	ModuleBasics().RegisterGRPCGatewayRoutes(server.ClientCtx, server.GRPCGatewayRouter)
	server.Router.Use(openapi.Middleware())
}

// RegisterGRPCServerWithSkipCheckHeader serves every query service, and reflection.
func (app *App) RegisterGRPCServerWithSkipCheckHeader(server gogogrpc.Server, skipCheckHeader bool) {
	guarded := grpcapi.Guard(server, codec.NewProtoCodec(app.encoding.Registry).GRPCCodec(), &app.locks.requests, checkRequest)
	app.BaseApp.RegisterGRPCServerWithSkipCheckHeader(guarded, skipCheckHeader)
	if listed, canList := server.(reflection.GRPCServer); canList {
		grpcapi.RegisterReflection(listed)
	}
}

// RegisterTxService adds the service that simulates, broadcasts and finds transactions.
func (app *App) RegisterTxService(clientCtx client.Context) {
	authtx.RegisterTxService(app.GRPCQueryRouter(), clientCtx, app.simulate, app.encoding.Registry)
}

// RegisterTendermintService adds the service that shows blocks and validator sets.
func (app *App) RegisterTendermintService(clientCtx client.Context) {
	cmtservice.RegisterTendermintService(clientCtx, app.GRPCQueryRouter(), app.encoding.Registry, app.queryOnWorker)
}

// RegisterNodeService adds the service that shows this node's settings and status.
func (app *App) RegisterNodeService(clientCtx client.Context, config serverconfig.Config) {
	nodeservice.RegisterNodeService(clientCtx, app.GRPCQueryRouter(), config)
}
