package daemon

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"cosmossdk.io/math"
	"github.com/cosmos/cosmos-sdk/crypto/keyring"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/pelletier/go-toml/v2"
	"github.com/spf13/pflag"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/internal/files/settings"
	"github.com/wowbridge/wowbridge/internal/files/textfile"
	"github.com/wowbridge/wowbridge/internal/files/tomlfile"
)

const (
	// reserveGas is enough for a dispute over a long extension, or for two thousand reports.
	reserveGas = 500_000_000
	// urgentReserveGas is enough for ten urgent moves without evidence.
	urgentReserveGas = 5_000_000
)

// DefaultPath returns where a home keeps the settings.
func DefaultPath(home string) string { return filepath.Join(home, "config", "agent.yml") }

// Load takes each setting from its flag, else from the file, else from the home's client.toml. With no
// path it reads the home's file, if there is one.
func Load(home, path string, flags *pflag.FlagSet) (Config, error) {
	config := Config{Version: 1, DataDir: filepath.Join(home, "agent")}
	config.Interval.Duration, config.Relayer.SubmitEvery.Duration = 5*time.Second, 24*time.Hour
	config.FailoverAfter.Duration, config.Operator.MaxHandOverBps = 5*time.Second, 100
	config.MaxGasPrice = GasPrice{price: nativePrice(math.LegacyNewDec(host.DefaultMaxGasPrice)), given: true}
	config.MaxNodeGasPrice = GasPrice{price: nativePrice(host.PriceCap{}.Most()), given: true}
	if err := config.readClientSettings(filepath.Join(home, "config", "client.toml")); err != nil {
		return config, err
	}
	if err := config.readFile(cmp.Or(path, DefaultPath(home))); err != nil && (path != "" || !errors.Is(err, fs.ErrNotExist)) {
		return config, err
	}
	// Credentials go only to the node that they were given for. A cookie file given by flag drops the
	// file's password, which would otherwise take precedence.
	if flag := flags.Lookup("source-url"); flag.Changed && config.Source.URL != "" && flag.Value.String() != config.Source.URL {
		config.Source = Source{Timeout: config.Source.Timeout, Fallbacks: config.Source.Fallbacks}
	} else if flags.Changed("source-cookie-file") {
		config.Source.User, config.Source.Password = "", ""
	}
	if err := settings.ApplyFlags(flags, &config); err != nil {
		return config, err
	}
	config.completeHostAddresses()
	return config, config.check()
}

func (c *Config) readClientSettings(path string) error {
	client := struct {
		Node    string `toml:"node"`
		ChainID string `toml:"chain-id"`
		Backend string `toml:"keyring-backend"`
	}{Node: "tcp://localhost:26657", Backend: keyring.BackendOS}
	text, err := tomlfile.Read(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if err := toml.Unmarshal([]byte(text), &client); err != nil {
		return tomlfile.Explain(path, err)
	}
	c.Node, c.ChainID, c.KeyringBackend = client.Node, client.ChainID, client.Backend
	return nil
}

// readFile reads agent.yml. Relative paths in it are resolved against the file's folder.
func (c *Config) readFile(path string) error {
	text, err := textfile.Read(path)
	if err != nil {
		return err
	}
	dataDir := c.DataDir
	c.DataDir = ""
	if err := settings.Decode(text, c); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	if c.Version != 1 {
		return fmt.Errorf("%s: version: only 1 is known, not %d", path, c.Version)
	}
	paths := []*string{&c.DataDir, &c.PassphraseFile, &c.Source.CookieFile}
	for i := range c.Source.Fallbacks {
		paths = append(paths, &c.Source.Fallbacks[i].CookieFile)
	}
	for _, named := range paths {
		if *named, err = resolve(*named, filepath.Dir(path)); err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
	}
	c.DataDir = cmp.Or(c.DataDir, dataDir)
	return nil
}

func resolve(path, dir string) (string, error) {
	switch {
	case path == "" || filepath.IsAbs(path):
		return path, nil
	case len(path) > 1 && path[:2] == "~/":
		home, err := os.UserHomeDir()
		return filepath.Join(home, path[2:]), err
	}
	return filepath.Join(dir, path), nil
}

func missing(key, flag, what string) error {
	return fmt.Errorf("%s: set %s in agent.yml, or give --%s; `wowd agent init` writes that file", what, key, flag)
}

// check finds the mistakes that can be seen without asking the chain.
func (c *Config) check() error {
	switch fees := c.Operator; {
	case c.From == "":
		return missing("from", "from", "no key is named to sign with")
	case c.ChainID == "":
		return missing("chain_id", "chain-id", "the host chain is not named")
	case c.Peg == 0 && c.Relay == 0:
		return missing("peg", "peg", "no peg is named")
	case c.DataDir == "":
		return errors.New("data_dir is empty")
	case len(c.MaxGasPrice.price) > 0 && c.MaxGasPrice.price[0].Denom != app.NativeDenom:
		return fmt.Errorf("max_gas_price: it must be in %s, which pays for gas", app.NativeDenom)
	case len(c.MaxNodeGasPrice.price) > 0 && c.MaxNodeGasPrice.price[0].Denom != app.NativeDenom:
		return fmt.Errorf("max_node_gas_price: it must be in %s, which pays for gas", app.NativeDenom)
	case fees.MaxFeeRate.Units != 0 && fees.MaxFeeRate.Units < fees.MinFeeRate.Units:
		return errors.New("operator.max_fee_rate is below operator.min_fee_rate")
	case fees.MaxHandOverBps >= modkit.WholeBps:
		return fmt.Errorf("operator.max_hand_over_bps must be below %d", modkit.WholeBps)
	}
	for key, coin := range map[string]settings.Coin{
		"gas_reserve": c.GasReserve, "reporter.collateral_price": c.Reporter.CollateralPrice, "reporter.source_price": c.Reporter.SourcePrice,
	} {
		if denom := c.gasDenom(); denom != "" && coin.Coin.Denom != "" && coin.Coin.Denom != denom {
			return fmt.Errorf("%s: it must be in %s, which pays for gas", key, denom)
		}
	}
	return c.checkFallbacks()
}

func nativePrice(price math.LegacyDec) sdk.DecCoins {
	return sdk.NewDecCoins(sdk.NewDecCoinFromDec(app.NativeDenom, price))
}

func (c *Config) priceCap() host.PriceCap {
	return host.PriceCap{Price: c.MaxNodeGasPrice.price.AmountOf(app.NativeDenom), Setting: "max_node_gas_price"}
}

// gasDenom returns the denom that pays for gas, or "" if gas is free.
func (c *Config) gasDenom() string {
	if len(c.GasPrices.price) == 0 {
		return ""
	}
	return c.GasPrices.price[0].Denom
}

// gasReserve returns the coins to keep for gas. The default is larger for a watcher, which cannot challenge in
// time unless it can outbid a backlog.
func (c *Config) gasReserve(watching bool) sdk.Coins {
	switch {
	case c.GasReserve.Coin.Denom != "":
		return sdk.NewCoins(c.GasReserve.Coin)
	case watching:
		return c.GasPrices.of(reserveGas).Max(c.MaxGasPrice.of(urgentReserveGas))
	}
	return c.GasPrices.of(reserveGas)
}
