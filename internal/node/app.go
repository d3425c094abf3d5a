package node

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"

	"cosmossdk.io/log"
	dbm "github.com/cosmos/cosmos-db"
	"github.com/cosmos/cosmos-sdk/baseapp"
	"github.com/cosmos/cosmos-sdk/client/flags"
	"github.com/cosmos/cosmos-sdk/server"
	servertypes "github.com/cosmos/cosmos-sdk/server/types"
	"github.com/spf13/cast"
	"github.com/spf13/viper"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/node/appdb"
)

// DatabaseSetting is the name, in app.toml and as a flag, of the choice of app database.
const DatabaseSetting = "app-db-backend"

// CheckDatabase must run before anything opens the app database. It checks that the home in settings holds a
// node, and selects PebbleDB where the SDK would fall back to goleveldb.
func CheckDatabase(settings *viper.Viper) error {
	home := settings.GetString(flags.FlagHome)
	if !Initialized(home) {
		return fmt.Errorf("no node in %s: run `wowd init` first, or name another folder with --home", home)
	}
	advice := fmt.Sprintf("set %s = %q in %s", DatabaseSetting, dbm.PebbleDBBackend, configPath(home, serverFile))
	switch backend := dbm.BackendType(settings.GetString(DatabaseSetting)); backend {
	case "", dbm.PebbleDBBackend:
		settings.Set(DatabaseSetting, string(dbm.PebbleDBBackend))
		return nil
	case dbm.GoLevelDBBackend:
		return fmt.Errorf("goleveldb cannot be the app database, as it fails every query and restart once a store is empty: %s", advice)
	default:
		return fmt.Errorf("unsupported app database %q: %s", backend, advice)
	}
}

// OpenDatabase opens the app database of a home. The caller closes it.
func OpenDatabase(home string) (dbm.DB, error) {
	dir := filepath.Join(home, "data")
	db, err := appdb.Open(dir)
	if err != nil {
		return nil, fmt.Errorf("open the app database in %s (is the node running?): %w", dir, err)
	}
	return db, nil
}

// OpenApp opens the app of the home in settings. The caller closes it.
func OpenApp(logger log.Logger, settings *viper.Viper) (*app.App, error) {
	if err := CheckDatabase(settings); err != nil {
		return nil, err
	}
	db, err := OpenDatabase(settings.GetString(flags.FlagHome))
	if err != nil {
		return nil, err
	}
	opened, err := NewApp(logger, db, nil, settings)
	if err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return opened, nil
}

// NewApp builds the app on db with a node's settings: pruning, gas prices, snapshots and the like.
// Store operations are traced to trace, unless it is nil.
func NewApp(logger log.Logger, db dbm.DB, trace io.Writer, settings servertypes.AppOptions) (_ *app.App, err error) {
	defer recoverAsError("set up the app", &err) // the SDK panics on a bad setting

	opts := app.Options{Home: cast.ToString(settings.Get(flags.FlagHome)), SkipUpgradeHeights: map[int64]bool{}}
	opts.MempoolTxs, opts.MempoolBytes = cast.ToInt(settings.Get("mempool.size")), cast.ToInt64(settings.Get("mempool.max_txs_bytes"))
	for _, height := range cast.ToIntSlice(settings.Get(server.FlagUnsafeSkipUpgrades)) {
		opts.SkipUpgradeHeights[int64(height)] = true
	}
	return app.New(logger, db, opts, append(server.DefaultBaseappOptions(settings), func(base *baseapp.BaseApp) {
		base.SetCommitMultiStoreTracer(trace)
	})...)
}

// recoverAsError, when deferred, turns a panic into an error of the named step.
func recoverAsError(step string, err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("%s: %v", step, cause)
	}
}
