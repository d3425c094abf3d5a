package root

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestConfigChangesOneValueAndNothingElse(t *testing.T) {
	h := newTypist(t)
	require.Equal(t, h.dir, h.run("config home"))
	require.Equal(t, `"text"`, h.run("config get client output"))
	h.refuses("run `wowd init` first", "config get app pruning")
	h.run("init node")

	for _, c := range []struct{ file, key, typed, old, want string }{
		{"client", "node", "127.0.0.1:26657", `'tcp://localhost:26657'`, `"127.0.0.1:26657"`},
		{"app", "minimum-gas-prices", "0.000001stake", `"0ustake"`, `"0.000001stake"`},
		{"app", "pruning", "custom", `"default"`, `"custom"`},
		{"app", "pruning-interval", "10", `"0"`, `"10"`},
		{"app", "api.enable", "false", "true", "false"},
		{"app", "state-sync.snapshot-interval", "0100", "0", "100"},
		{"app", "index-events", "a.b, c.d", "[]", `["a.b","c.d"]`},
		{"config.toml", "moniker", `a "b" # c`, `"node"`, `"a \"b\" # c"`},
		{"config", "consensus.timeout_commit", "2s", `"5s"`, `"2s"`},
		{"config", "statesync.enable", "true", "false", "true"},
		{"config", "statesync.rpc_servers", "a:1,b:2", `""`, `"a:1,b:2"`},
		{"config", "rpc.cors_allowed_origins", `["*"]`, "[]", `["*"]`},
	} {
		before := h.run("config view", c.file)
		h.run("config set", c.file, c.key, c.typed)
		require.Equal(t, c.want, h.run("config get", c.file, c.key))
		// Only a line with the key's name may differ, and only by its value.
		name := c.key[strings.LastIndex(c.key, ".")+1:]
		undo := func(text string) string {
			return strings.ReplaceAll(text, "\n"+name+" = "+c.want, "\n"+name+" = "+c.old)
		}
		require.Equal(t, undo(before), undo(h.run("config view", c.file)), c.key)
	}

	var settings struct{ API struct{ Enable *bool } }
	require.NoError(t, json.Unmarshal([]byte(h.run("config view app --output-format json")), &settings))
	require.Equal(t, new(false), settings.API.Enable)
}

func TestConfigRefusesBadKeysAndValues(t *testing.T) {
	h := newTypist(t)
	h.run("init node")
	all := func() string {
		return h.run("config view app") + h.run("config view client") + h.run("config view config")
	}
	before := all()
	for line, want := range map[string]string{
		"chain-id wow-1":                             "use `wowd config set client chain-id VALUE`",
		"set genesis a b":                            "choose from app, client, config, source",
		"set client chain_id wow-1":                  `client.toml has no key "chain_id"`,
		"get config timeout_commit":                  `config.toml has no key "timeout_commit"`,
		"set client output xml":                      "output: choose from text, json",
		"set client node localhost":                  "node: use an address",
		"set client max-y 5":                         "max-y: it is a table",
		"set client max-y.one 5":                     "the number of a peg",
		"set client max-y.1 lots":                    "max-y.1: ",
		"set app api.enable yes":                     "api.enable: choose from true, false",
		"set app halt-height soon":                   "halt-height: give a whole number",
		"set app pruning-interval often":             "pruning-interval: give a whole number",
		"set app minimum-gas-prices 1uatom":          "minimum-gas-prices: give a price in ustake",
		"set app app-db-backend goleveldb":           "choose from pebbledb",
		"set config consensus.timeout_commit 5":      "give a length of time",
		"set config -- consensus.timeout_commit -5s": "can't be negative",
		"set config log_format xml":                  "log_format: ",
		"set config p2p x":                           "it is a table",
		"set source url ftp://localhost":             "url: the node URL must start with",
	} {
		h.refuses(want, "config "+line)
	}
	require.Contains(t, h.run("config set client output xml --skip-validate --stdout"), `output = "xml"`)
	require.Equal(t, before, all())
}

func TestConfigKeepsAFileAsItsOwnerWroteIt(t *testing.T) {
	h := newTypist(t)
	for _, c := range []struct{ before, set, after string }{
		{"'node'='x'  # mine\n# end", "node a:1", "'node'=\"a:1\"  # mine\n# end"},
		{"chain-id = '''\nnode = 1 # no\n'''\n\n# next\nnode = 'x'", "chain-id wow-1", "chain-id = \"wow-1\"\n\n# next\nnode = 'x'"},
		{"node = 'x' # mine\n\n[max-y]\n1 = 5", "output json", "node = 'x' # mine\noutput = \"json\"\n\n[max-y]\n1 = 5"},
		{"[max-y]\n1 = 5", "output json", "output = \"json\"\n[max-y]\n1 = 5"},
		{"node = 'x'", "max-y.1 100", "node = 'x'\n\n[max-y]\n1 = \"100\""},
		{"[max-y] # by peg\n# none yet", "max-y.1 100", "[max-y] # by peg\n1 = \"100\"\n# none yet"},
		{"max-y.1 = 5\nnode = 'x'", "max-y.2 99/2", "max-y.1 = 5\nmax-y.2 = \"99/2\"\nnode = 'x'"},
	} {
		h.write("client.toml", c.before)
		h.run("config set client " + c.set)
		require.Equal(t, c.after+"\n", readFile(t, h.path("client.toml")))
	}
	h.write("client.toml", "max-y = {1 = 5}")
	h.refuses("edit the file", "config set client max-y.1 6")

	h.run("config set source url 127.0.0.1:1")
	h.run("config set source cookie_file cookie")
	require.Equal(t, "url = \"127.0.0.1:1\"\ncookie_file = \"cookie\"", h.run("config view source"))
}
