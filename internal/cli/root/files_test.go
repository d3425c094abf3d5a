package root

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/bigfile"
)

// runIn runs a command in this process, so that a test can count what it allocates.
func runIn(home, line string) (string, error) {
	var out bytes.Buffer
	cmd := newCommand()
	cmd.SetArgs(append(strings.Fields(line), "--home", home))
	cmd.SetOut(&out)
	cmd.SetErr(&out)
	err := execute(cmd)
	return strings.TrimSpace(out.String()), err
}

func newHome(t *testing.T) string {
	t.Helper()
	t.Setenv("WOWD_KEYRING_BACKEND", "test")
	home := t.TempDir()
	_, err := runIn(home, "init node")
	require.NoError(t, err)
	return home
}

func requireCheapRefusal(t *testing.T, home, line, want string) {
	t.Helper()
	var err error
	require.Less(t, bigfile.Allocated(func() { _, err = runIn(home, line) }), 100<<20, line)
	require.ErrorContains(t, err, want, line)
}

func useStdin(t *testing.T, path string) {
	t.Helper()
	file, err := os.Open(path)
	require.NoError(t, err)
	stdin := os.Stdin
	os.Stdin = file
	t.Cleanup(func() { os.Stdin, _ = stdin, file.Close() })
}

func TestEveryCommandThatNamesAFileHasItChecked(t *testing.T) {
	checks, namesFile := fileChecks(), regexp.MustCompile(`(?i) .*(file|\.json)`)
	readByOurCode := map[string]bool{"headers verify": true, "proof prove": true}
	var walk func(*cobra.Command)
	walk = func(cmd *cobra.Command) {
		name := strings.TrimPrefix(cmd.CommandPath(), "wowd ")
		if namesFile.MatchString(cmd.Use) && !readByOurCode[name] {
			require.NotEmpty(t, checks[name], "%s is not in fileChecks", name)
		}
		if cmd.RunE != nil {
			delete(checks, name)
		}
		for _, child := range cmd.Commands() {
			walk(child)
		}
	}
	walk(newCommand())
	require.Empty(t, checks, "there are no such commands")
}

func TestAHugeFileOnTheCommandLineIsRefusedCheaply(t *testing.T) {
	home := newHome(t)
	huge := bigfile.Sparse(t, filepath.Join(home, "huge"), "", bigfile.Gigabyte)
	server := httptest.NewServer(http.NotFoundHandler())
	defer server.Close()
	small := bigfile.Sparse(t, filepath.Join(home, "small"), "{}", 2)
	for want, lines := range map[string][]string{
		"it is larger than 512 MiB, the limit for a genesis file": {"genesis validate HUGE"},
		"it is larger than 256 KiB, the limit for settings and keys": {
			"devnet --config HUGE", "agent relayer --config HUGE", "keys import a HUGE", "keys add a --recover --source HUGE",
			"source status --source-cookie-file HUGE --source-url " + server.URL,
			"agent keys --passphrase-file HUGE --from a --peg 1 --node " + server.URL,
		},
		"line 1: expected JSON": {
			"tx sign HUGE --from a", "tx sign-batch SMALL HUGE --from a", "tx multisign SMALL a SMALL HUGE", "tx multisign-batch HUGE a SMALL",
			"tx validate-signatures HUGE", "tx simulate HUGE", "tx broadcast HUGE", "tx encode HUGE", "tx authz exec HUGE",
			"tx gov submit-proposal HUGE", "tx gov submit-legacy-proposal --proposal HUGE", "tx staking create-validator HUGE --from a",
		},
		"it is not a snapshot's .tar.gz archive": {"snapshots load HUGE"},
	} {
		for _, line := range lines {
			requireCheapRefusal(t, home, strings.NewReplacer("HUGE", huge, "SMALL", small).Replace(line), huge+": "+want)
		}
	}
	requireCheapRefusal(t, home, "genesis validate "+home, "it is a folder, not a file")
	requireCheapRefusal(t, home, "genesis validate /dev/zero", "it must be an ordinary file")
	requireCheapRefusal(t, home, "keys import a /dev/zero", "/dev/zero: it is larger than 256 KiB")
	useStdin(t, "/dev/zero")
	requireCheapRefusal(t, home, "tx encode -", "standard input: line 1: expected JSON")
	requireCheapRefusal(t, home, "keys add a --recover", "standard input: it is larger than 16 MiB")
}

