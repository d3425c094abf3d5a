//go:build e2e

package e2e

import (
	"archive/zip"
	"encoding/json"
	"fmt"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"cosmossdk.io/log"
	abci "github.com/cometbft/cometbft/abci/types"
	dbm "github.com/cosmos/cosmos-db"
	"github.com/cosmos/cosmos-sdk/baseapp"
	simtestutil "github.com/cosmos/cosmos-sdk/testutil/sims"
	genutiltypes "github.com/cosmos/cosmos-sdk/x/genutil/types"
	"github.com/spf13/viper"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/node"
	"github.com/wowbridge/wowbridge/internal/source/regtest/regtesttest"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
)

// storedDir has a folder of fixtures for each release that changed a format.
const storedDir = "testdata/stored"

// The parts of a set of fixtures.
const (
	storedHome   = "home.zip"
	storedExport = "export.json"
	storedAgent  = "agent"
	storedProof  = "headers.proof"
	storedFacts  = "facts.json"
)

// agentToken is what the stored agent's bridges mint.
const agentToken = "wow/1/200"

// facts are what the build that wrote a set saw in it.
type facts struct {
	Crosser string `json:"crosser"`
	// Tokens is the Crosser's balance of agentToken.
	Tokens int64 `json:"tokens"`
	// Withdrawal is open, and the agent has sent Payment for it, which no block holds yet.
	Withdrawal string `json:"withdrawal"`
	Payment    string `json:"payment"`
	// ProvedHash is that of the last block in the proof.
	ProvedHash string `json:"proved_hash"`
}

// stored is a user with a copy of one set of fixtures, whose home is unpacked.
type stored struct {
	*user
	facts
	export *genutiltypes.AppGenesis
}

func onEachStoredSet(t *testing.T, test func(stored)) {
	t.Parallel()
	sets, err := os.ReadDir(storedDir)
	require.NoError(t, err)
	require.NotEmpty(t, sets)
	for _, set := range sets {
		t.Run(set.Name(), func(t *testing.T) { test(newUser(t).unpack(set.Name())) })
	}
}

func (u *user) unpack(set string) stored {
	s := stored{user: u}
	require.NoError(u.t, os.CopyFS(u.dir, os.DirFS(filepath.Join(storedDir, set))))
	home, err := zip.OpenReader(filepath.Join(u.dir, storedHome))
	require.NoError(u.t, err)
	defer home.Close()
	require.NoError(u.t, os.CopyFS(s.home(), home))
	require.NoError(u.t, json.Unmarshal([]byte(u.read(storedFacts)), &s.facts))
	s.export, err = genutiltypes.AppGenesisFromFile(filepath.Join(u.dir, storedExport))
	require.NoError(u.t, err)
	return s
}

func (s stored) home() string { return filepath.Join(s.dir, ".wowd") }

// requireHolds checks that got has all that want has. It may have more fields.
func requireHolds(t *testing.T, path string, want, got any) {
	switch want := want.(type) {
	case map[string]any:
		fields, _ := got.(map[string]any)
		for name, value := range want {
			requireHolds(t, path+"."+name, value, fields[name])
		}
	case []any:
		items, _ := got.([]any)
		require.Len(t, items, len(want), path)
		for i, item := range want {
			requireHolds(t, fmt.Sprint(path, ".", i), item, items[i])
		}
	default:
		require.Equal(t, want, got, path)
	}
}

func TestStoredHomeStillGivesItsExport(t *testing.T) {
	onEachStoredSet(t, func(s stored) {
		want := s.parse(s.read(storedExport))
		for _, list := range []string{
			"relay.history", "relay.deposits", "relay.evidence", "relay.contests", "challenge.disputes", "challenge.moves",
			"bridge.bridges", "bridge.withdrawals", "bridge.outputs", "wowtoken.tokens", "wowtoken.offers",
		} {
			require.NotEmpty(s.t, want.at("app_state."+list), list)
		}
		s.run("export --output-document again.json")
		s.run("genesis validate again.json")
		state, _ := want.at("app_state").(map[string]any)
		delete(state, "format") // an export is of the format of the build that writes it
		again := s.parse(s.read("again.json"))
		if state["mint"] == nil {
			require.Equal(s.t, "0.000000000000000000", again.at("app_state.mint.params.inflation_max"))
			auth, _ := again.at("app_state.auth").(map[string]any)
			accounts, _ := auth["accounts"].([]any)
			auth["accounts"] = slices.DeleteFunc(accounts, func(account any) bool { return document{account}.at("name") == "mint" })
		}
		requireHolds(s.t, "app_state", state, again.at("app_state"))
	})
}

