package root_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/slow"
)

func TestCommandsThatNeedNoHomeCreateNone(t *testing.T) {
	u := newUser(t)
	for _, line := range []string{"", "version --long", "completion bash", "tx bank --help", "query", "comet version", "debug prefixes", "headers"} {
		require.NotEmpty(t, u.run(line), line)
	}
	require.Contains(t, u.fail("start"), "run `wowd init` first")
	require.Contains(t, u.fail("query bank holdings"), `unknown command "holdings"`)
	require.Contains(t, u.fail("init", `a"b`), "moniker")

	entries, err := os.ReadDir(u.dir)
	require.NoError(t, err)
	require.Empty(t, entries)
}

func TestInitWritesTheDefaults(t *testing.T) {
	u := newUser(t)
	require.Contains(t, u.run("init first --chain-id wow-1"), `"chain_id":"wow-1"`)

	require.Contains(t, u.readConfig("genesis.json"), `"max_gas": "300000000"`)
	require.Contains(t, u.readConfig("config.toml"), "max_tx_bytes = 4194304")
	require.NotRegexp(t, `(?m)^\w*(laddr|listen_addr) = "(tcp://)?(0\.0\.0\.0)?:`, u.readConfig("config.toml"))
	require.Contains(t, u.readConfig("app.toml"), `app-db-backend = "pebbledb"`)
	require.Contains(t, u.fail("init second"), "already exists")

	elsewhere := t.TempDir()
	u.env = append(u.env, "WOWD_HOME="+elsewhere)
	u.run("init second")
	require.FileExists(t, filepath.Join(elsewhere, "config", "genesis.json"))
}

func TestBadSettingsAreRefusedBeforeTheDatabaseOpens(t *testing.T) {
	u := newUser(t)
	u.run("init node")
	require.Contains(t, u.fail("prune --app-db-backend goleveldb"), "goleveldb cannot be the app database")

	u.writeFile(u.configPath("app.toml"), strings.Replace(u.readConfig("app.toml"), `= "pebbledb"`, `= "goleveldb"`, 1))
	for _, line := range []string{"start", "export", "rollback", "prune", "snapshots list", "snapshots export", "comet bootstrap-state"} {
		require.Contains(t, u.fail(line), "goleveldb cannot be the app database", line)
	}
	require.NoDirExists(t, filepath.Join(u.dir, ".wowd", "data", "application.db"))
}

func TestBadGasPriceIsAnErrorNotAPanic(t *testing.T) {
	u := newUser(t)
	u.run("init node")
	require.Contains(t, u.fail("start --minimum-gas-prices cheap"), "invalid minimum gas prices")
}

func TestLifeOfANode(t *testing.T) {
	slow.Test(t)
	u := newUser(t)
	u.run("init node --chain-id wow-1")
	u.run("keys add alice")
	u.run("keys add bob")
	bob, validator := u.run("keys show bob --address"), u.run("keys show alice --address --bech val")
	u.run("genesis add-genesis-account alice 1000000000ustake")
	u.run("genesis gentx alice 100000000ustake")
	u.run("genesis collect-gentxs")
	u.run("genesis validate")

	stop := u.start()
	useStockModules(u, bob, validator)
	stop()

	require.Contains(t, u.run("rollback"), "Rolled back")
	require.Contains(t, u.run("snapshots export"), "Snapshot created")
	require.Contains(t, u.run("prune everything"), "successfully pruned")
	stop = u.start()
	require.Contains(t, u.run("query bank balances bob"), `amount: "7"`)
	stop()

	u.writeFile(u.configPath("genesis.json"), u.run("export"))
	u.run("genesis validate")
	u.run("comet unsafe-reset-all")
	stop = u.start()
	require.Contains(t, u.run("query bank balances bob"), `amount: "7"`)
	stop()
}

func useStockModules(u *user, bob, validator string) {
	proposal := u.writeFile(filepath.Join(u.dir, "proposal.json"),
		`{"metadata": "none", "deposit": "10stake", "title": "Much change", "summary": "Very proposal."}`)
	u.send("tx bank send alice " + bob + " 7ustake --sign-mode amino-json")
	u.send("tx staking delegate " + validator + " 5stake --from alice --gas auto --gas-adjustment 1.5")
	u.send("tx authz grant " + bob + " send --spend-limit 3ustake --from alice")
	u.send("tx gov submit-proposal --from alice", proposal)
	u.send("tx gov vote 1 yes --from alice")
	require.Contains(u.t, u.fail("tx bank send bob "+bob+" 1ustake --fees 8ustake --yes"), "insufficient funds")
	require.Contains(u.t, u.fail("tx slashing unjail --from alice --gas auto"), "validator not jailed")
	require.Contains(u.t, u.fail("query bank balances carol"), "neither an address")

	for line, want := range map[string]string{
		"query auth account alice":                  `sequence: "6"`,
		"query auth module-accounts":                "fee_collector",
		"query authz grants alice bob":              "SendAuthorization",
		"query bank balance " + bob + " ustake":     `amount: "7"`,
		"query bank denom-metadata ustake":          "symbol: STAKE",
		"query bank total --output json":            `"denom":"ustake","amount":"10000`,
		"query distribution rewards alice":          validator,
		"query gov proposal 1":                      "Much change",
		"query gov proposals --limit 1":             "Much change",
		"query gov tally 1":                         `yes_count: "105000000"`,
		"query staking delegations alice":           `amount: "105000000"`,
		"query staking unbonding-delegations alice": "unbonding_responses: []",
		"query staking validator " + validator:      "BOND_STATUS_BONDED",
		"query staking validators":                  validator,
		"query upgrade plan":                        "plan: null",
		"query block --type height 1":               "chain_id: wow-1",
		"comet status":                              `"network":"wow-1"`,
	} {
		require.Contains(u.t, u.run(line), want, line)
	}
}
