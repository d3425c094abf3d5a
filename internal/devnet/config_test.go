package devnet

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"cosmossdk.io/math"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"github.com/wowbridge/wowbridge"
	"github.com/wowbridge/wowbridge/internal/agent/operator"
	"github.com/wowbridge/wowbridge/internal/client/safety"
	"github.com/wowbridge/wowbridge/internal/node"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

func TestConfigReadsAsPeopleSaveIt(t *testing.T) {
	want, err := DefaultConfig()
	require.NoError(t, err)
	require.Equal(t, node.DefaultAddresses(), want.hostAddresses())

	text := strings.Replace(wowbridge.DevnetConfig(), "y: 100", "y: 250", 1)
	require.NoError(t, want.Pools[0].Y.UnmarshalText([]byte("250")))
	windows := strings.ReplaceAll(text, "\n", "\r\n")
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(windows)
	require.NoError(t, err)
	for name, saved := range map[string]string{
		"byte-order mark and CRLF": "\ufeff" + windows,
		"UTF-16":                   utf16,
		"tabs":                     strings.ReplaceAll(text, "  ", "\t"),
		"blank lines and spaces":   "\n\n" + strings.ReplaceAll(text, "\n", " \t\n\n"),
		"no-break spaces":          strings.ReplaceAll(text, " ", "\u00a0"),
		"document markers":         "---\n" + text + "---\n",
		"other spellings": strings.NewReplacer("127.0.0.1:26657", "tcp://localhost:26657", "127.0.0.1:1317", `":1317"`,
			"min_lock: 120", "min_lock: 120.0", "recency: 5", `recency: "05"`, "false", "No").Replace(text),
	} {
		path := filepath.Join(t.TempDir(), "saved.yml")
		require.NoError(t, os.WriteFile(path, []byte(saved), 0o600))
		got, err := FindConfig(path, t.TempDir())
		require.NoError(t, err, name)
		got.origin, got.text = want.origin, want.text
		require.Equal(t, want, got, name)
	}
}

func TestBadConfigNamesTheCause(t *testing.T) {
	const bridge = "bridges: [{collateral: 5000000ustake, y: 100, "
	for text, want := range map[string]string{
		"":                                                  "it holds no settings",
		"version: 1\n---\nversion: 1":                       "second document",
		"version: [1":                                       "line 1",
		"- version":                                         "expected keys with values",
		"version: 2":                                        "only 1 is known",
		"version: 1\nrelay:\n  confirms: 3":                 `line 3: unknown key "relay.confirms": expected one of confirmations,`,
		bridge + "rate: 5}]":                                `unknown key "bridges[0].rate"`,
		"version: 1\nversion: 1":                            `line 2: key "version" is given twice`,
		"relay:\n  recency:":                                "line 2: relay.recency: it has no value",
		"relay: {recency: 2.5}":                             `relay.recency: bad value "2.5": use a whole number`,
		"relay: {recency: [2]}":                             "expected a single value",
		"relay: {recency: 1}":                               "recency must be above margin",
		"relay: {deposit: 1.5ustake}":                       "write 1.5stake",
		"relay: {deposit: 99000000000ustake}":               "account relayer needs",
		"relay: {require_evidence: maybe}":                  "use true or false",
		"peg: {lock_window: 30}":                            "with its unit",
		"peg: {relay_tax: 0.123456789}":                     "decimal",
		"peg: {relay_tax: 1 btc}":                           "peg.relay_tax: it must be in DOGE, not BTC",
		"peg: {relay_tax: 500 DOGE}":                        "min_lock must be above relay_tax",
		"peg: {collateral_decimals: 8}":                     "ustake has 6",
		"source: {address: 70000}":                          "use a port from 0 to 65535",
		"source: {address: '0.0.0.0:18332'}":                "loopback only",
		"source: {block_interval: 50ms}":                    "at least 200ms",
		"accounts: relayer":                                 "expected a list",
		"accounts: [{name: ../key}]":                        "accounts[0].name",
		"accounts: [{name: one}, {name: one}]":              "listed twice",
		"accounts: [{name: relayer}]":                       "one must be named reporter",
		"faucet: {name: tap}":                               `no account named "tap"`,
		"sponsor: {name: patron}":                           `sponsor.name: there is no account named "patron"`,
		"sponsor: {gift: 5uatom}":                           "sponsor.gift: it must be in ustake",
		"pools: [{collateral: 5000000ustake}]":              "pools[0]: y is missing",
		"pools: [{collateral: 100000000000ustake, y: 100}]": "pools and bridges: account operator needs",
		"relayer: {evidence: snark}":                        "use raw, proof or auto",
		"validators: []":                                    "exactly one, not 0",
		"validators: [{name: validator}]":                   "validators[0].bonded",
		"bridges: [{collateral: 5ustake}]":                  "bridges[0]: y is missing",
		"bridges: [{y: 0}]":                                 "use a positive number",
		"bridges: [{y: 1}]":                                 "must be given in ustake",
		bridge + "mode: both}]":                             "use registration or memo",
		bridge + "min_lock: 600}]":                          "collateral times y is 500 DOGE, and must be from 600 DOGE",
		bridge + "count: 4000000000}]":                      "count must be at most",
	} {
		_, err := ParseConfig("my.yml", text)
		require.ErrorContains(t, err, want, text)
		require.True(t, strings.HasPrefix(err.Error(), "my.yml: "), err)
		require.NotContains(t, err.Error(), ".go:")
	}
}

