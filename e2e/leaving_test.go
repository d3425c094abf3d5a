//go:build e2e

package e2e

import (
	"fmt"
	"strings"
	"testing"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/source/regtest/regtesttest"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

// startRoundDevnet has bridges of 200 DOGE that take no tax and no fee, and a least burn of 100.
func (u *user) startRoundDevnet(bridges int) *devnet {
	config := strings.Replace(quickConfig, "peg: {", "peg: {relay_tax: 0, min_lock: 100, min_burn: 100, ", 1)
	u.write("config.yml", config+fmt.Sprintf("bridges: [{count: %d, collateral: 2000000ustake, y: 100}]", bridges))
	return u.startDevnet()
}

// crossEach has the crosser take 100 DOGE across each of the bridges, and waits for the mints.
func (d *devnet) crossEach(bridges ...uint64) {
	d.t.Helper()
	crosser := d.sender("crosser")
	before := d.balance(crosser.Address(), token)
	var msgs []sdk.Msg
	for _, id := range bridges {
		msgs = append(msgs, &bridgetypes.MsgRegister{Crosser: crosser.Address(), BridgeId: id, Amount: math.NewInt(leastBurn)})
	}
	_, err := crosser.Send(d.t.Context(), msgs...)
	require.NoError(d.t, err)
	for _, id := range bridges {
		d.run("source send 100 %s", d.get("%s/bridges/%d", bridgeRoutes, id).text("bridge.head"))
	}
	d.await("the mints", func() bool { return d.balance(crosser.Address(), token) == before+int64(len(bridges))*leastBurn })
}

func TestRedeemGoesOnPastTheLimitOnBridges(t *testing.T) {
	const agentBridges = bridgetypes.MaxBridgesPerBurn + 1
	d := newUser(t).startRoundDevnet(agentBridges)
	// No agent pays for the first bridge of the queue, so the burn stays open until the test pays.
	opened := d.tx("faucet", "bridge open 2stake 100 %s --burn-bounty 0.5stake --output json", d.run("source new-address"))
	var idle uint64
	_, err := fmt.Sscan(d.parse(opened).text("response.bridge_id"), &idle)
	require.NoError(t, err)
	d.crossEach(idle)
	var others []uint64
	for id := range uint64(agentBridges) {
		others = append(others, id+1)
	}
	d.crossEach(others...)

	address := regtesttest.NewKey(t).Address(nakamoto.DogecoinRegtest)
	redeem := "redeem 3250 " + address + " --from crosser"
	first := d.openTerminal("%s --no-wait", redeem).shows(prompt).answer("y").shows("Burn 100 WOW[100]").answer("n").end(otherwise)
	d.contains(first, "Next burn:   100 WOW[100]", "Burned 3150 WOW[100].", "100 WOW[100] was not burned, and you still hold it")
	id := d.find(`Withdrawal: +(\w+)`, first)
	d.contains(d.run("redeem --resume %s --no-wait --from crosser", id), "Resuming your burn of 3150 WOW[100]", "Nothing more was burned")
	d.refused("add --again", "redeem 3000 %s --from crosser --yes", address)

	second := d.openTerminal("%s --yes --output json", redeem).shows(`"event":"progress"`)
	for _, line := range []string{redeem + " --yes", "redeem --resume " + id + " --from crosser"} {
		d.contains(d.run("%s --no-wait", line), "Resuming your burn of 3250 WOW[100]", "Nothing more was burned")
	}
	d.run("source send 100 %s --memo %s", address, d.find(`OP_RETURN: +(\w+)`, d.run("query bridge payment-memo %s", id)))
	d.contains(second.end(asAsked), "100 WOW[100] is still to be burned")
	for path, want := range map[string]any{
		"resumed.burned": "3150", "quote.burned": "100", "quote.continues": nil, "burned.burned": "3250", "paid.paid": "3250", "paid.withdrawals.#": 34,
	} {
		require.Equal(t, want, second.events().at(path), path)
	}
	require.Equal(t, 150*wallet.DOGE, d.balance(d.address("crosser"), token))
	require.Equal(t, 3250*wallet.DOGE, d.receivedOnSource([]string{address})[address])

	d.contains(d.run("redeem 100 %s --from crosser --dry-run", address), "This leaves you 50 WOW[100]", "Redeem `all` instead")
	d.audit()
}

func TestASmallBalanceIsSoldAtTheBestOffers(t *testing.T) {
	d := newUser(t).startRoundDevnet(1)
	d.crossEach(1)
	hodler := d.address("hodler")
	d.tx("crosser", "bank send crosser %s %d%s", hodler, 60*wallet.DOGE, token)
	d.await("the tokens to arrive", func() bool { return d.balance(hodler, token) > 0 })
	d.refused("sell it with `wowd sell all`", "redeem all %s --from hodler --yes", d.run("source new-address"))
	for line, want := range map[string]string{
		"all --yes":                 "--yes needs --min-price",
		"all --min-price 0":         "not a positive number",
		"all --max-offers 0":        "from 1 to 32",
		"0":                         "the amount is zero",
		"61":                        "you hold 60 WOW[100]",
		"all --for steak":           "nobody on this chain holds any steak",
		"all --for " + token:        "the token that you would sell",
		"all --min-price 0.1 --yes": "`wowd tx wowtoken create-offer 60 wow/1/100 TOTAL stake --from hodler`",
	} {
		d.refused(want, "sell %s --from hodler", line)
	}

	bid := func(account, stake, tokens string) string {
		return d.find(`Made offer (\d+)`, d.tx(account, "wowtoken create-offer %s stake %s %s", stake, tokens, token))
	}
	bid("faucet", "0.18", "20")
	worst := bid("faucet", "8", "1000")
	fickle := []string{bid("validator", "1.3", "100"), bid("validator", "1.2", "100"), bid("validator", "1.1", "100")}
	spammer := d.sender("crosser")
	dust := make([]sdk.Msg, 250)
	for i := range dust {
		dust[i] = &wowtypes.MsgCreateOffer{Owner: spammer.Address(), Give: sdk.NewInt64Coin(app.NativeDenom, 1), Want: sdk.NewInt64Coin(token, 1)}
	}
	_, err := spammer.Send(t.Context(), dust...)
	require.NoError(t, err)
	d.refused("the best price left is 0.013 stake, below --min-price", "sell all --min-price 0.02 --from hodler --yes")
	d.contains(d.run("sell all --from hodler --dry-run"), "0.78stake, at 0.013 stake", "Nothing was sent")

	// An owner whose offer ends before the sale a second time is passed over, though it still has the best.
	before := d.balance(hodler, app.NativeDenom)
	term := d.openTerminal("sell 30 --from hodler")
	for i, terms := range []string{"0.39stake", "0.36stake"} {
		term.shows("Sell 30 WOW[100] for " + terms)
		d.tx("validator", "wowtoken cancel-offer %s", fickle[i])
		term.answer("y")
	}
	term.shows("Sell 30 WOW[100] for 0.26stake")
	require.Equal(t, 60*wallet.DOGE, d.balance(hodler, token))
	d.contains(term.answer("y").end(asAsked), "taken or cancelled meanwhile", "gives 0.18stake for 20 WOW[100], at 0.009", "Sold 30 WOW[100] for 0.26stake.")
	require.Equal(t, before+260_000, d.balance(hodler, app.NativeDenom))

	d.contains(d.tx("crosser", "wowtoken fill-offer %s 0.44", fickle[2]), "Paid 40 wow/1/100 for 0.44stake")
	d.tx("validator", "wowtoken cancel-offer %s", fickle[2])
	bid("validator", "0.1", "10")
	part := d.openTerminal("sell all --min-price 0.009 --from hodler --yes --output json")
	d.contains(part.end(otherwise), "20 WOW[100] was not sold: the best price left is 0.008 stake")
	rest := d.openTerminal("sell all --for ustake --min-price 8000 --from hodler --yes --output json")
	rest.end(asAsked)
	for path, want := range map[string][2]any{
		"quote.sold": {"10", "20"}, "sold.unsold": {"20", "0"}, "sold.received.amount": {"100000", "160000"}, "sold.price": {"0.01", "8000"},
		"sold.complete": {false, true}, "error.exit_status": {3.0, nil},
	} {
		require.Equal(t, want, [2]any{part.events().at(path), rest.events().at(path)}, path)
	}
	require.Equal(t, worst, rest.events().at("sold.fills.0.offer_id"))
	require.Zero(t, d.balance(hodler, token))
	d.audit()
}
