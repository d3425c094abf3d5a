package node

import (
	"context"
	"fmt"
	"net"
	"net/http"
	"sync"

	cmtdb "github.com/cometbft/cometbft-db"
	cmtcfg "github.com/cometbft/cometbft/config"
	cmtlog "github.com/cometbft/cometbft/libs/log"
	cmtnode "github.com/cometbft/cometbft/node"
	"github.com/cometbft/cometbft/p2p"
	"github.com/cometbft/cometbft/privval"
	"github.com/cometbft/cometbft/proxy"
	"github.com/cometbft/cometbft/rpc/client/local"
	rpcserver "github.com/cometbft/cometbft/rpc/jsonrpc/server"
	cmttypes "github.com/cometbft/cometbft/types"
	"github.com/cosmos/cosmos-sdk/server"
	serverlog "github.com/cosmos/cosmos-sdk/server/log"
	genutiltypes "github.com/cosmos/cosmos-sdk/x/genutil/types"
	"github.com/rs/cors"

	"github.com/wowbridge/wowbridge/app"
)

// startComet runs consensus and serves its RPC. It waits for a block, because until then the app
// answers no query.
func (n *Node) startComet(ctx context.Context, config runConfig, chain *app.App, rpcPort net.Listener) (*local.Local, error) {
	nodeKey, err := p2p.LoadNodeKey(config.comet.NodeKeyFile())
	if err != nil {
		return nil, fmt.Errorf("read the node key: %w", err)
	}
	// CometBFT ends the process if it cannot read these.
	keyFile, stateFile := config.comet.PrivValidatorKeyFile(), config.comet.PrivValidatorStateFile()
	if !exists(keyFile) || !exists(stateFile) {
		return nil, fmt.Errorf("the validator needs both %s and %s", keyFile, stateFile)
	}
	committed := make(chan struct{})
	watched := watchedApp{
		Application: server.NewCometABCIWrapper(chain),
		committed:   sync.OnceFunc(func() { close(committed) }),
		halted:      n.stop,
	}
	logger := serverlog.CometLoggerWrapper{Logger: config.logger}
	config.comet.RPC.ListenAddress = "" // serveRPC does it, on a port that we already hold

	comet, err := cmtnode.NewNodeWithContext(ctx, config.comet,
		privval.LoadFilePV(keyFile, stateFile), nodeKey, proxy.NewLocalClientCreator(watched),
		genesisProvider(config.comet), n.openCometDB, cmtnode.DefaultMetricsProvider(config.comet.Instrumentation), logger)
	if err != nil {
		return nil, fmt.Errorf("set up CometBFT: %w", err)
	}
	if err := comet.Start(); err != nil {
		return nil, fmt.Errorf("start CometBFT: %w", err)
	}
	n.onStop(comet.Stop)

	select {
	case <-committed:
		return local.New(comet), n.serveRPC(comet, rpcPort, logger.With("module", "rpc-server"))
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
}

func genesisProvider(config *cmtcfg.Config) cmtnode.GenesisDocProvider {
	return func() (*cmttypes.GenesisDoc, error) {
		genesis, err := genutiltypes.AppGenesisFromFile(config.GenesisFile())
		if err != nil {
			return nil, err
		}
		return genesis.ToGenesisDoc()
	}
}

// openCometDB opens a database and sees that it is closed. CometBFT leaves its index open, and the
// lock would stop this process from starting the node again.
func (n *Node) openCometDB(ctx *cmtcfg.DBContext) (cmtdb.DB, error) {
	db, err := cmtcfg.DefaultDBProvider(ctx)
	if err != nil {
		return nil, err
	}
	once := closeOnceDB{DB: db, closeOnce: sync.OnceValue(db.Close)}
	n.onStop(once.Close)
	return once, nil
}

type closeOnceDB struct {
	cmtdb.DB
	closeOnce func() error
}

func (db closeOnceDB) Close() error { return db.closeOnce() }

// serveRPC serves CometBFT's RPC. Its own server would keep open connections alive after a stop.
func (n *Node) serveRPC(comet *cmtnode.Node, port net.Listener, logger cmtlog.Logger) error {
	env, err := comet.ConfigureRPC()
	if err != nil {
		return fmt.Errorf("set up the RPC: %w", err)
	}
	sockets := rpcserver.NewWebsocketManager(env.GetRoutes(),
		rpcserver.ReadLimit(env.Config.MaxBodyBytes),
		rpcserver.OnDisconnect(func(subscriber string) {
			_ = env.EventBus.UnsubscribeAll(context.Background(), subscriber) // it may have no subscription
		}))
	sockets.SetLogger(logger)
	mux := http.NewServeMux()
	mux.HandleFunc("/websocket", sockets.WebsocketHandler)
	rpcserver.RegisterRPCFuncs(mux, env.GetRoutes(), logger)
	handler := rpcserver.RecoverAndLogHandler(mux, logger)
	if env.Config.IsCorsEnabled() {
		handler = cors.New(cors.Options{
			AllowedOrigins: env.Config.CORSAllowedOrigins,
			AllowedMethods: env.Config.CORSAllowedMethods,
			AllowedHeaders: env.Config.CORSAllowedHeaders,
		}).Handler(handler)
	}
	n.serveHTTP("CometBFT RPC", port, handler, env.Config.MaxBodyBytes)
	return nil
}
