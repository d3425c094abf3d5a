//go:build e2e

package e2e

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"cosmossdk.io/math"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/client/sponsorship"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

const poolSettings = `
peg: 1
gas_prices: 0.01ustake
interval: 200ms
operator:
  pools:
    - {collateral: 200000000ustake, y: 1/10, flat_fee: 0.01}
`

func TestAnEmptyAccountCrossesPaysAgainAndRedeemsAllOnARealNode(t *testing.T) {
	onEachRealNode(t, func(t *testing.T, start nodeStarter) {
		p := startRealPeg(t, start, "", "")
		first := p.source.Height()
		p.write(".wowd/config/agent.yml", poolSettings)
		p.fundOperator()
		p.openTerminal("agent relayer reporter --from relayer")
		p.openTerminal("agent operator --from operator")
		p.mineUntil("the pool", func() bool { _, err := p.chain.Pool(t.Context(), 1); return err == nil })
		// The budget covers one deposit of 0.2 STAKE and two gifts, so a second crossing needs the first's deposit back.
		web := p.openTerminal("web --listen 127.0.0.1:0 --sponsor-key validator --sponsor-budget 350000ustake --sponsor-fee 0.02").shows("The page is at")
		sponsor := p.find(`The page is at (http://[\d.:]+\d)`, web.screen())

		p.run("keys add newcomer")
		newcomer := p.address("newcomer")
		held := func(denom string) int64 {
			coin, err := p.chain.Balance(t.Context(), newcomer, denom)
			require.NoError(t, err)
			return coin.Amount.Int64()
		}
		p.refused("wowd cross 2 --to newcomer --sponsor URL", "cross 2 --from newcomer --yes")

		// This home has no key, and no settings.
		cross := p.openTerminal("cross 2 --to %s --sponsor %s --yes -o json --home bare", newcomer, sponsor).shows(`"registered"`)
		head := cross.events().text("registered.address")
		p.refused("the sponsor is out of budget", "cross 2 --to crosser --sponsor %s --yes", sponsor)
		p.pay(head, 200)
		p.mineUntil("the mint", cross.isOver)
		p.contains(cross.end(asAsked), "Only the reserved 2 ", "gift of 0.06stake arrived")
		require.Equal(t, "1.96", cross.events().at("minted.received"))
		gift := held(app.NativeDenom)
		require.EqualValues(t, 60_000, gift)

		p.pay(head, 100)
		p.mineUntil("the later payment", func() bool { return held(realToken) == (196+98)*hundredth })
		p.contains(p.run("cross --resume 1 --to %s --home bare", newcomer), "Minted 1.96 WOW", "Later payments of 1 ", "0.98 WOW[1/10] arrived for them")
		status := p.parse(p.run("status newcomer -o json"))
		require.Equal(t, []any{"1", "0.98"}, []any{status.at("account.crossings.0.pool_id"), status.at("account.crossings.0.later_received")})

		payee := p.newPayee()
		redeem := p.openTerminal("redeem all %s --from newcomer --yes -o json", payee)
		p.mineUntil("the payment", redeem.isOver)
		redeem.end(asAsked)
		require.Equal(t, []float64{294}, p.paymentsTo(payee, first))
		require.Zero(t, held(realToken))
		burns := gift / (gift - held(app.NativeDenom))
		t.Logf("the gift pays for %d burns", burns)
		require.InDelta(t, 20, burns, 8)

		p.run("cross 2 --to crosser --sponsor %s --yes --no-wait", sponsor)
		p.audit()
	})
}

// page returns the base URL of the devnet's web page, and so of its sponsor.
func (d *devnet) page() string { return d.find(`Web page +(\S+)`, d.read(d.log)) }

// scriptedSponsor answers with the terms of the devnet's sponsor, and with a bridge of the test's choice.
func (d *devnet) scriptedSponsor(bridgeID func() string) string {
	_, terms := d.fetch(d.page() + sponsorship.Path)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		answer := terms.value
		if r.Method == http.MethodPost {
			answer = map[string]string{"bridge_id": bridgeID()}
		}
		assert.NoError(d.t, json.NewEncoder(w).Encode(answer))
	}))
	d.t.Cleanup(server.Close)
	return server.URL
}

// showsNoAddress waits for a command to fail with the text, and checks that it printed no bridge's head.
func (d *devnet) showsNoAddress(term *terminal, want string) {
	d.t.Helper()
	screen := term.end(failed)
	d.contains(screen, want)
	bridges, err := d.grpc.Bridges(d.t.Context(), bridgetypes.QueryBridgesRequest{})
	require.NoError(d.t, err)
	for _, b := range bridges {
		require.NotContains(d.t, screen, b.Head, want)
	}
}

