//go:build e2e

package e2e

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	authtypes "github.com/cosmos/cosmos-sdk/x/auth/types"
	govtypes "github.com/cosmos/cosmos-sdk/x/gov/types"
	"github.com/stretchr/testify/require"
)

const genesisPath = ".wowd/config/genesis.json"

// nodeHome is a user whose home holds a node, with free ports and fast blocks.
type nodeHome struct {
	*user
	rpc, p2p string
}

func (u *user) initNode() nodeHome {
	n := nodeHome{u, u.freeAddress(), u.freeAddress()}
	u.env = append(u.env, "WOWD_KEYRING_BACKEND=test", "WOWD_NODE=tcp://"+n.rpc, "WOWD_RPC_LADDR=tcp://"+n.rpc, "WOWD_P2P_LADDR=tcp://"+n.p2p,
		"WOWD_API_ENABLE=false", "WOWD_GRPC_ENABLE=false", "WOWD_P2P_PEX=false", "WOWD_P2P_ALLOW_DUPLICATE_IP=true", "WOWD_CONSENSUS_TIMEOUT_COMMIT=20ms")
	u.run("init node --chain-id wow-1")
	return n
}

func (u *user) initValidator() nodeHome {
	n := u.initNode()
	u.run("keys add alice")
	u.run("genesis add-genesis-account alice 1000000000ustake")
	u.run("genesis gentx alice 100000000ustake --ip 127.0.0.1")
	u.run("genesis collect-gentxs")
	return n
}

// follower returns another node, which has n as its peer.
func (n nodeHome) follower(genesis string) nodeHome {
	other := newSoleUser(n.t).initNode()
	other.write(genesisPath, genesis)
	other.env = append(other.env, "WOWD_P2P_PERSISTENT_PEERS="+n.run("comet show-node-id")+"@"+n.p2p)
	return other
}

// passUpgradeInGenesis adds a proposal that the first block finds to have passed.
func (n nodeHome) passUpgradeInGenesis(name string, height int) {
	genesis, alice := n.parse(n.read(genesisPath)), n.address("alice")
	gov, _ := genesis.at("app_state.gov").(map[string]any)
	gov["starting_proposal_id"] = "2"
	gov["proposals"] = n.parse(fmt.Sprintf(`[{"id": "1", "status": "PROPOSAL_STATUS_VOTING_PERIOD", "title": "t", "summary": "s", "proposer": %q,
		"submit_time": %[2]q, "deposit_end_time": %[2]q, "voting_start_time": %[2]q, "voting_end_time": %[2]q,
		"messages": [{"@type": "/cosmos.upgrade.v1beta1.MsgSoftwareUpgrade", "authority": %q, "plan": {"name": %q, "height": "%d"}}]}]`,
		alice, "2020-01-01T00:00:00Z", authtypes.NewModuleAddress(govtypes.ModuleName).String(), name, height)).value
	gov["votes"] = n.parse(fmt.Sprintf(`[{"proposal_id": "1", "voter": %q, "options": [{"option": "VOTE_OPTION_YES", "weight": "1"}]}]`, alice)).value
	n.write(genesisPath, n.toJSON(genesis.value))
}

// askAsCosmovisor runs status as Cosmovisor does, which takes both outputs together for the JSON.
func (u *user) askAsCosmovisor(binary string) string {
	u.t.Helper()
	status := u.command(u.t.Context(), binary, "status", "--home", filepath.Join(u.dir, ".wowd"))
	status.Env = append(slices.Clone(status.Env), "DAEMON_NAME=wowd", "WOWD_FROM=nobody")
	output, err := status.CombinedOutput()
	require.NoError(u.t, err, "%s", output)
	return strings.TrimSpace(string(output))
}

func (n nodeHome) heightForCosmovisor() any {
	return n.parse(n.askAsCosmovisor(wowd)).at("sync_info.latest_block_height")
}

func (n nodeHome) isUnhealthy(cause string) {
	n.t.Helper()
	status, body := n.fetch("http://" + n.rpc + "/health")
	require.Equal(n.t, http.StatusInternalServerError, status)
	n.contains(body.text("error.data"), cause)
}

func TestNodeThatWaitsForItsGenesisTimeGivesItsStatusAndStops(t *testing.T) {
	n := newUser(t).initValidator()
	genesis, _ := n.parse(n.read(genesisPath)).value.(map[string]any)
	genesis["genesis_time"] = time.Now().Add(time.Hour).UTC()
	n.write(genesisPath, n.toJSON(genesis))
	node := n.openTerminal("start").shows("waiting for the genesis time")

	require.Equal(t, "0", n.heightForCosmovisor())
	status := n.parse(n.run("status --output json"))
	require.Equal(t, "0", status.at("sync_info.latest_block_height"))
	n.contains(status.text("warnings.0"), "no block yet")
	node.interrupt().end(0)
}

