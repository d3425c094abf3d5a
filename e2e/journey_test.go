//go:build e2e

package e2e

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/source/regtest/regtesttest"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// The exit statuses of cross and redeem.
const asAsked, failed, otherwise, left = 0, 1, 3, 4

const prompt = "[y/N]"

func TestCrossAndRedeemAreLeftResumedAndNeverRepeated(t *testing.T) {
	d := newUser(t).startQuickDevnet()
	refuseBadCrossings(d)
	crossInTwoSittings(d)
	crossThroughAnOutage(d)
	redeemFromTwoTerminals(d)

	status := d.parse(d.run("status crosser --output json"))
	for path, want := range map[string]any{
		"relays.0.checkpoint.result": "true", "relays.0.pegs.0.coin": "DOGE", "account.tokens.0.amount": "93.2", "account.bridges.#": 0,
		"account.crossings.#": 2, "account.crossings.0.state": "minted", "account.crossings.0.received": "496.5", "account.withdrawals.#": 3,
	} {
		require.Equal(t, want, status.at(path), path)
	}
	text, warnings := d.both("status operator")
	d.contains(text, "Relay 1 follows dogecoin-regtest.", "Lag:", "Bridge 1 is closed", "backs 100 DOGE at y = 100")
	d.contains(warnings, "its coins are worthless", "Peg 1 has parameters that would be unsafe")
	d.audit()
}

func refuseBadCrossings(d *devnet) {
	for line, want := range map[string]string{
		"":                       "wrong number of arguments",
		"0":                      "the amount is zero",
		"1,000":                  "must not have a comma",
		"500.123456789":          "more than 8 decimals",
		"20":                     "its open bridges take from 100 DOGE to 10000 DOGE",
		"500 --y 7":              "at y = 7",
		"500 --y 100 --max-y 7":  "not both",
		"500 --bridge 3":         "is crossed by memo",
		"500 --bridge 0":         "no such bridge",
		"500 --peg 9":            "no such peg",
		"500 --to=":              "--to is empty",
		"500 --to cosmos1":       "neither an address",
		"500 --refund-address x": "--refund-address",
		"500 --resume 1":         "--resume takes no arguments",
		"--resume 1":             "you have not reserved bridge 1",
	} {
		d.refused(want, "cross %s --from crosser --yes", line)
	}
	d.refused("holds no WOW[y]", "redeem 100 anywhere --from crosser --yes")
	d.refused("neither an address", "status nobody")

	head := d.get("%s/bridges/1", bridgeRoutes).text("bridge.head")
	require.NotContains(d.t, d.openTerminal("cross 500 --from crosser").answer("n").end(failed), head, "it must not be paid unreserved")
	d.contains(d.openTerminal("cross 500 --from crosser").shows(prompt).interrupt().end(failed), "before anything was sent")
	d.contains(d.run("cross 500 --from crosser --dry-run"), "Nothing was sent")
	require.Equal(d.t, "1", d.parse(d.run("cross 500 --from crosser --generate-only")).at("body.messages.0.bridge_id"))
	require.Equal(d.t, "BRIDGE_STATUS_OPEN", d.get("%s/bridges/1", bridgeRoutes).at("bridge.status"))
}

func crossInTwoSittings(d *devnet) {
	first := d.openTerminal("cross 500 --from crosser").answer("y").shows("0 of 500 DOGE has been reported")
	screen := first.interrupt().end(left)
	head := d.find(`To address: +(\S+)`, screen)
	d.contains(screen, "496.5 WOW[100]", "while 1stake is worth at least 100 DOGE", "dogecoin:"+head+"?amount=500", "█ ▄▄▄▄▄ █", "wowd cross --resume 1 --from crosser")

	d.refused("add --again", "cross 600 --from crosser --yes")
	d.refused("you have not reserved bridge 1", "cross --resume 1 --from hodler")
	d.contains(d.run("status crosser"), "Bridge 1 is open: 0 of 500 DOGE reported", "wowd cross --resume 1 --from crosser")
	d.contains(d.openTerminal("cross --resume 1 --from crosser --timeout 2s").end(left), "left before the end")

	d.run("source send 300 %s", head)
	second := d.openTerminal("cross 500 --from crosser --yes").shows("wowd tx bridge complete 1 --from crosser")
	d.contains(second.screen(), "Nothing new was reserved", head+"?amount=200", "send 200 DOGE more to "+head)
	d.run("source send 200 %s", head)
	d.contains(second.end(asAsked), "Minted 496.5 WOW[100]")
	d.contains(d.run("cross --resume 1 --from crosser"), "Minted 496.5 WOW[100]")
}