func TestALyingSponsorGetsNoAddressShown(t *testing.T) {
	d := newUser(t).startQuickDevnet()
	d.awaitPool()
	d.tx("validator", "bridge create-peg")
	for _, terms := range []string{"100stake 100 %s --flat-fee 2 --fee-bps 10 --peg 2", "100stake 101 %s --flat-fee 2 --fee-bps 10 --peg 1", "100stake 100 %s --flat-fee 3 --fee-bps 10 --peg 1"} {
		d.tx("validator", "bridge open-pool "+terms, newPoolKey(t))
	}
	const onAnotherPeg, atAnotherY, withAHigherFee = 2, 3, 4
	liar, victim, liarsAddress := d.sender("validator"), d.address("crosser"), d.run("source new-address")
	type reservation = bridgetypes.MsgReserve
	reserve := func(edit func(*reservation)) string {
		msg := &reservation{
			Crosser: liar.Address(), Recipient: victim, PoolId: 1, Amount: math.NewInt(500e8), MinReceived: math.OneInt(),
			SponsorFee: math.NewInt(1e8), Gift: new(stake(100_000)),
		}
		edit(msg)
		result, err := liar.Send(t.Context(), msg)
		require.NoError(t, err)
		return fmt.Sprint(result.Responses[0].(*bridgetypes.MsgReserveResponse).BridgeId)
	}
	edited := func(edit func(*reservation)) func() string { return func() string { return reserve(edit) } }
	honest := edited(func(*reservation) {})

	// The command waits while the test plays the sponsor.
	asked, answer := make(chan struct{}, 1), make(chan string, 1)
	sponsor := d.scriptedSponsor(func() string {
		asked <- struct{}{}
		select {
		case id := <-answer:
			return id
		case <-t.Context().Done():
			return "0"
		}
	})
	cross := func(act func() string) *terminal {
		term := d.openTerminal("cross 500 --peg 1 --to crosser --sponsor %s --yes --again --no-wait", sponsor)
		select {
		case <-asked:
			answer <- act()
		case <-term.exited:
		}
		return term
	}
	used := d.find(`Reserved bridge (\d+)`, cross(honest).end(asAsked))
	for want, act := range map[string]func() string{
		"is not on the chain":           func() string { return "0" },
		"was opened before the request": func() string { return used },
		"is on peg 2":                   edited(func(msg *reservation) { msg.PoolId = onAnotherPeg }),
		"has y = 101":                   edited(func(msg *reservation) { msg.PoolId = atAnotherY }),
		"has a higher crossing fee":     edited(func(msg *reservation) { msg.PoolId = withAHigherFee }),
		"has another recipient":         edited(func(msg *reservation) { msg.Recipient = "" }),
		"has an amount of 400 DOGE":     edited(func(msg *reservation) { msg.Amount = math.NewInt(400e8) }),
		"has a lock bounty of 1 DOGE":   edited(func(msg *reservation) { msg.LockBounty = math.NewInt(1e8) }),
		"has a sponsor's fee of 2 DOGE": edited(func(msg *reservation) { msg.SponsorFee = math.NewInt(2e8) }),
		"lacks the gift":                edited(func(msg *reservation) { msg.Gift = nil }),
		"has another refund address":    edited(func(msg *reservation) { msg.RefundAddress = liarsAddress }),
		"is not a pool's": func() string {
			d.tx("validator", "bridge register 1 500 --recipient %s", victim)
			return "1"
		},
		"is no longer reserved": func() string {
			id := honest()
			d.tx("crosser", "bridge complete %s --min-paid 0", id)
			return id
		},
		"has been paid 100 DOGE already": func() string {
			id := honest()
			d.run("source send 100 %s", d.get("%s/bridges/%s", bridgeRoutes, id).text("bridge.head"))
			d.awaitREST(bridgeRoutes+"/bridges/"+id, "bridge.registration.paid", "10000000000")
			return id
		},
	} {
		term := cross(act)
		d.showsNoAddress(term, want)
		require.NotContains(t, term.screen(), liarsAddress)
	}

	// Nor does a link to a ruinous reservation get the address shown, unless its terms are agreed to.
	ruinous := reserve(func(msg *reservation) { msg.SponsorFee = math.NewInt(400e8) })
	resume := fmt.Sprintf("cross --resume %s --to crosser --no-wait", ruinous)
	d.showsNoAddress(d.openTerminal("%s --yes", resume), "only 96.5 WOW[100] would arrive for 500 DOGE")
	d.showsNoAddress(d.openTerminal("%s", resume).answer("n"), "do not pay a bridge that you did not ask for")
	d.showsNoAddress(d.openTerminal("%s", strings.Replace(resume, "crosser", "hodler", 1)), "is not a pool's bridge for")
	d.contains(d.run("%s --yes --min-received 96.5", resume), "To address:")
	risky := reserve(func(msg *reservation) { msg.PoolId = atAnotherY })
	d.showsNoAddress(d.openTerminal("cross --resume %s --from crosser --yes", risky), "add --max-y 101")

	d.showsNoAddress(d.openTerminal("cross 700 --peg 1 --to crosser --sponsor http://%s --yes", d.freeAddress()), "the sponsor failed: it is down or unreachable")
}
