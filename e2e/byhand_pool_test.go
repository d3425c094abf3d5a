//go:build e2e

package e2e

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/source/wallet"
)

// poolKey is the curve's generator, whose private key is 1. No test here spends from a head.
const poolKey = "0279be667ef9dcbbac55a06295ce870b07029bfcdb2dce28d959f2815b16f81798"

// poolByHand is the faucet's pool on peg 2, and the one bridge of it that gets crossed.
type poolByHand struct {
	*byHand
	id, head string
}

func TestAPoolByHand(t *testing.T) {
	p := &poolByHand{byHand: startByHand(t)}
	p.createRelayAndPeg()
	p.open()
	p.refuseBadReservations()
	p.crossAsSponsor()
	p.payAgain()
	p.retire()
	p.close()
	p.audit()
}

func (p *poolByHand) open() {
	const open = "bridge open-pool --peg 2 4stake 250 "
	p.refused("not a point on the curve", "tx %s 02%s --from faucet --yes", open, strings.Repeat("0", 64))
	private := strings.Repeat("5a", 32)
	stdout, stderr, err := p.typed("", "tx "+open+private+" --from faucet --yes")
	require.Error(p.t, err)
	p.contains(stderr, "66 hex digits")
	require.NotContains(p.t, stdout+stderr, private)

	opened := p.tx("faucet", "%s %s --flat-fee 0.5 --daily-limit 9stake", open, poolKey)
	p.contains(opened, "wow/2/250", "a fee of 0.5 DOGE plus 0 bps", "a daily limit of 9stake")
	p.id = p.find(`Opened pool (\d+)`, opened)
	p.contains(p.run("query bridge pool %s", p.id), `room: "100000000000"`)
	p.contains(p.run("query bridge pools --peg 2 --operator faucet --y 250 --status open"), poolKey)
	p.contains(p.run("query bridge pools --peg 2 --status closed"), "pools: []")

	p.refused("name a term to change", "tx bridge update-pool %s --from faucet --yes", p.id)
	p.refused(`give "none" for no limit`, "tx bridge update-pool %s --daily-limit 0stake --from faucet --yes", p.id)
	p.refused("not the pool's Operator", "tx bridge update-pool %s --fee-bps 1 --from hodler --yes", p.id)
	p.contains(p.tx("faucet", "bridge update-pool %s --min-lock 150 --fee-bps 10", p.id),
		"a fee of 0.5 DOGE plus 10 bps, a minimum lock of 150 DOGE and a daily limit of 9stake")
	p.contains(p.tx("faucet", "bridge update-pool %s --daily-limit none", p.id),
		"a fee of 0.5 DOGE plus 10 bps, a minimum lock of 150 DOGE and no daily limit")
	p.contains(p.tx("faucet", "bridge fund-pool %s 1stake", p.id), "5stake of collateral")
	p.refused("is free", "tx bridge withdraw-from-pool %s 6stake --from faucet --yes", p.id)
	p.contains(p.tx("faucet", "bridge withdraw-from-pool %s 1000000ustake", p.id), "4stake of collateral")
}

func (p *poolByHand) refuseBadReservations() {
	const reserve = "tx bridge reserve --peg 2 --from crosser"
	p.contains(p.run("query bridge pool-quote 500 --pool %s --sponsor-fee 2", p.id), `received: "49600000000"`)
	p.refused("give --max-y, --y or --pool", "%s 500 --yes", reserve)
	p.refused("no open pool that takes 500 DOGE", "%s 500 --max-y 249 --yes", reserve)
	p.refused("has room for 1000 DOGE, not 1001 DOGE, because of its free collateral", "%s 1001 --pool %s --yes", reserve, p.id)
	for args, want := range map[string]string{
		"0 --y 250":                            "amount",
		"500 --y much":                         "--y: ",
		"500 --y 250 --max-y 300":              "not both",
		"500 --pool 99":                        "no such pool",
		"500 --y 250 --gift 5":                 "--gift: ",
		"500 --y 250 --refund-address nowhere": "--refund-address: ",
	} {
		p.refused(want, "%s %s --yes", reserve, args)
	}
	require.Regexp(p.t, `^Dry run: .* about \d+\. Nothing was sent\.$`, p.run("%s 500 --max-y 300 --dry-run", reserve))
	unsigned := p.parse(p.run("%s 500 --max-y 300 --generate-only", reserve))
	for field, want := range map[string]string{"pool_id": p.id, "or_another": "true", "y": "250", "max_y": "", "min_received": "49800000000"} {
		require.Equal(p.t, want, unsigned.text("body.messages.0."+field), field)
	}

	asking := p.openTerminal("%s 500 --max-y 300", reserve).shows("get 498 WOW[250]").shows("[y/N]")
	p.tx("faucet", "bridge update-pool %s --flat-fee 100", p.id)
	asking.answer("y").end(1)
	p.contains(asking.screen(), "the pool has changed since the quote", "would deliver only 398.5 DOGE, not 498 DOGE")
	require.NotContains(p.t, asking.screen(), "To address")
	p.refused("would deliver only 398.5 WOW[250]: give --min-received", "%s 500 --max-y 300 --yes", reserve)
	p.run("%s 500 --max-y 300 --min-received 398 --dry-run", reserve)
	p.tx("faucet", "bridge update-pool %s --flat-fee 140", p.id)
	for _, line := range []string{"query bridge pool-quote 150", reserve + " 150 --min-received 1 --dry-run"} {
		_, warnings := p.both("%s --pool %s", line, p.id)
		p.contains(warnings, "Only 8.85 WOW[250] will arrive", "wowd sell")
	}
	p.tx("faucet", "bridge update-pool %s --flat-fee 0.5", p.id)
	p.contains(p.run("query bridge bridges --pool %s", p.id), "bridges: []")
}

