package daemon

import (
	_ "embed"
	"errors"
	"fmt"
	"log/slog"
	"strings"

	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/agent/operator"
	"github.com/wowbridge/wowbridge/internal/agent/prover"
	"github.com/wowbridge/wowbridge/internal/files/settings"
	"github.com/wowbridge/wowbridge/internal/units"
)

// Template is a file of settings with every key.
//
//go:embed agent.yml
var Template string

// Config is the content of agent.yml.
type Config struct {
	Version settings.Count `yaml:"version"`
	Peg     settings.Count `yaml:"peg" help:"number of the peg to serve"`
	Relay   settings.Count `yaml:"relay" help:"number of the relay to serve (default: the peg's)"`

	Node            string        `yaml:"node" help:"RPC address of a host node (default: that of client.toml)"`
	FallbackNodes   []string      `yaml:"fallback_nodes" help:"RPC addresses of more host nodes to fail over to, with commas between"`
	ChainID         string        `yaml:"chain_id" help:"id of the host chain (default: that of client.toml)"`
	KeyringBackend  string        `yaml:"keyring_backend" help:"os, file, pass or test (default: that of client.toml)"`
	From            string        `yaml:"from" help:"name of the key that signs"`
	PassphraseFile  string        `yaml:"passphrase_file" help:"file that holds the keyring's passphrase (default: ask)"`
	GasPrices       GasPrice      `yaml:"gas_prices" help:"fee for each unit of gas, such as 0.025ustake (default: what the node asks)"`
	MaxNodeGasPrice GasPrice      `yaml:"max_node_gas_price" help:"without gas_prices, pay the node's gas price up to this (default 0.1ustake)"`
	MaxGasPrice     GasPrice      `yaml:"max_gas_price" help:"most to pay for each unit of gas when an urgent move must outbid a backlog (default 20ustake)"`
	GasReserve      settings.Coin `yaml:"gas_reserve" help:"what to keep for gas; it warns at half of this (default: the price of 500 million gas, and for a Relayer at least that of 5 million at max_gas_price)"`

	DataDir       string            `yaml:"data_dir" help:"folder of the agent's files (default: agent in the home)"`
	Interval      settings.Duration `yaml:"interval" help:"pause between rounds (default 5s)"`
	FailoverAfter settings.Duration `yaml:"failover_after" help:"how long a node may take to answer before a fallback is preferred (default 5s)"`

	Source Source `yaml:"source"`
	Log    struct {
		Level  slog.Level `yaml:"level" help:"debug, info, warn or error (default info)"`
		Format LogFormat  `yaml:"format" help:"text or json (default text)"`
	} `yaml:"log"`
	Metrics struct {
		Address string `yaml:"address" help:"host:port that serves /metrics and /healthz (default: none)"`
	} `yaml:"metrics"`

	Relayer struct {
		SubmitEvery settings.Duration `yaml:"submit_every" help:"how much source time may go unrelayed while nothing waits (default 24h)"`
		WatchOnly   settings.Switch   `yaml:"watch_only" help:"challenge and repair, but leave extending the history to others"`
		Deposits    settings.Count    `yaml:"deposits" help:"how many deposits to keep posted (default: the relay's max_open_disputes + 2)"`
		Evidence    prover.Policy     `yaml:"evidence" help:"how to show Dogecoin blocks: raw, proof or auto (default raw)"`
	} `yaml:"relayer"`
	Reporter struct {
		SkipUnprofitable settings.Switch `yaml:"skip_unprofitable" help:"skip reports whose reward would not pay their gas"`
		CollateralPrice  settings.Coin   `yaml:"collateral_price" help:"worth of one whole collateral coin, in the coin that pays for gas"`
		SourcePrice      settings.Coin   `yaml:"source_price" help:"worth of one DOGE or BTC, in that coin (default: each WOW[y] at its backing)"`
	} `yaml:"reporter"`
	Operator struct {
		ScanFrom     settings.Count    `yaml:"scan_from" help:"a source height before the fee address was first paid"`
		MinFeeRate   settings.Amount   `yaml:"min_fee_rate" help:"least fee per 1000 bytes (default 0.01 DOGE or 0.00001 BTC)"`
		MaxFeeRate   settings.Amount   `yaml:"max_fee_rate" help:"greatest fee per 1000 bytes (default 5 DOGE or 0.002 BTC)"`
		BumpAfter    settings.Count    `yaml:"bump_after" help:"blocks to wait before raising a fee (default 5 on Dogecoin, 2 on Bitcoin)"`
		LowFeeCoins  settings.Amount   `yaml:"low_fee_coins" help:"balance of the fee address to warn at (default: the fees of 200 payments)"`
		DeclineAfter settings.Duration `yaml:"decline_after" help:"how long a later payment may wait for room before it is refunded (default 26h)"`

		WindDown       settings.Switch `yaml:"wind_down" help:"close the pools and bridges, retire what the account's WOW[y] covers, and sweep the heads"`
		HandOver       settings.Switch `yaml:"hand_over" help:"while winding down, get that WOW[y] by crossing other Operators' pools"`
		MaxHandOverBps settings.Count  `yaml:"max_hand_over_bps" help:"most that such a crossing may lose in fees, in ten-thousandths (default 100)"`
		SweepTo        string          `yaml:"sweep_to" help:"address that gets the fee address's coins once winding down has finished"`

		Pools   []operator.PoolTerms `yaml:"pools"`
		Bridges []operator.Terms     `yaml:"bridges"`
	} `yaml:"operator"`
}

