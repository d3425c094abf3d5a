package node

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"os/signal"
	"syscall"

	abciserver "github.com/cometbft/cometbft/abci/server"
	cmtnet "github.com/cometbft/cometbft/libs/net"
	"github.com/cometbft/cometbft/p2p"
	"github.com/cometbft/cometbft/privval"
	rpchttp "github.com/cometbft/cometbft/rpc/client/http"
	"github.com/cosmos/cosmos-sdk/client"
	"github.com/cosmos/cosmos-sdk/server"
	"github.com/cosmos/cosmos-sdk/server/api"
	serverconfig "github.com/cosmos/cosmos-sdk/server/config"
	serverlog "github.com/cosmos/cosmos-sdk/server/log"
	"github.com/cosmos/cosmos-sdk/telemetry"
	"github.com/cosmos/cosmos-sdk/version"
	"github.com/hashicorp/go-metrics"
	"golang.org/x/sync/errgroup"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/node/abcisocket"
	"github.com/wowbridge/wowbridge/internal/node/engine"
)

// Run is the body of the start command. It returns after SIGINT or SIGTERM, or with an error if consensus fails.
// It takes the SDK's flags and settings. It does not run CometBFT as the SDK does, because there a block waits for
// every query.
func Run(settings *server.Context, clientCtx client.Context, withComet bool) (err error) {
	r := &runner{Context: settings, client: clientCtx, failed: make(chan error, 1)}
	if r.server, err = serverconfig.GetConfig(r.Viper); err != nil {
		return err
	}
	if err := r.server.ValidateBasic(); err != nil {
		return err
	}
	defer func() { err = r.cleanUpAfter(err) }()
	if err := r.openApp(); err != nil {
		return err
	}
	if r.metrics, err = telemetry.New(r.server.Telemetry); err != nil {
		return err
	}
	build := version.NewInfo()
	telemetry.SetGaugeWithLabels([]string{"server", "info"}, 1,
		[]metrics.Label{telemetry.NewLabel("go", build.GoVersion), telemetry.NewLabel("version", build.CosmosSdkVersion)})

	ctx, stop := signal.NotifyContext(context.Background(), syscall.SIGINT, syscall.SIGTERM)
	defer stop()
	r.servers, ctx = errgroup.WithContext(ctx)
	err = r.start(ctx, withComet)
	r.onStop(r.servers.Wait)
	if ctx.Err() != nil && errors.Is(err, context.Canceled) {
		return nil // it was told to stop while it waited for the genesis time or a remote signer
	} else if err != nil {
		return err
	}
	select {
	case err := <-r.failed:
		return err
	case <-ctx.Done():
		return nil
	}
}

// runner holds the app and the servers that Run has started.
type runner struct {
	*server.Context
	shutdown
	server  serverconfig.Config
	client  client.Context
	chain   *app.App
	metrics *telemetry.Metrics
	servers *errgroup.Group
	failed  chan error
}

// halted ends the run, unless the halt was planned. Such a node stays up: Cosmovisor asks it for its height before
// it changes the binary, its peers may still need its last votes, and a restart would only fail.
func (r *runner) halted(cause error) {
	if errors.Is(cause, engine.ErrPlannedHalt) {
		r.Logger.Error("the node answers queries until it is stopped", "reason", cause)
		return
	}
	r.failed <- cause
}

func (r *runner) openApp() error {
	var trace io.Writer
	if path := r.Viper.GetString("trace-store"); path != "" {
		file, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o600)
		if err != nil {
			return err
		}
		r.onStop(file.Close)
		trace = file
	}
	db, err := OpenDatabase(r.Config.RootDir)
	if err != nil {
		return err
	}
	if r.chain, err = NewApp(r.Logger, db, trace, r.Viper); err != nil {
		return errors.Join(err, db.Close())
	}
	r.onStop(r.chain.Close)
	if err := r.chain.CheckCanRun(r.Config.RootDir); err != nil {
		return err
	}
	r.chain.RelayKeeper.PrepareVerifier()
	return nil
}

