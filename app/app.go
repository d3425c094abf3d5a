// Package app assembles the wowbridge chain from its modules. Importing it sets the SDK's address
// prefixes and bond coin for the whole process.
package app

import (
	"errors"
	"fmt"
	"sync"

	"cosmossdk.io/log"
	storetypes "cosmossdk.io/store/types"
	abci "github.com/cometbft/cometbft/abci/types"
	dbm "github.com/cosmos/cosmos-db"
	"github.com/cosmos/cosmos-sdk/baseapp"
	servertypes "github.com/cosmos/cosmos-sdk/server/types"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/cosmos/cosmos-sdk/types/module"
	"github.com/cosmos/cosmos-sdk/version"

	"github.com/wowbridge/wowbridge/app/internal/querystore"
	"github.com/wowbridge/wowbridge/internal/chain/mempool"
	bp "github.com/wowbridge/wowbridge/pkg/bulletproof"
)

// App is the chain's state machine.
type App struct {
	*baseapp.BaseApp
	Keepers

	encoding     Encoding
	storeKeys    map[string]*storetypes.KVStoreKey
	modules      *module.Manager
	configurator module.Configurator
	locks        locks
	pool         *mempool.Pool
	closeOnce    func() error
}

var _ servertypes.Application = (*App)(nil)

// Options are the node's settings that the modules need. The zero value suits an app that has no files.
type Options struct {
	// Home is the node's folder, in which a binary that halts for an upgrade leaves the plan for
	// its successor.
	Home string
	// SkipUpgradeHeights are the heights at which a scheduled upgrade is ignored.
	SkipUpgradeHeights map[int64]bool
	// Generators gives the public parameters of bulletproofs. If it is nil, the process loads them once,
	// through the user's cache folder.
	Generators func() (*bp.Generators, error)
	// MempoolTxs and MempoolBytes are the limits of CometBFT's mempool, a part of which the app reserves for
	// transactions that pay more. Zero stands for CometBFT's default.
	MempoolTxs   int
	MempoolBytes int64
}

// New assembles the app and loads the latest state in db.
func New(logger log.Logger, db dbm.DB, opts Options, baseOpts ...func(*baseapp.BaseApp)) (*App, error) {
	encoding := DefaultEncoding()
	base := baseapp.NewBaseApp(Name, logger, db, encoding.TxConfig.TxDecoder(), baseOpts...)
	base.SetVersion(version.Version)
	base.SetInterfaceRegistry(encoding.Registry)
	base.SetTxEncoder(encoding.TxConfig.TxEncoder())
	// State sync restores the stores beneath this cache, so the cache would go on reporting every key that was
	// read before the restore as absent.
	base.CommitMultiStore().SetInterBlockCache(nil)
	// Pruning in the background would outlive the database, and can leave a store without its root.
	base.CommitMultiStore().SetIAVLSyncPruning(true)

	app := &App{
		BaseApp:   base,
		encoding:  encoding,
		storeKeys: storetypes.NewKVStoreKeys(storeNames()...),
		closeOnce: sync.OnceValue(base.Close),
	}
	app.MountKVStores(app.storeKeys)
	app.SetQueryMultiStore(querystore.Guard(app.CommitMultiStore(), &app.locks.commit))
	app.setSDKKeepers(opts)
	app.setIBCKeepers()
	if err := app.setOwnKeepers(opts); err != nil {
		return nil, fmt.Errorf("build the keepers: %w", err)
	}
	if err := app.setModules(); err != nil {
		return nil, fmt.Errorf("register the modules' services: %w", err)
	}
	app.setMempool(opts)
	if err := app.setHandlers(); err != nil {
		return nil, err
	}
	if err := app.setUpgrades(opts.Home, upgrades); err != nil {
		return nil, err
	}
	if err := app.LoadLatestVersion(); err != nil {
		return nil, fmt.Errorf("load the latest state: %w", err)
	}
	if err := app.checkStoreFormats(); err != nil {
		return nil, err
	}
	return app, nil
}

// setHandlers tells the base app what to run at each step of a block.
func (app *App) setHandlers() error {
	anteHandler, err := app.newAnteHandler()
	if err != nil {
		return err
	}
	app.SetAnteHandler(app.withMempool(anteHandler))
	app.SetProcessProposal(app.processProposal)
	app.SetInitChainer(app.initChain)
	app.SetPreBlocker(func(ctx sdk.Context, req *abci.RequestFinalizeBlock) (*sdk.ResponsePreBlock, error) {
		app.pool.Decide(req.Txs)
		return app.modules.PreBlock(ctx)
	})
	app.SetBeginBlocker(app.modules.BeginBlock)
	app.SetEndBlocker(app.endBlock)
	return nil
}

// endBlock fails the block if a fault of this node kept it from verifying a proof. Failing only the transaction
// would commit a result that the other nodes do not have.
func (app *App) endBlock(ctx sdk.Context) (sdk.EndBlock, error) {
	res, err := app.modules.EndBlock(ctx)
	return res, errors.Join(err, app.RelayKeeper.Fault())
}

// StoreKey returns the key of the named store, or nil if there is none.
func (app *App) StoreKey(name string) *storetypes.KVStoreKey { return app.storeKeys[name] }

// Close closes the databases. It may be called again: the SDK's start command does so, and PebbleDB
// panics when closed twice.
func (app *App) Close() error { return app.closeOnce() }
