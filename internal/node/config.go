package node

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	cmtcfg "github.com/cometbft/cometbft/config"
	dbm "github.com/cosmos/cosmos-db"
	"github.com/cosmos/cosmos-sdk/client/flags"
	"github.com/cosmos/cosmos-sdk/server"
	serverconfig "github.com/cosmos/cosmos-sdk/server/config"
	"github.com/spf13/viper"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/files/tomlfile"
	"github.com/wowbridge/wowbridge/internal/units"
)

const (
	// MaxTxBytes is the largest transaction that a node takes by default. A report can hold both a
	// source transaction and a coinbase that each fill a Dogecoin block of 1 MB.
	MaxTxBytes = 4 << 20

	// maxRequestBytes fits such a transaction in hex, as a simulation over RPC sends it.
	maxRequestBytes = 2*MaxTxBytes + 2<<20
)

// The files in a home's config folder.
const (
	cometFile   = "config.toml"
	serverFile  = "app.toml"
	clientFile  = "client.toml"
	genesisFile = "genesis.json"
)

func configPath(home, file string) string { return filepath.Join(home, cmtcfg.DefaultConfigDir, file) }

// Initialized reports whether home holds a node's genesis and settings.
func Initialized(home string) bool {
	return exists(configPath(home, genesisFile)) && exists(configPath(home, cometFile)) && exists(configPath(home, serverFile))
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return !errors.Is(err, fs.ErrNotExist)
}

func defaultCometConfig() *cmtcfg.Config {
	config := cmtcfg.DefaultConfig()
	config.P2P.ListenAddress = "tcp://127.0.0.1:26656"
	config.Instrumentation.PrometheusListenAddr = "127.0.0.1:26660"
	config.Consensus.TimeoutCommit = 5 * time.Second
	config.Mempool.MaxTxBytes = MaxTxBytes
	config.RPC.MaxBodyBytes = maxRequestBytes
	return config
}

func defaultServerConfig() *serverconfig.Config {
	config := serverconfig.DefaultConfig()
	config.MinGasPrices = "0" + app.NativeDenom
	config.QueryGasLimit = app.BlockGasLimit
	config.AppDBBackend = string(dbm.PebbleDBBackend)
	config.InterBlockCache = false // the app never uses it
	config.API.Enable = true
	config.API.Address = tcp + DefaultAddresses().REST
	config.API.RPCMaxBodyBytes = maxRequestBytes
	config.GRPC.Address = DefaultAddresses().GRPC
	config.GRPC.MaxRecvMsgSize = maxRequestBytes
	return config
}

// ReadConfig merges the config.toml and app.toml of home, if it has them, into settings, and returns
// CometBFT's part of the result.
func ReadConfig(home string, settings *viper.Viper) (*cmtcfg.Config, error) {
	for _, file := range []string{cometFile, serverFile} {
		if err := mergeFile(settings, configPath(home, file)); err != nil {
			return nil, err
		}
	}
	settings.Set(flags.FlagHome, home)
	if prices := settings.GetString(server.FlagMinGasPrices); prices != "" {
		prices, err := units.PricesInBaseUnits(prices)
		if err != nil {
			return nil, fmt.Errorf("invalid minimum gas prices: %w", err)
		}
		settings.Set(server.FlagMinGasPrices, prices)
	}
	config := defaultCometConfig()
	if err := settings.Unmarshal(config); err != nil {
		return nil, fmt.Errorf("read the settings in %s: %w", home, err)
	}
	if err := config.SetRoot(home).ValidateBasic(); err != nil {
		return nil, fmt.Errorf("%s: %w", configPath(home, cometFile), err)
	}
	// The app needs rechecks: it evicts transactions during one, and proposes only those that have passed one.
	config.Mempool.Recheck = true
	return config, nil
}

func mergeFile(settings *viper.Viper, path string) error {
	if !exists(path) {
		return nil
	}
	text, err := tomlfile.Read(path)
	if err != nil {
		return err
	}
	settings.SetConfigType("toml")
	if err := settings.MergeConfig(strings.NewReader(text)); err != nil {
		return fmt.Errorf("read %s: %w", path, err)
	}
	return nil
}

// updateClientConfig changes some values in client.toml and keeps the rest.
func updateClientConfig(home string, values map[string]string) error {
	path, settings := configPath(home, clientFile), viper.New()
	if err := mergeFile(settings, path); err != nil {
		return err
	}
	for key, value := range values {
		settings.Set(key, value)
	}
	return replaceFile(path, settings.WriteConfigAs)
}

// replaceFile calls write on a temporary file and then renames it, so that a killed process never leaves half a
// file.
func replaceFile(path string, write func(path string) error) error {
	draft := filepath.Join(filepath.Dir(path), "draft-"+filepath.Base(path))
	if err := write(draft); err != nil {
		return fmt.Errorf("write %s: %w", path, err)
	}
	return os.Rename(draft, path)
}