func TestAHugeFileInTheHomeIsRefusedCheaply(t *testing.T) {
	home := newHome(t)
	for name, lines := range map[string][]string{
		"config/client.toml":             {"keys list", "agent reporter"},
		"config/config.toml":             {"comet show-node-id"},
		"config/app.toml":                {"export"},
		"config/source.toml":             {"source status"},
		"config/agent.yml":               {"agent operator"},
		"config/genesis.json":            {"start", "export", "genesis validate", "genesis add-genesis-account a 1ustake", "genesis gentx a 1ustake"},
		"config/gentx/a.json":            {"genesis collect-gentxs"},
		"config/node_key.json":           {"start", "comet show-node-id", "init node --overwrite"},
		"config/priv_validator_key.json": {"start", "comet show-validator"},
		"config/addrbook.json":           {"start"},
		"data/priv_validator_state.json": {"start"},
		"data/upgrade-info.json":         {"start", "rollback"},
		"keyring-test/a.info":            {"keys list"},
	} {
		path := filepath.Join(home, name)
		require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o700))
		original, absent := os.ReadFile(path)
		bigfile.Sparse(t, path, "", bigfile.Gigabyte)
		for _, line := range lines {
			requireCheapRefusal(t, home, line, path+": it is larger than ")
		}
		require.NoError(t, os.Remove(path))
		if absent == nil {
			require.NoError(t, os.WriteFile(path, original, 0o600))
		}
	}
}

func TestSettingsThatWouldTakeTooLongAreRefusedCheaply(t *testing.T) {
	home := t.TempDir()
	path := filepath.Join(home, "settings.yml")
	for _, c := range []struct{ command, text, want string }{
		{"devnet", "accounts: [&a {coins: [&c 1ustake" + strings.Repeat(", *c", 6000) + "]}" + strings.Repeat(", *a", 6000) + "]", "it holds more than 10000 values"},
		{"devnet", "faucet:\n  coins:\n" + strings.Repeat("  - 1ustake\n", 1_700_000), "it is larger than 256 KiB"},
		{"agent relayer", "gas_prices: " + strings.Repeat("9", 3_000_000) + "ustake", "it is larger than 256 KiB"},
		{"agent relayer", "gas_prices: " + strings.Repeat("9", 250_000) + "ustake", "line 1: a value is longer than 4 KiB"},
	} {
		require.NoError(t, os.WriteFile(path, []byte(c.text), 0o600))
		requireCheapRefusal(t, home, c.command+" --config "+path, c.want)
	}
}

func TestAClientFileIsReadAsEditorsSaveItOrItsMistakeIsNamed(t *testing.T) {
	home := newHome(t)
	path := filepath.Join(home, "config", "client.toml")
	list := func(text string) error {
		require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
		_, err := runIn(home, "keys list")
		return err
	}
	require.NoError(t, list("\ufeffkeyring-backend\u00a0= 'test'\r[max-y]\r1 = 500\r"))
	require.ErrorContains(t, list("```toml\nkeyring-backend = 'test'\n```\n"), path+", line 1: write each setting as")
	require.ErrorContains(t, list("keyring-backend = 'TEST'\n"), path+": keyring-backend: use os, file,")
}

func TestAnArchiveThatUnpacksToAHugeChunkIsRefused(t *testing.T) {
	var archive bytes.Buffer
	packed := gzip.NewWriter(&archive)
	require.NoError(t, tar.NewWriter(packed).WriteHeader(&tar.Header{Name: "_snapshot", Size: bigfile.Gigabyte}))
	require.NoError(t, packed.Close())
	requireCheapRefusal(t, newHome(t), "snapshots load "+bigfile.Pipe(t, &archive), `entry "_snapshot": it is larger than 32 MiB`)
}

func TestCheckedPipesReachTheCommand(t *testing.T) {
	home := newHome(t)
	pipe := func(content string) string { return bigfile.Pipe(t, strings.NewReader(content)) }
	const tx, encoded = `{"body":{"memo":"hi"},"auth_info":{"fee":{}}}`, "CgQSAmhpEgISAA=="
	useStdin(t, pipe(tx))
	for _, name := range []string{"-", pipe(tx)} {
		out, err := runIn(home, "tx encode "+name)
		require.NoError(t, err)
		require.Equal(t, encoded, out)
	}

	out, err := runIn(home, "keys add a --recover --source "+pipe(strings.Repeat("abandon ", 11)+"about"))
	require.NoError(t, err)
	require.Contains(t, out, "Ak9OKtmcNNYLm6YoPJQxqEGK+GcyEpYfl6d7Y3f80Fti")
}
