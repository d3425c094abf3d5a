//go:build e2e

package e2e

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestWaysOfSendingAndReading(t *testing.T) {
	d := newUser(t).startQuickDevnet()
	askBeforeSending(d)
	previewWithoutSending(d)
	proposeNewFees(d)
	sendEvidence(d)
	readEverything(d)
}

func askBeforeSending(d *devnet) {
	const register = "tx bridge register 1 100 --from crosser --fees 7ustake"
	head := d.get("%s/bridges/1", bridgeRoutes).text("bridge.head")
	for _, answer := range []string{"", "n\n", "yesterday\n"} {
		stdout, stderr, err := d.typed(answer, register)
		require.Error(d.t, err)
		d.contains(stderr, "Reserve bridge 1 to lock 100 DOGE", "with a fee of 7ustake?", "nothing was sent")
		require.NotContains(d.t, stdout+stderr, head)
	}
	d.refused("out of gas", "%s --gas 1000 --yes", register)

	crosser := d.address("crosser")
	before := d.balance(crosser, "ustake")
	stdout, stderr, err := d.typed("y\n", register)
	require.NoError(d.t, err, stderr)
	d.contains(stdout, head)
	d.contains(d.tx("crosser", "bridge complete 1 --min-paid 0 --sign-mode amino-json"), "0.01stake burned", "Closed:")
	require.Equal(d.t, before-7-10_000, d.balance(crosser, "ustake"))
}

func previewWithoutSending(d *devnet) {
	const register = "tx bridge register 2 100"
	route, hodler := bridgeRoutes+"/bridges/2", d.address("hodler")
	for _, from := range []string{"hodler", hodler} {
		tried := d.run("%s --from %s --dry-run", register, from)
		require.Regexp(d.t, `^Dry run: .* about \d+\. Nothing was sent\.$`, tried)
		d.write("unsigned.json", d.run("%s --from %s --generate-only", register, from))
	}
	require.Equal(d.t, "BRIDGE_STATUS_OPEN", d.get("%s", route).at("bridge.status"))
	d.write("signed.json", d.run("tx sign unsigned.json --from hodler"))
	d.run("tx broadcast signed.json")
	d.awaitREST(route, "bridge.registration.crosser", hodler)
}

func proposeNewFees(d *devnet) {
	printed := d.parse(d.run("tx relay update-params 25stake --from faucet --generate-only"))
	require.Equal(d.t, "25000000", printed.at("body.messages.0.messages.0.params.creation_fee.amount"))

	d.contains(d.tx("faucet", "bridge update-params 0.5stake"), "Submitted proposal 1: Set the fee for creating a peg to 0.5stake.")
	proposal := d.get("/cosmos/gov/v1/proposals/1")
	require.Equal(d.t, "PROPOSAL_STATUS_VOTING_PERIOD", proposal.at("proposal.status"))
	require.Equal(d.t, "/wowbridge.bridge.v1.MsgUpdateParams", proposal.at("proposal.messages.0.@type"))
}

// sendEvidence also sends a proven submission as one transaction that is signed apart.
func sendEvidence(d *devnet) {
	d.await("the history to reach block 20", func() bool {
		relay, err := d.grpc.RelayStatus(d.t.Context(), 1)
		return err == nil && relay.Tip.Height >= 20
	})
	d.contains(d.tx("hodler", "relay add-evidence 5 20"), "for blocks 5 to 20")
	d.refused("has this evidence already", "tx relay add-evidence 5 20 --from hodler --yes")
	d.refused("must be in order", "tx relay add-evidence 20 5 --from hodler --yes")

	d.tx("faucet", "relay create-relay --checkpoint 30 --require-evidence")
	d.tx("faucet", "relay deposit 1000stake --relay 2")
	d.write("unsigned.json", d.run("tx relay submit --relay 2 --from faucet --generate-only"))
	d.write("signed.json", d.run("tx sign unsigned.json --from faucet"))
	d.run("tx broadcast signed.json")
	d.awaitREST(relayRoute, "relay.submission.proven", "true")
	d.refused("in its window", "tx relay submit --relay 2 --from faucet --yes")
	d.refused("whose window runs until", "query relay verify-header 31 --relay 2")
	d.refused("submissions and disputes hold 1000stake", "tx relay withdraw-deposit --relay 2 --from faucet --yes")
}

func readEverything(d *devnet) {
	head := d.get("%s/bridges/3", bridgeRoutes).text("bridge.head")
	for line, want := range map[string]string{
		"relay params":                          `amount: "10000000"`,
		"relay relays --limit 1 --reverse":      "require_evidence: true",
		"relay relay --relay 2":                 "mode: MODE_VERIFICATION",
		"relay history --relay 1":               "first_height: 1\n",
		"relay commitment 1 --relay 1":          "first_height: 1\n",
		"relay deposits --relay 1":              d.address("relayer"),
		"relay deposit faucet --relay 2":        `held: "1000000000"`,
		"relay all-evidence --relay 1":          "first_height: 5",
		"relay verify-header 7 --relay 1":       "in_history: true",
		"bridge params":                         `amount: "10000000"`,
		"bridge pegs":                           "collateral_denom: ustake",
		"bridge peg":                            "collateral_denom: ustake",
		"bridge bridges --status registered":    d.address("hodler"),
		"bridge bridges --operator crosser":     "bridges: []",
		"bridge bridge 1":                       "status: BRIDGE_STATUS_CLOSED",
		"bridge bridge-by-head " + head:         "mode: CROSSING_MODE_MEMO",
		"bridge queue wow/1/1_2":                "bridges: []",
		"bridge withdrawals --status too_small": "withdrawals: []",
		"wowtoken tokens --peg 1 --output json": `"tokens":[]`,
	} {
		require.Contains(d.t, d.run("query %s", line), want, line)
	}
	d.refused("no such relay", "query relay relay --relay 0")
	d.refused("a txid is 64 hex digits", "query bridge output abc 0")
	d.refused("a withdrawal id is 24 hex digits", "query bridge withdrawal abc")
	d.refused("is not like wow/1/1000", "query wowtoken token doge")
}
