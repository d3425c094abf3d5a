package root

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/cli/kit/querycmd"
)

// typist runs commands that need no node, in this process.
type typist struct {
	t   *testing.T
	dir string
}

func newTypist(t *testing.T) typist {
	t.Setenv("WOWD_KEYRING_BACKEND", "test")
	return typist{t, t.TempDir()}
}

func (h typist) try(line string, extra ...string) (string, error) {
	var out bytes.Buffer
	err := Execute(append(append([]string{"--home", h.dir}, strings.Fields(line)...), extra...), &out)
	return strings.TrimSpace(out.String()), err
}

func (h typist) run(line string, extra ...string) string {
	h.t.Helper()
	out, err := h.try(line, extra...)
	require.NoError(h.t, err, line)
	return out
}

func (h typist) refuses(want, line string, extra ...string) {
	h.t.Helper()
	_, err := h.try(line, extra...)
	require.ErrorContains(h.t, err, want, line)
}

func (h typist) path(name string) string { return filepath.Join(h.dir, "config", name) }

func (h typist) write(name, text string) string {
	h.t.Helper()
	require.NoError(h.t, os.MkdirAll(h.path(""), 0o700))
	require.NoError(h.t, os.WriteFile(h.path(name), []byte(text), 0o600))
	return h.path(name)
}

func TestAnUnknownSubcommandIsCalledThat(t *testing.T) {
	root := newCommand()
	root.InitDefaultCompletionCmd()
	var visit func(*cobra.Command)
	visit = func(group *cobra.Command) {
		if !group.HasSubCommands() {
			return
		}
		path := strings.Fields(group.CommandPath())[1:]
		for _, rest := range []string{"nonsense", "nonsense --node x -y", "--home x nonsense --help", "--node x nonsense"} {
			err := checkSubcommand(root, append(path, strings.Fields(rest)...))
			require.ErrorContains(t, err, `unknown command "nonsense" for "`+group.CommandPath()+`"`, rest)
		}
		require.NoError(t, checkSubcommand(root, append(path, "--help")))
		for _, cmd := range group.Commands() {
			visit(cmd)
		}
	}
	for _, cmd := range root.Commands() {
		visit(cmd)
	}

	h := newTypist(t)
	h.refuses("Did you mean this?\n\tparams", "query staking parms --node 127.0.0.1:1")
	h.refuses("Did you mean this?\n\tquery", "qeury staking params --node 127.0.0.1:1")
	h.refuses("Did you mean this?\n\tsend", "tx bank sned a b 1stake --yes")
	h.refuses(`unknown command "nonsense"`, "help query nonsense")
	h.refuses(`unknown command "nonsense"`, "help nonsense")
	h.refuses("unknown flag: --nonsense", "query staking params --nonsense")
	require.Contains(t, h.run("help query ibc"), "channelv2")
	require.Contains(t, h.run("__complete query ibc-t"), "ibc-transfer")
}

func TestNoTwoCommandsShareAName(t *testing.T) {
	var visit func(*cobra.Command)
	visit = func(group *cobra.Command) {
		seen := map[string]bool{}
		for _, cmd := range group.Commands() {
			for _, name := range append([]string{cmd.Name()}, cmd.Aliases...) {
				require.False(t, seen[name], "%s %s", group.CommandPath(), name)
				seen[name] = true
			}
			visit(cmd)
		}
	}
	visit(newCommand())
}

func TestAQueryOfOursWithoutACommandGetsOne(t *testing.T) {
	byHand := kit.New("every-move DISPUTE", "")
	byHand.Annotations = map[string]string{kit.ProtoAnnotation: "wowbridge.challenge.v1.QueryMovesResponse"}
	group := querycmd.Complete(kit.Group("challenge", "", byHand), "wowbridge.challenge.v1.Query")

	var names []string
	for _, cmd := range group.Commands() {
		names = append(names, cmd.Name())
	}
	require.Equal(t, []string{"dispute", "disputes", "every-move"}, names)
	require.NotNil(t, group.Commands()[0].Flag("dispute-id"))
}

