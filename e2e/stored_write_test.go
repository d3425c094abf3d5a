//go:build e2e

package e2e

import (
	"archive/zip"
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/spf13/pflag"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/agent/daemon"
	"github.com/wowbridge/wowbridge/internal/agent/operator"
	"github.com/wowbridge/wowbridge/internal/agent/relayer"
	"github.com/wowbridge/wowbridge/internal/agent/reporter"
	"github.com/wowbridge/wowbridge/internal/agent/watcher"
	embedded "github.com/wowbridge/wowbridge/internal/devnet"
	"github.com/wowbridge/wowbridge/internal/files/settings"
	"github.com/wowbridge/wowbridge/internal/node"
	"github.com/wowbridge/wowbridge/internal/source/regtest/regtesttest"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

var setToWrite = flag.String("write-stored", "", "write this set of fixtures in "+storedDir)

// In storedConfig, nothing that is open ends in a test, however old the fixtures are: these windows
// count host blocks too.
const storedConfig = `
validators:
  - name: validator
    bonded: 100000000000ustake
    config: {consensus: {timeout_commit: 250ms}}
source: {block_interval: 500ms}
relay: {response_time: 24h}
peg: {unlock_window: 5m, grace_period: 24h}
`

const storedAgentSettings = `version: 1
peg: 1
from: faucet
data_dir: data
interval: 200ms
relayer:
  submit_every: 24h
operator:
  bridges:
    - {collateral: 10000000ustake, y: 200, flat_fee: 2, burn_bounty: 100000ustake}
`

// scribe moves a devnet and one more agent round by round, so that it can stop them with work under way.
type scribe struct {
	*user
	*embedded.Devnet
	relayer  *relayer.Relayer
	reporter *reporter.Reporter
	operator *operator.Operator
}

func TestWriteStoredSet(t *testing.T) {
	if *setToWrite == "" {
		t.Skip("make fixtures runs this")
	}
	u := newUser(t)
	out := filepath.Join(u.dir, "out")
	require.NoError(t, os.MkdirAll(filepath.Join(out, storedAgent), 0o700))
	u.write(filepath.Join("out", storedAgent, "agent.yml"), storedAgentSettings)

	s := startScribe(u, filepath.Join(out, storedAgent, "agent.yml"))
	seen := s.play()
	seen.ProvedHash = s.writeHeaders("headers.txt")
	s.relayer.Stop()
	require.NoError(t, s.Close())

	u.run("proof prove --network dogecoin-regtest --out out/%s headers.txt", storedProof)
	u.run("export --output-document out/%s", storedExport)
	u.write(filepath.Join("out", storedHome), s.zipHome())
	text, err := json.MarshalIndent(seen, "", "  ")
	require.NoError(t, err)
	u.write(filepath.Join("out", storedFacts), string(text)+"\n")

	set := filepath.Join(storedDir, filepath.Base(*setToWrite))
	require.NoError(t, os.RemoveAll(set))
	require.NoError(t, os.CopyFS(set, os.DirFS(out)))
}

func startScribe(u *user, agentSettings string) *scribe {
	t, home := u.t, filepath.Join(u.dir, ".wowd")
	config, err := embedded.ParseConfig("config.yml", storedConfig)
	require.NoError(t, err)
	config.UseFreePorts()
	s := &scribe{user: u}
	s.Devnet, err = embedded.Start(t.Context(), embedded.Options{Home: home, Config: config})
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, s.Close()) })

	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	settings.AddFlags(flags, &daemon.Config{})
	agent, err := daemon.Load(home, agentSettings, flags)
	require.NoError(t, err)
	env, err := s.AgentEnv(agent.From)
	require.NoError(t, err)
	peg, err := s.Host.Peg(t.Context(), embedded.PegID)
	require.NoError(t, err)
	offers, err := operator.Offers(agent.Operator.Bridges, peg)
	require.NoError(t, err)
	ring, err := node.TestKeyring(home)
	require.NoError(t, err)
	keys, err := operator.NewKeys(ring, agent.From, peg)
	require.NoError(t, err)

	s.relayer = relayer.New(env, relayer.Config{Config: watcher.Config{RelayID: peg.RelayId, Dir: agent.DataDir}})
	s.reporter = reporter.New(env, reporter.Config{Peg: peg, Dir: agent.DataDir})
	s.operator = operator.New(env, keys, operator.Config{Peg: peg, Offers: offers, Dir: agent.DataDir})
	s.pay(keys.Fee().Address(nakamoto.DogecoinRegtest), 100)
	return s
}

