package daemon_test

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/spf13/pflag"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/agent/daemon"
	"github.com/wowbridge/wowbridge/internal/files/settings"
)

const least = "peg: 1\nfrom: agent\n"

func loadFrom(t *testing.T, home, text string, args ...string) (daemon.Config, error) {
	require.NoError(t, os.MkdirAll(filepath.Join(home, "config"), 0o700))
	require.NoError(t, os.WriteFile(filepath.Join(home, "config", "client.toml"), []byte("chain-id = \"client\"\nnode = \"localhost:1\"\n"), 0o600))
	require.NoError(t, os.WriteFile(daemon.DefaultPath(home), []byte(text), 0o600))
	flags := pflag.NewFlagSet("agent", pflag.ContinueOnError)
	settings.AddFlags(flags, &daemon.Config{})
	require.NoError(t, flags.Parse(args))
	return daemon.Load(home, "", flags)
}

func TestEveryExampleOfTheTemplateLoads(t *testing.T) {
	home := t.TempDir()
	_, body, _ := strings.Cut(daemon.Template, "version: 1\n")
	uncommented := regexp.MustCompile(`(?m)# ((- |  )?[a-z_]+: )`).ReplaceAllString(body, "$1")
	config, err := loadFrom(t, home, uncommented)
	require.NoError(t, err)
	require.Equal(t, "wowbridge-1", config.ChainID)
	require.Equal(t, filepath.Join(home, "agent"), config.DataDir)
	require.EqualValues(t, 500_000_000, config.Operator.MaxFeeRate.Units)
	require.EqualValues(t, 100_000, config.Operator.Bridges[0].BurnBounty.Int().Int64())

	saved, err := loadFrom(t, home, "\ufeff"+strings.NewReplacer("\n", "\r\n", "  ", "\t").Replace(strings.ReplaceAll(uncommented, "      ", "\t\t  ")))
	require.NoError(t, err)
	require.Equal(t, config, saved)
}

func TestAFlagBeatsTheFileWhichBeatsTheClientsSettings(t *testing.T) {
	config, err := loadFrom(t, t.TempDir(), least+"chain_id: file\ninterval: 1s\nrelayer: {watch_only: yes}", "--interval=2s", "--relayer-watch-only=false")
	require.NoError(t, err)
	require.Equal(t, []any{"tcp://localhost:1", "file", 2 * time.Second, settings.Switch(false)},
		[]any{config.Node, config.ChainID, config.Interval.Duration, config.Relayer.WatchOnly})
}

func TestAFileWithoutACapOnGasPricesGetsTheOneThatTheTemplateShows(t *testing.T) {
	capOf := func(text string) daemon.GasPrice {
		config, err := loadFrom(t, t.TempDir(), least+text)
		require.NoError(t, err)
		return config.MaxGasPrice
	}
	shown := regexp.MustCompile(`max_gas_price: .*`).FindString(daemon.Template)
	require.Equal(t, capOf(shown), capOf("gas_prices: 0.025ustake"))
	require.Equal(t, capOf(shown), capOf("max_gas_price: 0.00002stake"))
	require.NotEqual(t, capOf(shown), capOf("max_gas_price: 0ustake"))
}

func TestAGasPriceOfZeroIsNotTheSameAsNone(t *testing.T) {
	none, err := loadFrom(t, t.TempDir(), least)
	require.NoError(t, err)
	zero, err := loadFrom(t, t.TempDir(), least+"gas_prices: 0ustake\n"+regexp.MustCompile(`max_node_gas_price: .*`).FindString(daemon.Template))
	require.NoError(t, err)
	require.Equal(t, none.MaxNodeGasPrice, zero.MaxNodeGasPrice, "the template shows the default")
	require.False(t, none.GasPrices.IsGiven())
	require.True(t, zero.GasPrices.IsGiven())
}

func TestAPasswordGoesOnlyToTheNodeThatItWasGivenFor(t *testing.T) {
	const file = least + "source: {url: 'http://127.0.0.1:1', user: me, password: hunter2}"
	for flag, want := range map[string]string{"--source-url=http://127.0.0.1:1": "hunter2", "--source-url=http://127.0.0.1:2": "", "--source-cookie-file=cookie": ""} {
		config, err := loadFrom(t, t.TempDir(), file, flag)
		require.NoError(t, err)
		require.Equal(t, want, config.Source.Password, flag)
	}
}