// crossThroughAnOutage loses track of its transaction, then loses the host, and has no source node.
func crossThroughAnOutage(d *devnet) {
	link := d.openFlakyLink()
	term := d.openTerminal("cross 300 --to %s --from hodler --yes --output json --node %s --home bare --keyring-dir .wowd --keyring-backend test --chain-id wowbridge-devnet",
		d.address("crosser"), link.url)
	term.shows("Waiting to learn whether it ran").shows(`"event":"progress"`)

	link.down.Store(true)
	term.shows("still trying")
	d.run("source send %s %s", term.events().text("registered.to_pay"), term.events().text("registered.address"))
	d.awaitREST(bridgeRoutes+"/bridges/2", "bridge.status", "BRIDGE_STATUS_CROSSED")
	link.down.Store(false)
	term.end(asAsked)
	for path, want := range map[string]any{
		"quote.received": "296.7", "quote.checkpoint.result": "unchecked", "quote.address": nil, "minted.received": "296.7", "minted.address": nil,
	} {
		require.Equal(d.t, want, term.events().at(path), path)
	}
}

func redeemFromTwoTerminals(d *devnet) {
	key := regtesttest.NewKey(d.t)
	address := key.Address(nakamoto.DogecoinRegtest)
	for line, want := range map[string]string{
		"200":                                   "wrong number of arguments",
		address + " 200":                        "the form is `wowd redeem AMOUNT ADDRESS`",
		"200 " + key.Address(nakamoto.Dogecoin): "it is for the network dogecoin, not dogecoin-regtest",
		"200 " + d.get("%s/bridges/1", bridgeRoutes).text("bridge.head"): "is the head of bridge 1",

		"200 dogecoin:" + address + "?amount=150": "the URI asks for 150 DOGE, and the amount is 200 DOGE",
		"200 bitcoin:" + address:                  "takes a dogecoin: URI",
		"200.5wow/1/100 " + address:               "write 200.5WOW/1/100",
		"200WOW/1/5 " + address:                   "only wow/1/100",
		"900 " + address:                          "you hold 793.2 WOW[100]",
		"20 " + address:                           "offer at least 100 DOGE",
		"200 --y 5 " + address:                    "only wow/1/100",
		"--resume " + strings.Repeat("ab", 12):    "you have no withdrawal",
	} {
		d.refused(want, "redeem %s --from crosser --yes", line)
	}

	// Both have looked for an open burn before either sends, and the balance would cover both.
	one := d.openTerminal("redeem 350 dogecoin:%s --from crosser", address).shows(prompt)
	other := d.openTerminal("redeem 350WOW/1/100 DOGECOIN:%s?amount=350 --from crosser", address).shows(prompt)
	one.answer("y")
	other.answer("y")
	d.contains(one.end(asAsked)+other.end(asAsked), "Burned 350 WOW[100].", "Nothing more was burned", "Paid 350 DOGE to "+address)
	require.Equal(d.t, 1, d.get("%s/withdrawals", bridgeRoutes).at("withdrawals.#"))

	split := d.openTerminal("redeem 350 %s --from crosser --yes --output json --node %s", address, d.openFlakyLink().url)
	d.contains(split.end(asAsked), "Bridge 1:    owes 150 DOGE, or else 1.5stake", "Bridge 2:    owes 200 DOGE, or else 2stake")
	require.Equal(d.t, "350", split.events().at("paid.paid"))
	require.Equal(d.t, "700 DOGE", d.run("source balance %s", address))
}
