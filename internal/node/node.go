package node

import (
	"context"
	"errors"
	"io"
	"math"
	"strings"

	"cosmossdk.io/log"
	cmtcfg "github.com/cometbft/cometbft/config"
	"github.com/cosmos/cosmos-sdk/client"
	"github.com/cosmos/cosmos-sdk/client/flags"
	"github.com/cosmos/cosmos-sdk/server"
	serverconfig "github.com/cosmos/cosmos-sdk/server/config"
	"github.com/spf13/viper"

	"github.com/wowbridge/wowbridge/app"
)

// Options are the settings of one run.
type Options struct {
	// Addresses that are set replace those in the home's settings.
	Addresses Addresses
	// Logs receives the node's log, at the level in config.toml, and is written from many goroutines. If it is
	// nil, there is no log.
	Logs io.Writer
}

// Node is a validator running in this process.
type Node struct {
	addresses Addresses
	client    client.Context

	shutdown
	stop context.CancelCauseFunc
	done chan struct{}
	err  error
}

// errStopped is the cause of a stop that was asked for.
var errStopped = errors.New("the node was stopped")

// Start runs the chain that InitSolo set up in home, from wherever it last stopped or was killed.
// It returns once a block is committed and RPC, gRPC and REST are served; client.toml then names
// the RPC address in use. The node runs until ctx ends or Stop is called.
func Start(ctx context.Context, home string, opts Options) (*Node, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	running, stop := context.WithCancelCause(context.Background())
	n := &Node{stop: stop, done: make(chan struct{})}
	detach := context.AfterFunc(ctx, func() { stop(errStopped) })
	n.onStop(func() error { detach(); return nil })

	if err := n.start(running, home, opts); err != nil {
		stop(err)
		if errors.Is(context.Cause(running), errStopped) {
			return nil, errors.Join(ctx.Err(), n.cleanUp())
		}
		return nil, n.cleanUpAfter(err)
	}
	go func() {
		defer close(n.done)
		<-running.Done()
		if cause := context.Cause(running); !errors.Is(cause, errStopped) {
			n.err = cause
		}
		n.err = n.cleanUpAfter(n.err)
	}()
	return n, nil
}

// Addresses returns where the node listens.
func (n *Node) Addresses() Addresses { return n.addresses }

// Client returns a context for querying the node and sending it transactions, with the home's test
// keyring. It serves as the connection of any generated query client, until the node stops.
func (n *Node) Client() client.Context { return n.client }

// Wait blocks until the node has stopped and freed its ports and files. It returns an error if the
// node stopped unasked, as when the chain halts.
func (n *Node) Wait() error {
	<-n.done
	return n.err
}

// Stop stops the node and waits for it.
func (n *Node) Stop() error {
	n.stop(errStopped)
	return n.Wait()
}

func (n *Node) start(ctx context.Context, home string, opts Options) error {
	config, err := loadRunConfig(home, opts.Logs)
	if err != nil {
		return err
	}
	if err := CheckStartFiles(config.comet); err != nil {
		return err
	}
	// The only validator dated every block itself. If its clock is set back, CometBFT would refuse the next one.
	config.comet.Consensus.BlockTimeTolerance = math.MaxInt64
	ports, err := opts.Addresses.or(config.addresses()).listen()
	if err != nil {
		return err
	}
	n.onStop(func() error { ports.close(); return nil })
	n.addresses = ports.addresses()

	chain, err := OpenApp(config.logger, config.settings)
	if err != nil {
		return err
	}
	n.onStop(chain.Close)
	chain.RelayKeeper.PrepareVerifier()

	comet, err := n.startComet(ctx, config, chain)
	if err != nil {
		return err
	}
	keys, err := TestKeyring(home)
	if err != nil {
		return err
	}
	n.client = app.DefaultEncoding().ClientContext().
		WithHomeDir(home).
		WithChainID(chain.ChainID()).
		WithKeyring(keys).
		WithClient(comet.Client()).
		WithNodeURI(tcp + n.addresses.RPC).
		WithBroadcastMode(flags.BroadcastSync)
	if err := n.serveAPIs(config, chain, comet, ports); err != nil {
		return err
	}
	return updateClientConfig(home, map[string]string{flags.FlagNode: n.client.NodeURI})
}

// runConfig is what a home's files say about running its node.
type runConfig struct {
	settings *viper.Viper
	comet    *cmtcfg.Config
	server   serverconfig.Config
	logger   log.Logger
}

func loadRunConfig(home string, logs io.Writer) (config runConfig, err error) {
	config = runConfig{settings: viper.New(), logger: log.NewNopLogger()}
	if config.comet, err = ReadConfig(home, config.settings); err != nil {
		return config, err
	}
	if err := CheckDatabase(config.settings); err != nil {
		return config, err
	}
	if config.server, err = serverconfig.GetConfig(config.settings); err != nil {
		return config, err
	}
	if logs != nil {
		config.settings.Set(flags.FlagLogNoColor, true)
		config.logger, err = server.CreateSDKLogger(&server.Context{Viper: config.settings}, logs)
	}
	return config, err
}

func (c runConfig) addresses() Addresses {
	return Addresses{
		RPC:  strings.TrimPrefix(c.comet.RPC.ListenAddress, tcp),
		GRPC: c.server.GRPC.Address,
		REST: strings.TrimPrefix(c.server.API.Address, tcp),
	}
}