// An export leaves out indexes, queues and timers. If this build keeps one otherwise, it needs a migration.
func TestStoredExportStillGivesTheStoresOfItsHome(t *testing.T) {
	onEachStoredSet(t, func(s stored) {
		s.write(filepath.Join(".wowd", app.UpgradeWithoutVoteFile), "")
		settings := viper.New()
		_, err := node.ReadConfig(s.home(), settings)
		require.NoError(s.t, err)
		opened, err := node.OpenApp(log.NewNopLogger(), settings)
		require.NoError(s.t, err)
		defer opened.Close()

		imported, err := app.New(log.NewNopLogger(), dbm.NewMemDB(), app.Options{}, baseapp.SetChainID(s.export.ChainID))
		require.NoError(s.t, err)
		defer imported.Close()
		_, err = imported.InitChain(&abci.RequestInitChain{
			ChainId: s.export.ChainID, Time: s.export.GenesisTime, InitialHeight: s.export.InitialHeight,
			ConsensusParams: new(s.export.Consensus.Params.ToProto()), AppStateBytes: s.export.AppState,
		})
		require.NoError(s.t, err)

		for _, chain := range []*app.App{opened, imported} {
			_, err := chain.FinalizeBlock(&abci.RequestFinalizeBlock{Height: s.export.InitialHeight, Time: s.export.GenesisTime})
			require.NoError(s.t, err)
		}
		for _, name := range testpeg.Stores() {
			want, got := simtestutil.DiffKVStores(
				opened.CommitMultiStore().GetKVStore(opened.StoreKey(name)), imported.CommitMultiStore().GetKVStore(imported.StoreKey(name)), nil)
			require.Zero(s.t, len(want)+len(got), "the layout of store %s has changed; see docs/stored-data.md:\n%s",
				name, simtestutil.GetSimulationLog(name, nil, want, got))
		}
	})
}

func TestStoredHomeIsMaintainedWithoutAnUpgrade(t *testing.T) {
	onEachStoredSet(t, func(s stored) {
		s.run("export --output-document before.json")
		s.contains(s.run("snapshots export"), fmt.Sprint("Snapshot created at height ", s.export.InitialHeight-1))
		s.run("prune everything")
		s.run("export --output-document after.json")
		require.Equal(s.t, s.read("before.json"), s.read("after.json"))
		s.contains(s.run("rollback"), "Rolled back state to height")
	})
}

func TestStoredExportStartsANode(t *testing.T) {
	onEachStoredSet(t, func(s stored) {
		s.write(".wowd/config/genesis.json", s.read(storedExport))
		s.run("comet unsafe-reset-all")
		rpc := "tcp://" + s.freeAddress()
		s.env = append(s.env, "WOWD_NODE="+rpc)
		running := s.openTerminal("start --api.enable=false --grpc.enable=false --rpc.laddr %s", rpc)
		s.await("the first block", func() bool {
			_, _, err := s.typed("", "query bridge audit")
			return err == nil
		})
		s.tx("crosser", "bridge burn 110 %s --denom %s", regtesttest.NewKey(s.t).Address(nakamoto.DogecoinRegtest), agentToken)
		s.contains(s.run("query bridge audit"), "balanced: true")
		running.interrupt().end(0)
	})
}

func TestStoredProofStillVerifies(t *testing.T) {
	onEachStoredSet(t, func(s stored) {
		verdict := s.parse(s.run("proof verify %s -o json", storedProof))
		require.Equal(s.t, true, verdict.at("valid"))
		require.Equal(s.t, s.ProvedHash, verdict.at("last_hash"))
	})
}

