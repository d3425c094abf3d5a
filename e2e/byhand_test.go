//go:build e2e

package e2e

import (
	"fmt"
	"strings"
	"testing"

	"github.com/btcsuite/btcd/wire"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/source/regtest"
	"github.com/wowbridge/wowbridge/internal/source/regtest/regtesttest"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// byHand plays every role on relay 2 and peg 2, which no agent serves. They follow a source node of
// their own, which mines only when told to.
type byHand struct {
	*devnet
	doge *regtesttest.Network
	// head is that of the bridge that gets crossed.
	head   *wallet.Key
	bridge string
}

const relayRoute = "/wowbridge/relay/v1/relays/2"

func startByHand(t *testing.T) *byHand {
	h := &byHand{devnet: newUser(t).startQuickDevnet(), doge: regtesttest.StartFunded(t, regtest.Options{}), head: regtesttest.NewKey(t)}
	node := h.doge.Server.ClientConfig()
	h.env = append(h.env, "WOWD_SOURCE_URL="+node.URL, "WOWD_SOURCE_USER="+node.User, "WOWD_SOURCE_PASSWORD="+node.Password)
	return h
}

func TestEveryRoleByHand(t *testing.T) {
	h := startByHand(t)
	h.createRelayAndPeg()
	idle := h.openBridges()
	h.crossInPart()
	h.redeem()
	h.stealAndClaim()
	h.awaitClosed(idle)

	h.contains(h.tx("faucet", "relay withdraw-deposit --relay 2"), "Withdrew 50stake")
	h.refused("no free deposit", "tx relay withdraw-deposit --relay 2 --from faucet --yes")
	h.audit()
}

func (h *byHand) createRelayAndPeg() {
	h.refused("is on dogecoin-regtest, not dogecoin", "tx relay create-relay --network dogecoin --from faucet --yes")
	h.contains(h.tx("faucet", "relay create-relay --confirmations 2 --recency 3 --margin 1 --block-interval 250ms --host-block-time 250ms --deposit 50stake"),
		"Started relay 2, of dogecoin-regtest.", fmt.Sprint("block ", regtesttest.FundedHeight-2))
	h.refused("more than one relay: choose with --relay", "tx bridge create-peg --from faucet --yes")
	h.refused("give --collateral-decimals", "tx bridge create-peg --relay 2 --collateral-denom uatom --from faucet --yes")
	h.contains(h.tx("faucet", "bridge create-peg --relay 2 --min-burn 10.5 --close-notice 1s --grace-period 1s"), "Started peg 2")
	_, warning := h.both("tx bridge create-peg --relay 2 --min-lock 100 --from faucet --dry-run")
	h.contains(warning, "too little for the least burn of 100 DOGE")
	require.Equal(h.t, "1050000000", h.get("%s/pegs/2", bridgeRoutes).at("peg.params.min_burn"))

	h.refused("wowd tx relay deposit", "tx relay submit --relay 2 --from faucet --yes")
	h.contains(h.tx("faucet", "relay deposit --relay 2"), "Deposited 50stake")
	h.refused("too few source blocks", "tx relay submit --relay 2 --from faucet --yes")
}

// openBridges opens the one to be crossed, and returns the number of another that it gives notice on.
func (h *byHand) openBridges() string {
	open := "bridge open --peg 2 "
	h.refused("not dogecoin-regtest", "tx %s 4stake 250 %s --from faucet --yes", open, h.head.Address(nakamoto.Dogecoin))
	opened := h.tx("faucet", "%s 4stake 250 %s --flat-fee 0.5 --burn-bounty 0.3stake", open, h.head.Address(nakamoto.DogecoinRegtest))
	h.contains(opened, "from 120 DOGE to 1000 DOGE", "wow/2/250")
	h.bridge = h.find(`Opened bridge (\d+)`, opened)

	opened, warning := h.both("tx %s 400000000ustake 1/2 %s --by-memo --from validator --yes", open, h.run("source new-address"))
	h.contains(opened+warning, "to 200 DOGE", "wow/2/1_2", memoWarning)
	idle := h.find(`Opened bridge (\d+)`, opened)
	h.refused("not the bridge's Operator", "tx bridge close %s --from faucet --yes", idle)
	h.contains(h.tx("validator", "bridge close %s", idle), "Returns:     400stake")
	return idle
}

// relay confirms all that has been sent, submits it, and waits for the window to end.
func (h *byHand) relay(flags string) string {
	h.t.Helper()
	h.run("source mine 3")
	submitted := h.tx("faucet", "relay submit --relay 2 %s", flags)
	h.awaitREST(relayRoute, "relay.mode", "MODE_LISTENING")
	return submitted
}

func (h *byHand) crossInPart() {
	head := h.find(`To address: +(\S+)`, h.tx("crosser", "bridge register %s 800", h.bridge))
	h.refused("no payment to bridge", "tx bridge complete %s --from crosser --yes", h.bridge)
	lock := h.run("source send 600 %s", head)
	h.refused("is unconfirmed", "tx bridge report %s --peg 2 --from hodler --yes", lock)
	h.run("source mine")
	h.refused("is not yet relayed", "tx bridge report %s --peg 2 --from hodler --yes", lock)
	h.refused("is not yet relayed", "query relay verify-transaction %s --relay 2", lock)

	h.contains(h.relay(""), fmt.Sprintf("Submitted blocks %d to %d to relay 2.", regtesttest.FundedHeight-1, regtesttest.FundedHeight+2))
	hash := h.get(relayRoute).text("relay.tip.hash")
	h.contains(h.run("query relay verify-header %s --relay 2", hash), "in_history: true")
	h.refused("will never be relayed", "query relay verify-header 5 --relay 2")
	h.contains(h.tx("hodler", "bridge report %s --peg 2", lock), "600 DOGE in bridge "+h.bridge)

	h.refused("600 DOGE so far", "tx bridge complete %s --min-paid 700 --from crosser --yes", h.bridge)
	h.contains(h.tx("crosser", "bridge complete %s", h.bridge), "598.5 WOW[250]", "0.024stake returned to the Crosser, 0.008stake burned")
	require.Equal(h.t, 5985*wallet.DOGE/10, h.balance(h.address("crosser"), "wow/2/250"))
}

// redeem has the Operator pay from its wallet, and relays that with evidence.
func (h *byHand) redeem() {
	address := regtesttest.NewKey(h.t).Address(nakamoto.DogecoinRegtest)
	id := h.find(`Withdrawal: +(\w+)`, h.tx("crosser", "bridge burn 200 %s", address))
	h.refused("is named twice", "query bridge payment-memo %s %[1]s:4", id)
	memo := h.run("query bridge payment-memo %s", id)
	h.contains(memo, "200 DOGE to "+address)
	short := h.run("source send 199 %s --memo %s", address, h.find(`OP_RETURN: +(\w+)`, memo))
	payment := h.run("source send 200 %s --memo %s", address, h.find(`OP_RETURN: +(\w+)`, memo))

	submitted := h.parse(h.relay("--proven --output json"))
	require.Equal(h.t, 2, submitted.at("earlier.0.events.#"), "evidence for the commitment and for the witness, in one transaction")
	require.Equal(h.t, true, h.get("%s/history", relayRoute).at("commitments.1.proven"))
	h.contains(h.run("query relay evidence %s --relay 2", submitted.text("earlier.0.response.evidence_ids.0")), "nodes:")

	h.contains(h.tx("hodler", "bridge report %s --peg 2", short), "Note:", "output 0 does not pay 200 DOGE")
	h.contains(h.tx("hodler", "bridge report %s --peg 2", payment), "withdrawal "+id+", for a bounty of 0.1stake")
	h.refused("has ended as paid", "query bridge payment-memo %s", id)
}

// stealAndClaim empties the head in a transaction with too many outputs for one report.
func (h *byHand) stealAndClaim() {
	h.refused("nothing is missing", "tx bridge claim-missing %s --from crosser --yes", h.bridge)
	held := h.parse(h.run("query bridge held-outputs %s --output json", h.bridge))
	point, err := wire.NewOutPointFromString(held.text("outputs.0.txid") + ":" + held.text("outputs.0.index"))
	require.NoError(h.t, err)
	theft, thief := &wire.MsgTx{Version: 1, TxIn: []*wire.TxIn{wire.NewTxIn(point, nil, nil)}}, regtesttest.NewKey(h.t).Script()
	for range 4500 {
		theft.AddTxOut(wire.NewTxOut(wallet.DOGE/10, thief))
	}
	require.NoError(h.t, h.head.Sign(theft, 0))
	_, err = h.doge.Node.MineWith(theft)
	require.NoError(h.t, err)
	h.relay("")

	reported := h.tx("crosser", "bridge report %s --peg 2", theft.TxHash())
	require.Equal(h.t, 2, strings.Count(reported, "Transaction:"), reported)
	h.contains(reported, "400 DOGE; a Hodler may run `wowd tx bridge claim-missing "+h.bridge)

	crosser := h.address("crosser")
	before := h.balance(crosser, "ustake")
	h.contains(h.tx("crosser", "bridge claim-missing %s 98.5", h.bridge), "Burned 98.5 WOW[250] for 0.394stake")
	h.contains(h.tx("crosser", "bridge claim-missing %s", h.bridge), "Burned 300 WOW[250] for 1.2stake")
	require.Equal(h.t, before+1_594_000, h.balance(crosser, "ustake"))
}

// awaitClosed relays until the history's median time is beyond the notice.
func (h *byHand) awaitClosed(bridge string) {
	h.await("bridge "+bridge+" to close", func() bool {
		h.relay("")
		return h.get("%s/bridges/%s", bridgeRoutes, bridge).at("bridge.status") == "BRIDGE_STATUS_CLOSED"
	})
}