// Source says how to reach the Dogecoin or Bitcoin node.
type Source struct {
	URL        string            `yaml:"url" help:"RPC address of the Dogecoin or Bitcoin node (default: that of source.toml)"`
	CookieFile string            `yaml:"cookie_file" help:"that node's .cookie file"`
	User       string            `yaml:"user" help:"that node's RPC user, in place of a cookie"`
	Password   string            `yaml:"password" help:"that user's password; WOWD_SOURCE_PASSWORD keeps it out of the process list"`
	Timeout    settings.Duration `yaml:"timeout" help:"limit on each request to that node (default 1m)"`
	Fallbacks  []SourceNode      `yaml:"fallbacks" help:"URLs of more such nodes to fail over to, with commas between; each may hold user:password@, which WOWD_SOURCE_FALLBACKS keeps out of the process list"`
}

// SourceNode is a further source node. It shares no credentials with the first.
type SourceNode struct {
	URL        string `yaml:"url"`
	CookieFile string `yaml:"cookie_file"`
	User       string `yaml:"user"`
	Password   string `yaml:"password"`
}

// GasPrice is a price in one coin. The zero value is no fee.
type GasPrice struct {
	price sdk.DecCoins
	given bool
}

// UnmarshalText implements encoding.TextUnmarshaler.
func (g *GasPrice) UnmarshalText(text []byte) error {
	prices, err := units.ParsePrices(string(text), units.Offline)
	g.given = len(prices) > 0
	if g.price = sdk.NewDecCoins(prices...); err == nil && len(g.price) > 1 {
		err = errors.New("it names several coins")
	}
	if err != nil {
		return fmt.Errorf("use one price with its unit, such as 0.025ustake: %w", err)
	}
	return nil
}

// IsGiven reports whether there is a price, even one of zero.
func (g GasPrice) IsGiven() bool { return g.given }

// of returns the price of that much gas.
func (g GasPrice) of(gas int64) sdk.Coins {
	if len(g.price) == 0 {
		return nil
	}
	return sdk.NewCoins(sdk.NewCoin(g.price[0].Denom, g.price[0].Amount.MulInt64(gas).Ceil().TruncateInt()))
}

// LogFormat is how log lines are written.
type LogFormat struct{ json bool }

// UnmarshalText implements encoding.TextUnmarshaler.
func (f *LogFormat) UnmarshalText(text []byte) error {
	name := strings.ToLower(string(text))
	f.json = name == "json"
	if !f.json && name != "text" && name != "plain" {
		return errors.New("use text or json")
	}
	return nil
}
