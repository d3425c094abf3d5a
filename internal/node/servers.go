package node

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"time"

	rpcserver "github.com/cometbft/cometbft/rpc/jsonrpc/server"
	"github.com/cosmos/cosmos-sdk/client"
	"github.com/cosmos/cosmos-sdk/codec"
	"github.com/cosmos/cosmos-sdk/server/api"
	serverconfig "github.com/cosmos/cosmos-sdk/server/config"
	servergrpc "github.com/cosmos/cosmos-sdk/server/grpc"
	serverlog "github.com/cosmos/cosmos-sdk/server/log"
	"github.com/gorilla/handlers"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/node/engine"
)

// stopGrace is how long a request under way may hold up a stop.
const stopGrace = 3 * time.Second

func registerCometServices(chain *app.App, clientCtx client.Context, config serverconfig.Config) {
	chain.RegisterTxService(clientCtx)
	chain.RegisterTendermintService(clientCtx)
	chain.RegisterNodeService(clientCtx, config)
}

// serveAPIs serves CometBFT's RPC, gRPC, and REST as a gateway to gRPC.
func (n *Node) serveAPIs(config runConfig, chain *app.App, comet *engine.Engine, ports listeners) error {
	registerCometServices(chain, n.client, config.server)

	// CometBFT's own server would keep open connections alive after a stop.
	rpcLogger := serverlog.CometLoggerWrapper{Logger: config.logger.With("module", "rpc-server")}
	n.serveHTTP("CometBFT RPC", ports.rpc, rpcserver.RecoverAndLogHandler(comet.Handler(), rpcLogger), config.comet.RPC.MaxBodyBytes)

	grpcServer, err := servergrpc.NewGRPCServer(n.client, chain, config.server.GRPC)
	if err != nil {
		return fmt.Errorf("set up gRPC: %w", err)
	}
	n.serve("gRPC", func() error { return grpcServer.Serve(ports.grpc) })
	n.onStop(func() error {
		defer time.AfterFunc(stopGrace, grpcServer.Stop).Stop()
		grpcServer.GracefulStop()
		return nil
	})

	conn, err := grpc.NewClient(n.addresses.GRPC,
		grpc.WithTransportCredentials(insecure.NewCredentials()),
		grpc.WithNoProxy(),
		grpc.WithDefaultCallOptions(
			grpc.ForceCodec(codec.NewProtoCodec(n.client.InterfaceRegistry).GRPCCodec()),
			grpc.MaxCallRecvMsgSize(config.server.GRPC.MaxSendMsgSize),
		))
	if err != nil {
		return fmt.Errorf("connect to gRPC: %w", err)
	}
	n.onStop(conn.Close)
	n.client = n.client.WithGRPCClient(conn)

	rest := api.New(n.client, config.logger.With("module", "api-server"), grpcServer)
	chain.RegisterAPIRoutes(rest, config.server.API)
	rest.Router.PathPrefix("/").Handler(rest.GRPCGatewayRouter)
	handler := http.Handler(rest.Router)
	if config.server.API.EnableUnsafeCORS {
		handler = handlers.CORS(handlers.AllowedHeaders([]string{"Content-Type"}))(handler)
	}
	n.serveHTTP("REST", ports.rest, handler, int64(config.server.API.RPCMaxBodyBytes))
	return nil
}

func (n *Node) serveHTTP(name string, port net.Listener, handler http.Handler, maxBodyBytes int64) {
	server := &http.Server{Handler: http.MaxBytesHandler(handler, maxBodyBytes), ReadHeaderTimeout: 10 * time.Second}
	n.serve(name, func() error { return server.Serve(port) })
	n.onStop(func() error {
		ctx, cancel := context.WithTimeout(context.Background(), stopGrace)
		defer cancel()
		if err := server.Shutdown(ctx); !errors.Is(err, context.DeadlineExceeded) {
			return err
		}
		return server.Close()
	})
}

// serve runs a server in the background, and stops the node if the server ends. If the node is already
// stopping, the first cause is kept.
func (n *Node) serve(name string, run func() error) {
	go func() { n.stop(fmt.Errorf("the %s server ended: %w", name, run())) }()
}