func (r *runner) start(ctx context.Context, withComet bool) (err error) {
	switch {
	case !withComet:
		err = r.serveABCI(ctx)
	case r.Viper.GetBool("grpc-only"):
		r.Logger.Info("starting node in gRPC only mode; CometBFT is disabled")
		r.server.GRPC.Enable = true
	default:
		r.Logger.Info("starting node with ABCI CometBFT in-process")
		err = r.startComet(ctx)
	}
	if err != nil {
		return err
	}
	grpcServer, clientCtx, err := server.StartGrpcServer(ctx, r.servers, r.server.GRPC, r.client, r.Context, r.chain)
	if err != nil || !r.server.API.Enable {
		return err
	}
	rest := api.New(clientCtx.WithHomeDir(r.Config.RootDir), r.Logger.With("module", "api-server"), grpcServer)
	r.chain.RegisterAPIRoutes(rest, r.server.API)
	if r.server.Telemetry.Enabled {
		rest.SetTelemetry(r.metrics)
	}
	r.servers.Go(func() error { return rest.Start(ctx, r.server) })
	return nil
}

// useComet registers the services that need CometBFT. Commands reach them over RPC, even if gRPC and REST are off.
// It must be called before any query runs.
func (r *runner) useComet(rpc client.CometRPC) {
	r.client = r.client.WithClient(rpc)
	registerCometServices(r.chain, r.client, r.server)
}

// serveABCI serves the app to a CometBFT in another process.
func (r *runner) serveABCI(ctx context.Context) error {
	if r.server.API.Enable || r.server.GRPC.Enable {
		rpc, err := rpchttp.New(r.Config.RPC.ListenAddress, "/websocket")
		if err != nil {
			return err
		}
		r.useComet(rpc)
	}
	address, transport := r.Viper.GetString("address"), r.Viper.GetString("transport")
	served, logger := r.chain.ConcurrentABCI(), r.Logger.With("module", "abci-server")
	if transport == "socket" {
		listener, err := net.Listen(cmtnet.ProtocolAndAddress(address))
		if err != nil {
			return fmt.Errorf("cannot serve ABCI on %s: %w", address, err)
		}
		r.servers.Go(func() error { return abcisocket.Serve(ctx, listener, served, logger) })
		return nil
	}
	service, err := abciserver.NewServer(address, transport, served)
	if err == nil {
		service.SetLogger(serverlog.CometLoggerWrapper{Logger: logger})
		err = service.Start()
	}
	if err != nil {
		return fmt.Errorf("cannot serve ABCI on %s: %w", address, err)
	}
	r.onStop(service.Stop)
	return nil
}

func (r *runner) startComet(ctx context.Context) error {
	nodeKey, err := p2p.LoadOrGenNodeKey(r.Config.NodeKeyFile())
	if err != nil {
		return fmt.Errorf("read the node key: %w", err)
	}
	setup := engine.Setup{
		Config:     r.Config,
		NodeKey:    nodeKey,
		Logger:     serverlog.CometLoggerWrapper{Logger: r.Logger},
		App:        r.chain.ConcurrentABCI(),
		DryCheckTx: r.chain.DryCheckTx,
		Halted:     r.halted,
	}
	if r.Config.PrivValidatorListenAddr == "" {
		setup.Validator = privval.LoadOrGenFilePV(r.Config.PrivValidatorKeyFile(), r.Config.PrivValidatorStateFile())
	}
	comet, err := engine.New(ctx, setup)
	if err != nil {
		return err
	}
	r.onStop(comet.Stop)
	r.useComet(comet.Client())
	// As in CometBFT, the RPC comes first: a port that is taken must fail the start before any block is signed.
	if err := r.serveRPC(comet); err != nil {
		return err
	}
	return comet.Start()
}