// crossAsSponsor has the validator reserve for the Operator, which pays in part and so has tokens to retire.
func (p *poolByHand) crossAsSponsor() {
	since := p.parse(p.run("query bridge changed-bridges --peg 2 --output json")).text("next_since")
	reserved := p.tx("validator", "bridge reserve 800 --pool %s --recipient faucet --gift 0.25stake --sponsor-fee 2", p.id)
	p.contains(reserved, "795.7 WOW[250]", "Least part:  15 DOGE", "Gift:        0.25stake", "mints only if the pool has room")
	p.bridge, p.head = p.find(`Reserved bridge (\d+)`, reserved), p.find(`To address: +(\S+)`, reserved)
	changed := p.parse(p.run("query bridge changed-bridges --peg 2 --since %s --output json", since))
	require.Equal(p.t, p.head, changed.at("bridges.0.head"))
	p.contains(p.run("query bridge changed-bridges --peg 2 --since %s", changed.text("next_since")), "bridges: []")
	p.contains(p.run("query bridge bridges --pool %s", p.id), p.head, "tweak: ", "least_part: ")
	p.refused("was opened by a pool", "tx bridge register %s 200 --from crosser --yes", p.bridge)

	lock := p.run("source send 600 %s", p.head)
	p.relay("")
	p.tx("hodler", "bridge report %s --peg 2", lock)
	p.refused("may end the crossing", "tx bridge complete %s --from validator --yes", p.bridge)
	p.contains(p.tx("faucet", "bridge complete %s", p.bridge), "595.9 WOW[250]", "a fee of 2 WOW[250]", "went to "+p.address("faucet"),
		"0.008stake to "+p.address("validator"))
}

// payAgain makes a later payment that mints, one that finds no room, and a top-up.
func (p *poolByHand) payAgain() {
	fits, tooLarge := p.run("source send 200 %s", p.head), p.run("source send 700 %s", p.head)
	memo, note := p.both("query bridge own-memo --peg 2")
	require.Regexp(p.t, `The OP_RETURN data is hex, for \d+ raw bytes`, note)
	topUp := p.run("source send 150 %s --memo %s", p.head, p.find(`OP_RETURN: +(\w+)$`, memo))
	p.relay("")
	p.contains(p.tx("hodler", "bridge report %s --peg 2", fits), "200 DOGE more in bridge "+p.bridge, "198.3 WOW[250]")
	p.contains(p.tx("hodler", "bridge report %s --peg 2", tooLarge), "there is room for only 200 DOGE")
	require.NotContains(p.t, p.tx("hodler", "bridge report %s --peg 2", topUp), "Minted")

	p.refused("it has minted", "tx bridge decline %s %s --from faucet --yes", p.bridge, p.outputOf(fits))
	p.refused("an own memo", "tx bridge decline %s %s --from faucet --yes", p.bridge, p.outputOf(topUp))
	p.contains(p.tx("faucet", "bridge decline %s %s", p.bridge, p.outputOf(tooLarge)), "Declined the payment of 700 DOGE")
	p.contains(p.run("query bridge output %s --peg 2", p.outputOf(tooLarge)), "declined: true")
}

// outputOf returns the txid and the index of the output by which a transaction pays the head.
func (p *poolByHand) outputOf(txid string) string {
	for _, output := range p.get("%s/bridges/%s/outputs", bridgeRoutes, p.bridge).at("outputs").([]any) {
		if held := (document{output}); held.at("txid") == txid {
			return txid + " " + held.text("index")
		}
	}
	require.FailNow(p.t, "the head holds no output of "+txid)
	return ""
}

// retire has the Operator, which was the Relayer too, collect the sponsor's fee and then retire everything.
func (p *poolByHand) retire() {
	const denom = "wow/2/250"
	faucet := p.address("faucet")
	p.contains(p.tx("faucet", "bridge retire %s 300", p.bridge), "1.2stake of collateral, and 300 DOGE at the head")
	p.refused("backs 500 WOW[250], and you hold only 498 WOW[250]", "tx bridge retire %s all --from faucet --yes", p.bridge)
	p.refused("retire all of it, or leave at least 10.5 DOGE", "tx bridge retire %s 498 --from faucet --yes", p.bridge)
	p.tx("validator", "bank send validator %s %d%s", faucet, 2*wallet.DOGE, denom)
	p.awaitREST(balanceRoute(faucet, denom), "balance.amount", "50000000000")
	p.contains(p.tx("faucet", "bridge retire %s all", p.bridge), "Retired 500 WOW[250]", "Closed:")
	p.refused("nothing to retire: it is closed", "tx bridge retire %s all --from faucet --yes", p.bridge)
}

func (p *poolByHand) close() {
	p.contains(p.tx("faucet", "bridge withdraw-from-pool %s", p.id), "Withdrew 4stake")
	p.refused("has no free collateral", "tx bridge withdraw-from-pool %s --from faucet --yes", p.id)
	p.refused("has room for 0 DOGE", "tx bridge reserve 500 --pool %s --from crosser --yes", p.id)
	p.tx("faucet", "bridge fund-pool %s 3stake", p.id)
	p.contains(p.tx("faucet", "bridge close-pool %s", p.id), "Returned:    3stake")
	p.refused("the pool is closed", "tx bridge reserve 500 --pool %s --from crosser --yes", p.id)
}