// play leaves a record of each kind in the stores.
func (s *scribe) play() (seen facts) {
	t, ctx := s.t, s.t.Context()
	crosser, challenger := s.address("crosser"), s.address("validator")
	seen.Crosser = crosser
	tokens := func(denom string) int64 {
		coin, err := s.Host.Balance(ctx, crosser, denom)
		require.NoError(t, err)
		return coin.Amount.Int64()
	}

	// A false challenge, which its Challenger leaves open.
	require.NoError(t, s.send("validator", &relaytypes.MsgAddDeposit{Relayer: challenger, RelayId: embedded.RelayID, Amount: s.relay().Params.Deposit}))
	s.playUntil("a dispute", func() bool {
		pending := s.relay().Submission
		return pending != nil &&
			s.send("validator", &relaytypes.MsgChallengeCommitment{Challenger: challenger, RelayId: embedded.RelayID, SubmissionId: pending.Id}) == nil
	})

	// The devnet's Operator has bridges 1 to 3, and the agent has 4. Bridge 2 stays reserved.
	for _, id := range []uint64{1, 2, 4} {
		require.NoError(t, s.send("crosser", &bridgetypes.MsgRegister{Crosser: crosser, BridgeId: id, Amount: math.NewInt(1000 * wallet.DOGE)}))
		if res, err := s.Host.Bridge.Bridge(ctx, &bridgetypes.QueryBridgeRequest{BridgeId: id}); id != 2 {
			require.NoError(t, err)
			s.pay(res.Bridge.Head, 1000)
		}
	}
	s.playUntil("two mints", func() bool { return tokens(token) > 0 && tokens(agentToken) > 0 })
	require.NoError(t, s.send("crosser",
		&wowtypes.MsgCreateOffer{Owner: crosser, Give: sdk.NewInt64Coin(token, 50*wallet.DOGE), Want: sdk.NewInt64Coin(agentToken, 60*wallet.DOGE)}))

	burn := func(whole int64) {
		address := regtesttest.NewKey(t).Address(nakamoto.DogecoinRegtest)
		require.NoError(t, s.send("crosser", &bridgetypes.MsgBurn{Hodler: crosser, Amount: sdk.NewInt64Coin(agentToken, whole*wallet.DOGE), Address: address}))
	}
	burn(150)
	s.playUntil("a payment", func() bool { return len(s.openWithdrawals()) == 0 })
	burn(120)
	require.NoError(t, s.operator.Round(ctx))
	mempool, err := s.Source.Mempool(ctx)
	require.NoError(t, err)
	require.Len(t, mempool, 1)
	seen.Tokens, seen.Withdrawal, seen.Payment = tokens(agentToken), s.openWithdrawals()[0].Id, mempool[0].String()

	// A node may replay its last block as it starts. In an empty one, no change of gas can matter.
	s.await("the last submission", func() bool { return s.relay().Submission == nil })
	s.awaitBlocks(3)
	return seen
}

func (s *scribe) playUntil(what string, holds func() bool) {
	s.await(what, func() bool {
		_, err := s.Miner.Mine(1)
		require.NoError(s.t, err)
		require.NoError(s.t, s.reporter.Round(s.t.Context()))
		require.NoError(s.t, s.operator.Round(s.t.Context()))
		require.NoError(s.t, s.relayer.Round(s.t.Context()))
		s.awaitBlocks(1)
		return holds()
	})
}

func (s *scribe) awaitBlocks(count int64) {
	height, err := s.Host.Height(s.t.Context())
	require.NoError(s.t, err)
	require.NoError(s.t, s.Host.AwaitHeight(s.t.Context(), height+count))
}

func (s *scribe) send(account string, msg sdk.Msg) error {
	sender, err := s.Host.Sender(account)
	require.NoError(s.t, err)
	_, err = sender.Send(s.t.Context(), msg)
	return err
}

func (s *scribe) pay(address string, whole int64) {
	_, err := s.Source.SendToAddress(s.t.Context(), address, whole*wallet.DOGE)
	require.NoError(s.t, err)
}

func (s *scribe) relay() relaytypes.RelayStatus {
	relay, err := s.Host.RelayStatus(s.t.Context(), embedded.RelayID)
	require.NoError(s.t, err)
	return relay
}

func (s *scribe) openWithdrawals() []bridgetypes.Withdrawal {
	open, err := s.Host.Withdrawals(s.t.Context(), bridgetypes.QueryWithdrawalsRequest{Status: bridgetypes.WithdrawalOpen})
	require.NoError(s.t, err)
	return open
}

// writeHeaders writes the 11 headers of a starting state and two to prove, and returns the last one's hash.
func (s *scribe) writeHeaders(name string) string {
	var lines strings.Builder
	tip := s.Miner.Tip()
	for height := tip.Height - 12; height <= tip.Height; height++ {
		block, err := s.Miner.BlockAt(height)
		require.NoError(s.t, err)
		fmt.Fprintf(&lines, "%d %x\n", height, block.Header.Bytes())
	}
	s.write(name, lines.String())
	return tip.Hash.String()
}

// zipHome leaves out locks and logs, and source.toml, which names a path and is written at each start.
func (s *scribe) zipHome() string {
	require.NoError(s.t, filepath.WalkDir(s.Home(), func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		if slices.Contains([]string{"LOCK", "LOG", ".lock", ".cookie", "source.toml"}, entry.Name()) {
			return os.Remove(path)
		}
		content, err := os.ReadFile(path)
		require.False(s.t, bytes.Contains(content, []byte(s.dir)), "%s names the folder that it was made in", path)
		return err
	}))
	var packed bytes.Buffer
	archive := zip.NewWriter(&packed)
	require.NoError(s.t, archive.AddFS(os.DirFS(s.Home())))
	require.NoError(s.t, archive.Close())
	return packed.String()
}