func TestNodesStayUpAtAPlannedHaltAndExitOnAWrongAppHash(t *testing.T) {
	n := newUser(t).initValidator()
	n.passUpgradeInGenesis("v3", 12)
	metrics := n.freeAddress()
	n.env = append(n.env, "WOWD_INSTRUMENTATION_PROMETHEUS=true", "WOWD_INSTRUMENTATION_PROMETHEUS_LISTEN_ADDR="+metrics)
	node := n.openTerminal("start --minimum-gas-prices 0.025ustake").shows("answers queries until it is stopped")

	// These are Cosmovisor's steps. It takes status 1 from pre-upgrade to mean that there is nothing to prepare.
	plan := n.parse(n.read(".wowd/data/upgrade-info.json"))
	require.Equal(t, "v3 12", plan.text("name")+" "+plan.text("height"))
	require.Equal(t, "12", n.heightForCosmovisor())
	n.refused("unknown command", "pre-upgrade")

	stock := n.run("comet status")
	require.Equal(t, stock, n.askAsCosmovisor(wowd))
	require.JSONEq(t, `{"relays": [], "warnings": [], `+stock[1:], n.run("status --output json"))
	n.contains(n.run("status"), "The chain has no relay.")
	n.isUnhealthy(`UPGRADE "v3" NEEDED`)
	n.contains(n.scrape(metrics), n.find(`(cometbft_\w+)`, n.openManual("deploy/alerts.yml"))+`{chain_id="wow-1"} 12`)
	n.checkChainFile()

	syncing := n.follower(n.read(genesisPath))
	halted := syncing.openTerminal("start --halt-height 4").shows("block sync has ended")
	require.Equal(t, "4", syncing.heightForCosmovisor())
	syncing.isUnhealthy("halt per configuration height 4")
	halted.interrupt().end(0)

	astray := n.follower(strings.Replace(n.read(genesisPath), "The coin of staking", "A coin of staking", 1))
	astray.refused("consensus failure: this node's state differs from the chain's: wrong Block.Header.AppHash", "start")

	if released := os.Getenv("RELEASED_WOWD"); released != "" {
		require.NoError(t, os.Symlink(released, filepath.Join(n.dir, "wowd-v1")))
		wrapper := filepath.Join(n.dir, "wowd")
		require.NoError(t, os.Symlink(n.checkout("deploy/cosmovisor-first-release.sh"), wrapper))
		require.Equal(t, stock, n.askAsCosmovisor(wrapper))
	}
	node.interrupt().end(0)
}

func (u *user) checkout(path string) string {
	absolute, err := filepath.Abs(filepath.Join("..", path))
	require.NoError(u.t, err)
	return absolute
}

func (n nodeHome) checkChainFile() {
	chain, modules := n.parse(n.run("chain-registry chain --name wowtestnet --network-type testnet")), n.openManual("go.mod")
	for path, want := range map[string]any{
		"$schema": "../../chain.schema.json", "chain_name": "wowtestnet", "chain_id": "wow-1", "network_type": "testnet",
		"daemon_name": "wowd", "node_home": "$HOME/.wowd", "slip44": 118.0, "bech32_prefix": "wow",
		"bech32_config.bech32PrefixValAddr":     n.find(`^([a-z]+)1`, n.run("keys show alice --address --bech val")),
		"fees.fee_tokens.0.denom":               "ustake",
		"fees.fee_tokens.0.fixed_min_gas_price": 0.025,
		"staking.staking_tokens.0.denom":        "ustake",
		"staking.lock_duration.time":            n.parse(n.read(genesisPath)).at("app_state.staking.params.unbonding_time"),
		"codebase.sdk.version":                  n.find(`cosmos/cosmos-sdk (\S+)`, modules),
		"codebase.consensus.version":            n.find(`cometbft/cometbft (\S+)`, modules),
		"codebase.ibc.version":                  n.find(`ibc-go/v\d+ (\S+)`, modules),
	} {
		require.Equal(n.t, want, chain.at(path), path)
	}
	n.refused("lower-case letters", "chain-registry chain --name Much/Wow")
	n.refused("choose mainnet", "chain-registry assetlist --network-type moon")
}

// checkAssetList needs a devnet that has minted.
func (d *devnet) checkAssetList() {
	assets := d.parse(d.run("chain-registry assetlist"))
	require.Equal(d.t, 2, assets.at("assets.#"))
	require.Equal(d.t, "STAKE", assets.at("assets.0.symbol"))
	require.JSONEq(d.t, `{
		"description": "Redeems for one DOGE, or else for collateral (ustake) at 100 DOGE to the whole coin.",
		"denom_units": [{"denom": "wow/1/100", "exponent": 0}, {"denom": "WOW/1/100", "exponent": 8}],
		"type_asset": "sdk.coin", "base": "wow/1/100", "display": "WOW/1/100", "name": "WOW[100] (DOGE, peg 1)", "symbol": "WOW[100]"
	}`, d.toJSON(assets.at("assets.1")))
}

// A limit on the size of its files stands in for a full disk.
func TestFullDiskEndsTheProcessWithItsCause(t *testing.T) {
	t.Parallel()
	for command, line := range map[string]string{"start": "start --log_level error", "devnet": "devnet --free-ports"} {
		t.Run(command, func(t *testing.T) {
			u := newUser(t)
			if command == "start" {
				u.initValidator()
			} else {
				u.write("config.yml", quickConfig)
			}
			u.write("limited.sh", fmt.Sprintf("ulimit -f 64; exec %q %s", wowd, line))
			u.contains(u.openProgram("bash", "limited.sh").end(1), "file too large")
		})
	}
}