func TestLaterFormatsAreRefusedByName(t *testing.T) {
	onEachStoredSet(t, func(s stored) {
		s.run("genesis validate %s", storedExport)
		later := s.parse(s.read(storedExport))
		state, _ := later.at("app_state").(map[string]any)
		state["format"], state["bridge"] = map[string]int{"version": 99}, "of another shape"
		s.write("later.json", s.toJSON(later.value))
		s.refused("format 99, from a later wowd", "genesis validate later.json")

		proof := s.read(storedProof)
		s.write("later.proof", proof[:len("WOWPROOF")]+"\x63"+proof[len("WOWPROOF")+1:])
		s.refused("format 99, from a later wowd", "proof verify later.proof")

		journal := filepath.Join(".wowd", "devnet", "source", "journal")
		_, records, _ := strings.Cut(s.read(journal), "\n")
		s.write(journal, "wowbridge regtest journal 99\n"+records)
		s.refused(`format "99", from a later wowd`, "devnet --free-ports")
	})
}

func TestStoredDevnetAndAgentCarryOn(t *testing.T) {
	onEachStoredSet(t, func(s stored) {
		d := s.startDevnet()
		d.contains(d.read(d.log), "resumed")
		require.Equal(s.t, s.Tokens, d.balance(s.Crosser, agentToken))
		require.Equal(s.t, s.Crosser, d.address("crosser"))
		d.awaitREST(bridgeRoutes+"/pools", "pools.0.y", "100")
		status, sponsor := d.fetch(d.find(`Web page +(\S+)`, d.read(d.log)) + "/sponsor")
		require.Equal(s.t, http.StatusOK, status)
		require.Equal(s.t, d.address("faucet"), sponsor.at("address"))

		require.NoError(s.t, os.CopyFS(filepath.Join(s.dir, "running"), os.DirFS(filepath.Join(s.dir, storedAgent))))
		agent := s.startAgent("running")
		d.awaitREST(bridgeRoutes+"/withdrawals/"+s.Withdrawal, "withdrawal.txid", s.Payment)

		// Only the stored agent can derive the key of the head that pays this.
		payee := regtesttest.NewKey(s.t)
		d.tx("crosser", "bridge burn 110 %s --denom %s", payee.Address(nakamoto.DogecoinRegtest), agentToken)
		d.awaitREST(paidWithdrawals, "withdrawals.#", "3")
		require.Equal(s.t, []int64{110 * wallet.DOGE}, d.paymentsTo(payee.Script()))
		require.NotContains(s.t, agent.interrupt().end(0), "damaged")
		d.audit()

		s.requireEachAgentFileIsRead()
	})
}

func (s stored) startAgent(dir string) *terminal {
	return s.openTerminal("agent relayer reporter operator --config %s", filepath.Join(dir, "agent.yml"))
}

// requireEachAgentFileIsRead gives one file at a time a later format. An agent recovers from a lost file,
// so nothing else shows that it still looks for each under its name.
func (s stored) requireEachAgentFileIsRead() {
	var files []string
	require.NoError(s.t, fs.WalkDir(os.DirFS(filepath.Join(s.dir, storedAgent)), ".", func(name string, _ fs.DirEntry, err error) error {
		if filepath.Ext(name) == ".json" {
			files = append(files, name)
		}
		return err
	}))
	require.GreaterOrEqual(s.t, len(files), 5)
	for i, name := range files {
		dir := fmt.Sprint("later-", i)
		require.NoError(s.t, os.CopyFS(filepath.Join(s.dir, dir), os.DirFS(filepath.Join(s.dir, storedAgent))))
		const later = `{"format":99,"state":null}`
		s.write(filepath.Join(dir, name), later)
		s.startAgent(dir).shows(name + " is of format 99, from a later wowd").interrupt().end(0)
		require.Equal(s.t, later, s.read(filepath.Join(dir, name)), "it was overwritten")
	}
}
