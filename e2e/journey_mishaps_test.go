//go:build e2e

package e2e

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/source/regtest"
	"github.com/wowbridge/wowbridge/internal/source/regtest/regtesttest"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

func TestCrossAndRedeemWhenOthersInterfere(t *testing.T) {
	u := newUser(t)
	u.write("config.yml", strings.Replace(quickConfig, "unlock_window: 1h", "unlock_window: 1s, grace_period: 1s", 1)+"pools: []\n")
	d := u.startDevnet()
	// No agent pays for these bridges.
	open := func(terms string) string {
		return d.find(`Opened bridge (\d+)`, d.tx("faucet", "bridge open %s %s", terms, regtesttest.NewKey(t).Address(nakamoto.DogecoinRegtest)))
	}
	cheap, twin, dear, risky := open("200stake 100"), open("200stake 100"), open("200stake 100 --flat-fee 3000"), open("50stake 1000")

	d.refused("add --y 1000 to agree", "cross 30000 --from crosser --yes")
	d.contains(d.run("cross 30000 --max-y 1000 --from crosser --dry-run"), "Bridge "+risky+" of peg 1 offers")

	// The same terms need no second answer, and worse ones do.
	term := d.openTerminal("cross 15000 --from crosser --no-wait").shows(prompt)
	d.tx("hodler", "bridge register %s 100", cheap)
	head := d.find(`To address: +(\S+)`, term.answer("y").shows("Reserved bridge "+twin).end(asAsked))
	d.refused("add --bridge "+dear+" to agree", "cross 15000 --again --from crosser --yes")
	term = d.openTerminal("cross 15000 --again --from crosser").shows(prompt)
	d.tx("validator", "bridge register %s 5000", dear)
	d.contains(term.answer("y").shows("Reserve bridge "+risky).answer("n").end(failed), "A higher y is riskier", "nothing was sent")

	d.tx("hodler", "bridge complete %s --min-paid 0", cheap)
	d.contains(d.openTerminal("cross --resume %s --from hodler", cheap).end(otherwise), "nothing was minted, and the deposit of 0.01stake was burned")

	term = d.openTerminal("cross --resume %s --from crosser --output json", twin)
	d.run("source send 12000 %s", head)
	term.shows("wowd tx bridge complete")
	d.tx("crosser", "bridge complete %s", twin)
	d.contains(term.end(otherwise), "only 12000 of 15000 DOGE reported: 11999 WOW[100] arrived, and 0.3stake of the deposit was burned")
	require.Equal(t, "11999", term.events().at("minted_short.received"))

	redeemForCollateral(d)
	distrustAFalseCheckpoint(d)
	d.audit()
}

func TestANewReservationGetsNoAddressFromAStalledNode(t *testing.T) {
	d := newUser(t).startQuickDevnet()
	for command, c := range map[string]struct {
		account, bridge string
		status          int
	}{
		"tx bridge register 1 500 --output json": {"crosser", "1", failed},
		"cross 500 --bridge 2 --no-wait":         {"hodler", "2", asAsked},
	} {
		head := d.get("%s/bridges/%s", bridgeRoutes, c.bridge).text("bridge.head")
		refusal := d.openTerminal("%s --from %s --yes --node %s", command, c.account, d.openStalledLink(false)).end(failed)
		d.contains(refusal, "not safe to reserve a bridge")
		require.Equal(t, "BRIDGE_STATUS_OPEN", d.get("%s/bridges/%s", bridgeRoutes, c.bridge).text("bridge.status"), "%s staked a deposit", command)

		screen := d.openTerminal("%s --from %s --yes --node %s", command, c.account, d.openStalledLink(true)).end(c.status)
		d.contains(screen, "hidden until the node has a recent block", "wowd cross --resume "+c.bridge)
		require.NotContains(t, screen, head, command)
		require.NotContains(t, screen, "█", command)
		d.contains(d.run("cross --resume %s --from %s --no-wait", c.bridge, c.account), "To address:  "+head)
	}
}

func redeemForCollateral(d *devnet) {
	crosser, address := d.address("crosser"), d.run("source new-address")
	before := d.balance(crosser, "ustake")
	term := d.openTerminal("redeem 2000 %s --from crosser --yes --output json", address)
	d.contains(term.end(otherwise), "2000 of 2000 DOGE was not paid: you got 20stake in its place")
	for path, want := range map[string]any{
		"quote.shares.0.escrow.amount": "20000000", "compensated.withdrawals.0.state": "defaulted", "compensated.paid": "0", "error.exit_status": float64(otherwise),
	} {
		require.Equal(d.t, want, term.events().at(path), path)
	}
	require.Equal(d.t, before+20_000_000, d.balance(crosser, "ustake"))
	require.Equal(d.t, 9999*wallet.DOGE, d.balance(crosser, token))
	d.contains(d.run("status crosser"), "not paid in time, so you got 20stake")
}

// distrustAFalseCheckpoint starts a relay from a block of another chain than the user's node has.
func distrustAFalseCheckpoint(d *devnet) {
	other := regtesttest.StartFunded(d.t, regtest.Options{}).Server.ClientConfig()
	d.tx("faucet", "relay create-relay --checkpoint 5 --source-url %s --source-user %s --source-password %s", other.URL, other.User, other.Password)
	d.tx("faucet", "bridge create-peg --relay 2")
	d.refused("choose with --peg", "cross 500 --from hodler --yes")
	d.refused("contradicts the checkpoint of relay 2", "cross 500 --peg 2 --from hodler --yes")
	open := func(flags string) string {
		head := regtesttest.NewKey(d.t).Address(nakamoto.DogecoinRegtest)
		return d.find(`Opened bridge (\d+)`, d.tx("faucet", "bridge open 10stake 100 %s --peg 2 %s", head, flags))
	}
	d.refused("contradicts the checkpoint of relay 2", "tx bridge register %s 500 --from hodler --yes", open(""))
	d.refused("contradicts the checkpoint of relay 2", "query bridge lock-memo %s 500 hodler", open("--by-memo"))
	_, warnings := d.both("status")
	d.contains(warnings, "Relay 2 starts from a false checkpoint")
}
