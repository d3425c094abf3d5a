//go:build e2e

package e2e

import (
	"fmt"
	"os"
	"syscall"
	"testing"
	"time"

	authtypes "github.com/cosmos/cosmos-sdk/x/auth/types"
	minttypes "github.com/cosmos/cosmos-sdk/x/mint/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/source/regtest"
	"github.com/wowbridge/wowbridge/internal/source/regtest/regtesttest"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

const (
	releasedAgentSettings = `
peg: 1
interval: 200ms
operator:
  bridges:
    - {count: 2, collateral: 10000000ustake, y: 100, flat_fee: 2}
`
	// The vote takes a second of block time, and a block at least a quarter of one.
	blocksUntilUpgrade = 80
	needsEarlierBinary = "run the earlier one until it halts for the upgrade"
)

// withRelease returns the same user with the binary of the last release.
func (u *user) withRelease() *user {
	other := *u
	other.release = os.Getenv("RELEASED_WOWD")
	if _, err := os.Stat(other.release); err != nil {
		const lack = "RELEASED_WOWD must name the binary of the last release, which make e2e builds from the git history"
		require.Empty(u.t, os.Getenv("CI"), lack)
		u.t.Skip(lack)
	}
	return &other
}

// releasedChain is a node's home that the release has set up. Relay 1 and its peg are the agents', and
// relay 2 is played by hand.
type releasedChain struct {
	// The user and old differ only in their binaries.
	*user
	old    *user
	source *regtesttest.Network
	start  string
	mined  time.Time
}

func newReleasedChain(t *testing.T) *releasedChain {
	u := newUser(t)
	rpc := "tcp://" + u.freeAddress()
	u.env = append(u.env, "WOWD_NODE="+rpc, "WOWD_KEYRING_BACKEND=test", "WOWD_CHAIN_ID=released", "WOWD_CONSENSUS_TIMEOUT_COMMIT=250ms")
	c := &releasedChain{source: regtesttest.StartFunded(t, regtest.Options{})}
	c.user = u.withSource(c.source)
	c.old = c.withRelease()
	c.start = "start --log_level error --api.enable=false --grpc.enable=false --p2p.laddr tcp://127.0.0.1:0 --rpc.laddr " + rpc

	c.old.run("init validator")
	for _, name := range []string{"validator", "relayer", "operator", "crosser", "defender"} {
		c.old.run("keys add %s", name)
		c.old.run("genesis add-genesis-account %s 100000000000ustake", name)
	}
	c.old.run("genesis gentx validator 1000000000ustake --ip 127.0.0.1")
	c.old.run("genesis collect-gentxs")
	genesis := c.parse(c.read(".wowd/config/genesis.json"))
	voting, _ := genesis.at("app_state.gov.params").(map[string]any)
	voting["voting_period"], voting["expedited_voting_period"] = "1s", "0.5s"
	c.write(".wowd/config/genesis.json", c.toJSON(genesis.value))
	c.write(".wowd/config/agent.yml", releasedAgentSettings)
	return c
}

// ask puts a query with the released binary. A failure gives an empty answer, as while the node starts.
func (c *releasedChain) ask(query string) document {
	answer, _, err := c.old.typed("", query+" --output json")
	if err != nil {
		return document{}
	}
	return c.parse(answer)
}

func (c *releasedChain) height() (height int64) {
	_, _ = fmt.Sscan(c.ask("comet status").text("sync_info.latest_block_height"), &height) // 0 while the node starts
	return height
}

func (c *releasedChain) awaitHeight(height int64) {
	c.await(fmt.Sprint("block ", height), func() bool { return c.height() >= height })
}

// mineUntil keeps the source moving while it waits.
func (c *releasedChain) mineUntil(what string, holds func() bool) {
	c.await(what, func() bool {
		if time.Since(c.mined) > sourcePace {
			c.source.Mine(c.t, 1)
			c.mined = time.Now()
		}
		return holds()
	})
}

func (c *releasedChain) cross() {
	cross := c.old.openTerminal("cross 500 --from crosser --yes -o json").shows(`"registered"`)
	c.old.run("source send 500 %s", c.find(`"address":"(\w+)"`, cross.screen()))
	c.mineUntil("the mint", cross.isOver)
	cross.end(asAsked)
	require.Equal(c.t, "497", cross.events().at("minted.received"))
}

// vote passes the upgrade, and returns its height.
func (c *releasedChain) vote() int64 {
	height := c.height() + blocksUntilUpgrade
	proposal := c.parse(c.old.run("tx upgrade software-upgrade v2 --upgrade-height %d --no-validate --title v2 --summary v2 "+
		"--deposit 10000000ustake --gas 1000000 --from validator --generate-only", height))
	// The vote shares the proposal's transaction, so it cannot come late.
	body, _ := proposal.at("body").(map[string]any)
	body["messages"] = []any{proposal.at("body.messages.0"), map[string]any{
		"@type": "/cosmos.gov.v1.MsgVote", "proposal_id": "1", "voter": proposal.at("body.messages.0.proposer"), "option": "VOTE_OPTION_YES",
	}}
	c.write("proposal.json", c.toJSON(proposal.value))
	c.write("signed.json", c.old.run("tx sign proposal.json --from validator"))
	c.old.run("tx broadcast signed.json")
	return height
}

func TestReleasedChainVotesForV2AndFinishesWhatWasOpen(t *testing.T) {
	c := newReleasedChain(t)
	old := c.old
	node := old.openTerminal("%s", c.start)
	c.awaitHeight(2)
	old.tx("validator", "relay create-relay --confirmations 2 --recency 3 --margin 1 --block-interval 500ms --host-block-time 250ms")
	old.tx("validator", "bridge create-peg --relay-tax 1 --min-lock 100 --min-burn 100 --lock-window 1h --unlock-window 1h")
	agents := old.openTerminal("agent relayer reporter --from relayer")
	payer := old.openTerminal("agent operator --from operator").shows("no_fee_coins")
	old.run("source send 100 %s", c.parse(old.run("agent keys --from operator -o json")).text("0.address"))
	c.mineUntil("two bridges", func() bool { return c.ask("query bridge bridges").at("bridges.#") == 2 })
	c.cross()

	// The Operator is away, so this withdrawal stays open.
	payer.interrupt().end(0)
	payee := regtesttest.NewKey(t).Address(nakamoto.DogecoinRegtest)
	withdrawal := "query bridge withdrawal " + c.find(`Withdrawal: +(\w+)`, old.tx("crosser", "bridge burn 200 %s", payee))

	old.tx("validator", "relay create-relay --checkpoint %d --confirmations 2 --block-interval 30m --deep-window 10h", regtesttest.FundedHeight-10)
	old.tx("defender", "relay deposit --relay 2")
	old.tx("validator", "relay deposit --relay 2")
	old.tx("defender", "relay submit --relay 2")
	old.tx("validator", "relay challenge --relay 2 --force")
	old.tx("defender", "challenge open-nodes 1")

	// This makes a plain account where the upgrade needs a module's.
	old.run("tx bank send validator %s 1ustake --yes", authtypes.NewModuleAddress(minttypes.ModuleName))
	c.awaitHeight(c.height() + 2)

	// Until the chain has halted, the new binary reads the home and will not run it.
	node.interrupt().end(0)
	c.refused(needsEarlierBinary, "%s", c.start)
	c.run("export --output-document early.json")
	node = old.openTerminal("%s", c.start)
	c.awaitHeight(2)
	height := c.vote()
	node.shows(fmt.Sprint("NEEDED at height: ", height))
	require.Equal(t, "WITHDRAWAL_STATUS_OPEN", c.ask(withdrawal).at("withdrawal.status"))
	require.Equal(t, "PHASE_POINT", c.ask("query challenge dispute 1").at("dispute.dispute.phase"))
	supply := c.ask("query bank total")
	require.NotEmpty(t, supply.at("supply"))
	node.interrupt().end(0)

	node = c.openTerminal("%s", c.start)
	c.awaitHeight(height + 3)
	require.Equal(t, supply, c.ask("query bank total"), "the upgraded chain has inflation")
	c.contains(c.run("query auth module-account mint"), "minter")

	// The two sides of the dispute use one binary each.
	old.tx("validator", "challenge point-at 1 %d", regtesttest.FundedHeight-9)
	c.tx("defender", "challenge show-evidence 1")
	old.tx("validator", "challenge demand-rest 1")
	c.contains(c.tx("defender", "challenge show-evidence 1"), "the Defender, "+c.address("defender")+", has won")
	require.Equal(t, "0", c.ask("query relay deposit defender --relay 2").at("deposit.held"))
	// The released agents meet this message's new fields in a block.
	c.tx("defender", "relay submit --relay 2")

	// The released Relayer and Reporter have run throughout.
	old.openTerminal("agent operator --from operator")
	c.mineUntil("the payment", func() bool { return c.ask(withdrawal).at("withdrawal.status") == "WITHDRAWAL_STATUS_PAID" })
	c.cross()
	redeem := old.openTerminal("redeem 400 %s --from crosser --yes", payee)
	c.mineUntil("the redemption", redeem.isOver)
	redeem.end(asAsked)
	require.Equal(t, "600 DOGE", old.run("source balance %s", payee))
	c.contains(old.run("status crosser"), "394 WOW[100]")
	c.contains(old.run("query bridge audit"), "balanced: true")
	agents.interrupt().end(0)

	node.interrupt().end(0)
	for _, command := range []string{c.start, "export"} {
		old.refused(fmt.Sprintf(`upgraded to "v2" at height %d, by a later wowd`, height), "%s", command)
	}
	c.run("export --output-document late.json")
	old.refused("from a later wowd", "genesis validate late.json")
	c.run("export --height %d --output-document before.json", height-1)
	for _, export := range []string{"early.json", "before.json", "late.json"} {
		c.run("genesis validate %s", export)
	}
}

// A kill may leave the release's last block for the new binary to run.
func TestReleasedDevnetThatWasKilledIsUpgradedWithoutAVote(t *testing.T) {
	u := newUser(t)
	old := u.withRelease().startQuickDevnet()
	head := old.find(`To address: +(\S+)`, old.tx("crosser", "bridge register 1 1000"))
	old.run("source send 1000 %s", head)
	require.Equal(t, -1, old.signal(syscall.SIGKILL))

	d := u.startDevnet()
	require.NotEqual(t, "0", d.get("/cosmos/upgrade/v1beta1/applied_plan/v2").text("height"))
	d.awaitREST(balanceRoute(d.address("crosser"), token), "balance.amount", "99600000000")
	d.audit()
}
