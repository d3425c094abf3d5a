//go:build e2e

package e2e

import (
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/source/regtest"
	"github.com/wowbridge/wowbridge/internal/source/regtest/regtesttest"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

const disputeRoute = "/wowbridge/challenge/v1/disputes/1"

// rivals are two source nodes that share only their genesis. The faucet's account follows the
// honest one, and the validator's the cheat's.
type rivals struct {
	*devnet
	honest, cheat *user
}

// withNode returns the same user with a source node of its own, which mines only when told to.
func (u *user) withNode(blocks int) *user {
	other := u.withSource(regtesttest.Start(u.t, regtest.Options{}))
	other.run("source mine %d", blocks)
	return other
}

func (u *user) withSource(network *regtesttest.Network) *user {
	node, other := network.Server.ClientConfig(), *u
	other.env = append([]string{"WOWD_SOURCE_URL=" + node.URL, "WOWD_SOURCE_USER=" + node.User, "WOWD_SOURCE_PASSWORD=" + node.Password}, u.env...)
	return &other
}

// startRivals creates relay 2, whose window is 2 block intervals, and posts deposits for both.
func startRivals(t *testing.T, blockInterval string, flags ...string) rivals {
	d := newUser(t).startQuickDevnet()
	r := rivals{d, d.withNode(12), d.withNode(14)}
	r.honest.tx("faucet", "relay create-relay --checkpoint 0 --confirmations 2 --recency 3 --margin 1 --block-interval %s --host-block-time 1s "+
		"--deposit 100stake --reward-bps 500 --response-time 30m --deep-window 3h %s", blockInterval, strings.Join(flags, " "))
	r.tx("faucet", "relay deposit 300stake --relay 2")
	r.tx("validator", "relay deposit 300stake --relay 2")
	return r
}

func TestDisputeByHand(t *testing.T) {
	r := startRivals(t, "30m")
	r.cheat.tx("validator", "relay submit --relay 2")
	r.cheat.refused("you would lose", "tx relay challenge --relay 2 --from faucet --yes")
	r.honest.refused("no more work", "tx relay displace --relay 2 --from faucet --yes")
	r.contains(r.honest.tx("faucet", "relay challenge --relay 2"), "Dispute:     1")

	r.contains(r.run("query challenge dispute 1"), "turn: SIDE_DEFENDER", "mover: "+r.address("validator"), "time_left: ", "blocks_left: ")
	r.honest.refused("must run `wowd tx challenge open-nodes 1`", "tx challenge point-at 1 --from faucet --yes")
	r.honest.refused("does not give the disputed trace", "tx challenge open-nodes 1 --from validator --yes")
	r.contains(r.cheat.tx("validator", "challenge open-nodes 1"), "Revealed 14 nodes", "point-at 1")
	r.contains(r.honest.tx("faucet", "challenge point-at 1"), "Pointed at height 1")
	r.contains(r.cheat.tx("validator", "challenge show-evidence 1"), "Showed blocks 1 to 2")
	r.contains(r.tx("faucet", "challenge demand-rest 1"), "Demanded blocks 3 to 14")
	r.contains(r.tx("validator", "challenge concede 1"), "the Challenger, "+r.address("faucet")+", has won")
	r.contains(r.run("query challenge disputes --open"), "disputes: []")
	r.contains(r.run("query relay deposit validator --relay 2"), `amount: "200000000"`)

	// After a challenge only a proven extension is taken, and only a heavier chain displaces that.
	r.contains(r.cheat.tx("validator", "relay submit --relay 2"), "proven by")
	r.honest.refused("is proven", "tx relay challenge --relay 2 --from faucet --yes")
	r.honest.run("source mine 3")
	r.contains(r.honest.tx("faucet", "relay displace --relay 2"), "blocks 1 to 13", "in place of submission")

	r.contains(r.cheat.tx("validator", "relay propose 0 --relay 2"), "as a proposal")
	r.contains(r.tx("faucet", "relay object --relay 2"), "Stopped proposal")
	r.refused("no proposal in its window", "tx relay object --relay 2 --from faucet --yes")
	r.audit()
}

func TestTakeoverByHand(t *testing.T) {
	r := startRivals(t, "30m")
	require.Equal(t, true, r.parse(r.cheat.run("tx relay submit --relay 2 --from validator --generate-only")).at("body.messages.0.unless_stale"))
	submission := r.find(`Submission: +(\d+)`, r.cheat.tx("validator", "relay submit --relay 2"))
	r.honest.tx("faucet", "relay challenge --relay 2")
	r.honest.refused("no contest that waits", "tx relay take-over --relay 2 --from faucet --yes")

	hint := "`wowd tx relay take-over " + submission + " --relay 2`"
	r.contains(r.tx("faucet", "challenge concede 1"), "the Defender", hint)
	r.contains(r.run("status"), hint)
	require.Equal(t, submission, r.parse(r.run("status --output json")).at("relays.1.takeovers.0.submission"))
	r.honest.refused("no contest of submission 9999", "tx relay take-over 9999 --relay 2 --from faucet --yes")
	r.cheat.refused("you would lose", "tx relay take-over --relay 2 --from faucet --yes")

	r.contains(r.honest.tx("faucet", "relay take-over %s --relay 2", submission), "Dispute:     2")
	require.NotContains(t, r.run("status"), hint)
	r.refused("dispute 2 ends when", "tx challenge concede 2 --from faucet --yes")
	verdict := r.cheat.tx("validator", "challenge show-evidence 2")
	r.contains(verdict, "Showed blocks 1 to 14", "the Defender")
	require.NotContains(t, verdict, hint)
	r.audit()
}

func TestBacktrackByHand(t *testing.T) {
	r := startRivals(t, "8s")
	r.cheat.tx("validator", "relay submit --relay 2")
	r.honest.run("source mine 5")
	r.awaitREST(relayRoute, "relay.tip.height", "12")

	r.honest.refused("the nearest bases are 0 and 12", "tx relay backtrack 5 --relay 2 --from faucet --yes")
	r.cheat.refused("you could lose your deposit", "tx relay backtrack 0 --relay 2 --from faucet --yes")
	r.contains(r.honest.tx("faucet", "relay backtrack 0 --relay 2"), "blocks 1 to 15", "as a backtrack")
	r.awaitREST(relayRoute, "relay.tip.height", "15")
	r.contains(r.run("query relay cuts --relay 2"), "above: 0", `number: "1"`)

	// The history is now proven, so a backtrack must outweigh it. The honest chain stays ahead all the same.
	r.honest.run("source mine 3")
	r.cheat.run("source mine 4")
	r.cheat.tx("validator", "relay backtrack 0 --relay 2")
	r.contains(r.honest.tx("faucet", "relay defend --relay 2"), "Its Relayer is convicted")
	r.contains(r.run("query relay deposit validator --relay 2"), `amount: "200000000"`)
	r.audit()
}

// The backtrack is a deep one, whose window no slow machine can miss.
func TestConfirmingABacktrackByHand(t *testing.T) {
	r := startRivals(t, "1s", "--require-evidence --max-extension 6")
	r.cheat.tx("validator", "relay submit --relay 2")
	r.awaitREST(relayRoute, "relay.tip.height", "12")
	accepted, err := r.grpc.Relay.Commitment(t.Context(), &relaytypes.QueryCommitmentRequest{RelayId: 2, Height: 1})
	require.NoError(t, err)
	r.await("the commitment to be deep", func() bool {
		relay, err := r.grpc.RelayStatus(t.Context(), 2)
		return err == nil && relay.Params.IsDeep(accepted.Commitment, relay.Now)
	})

	const confirm = "tx relay confirm --relay 2 --from faucet --yes"
	r.honest.refused("no backtrack in its window", confirm)
	r.honest.refused("the history is proven up to", "tx relay backtrack 0 --relay 2 --from faucet --yes")
	r.honest.run("source mine 3")
	r.honest.tx("faucet", "relay backtrack 0 --relay 2")
	r.honest.refused("has no more than backtrack", confirm)

	// With 16 blocks the fork would cancel a backtrack that had shown only its 15.
	r.honest.run("source mine 2")
	r.contains(r.honest.run(confirm), "Confirmed backtrack", "up to height 17")
	r.cheat.run("source mine 2")
	r.cheat.refused("shows no more of the history", "tx relay defend --relay 2 --from validator --yes")
	r.audit()
}

func TestWatcherKilledInMidDisputeResumesAndWins(t *testing.T) {
	u := newUser(t)
	// The first submission, which covers the blocks that fund the faucet, waits long enough to be challenged.
	u.write("config.yml", quickConfig+"relay: {recency: 600, deep_window: 1h, response_time: 30m}\n")
	d := u.startDevnet()
	relayer := d.address("relayer")
	d.tx("faucet", "relay deposit")
	d.awaitREST("/wowbridge/relay/v1/relays/1", "relay.submission.relayer", relayer)
	before := d.balance(relayer, "ustake")
	d.tx("faucet", "relay challenge --force")
	d.awaitREST(disputeRoute, "dispute.dispute.phase", "PHASE_POINT")

	for _, move := range []string{"point-at 1 5", "demand-rest 1"} {
		d.awaitREST(disputeRoute, "dispute.turn", "SIDE_CHALLENGER")
		d.tx("faucet", "challenge %s", move)
		require.Equal(t, -1, d.signal(syscall.SIGKILL))
		d = u.startDevnet()
	}
	d.awaitREST(disputeRoute, "dispute.dispute.winner", "SIDE_DEFENDER")
	require.Equal(t, "ENDING_SHOWN", d.get(disputeRoute).at("dispute.dispute.ending"))
	require.Greater(t, d.balance(relayer, "ustake"), before)
	d.audit()
}