func TestEachFallbackKeepsItsOwnCredentials(t *testing.T) {
	const file = least + `
fallback_nodes: [localhost:2, "unix:///run/wowd.sock"]
source:
  url: http://127.0.0.1:1
  password: hunter1
  fallbacks:
    - {url: "127.0.0.1:2", user: me, password: 007}
    - {url: "https://127.0.0.1:3", cookie_file: cookie}
`
	home := t.TempDir()
	config, err := loadFrom(t, home, file, "--source-url=http://127.0.0.1:4")
	require.NoError(t, err)
	require.Equal(t, []string{"tcp://localhost:2", "unix:///run/wowd.sock"}, config.FallbackNodes)
	require.Equal(t, []daemon.SourceNode{
		{URL: "127.0.0.1:2", User: "me", Password: "007"}, {URL: "https://127.0.0.1:3", CookieFile: filepath.Join(home, "config", "cookie")},
	}, config.Source.Fallbacks)

	config, err = loadFrom(t, home, file, "--fallback-nodes=", "--source-fallbacks=http://you:hunter3@127.0.0.1:5, 127.0.0.1:6")
	require.NoError(t, err)
	require.Empty(t, config.FallbackNodes)
	require.Equal(t, []daemon.SourceNode{{URL: "http://you:hunter3@127.0.0.1:5"}, {URL: "127.0.0.1:6"}}, config.Source.Fallbacks)
}

func TestABadFallbackIsNamed(t *testing.T) {
	for text, want := range map[string]string{
		"fallback_nodes: tcp://localhost:2":                             "line 3: fallback_nodes: expected a list",
		"fallback_nodes: [tcp://localhost:2, localhost]":                "fallback_nodes[1]: use an address such as",
		"fallback_nodes: [tcp://localhost:1]":                           "fallback_nodes[0]: that node is named already",
		"fallback_nodes: ['http://localhost/hunter2,http://localhost']": "fallback_nodes[0]: give one address",
		"fallback_nodes: ['http://me:hunter2/x@localhost:2']":           "fallback_nodes[0]: use an address such as",
		"fallback_nodes: ['http://hunter2:1/x@localhost:2']":            "fallback_nodes[0]: use an address such as",
		"source: {fallbacks: ['http://me:hunter2@localhost:2']}":        "source.fallbacks[0]: expected keys with values",
		"source: {fallbacks: [{password: hunter2}]}":                    "source.fallbacks[0].url: the node URL must look like",
		"source: {fallbacks: [{url: 'ftp://me:hunter2@localhost'}]}":    "source.fallbacks[0].url: the node URL must start with",
		"source: {fallbacks: [{url: localhost}, {url: localhost}]}":     "source.fallbacks[1].url: that node is named already",
		"source: {fallbacks: [{url: localhost, pass: hunter2}]}":        `unknown key "source.fallbacks[0].pass"`,

		"failover_after: 5": "line 3: failover_after: bad value",
	} {
		_, err := loadFrom(t, t.TempDir(), least+text)
		require.ErrorContains(t, err, want, text)
		require.NotContains(t, err.Error(), "hunter2")
	}
}

func TestABadSettingIsNamed(t *testing.T) {
	for text, want := range map[string]string{
		"":                                "it holds no settings",
		"peg: 1":                          "no key is named",
		"from: agent":                     "no peg is named",
		least + "version: 2":              "only 1 is known",
		least + "peg: 2":                  `line 3: key "peg" is given twice`,
		least + "log: {Level: info}":      `line 3: unknown key "log.Level"`,
		least + "interval: 5":             "line 3: interval: bad value",
		least + "gas_prices:":             "gas_prices: it has no value",
		least + "gas_prices: 0,025ustake": "use one price",
		least + "max_gas_price: 1uatom":   "max_gas_price: it must be in ustake",
		least + "gas_prices: 1ustake\ngas_reserve: 5uatom":       "gas_reserve: it must be in ustake",
		least + "operator: {min_fee_rate: 2, max_fee_rate: 1}":   "max_fee_rate is below",
		least + "operator: {bridges: [{count: 2.5}]}":            "operator.bridges[0].count",
		least + "operator: {bridges: [{flat_fee: 0.000000001}]}": "operator.bridges[0].flat_fee",
		least + "operator: {pools: [{count: 2}]}":                `unknown key "operator.pools[0].count"`,
		least + "operator: {max_hand_over_bps: 10000}":           "max_hand_over_bps must be below",
		least + "source: {password: [hunter2]}":                  "source.password: expected a single value",
		least + "---\nsource: {password: hunter2}":               "second document",
	} {
		_, err := loadFrom(t, t.TempDir(), text)
		require.ErrorContains(t, err, want, text)
		require.NotContains(t, err.Error(), "hunter2")
	}
}
