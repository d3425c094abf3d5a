package devnet

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"github.com/wowbridge/wowbridge"
	"github.com/wowbridge/wowbridge/internal/node"
)

func TestConfigReadsAsPeopleSaveIt(t *testing.T) {
	want, err := DefaultConfig()
	require.NoError(t, err)
	require.Equal(t, node.DefaultAddresses(), want.hostAddresses())

	text := strings.Replace(wowbridge.DevnetConfig(), "y: 100", "y: 250", 1)
	require.NoError(t, want.Bridges[0].Y.UnmarshalText([]byte("250")))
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
			"min_lock: 100", "min_lock: 100.0", "recency: 5", `recency: "05"`, "false", "No").Replace(text),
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
		"":                                     "it holds no settings",
		"version: 1\n---\nversion: 1":          "second document",
		"version: [1":                          "line 1",
		"- version":                            "expected keys with values",
		"version: 2":                           "only 1 is known",
		"version: 1\nrelay:\n  confirms: 3":    `line 3: unknown key "relay.confirms": expected one of confirmations,`,
		bridge + "rate: 5}]":                   `unknown key "bridges[0].rate"`,
		"version: 1\nversion: 1":               `line 2: key "version" is given twice`,
		"relay:\n  recency:":                   "line 2: relay.recency: it has no value",
		"relay: {recency: 2.5}":                `relay.recency: bad value "2.5": use a whole number`,
		"relay: {recency: [2]}":                "expected a single value",
		"relay: {recency: 1}":                  "recency must be above margin",
		"relay: {deposit: 1.5ustake}":          "use a whole number and a denom",
		"relay: {deposit: 99000000000ustake}":  "account relayer needs",
		"relay: {require_evidence: maybe}":     "use true or false",
		"peg: {lock_window: 30}":               "with its unit",
		"peg: {relay_tax: 0.123456789}":        "decimal",
		"peg: {relay_tax: 1 btc}":              "peg.relay_tax: it must be in DOGE, not BTC",
		"peg: {relay_tax: 500 DOGE}":           "min_lock must be above relay_tax",
		"peg: {collateral_decimals: 8}":        "ustake has 6",
		"source: {address: 70000}":             "use a port from 0 to 65535",
		"source: {address: '0.0.0.0:18332'}":   "loopback only",
		"source: {block_interval: 50ms}":       "at least 200ms",
		"accounts: relayer":                    "expected a list",
		"accounts: [{name: ../key}]":           "accounts[0].name",
		"accounts: [{name: one}, {name: one}]": "listed twice",
		"accounts: [{name: relayer}]":          "one must be named reporter",
		"faucet: {name: tap}":                  `no account named "tap"`,
		"relayer: {evidence: snark}":           "use raw, proof or auto",
		"validators: []":                       "exactly one, not 0",
		"validators: [{name: validator}]":      "validators[0].bonded",
		"bridges: [{collateral: 5ustake}]":     "bridges[0]: y is missing",
		"bridges: [{y: 0}]":                    "use a positive number",
		"bridges: [{y: 1}]":                    "must be given in ustake",
		bridge + "mode: both}]":                "use registration or memo",
		bridge + "min_lock: 600}]":             "collateral times y is 500 DOGE, and must be from 600 DOGE",
		bridge + "count: 4000000000}]":         "count must be at most",
	} {
		_, err := ParseConfig("my.yml", text)
		require.ErrorContains(t, err, want, text)
		require.True(t, strings.HasPrefix(err.Error(), "my.yml: "), err)
		require.NotContains(t, err.Error(), ".go:")
	}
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
