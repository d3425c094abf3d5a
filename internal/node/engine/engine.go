// Package engine runs CometBFT in this process so that no free request makes a block wait for long.
//
// By default, CometBFT puts one lock around the app, lets any number of broadcasts hold up a commit, and makes
// consensus wait while it matches events against its clients' subscriptions.
package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"strings"
	"sync/atomic"
	"time"

	cmtdb "github.com/cometbft/cometbft-db"
	abciclient "github.com/cometbft/cometbft/abci/client"
	abci "github.com/cometbft/cometbft/abci/types"
	cmtcfg "github.com/cometbft/cometbft/config"
	cmtlog "github.com/cometbft/cometbft/libs/log"
	"github.com/cometbft/cometbft/mempool"
	cmtnode "github.com/cometbft/cometbft/node"
	"github.com/cometbft/cometbft/p2p"
	"github.com/cometbft/cometbft/rpc/core"
	cmttypes "github.com/cometbft/cometbft/types"
	genutiltypes "github.com/cosmos/cosmos-sdk/x/genutil/types"

	"github.com/wowbridge/wowbridge/internal/chain/workqueue"
)

// Setup is what an engine runs.
type Setup struct {
	Config *cmtcfg.Config
	// Validator is not used if Config has an address for a remote signer.
	Validator cmttypes.PrivValidator
	// SignerTimeout is DefaultSignerTimeout if it is zero.
	SignerTimeout time.Duration
	NodeKey       *p2p.NodeKey
	Logger        cmtlog.Logger
	// App must take its own locks.
	App abci.Application
	// DryCheckTx checks a transaction without making a block wait.
	DryCheckTx func(tx []byte) *abci.ResponseCheckTx
	// Halted is called once if the started engine can run no more blocks. It must not wait for Stop.
	Halted func(cause error)
}

// Engine is a CometBFT node. It opens no port for RPC: its caller serves Handler.
type Engine struct {
	comet     *cmtnode.Node
	env       *core.Environment
	admission admission
	events    *eventForwarder
	// requests limits the RPC's searches and checks. The app has a queue of its own for queries.
	requests workqueue.Queue
	// index holds the events of transactions and blocks. It is nil unless the indexer is "kv".
	index     cmtdb.DB
	databases []cmtdb.DB
	// signer is nil if the validator's key is in a file.
	signer *remoteSigner

	// running ends when the engine is told to stop.
	running context.Context
	stop    context.CancelFunc
	started atomic.Bool
	halted  atomic.Pointer[error]
	onHalt  func(error)
}

// New opens the databases and replays any blocks that the app lacks. The caller must Stop the engine, which
// waits for nothing more once ctx has ended.
func New(ctx context.Context, setup Setup) (_ *Engine, err error) {
	e := &Engine{onHalt: setup.Halted}
	e.running, e.stop = context.WithCancel(ctx)
	defer func() {
		if cause := recover(); cause != nil {
			err = setUpFailure(cause)
		}
		if err != nil {
			err = errors.Join(fmt.Errorf("set up CometBFT: %w", err), e.Stop())
		}
	}()
	config, rpcConfig := *setup.Config, *setup.Config.RPC
	config.RPC = &rpcConfig
	if address := config.PrivValidatorListenAddr; address != "" {
		genesis, err := genesisProvider(&config)()
		if err != nil {
			return nil, err
		}
		if e.signer, err = e.listenForSigner(address, genesis.ChainID, cmp.Or(setup.SignerTimeout, DefaultSignerTimeout), setup.Logger); err != nil {
			return nil, err
		}
		setup.Validator, config.PrivValidatorListenAddr = e.signer, ""
	}
	recent := &recentResults{Application: setup.App}
	if config.Storage.DiscardABCIResponses {
		setup.App = recent
	}
	e.comet, err = cmtnode.NewNodeWithContext(ctx, &config, setup.Validator, setup.NodeKey, connector{watchedApp{setup.App, e, setup.Logger}},
		genesisProvider(&config), e.openDatabase, cmtnode.DefaultMetricsProvider(config.Instrumentation), watchedLogger{setup.Logger, e.halt})
	if err != nil {
		return nil, err
	}
	if e.env, err = e.comet.ConfigureRPC(); err != nil {
		return nil, err
	}
	e.env.StateStore = storeWithRecentResults{e.env.StateStore, recent}
	rpcConfig.ListenAddress = "" // CometBFT has recorded the address for its peers, but our caller serves it

	e.admission.pool, e.admission.maxTxBytes, e.admission.dryCheck = e.comet.Mempool(), config.Mempool.MaxTxBytes, setup.DryCheckTx
	if reactor, gossips := e.comet.MempoolReactor().(*mempool.Reactor); gossips {
		cmtnode.CustomReactors(map[string]p2p.Reactor{"MEMPOOL": admittingReactor{reactor, &e.admission}})(e.comet)
	}
	e.events, err = forwardEvents(e.comet.EventBus(), eventBacklog, setup.Logger.With("module", "events"))
	return e, err
}

// setUpFailure makes an error of a panic, with which CometBFT reports a wrong app hash or a damaged store. It
// leaves out the dump that follows the first paragraph.
func setUpFailure(cause any) error {
	if bug, isBug := cause.(runtime.Error); isBug {
		panic(bug)
	}
	reason, _, _ := strings.Cut(fmt.Sprint(cause), "\n\n")
	return errors.New(strings.ReplaceAll(reason, "\n", " "))
}

// Start waits for the genesis time, joins the network and runs consensus.
func (e *Engine) Start() error {
	// CometBFT would sleep through a request to stop.
	if launch := e.comet.GenesisDoc().GenesisTime; time.Until(launch) > 0 {
		e.comet.Logger.Info("waiting for the genesis time", "genesis_time", launch)
		select {
		case <-time.After(time.Until(launch)):
		case <-e.running.Done():
			return e.running.Err()
		}
	}
	e.started.Store(true)
	if err := e.comet.Start(); err != nil {
		return fmt.Errorf("start CometBFT: %w", err)
	}
	return nil
}

// Stop ends consensus and closes the databases.
func (e *Engine) Stop() (err error) {
	e.stop()
	if e.comet != nil && e.comet.IsRunning() {
		err = e.comet.Stop()
	}
	if e.signer != nil && e.signer.endpoint.IsRunning() {
		err = errors.Join(err, e.signer.endpoint.Stop())
	}
	for _, db := range e.databases {
		err = errors.Join(err, db.Close())
	}
	return err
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

// connector gives each of CometBFT's connections to the app a lock of its own, and queries none.
type connector struct{ app abci.Application }

func (c connector) NewABCIClient() (abciclient.Client, error) {
	return connection{abciclient.NewLocalClient(nil, c.app), c.app}, nil
}

type connection struct {
	abciclient.Client
	app abci.Application
}

func (c connection) Info(ctx context.Context, req *abci.RequestInfo) (*abci.ResponseInfo, error) {
	return c.app.Info(ctx, req)
}

func (c connection) Query(ctx context.Context, req *abci.RequestQuery) (*abci.ResponseQuery, error) {
	return c.app.Query(ctx, req)
}