const releasedConfig = "testdata/released.yml"

func TestAFileWithoutPoolsGetsOneOnTheTermsOfItsFirstBridge(t *testing.T) {
	builtIn, err := DefaultConfig()
	require.NoError(t, err)
	released, err := readConfig(releasedConfig)
	require.NoError(t, err)
	require.Equal(t, builtIn.Pools, released.Pools)
	require.Equal(t, builtIn.Sponsor, released.Sponsor)

	const memo = "{collateral: 5000000ustake, y: 50, mode: memo}"
	config, err := ParseConfig("my.yml", "bridges: ["+memo+", {collateral: 1000000ustake, y: 250, fee_bps: 7, min_lock: 100}]")
	require.NoError(t, err)
	require.Len(t, config.Pools, 1)
	pool := config.Pools[0]
	require.Equal(t, "10000000000ustake 250 7", fmt.Sprintf("%s %s %d", pool.Collateral.Coin, pool.Y, pool.FeeBps))

	for _, text := range []string{
		"pools: []", "bridges: []", "bridges: [" + memo + "]",
		"bridges: [{count: 95, collateral: 1000000000ustake, y: 100}]", // they leave the Operator too little
	} {
		config, err := ParseConfig("my.yml", text)
		require.NoError(t, err, text)
		require.Empty(t, config.Pools, text)
	}
}

func TestAReleasedHomeOpensWithTheBuiltInSettings(t *testing.T) {
	builtIn, err := DefaultConfig()
	require.NoError(t, err)
	released, err := readConfig(releasedConfig)
	require.NoError(t, err)
	home := layout{t.TempDir()}
	require.NoError(t, home.setUp(released))
	require.NoError(t, home.setUp(builtIn))

	changed, err := ParseConfig("my.yml", "peg: {min_lock: 130}")
	require.NoError(t, err)
	require.ErrorContains(t, home.setUp(changed), "peg is not what the chain")
}

func TestTheLeastCrossingCanBeRedeemed(t *testing.T) {
	config, err := DefaultConfig()
	require.NoError(t, err)
	peg := config.peg(nil)
	require.Empty(t, safety.CheckLeastCrossing(peg.Params, network))
	pools, err := operator.PoolOffers(config.Pools, peg)
	require.NoError(t, err)
	terms := pools[0].Terms
	left := bridgetypes.ShareMint(terms.MinLock, peg.Params.RelayTax, math.ZeroInt(), terms.Fee).Received.Sub(config.Sponsor.Fee.Int())
	require.GreaterOrEqual(t, left.Int64(), peg.Params.MinBurn.Int64())
}

func TestConfigIsFoundInOrder(t *testing.T) {
	t.Chdir(t.TempDir())
	home := layout{t.TempDir()}
	require.NoError(t, os.MkdirAll(home.devnetPath(), 0o700))
	origin := func(path string) string {
		config, err := FindConfig(path, home.home)
		require.NoError(t, err)
		return config.Origin()
	}
	require.Equal(t, "the built-in config.yml", origin(""))
	for _, path := range []string{home.savedConfig(), ConfigFile} {
		require.NoError(t, os.WriteFile(path, []byte("version: 1"), 0o600))
		require.Equal(t, path, origin(""))
	}
	require.Equal(t, home.savedConfig(), origin(home.savedConfig()))
	_, err := FindConfig("missing.yml", home.home)
	require.ErrorContains(t, err, "missing.yml")
}