func TestABadArgumentOfADerivedQueryIsNamed(t *testing.T) {
	h := newTypist(t)
	for line, want := range map[string]string{
		"gov proposal one":                        `PROPOSAL_ID: "one" is not a whole number`,
		"gov proposal 1 2":                        "the form is `wowd query gov proposal PROPOSAL_ID [flags]`",
		"gov proposals --proposal-status open":    `--proposal-status: "open" is not one of unspecified, deposit-period, voting-period`,
		"gov proposals --voter nobody":            `--voter: "nobody" is neither an address`,
		"staking validator nobody":                "neither a validator's operator address",
		"staking validators --status on":          "unbonded, unbonding, bonded",
		"staking historical-info 0x10":            `HEIGHT: "0x10" is not a whole number`,
		"auth address-bytes-to-string z":          "neither hex nor base64",
		"slashing signing-info nobody":            "neither a consensus address",
		"ibc client consensus-state a 1-x":        `REVISION_HEIGHT: "x" is not a whole number`,
		"tx-service tx-encode --tx {":             `--tx: "{" is not JSON`,
		`tx-service tx-encode --tx {"bodies":{}}`: `--tx: unknown field "bodies"`,
		"bank total --node localhost":             "--node: use an address such as localhost:26657",

		`slashing signing-info {"@type":"/cosmos.crypto.ed25519.PubKey","key":"AA=="}`: "the public key is not valid",
	} {
		h.refuses(want, "query --node 127.0.0.1:1 "+line)
	}
}

func TestANodeMayBeWrittenAsHostAndPort(t *testing.T) {
	h := newTypist(t)
	h.refuses("cannot reach the chain at tcp://127.0.0.1:1 ", "query staking params --node 127.0.0.1:1")
	h.write("client.toml", `node = "127.0.0.1:1"`)
	h.refuses("cannot reach the chain at tcp://127.0.0.1:1 ", "query staking params")

	h.write("client.toml", `node = "nowhere"`)
	h.refuses("client.toml: node: use an address", "query staking params")
	h.run("keys list")
	t.Setenv("WOWD_NODE", "localhost:1")
	h.refuses("cannot reach the chain at tcp://localhost:1 ", "query staking params")
}

func TestTransactionsPrintAMemoAsText(t *testing.T) {
	const memo, raw = "much\u202e\u009b\x1b[2J\x7f \U0001f415\U000e0041", "\u202e\u009b\x1b\x7f\U000e0041"
	const offline = " --from alice --offline --account-number 1 --sequence 1 --chain-id wow-1"
	h := newTypist(t)
	h.run("keys add alice --no-backup")
	printed := func(line string, extra ...string) string {
		out := h.run(line, extra...)
		require.False(t, strings.ContainsAny(out, raw), "%s: %q", line, out)
		var tx struct{ Body struct{ Memo string } }
		require.NoError(t, json.Unmarshal([]byte(out), &tx), line)
		require.Equal(t, memo, tx.Body.Memo, line)
		return out
	}
	unsigned := h.write("unsigned.json", printed("tx slashing unjail --from alice --generate-only --gas 100000 --fees 1ustake --chain-id wow-1 --note", memo))
	signed := h.write("signed.json", printed("tx sign"+offline, unsigned))
	printed("tx sign-batch"+offline, unsigned)
	encoded := h.run("tx encode", signed)
	printed("tx decode", encoded)

	h.run("tx sign"+offline+" --output-document", h.path("file.json"), unsigned)
	require.NotContains(t, readFile(t, h.path("file.json")), "\u202e")
	require.Equal(t, encoded, h.run("tx encode", h.path("file.json")))
	require.Contains(t, h.run("tx validate-signatures"+offline, signed), "\t\t\t[OK]")
}
