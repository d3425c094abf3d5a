package journey

import (
	"strings"
	"testing"
	"time"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/client/guide"
	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/internal/testutil/slow"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

const doge = testpeg.DOGE

// market is a chain in memory, whose bridges hold at most 1,000 DOGE and take at least 100.
type market struct {
	*testpeg.World
	t *testing.T
}

func newMarket(t *testing.T) market {
	t.Parallel()
	// A chain whose clock is ahead never looks stalled.
	return market{testpeg.New(t, testpeg.WithApp(testapp.WithGenesisTime(time.Now().Add(time.Hour))),
		testpeg.WithPeg(func(p *types.PegParams) { p.MaxCapacityMultiple = 10 })), t}
}

func (m market) peg() guide.PegInfo {
	p, err := guide.LoadPeg(m.t.Context(), host.NewQueries(m.Conn()), m.Peg.Id)
	require.NoError(m.t, err)
	return p
}

func (m market) plan(amount int64, r guide.Request) (plan, error) {
	r.Amount, r.Crosser, r.MinReceived = testpeg.SourceCoins(amount), m.Crosser.String(), math.ZeroInt()
	return (&crosser{PegInfo: m.peg(), request: r}).makePlan(m.t.Context(), r)
}

// sources returns a plan as "300 from pool 1, 100 from bridge 2".
func (m market) sources(amount int64, r guide.Request) string {
	m.t.Helper()
	p, err := m.plan(amount, r)
	require.NoError(m.t, err)
	var parts []string
	for _, o := range p {
		parts = append(parts, o.Amount.String()+" from "+o.Source())
	}
	return strings.Join(parts, ", ")
}

func poolAt(y string, flatFee int64) func(*types.MsgOpenPool) {
	return func(msg *types.MsgOpenPool) { msg.Y, msg.Terms.Fee.Flat = y, testpeg.SourceCoins(flatFee) }
}

func TestAQuoteTakesTheLowestYThenTheMostAndAnOpenBridgeOnATie(t *testing.T) {
	m := newMarket(t)
	m.OpenPool(1000*doge, poolAt("1000", 1))
	require.Equal(t, "500 from pool 1", m.sources(500, guide.Request{}))
	m.Open(1000*doge, func(msg *types.MsgOpenBridge) { msg.Fee.Flat = testpeg.SourceCoins(1) })
	require.Equal(t, "500 from bridge 1", m.sources(500, guide.Request{}))
	require.Equal(t, "500 from pool 1", m.sources(500, guide.Request{PoolsOnly: true}))
	m.OpenPool(1000*doge, poolAt("1000", 0))
	require.Equal(t, "500 from pool 2", m.sources(500, guide.Request{}))

	m.OpenPool(10_000*doge, poolAt("100", 400))
	require.Equal(t, "500 from pool 3", m.sources(500, guide.Request{}))
	require.Equal(t, "500 from pool 2", m.sources(500, guide.Request{MaxY: "1000"}), "a trap at a lower y is passed over")
	lowest, err := m.peg().LowestY(t.Context())
	require.NoError(t, err)
	require.Equal(t, "100", lowest)
}

func TestAPoolIsFoundBehindMoreUselessOnesThanTheChainLooksAt(t *testing.T) {
	slow.Test(t)
	m := newMarket(t)
	m.StopAuditing()
	for range 10 {
		var spam []sdk.Msg
		for range 101 {
			spam = append(spam, m.OpenPoolMsg(900*doge, func(msg *types.MsgOpenPool) { msg.Terms.MinLock = testpeg.SourceCoins(900) }))
		}
		m.MustDeliver(m.Operator, spam...)
	}
	hidden := m.OpenPool(1000 * doge)
	_, err := m.BridgeQuery.PoolQuote(t.Context(), &types.QueryPoolQuoteRequest{PegId: m.Peg.Id, Amount: testpeg.SourceCoins(500).String()})
	require.ErrorIs(t, err, types.ErrNoPool)

	p, err := m.plan(500, guide.Request{})
	require.NoError(t, err)
	reserved := testapp.Response[*types.MsgReserveResponse](t, m.MustDeliver(m.Crosser, p[0].Message()))
	require.Equal(t, hidden.Id, reserved.PoolId)
}

func TestASplitLeavesNoPartBelowTheMinimumAndTheChainTakesIt(t *testing.T) {
	m := newMarket(t)
	m.OpenPool(2500 * doge)
	m.OpenPool(1000*doge, poolAt("1000", 500))
	m.Open(300 * doge)
	for amount, want := range map[int64]string{
		1001: "901 from pool 1, 100 from pool 1",
		2000: "1000 from pool 1, 1000 from pool 1",
		2550: "1000 from pool 1, 1000 from pool 1, 450 from pool 1, 100 from bridge 1",
		2800: "1000 from pool 1, 1000 from pool 1, 500 from pool 1, 300 from bridge 1",
		3000: "1000 from pool 1, 1000 from pool 1, 1000 from pool 2",
	} {
		require.Equal(t, want, m.sources(amount, guide.Request{}), amount)
	}
	_, err := m.plan(3801, guide.Request{})
	require.ErrorContains(t, err, "nor is there room for it in parts")
	_, err = m.plan(2501, guide.Request{PoolID: 1})
	require.ErrorContains(t, err, "pool 1 has room for 1000 DOGE")

	p, err := m.plan(2800, guide.Request{})
	require.NoError(t, err)
	for _, o := range p {
		m.MustDeliver(m.Crosser, o.Message())
	}
	require.True(t, m.Pool(1).Free.IsZero())
}

func TestAQuoteThatLeavesTooLittleToBurnNamesTheWayOut(t *testing.T) {
	m := newMarket(t)
	m.OpenPool(1000*doge, poolAt("1000", 1))
	for amount, warns := range map[int64]bool{100: true, 101: false} {
		p, err := m.plan(amount, guide.Request{})
		require.NoError(t, err)
		require.Equal(t, warns, strings.Contains(p[0].SmallBalance, "`wowd sell`"), amount)
		require.Contains(t, p[0].Guarantee, "Only the reserved 10")
	}
}

func TestARecipientIsShownTheAddressOnlyOnUsualOrAgreedTerms(t *testing.T) {
	m := newMarket(t)
	m.OpenPool(5000 * doge)
	m.OpenPool(1000*doge, poolAt("1000", 26))
	m.OpenPool(1000*doge, poolAt("1000000", 0))
	for name, c := range map[string]struct {
		edit func(*types.MsgReserve)
		says string
	}{
		"a sponsor's fee of 5%": {func(msg *types.MsgReserve) { msg.SponsorFee = testpeg.SourceCoins(25) }, ""},
		"a higher one":          {func(msg *types.MsgReserve) { msg.SponsorFee = testpeg.SourceCoins(499) }, "only 1 WOW[1000] would arrive for 500 DOGE"},
		"a high lock bounty":    {func(msg *types.MsgReserve) { msg.LockBounty = testpeg.SourceCoins(26) }, "only 474 WOW[1000]"},
		"a high crossing fee":   {func(msg *types.MsgReserve) { msg.PoolId = 2 }, "only 474 WOW[1000]"},
		"a high y":              {func(msg *types.MsgReserve) { msg.PoolId, msg.MaxY = 3, "" }, "Its y, 1000000, is above 1000"},
	} {
		b, p := m.Reserve(500*doge, c.edit), m.peg()
		view := func(payer guide.Payer) guide.Crossing {
			return p.CrossingForPayer(payer, b, nil, guide.CheckpointCheck{})
		}
		recipient := guide.Payer{Account: m.Hodler.String(), MaxY: "1000"}
		if got := view(recipient); c.says == "" {
			require.Equal(t, b.Head, got.Address, name)
			require.Equal(t, "10", got.LeastPart.String(), "a tenth of the minimum lock")
		} else {
			require.Empty(t, got.Address+got.URI, name)
			require.Equal(t, guide.UnusualTerms, got.Withheld.Reason, name)
			require.Contains(t, got.Withheld.Message, c.says, name)
		}
		require.Empty(t, view(guide.Payer{Account: recipient.Account}).Address, "%s: its y was compared with nothing", name)
		require.Equal(t, b.Head, view(guide.Payer{Account: recipient.Account, Agreed: true}).Address, name)
		require.Equal(t, guide.NotCrosser, view(guide.Payer{Account: m.Stranger.String(), Agreed: true}).Withheld.Reason, name)
	}
}

func TestAnEndedCrossingSaysWhatBecameOfEachLaterPayment(t *testing.T) {
	m := newMarket(t)
	pool := m.OpenPool(700*doge, poolAt("1000", 1))
	b := m.Reserve(500*doge, func(msg *types.MsgReserve) { msg.SponsorFee, msg.Gift = testpeg.SourceCoins(2), &testapp.Stake(7)[0] })
	for _, amount := range []int64{500, 150, 99, 300} {
		m.Report(m.Pay(b, amount*doge))
	}
	declined := m.Pay(b, 400*doge)
	m.Report(declined)
	m.MustDeliver(m.Operator, m.DeclineMsg(b, declined, 0))
	m.Report(m.Send(m.Source.To(b.Head, 600*doge), m.OwnMemo()))

	describe := func() (states map[string]string, text string) {
		p, now := m.peg(), m.Bridge(b.Id)
		c, err := p.WithLaterPayments(t.Context(), p.CrossingOf(now, nil), now)
		require.NoError(t, err)
		states = map[string]string{}
		for _, l := range c.LaterPayments {
			states[l.Amount.String()] = l.State
		}
		return states, strings.Join(describeCrossing(p, c, m.Hodler.String(), "hodler"), "\n")
	}
	states, text := describe()
	require.Equal(t, map[string]string{"150": "minted", "99": "too_small", "300": "waiting", "400": "declined"}, states)
	for _, want := range []string{
		"Bridge 1 of pool 1, sponsored by " + m.Crosser.String(), "497 WOW[1000] arrived for 500 DOGE", "fee was 2 WOW[1000]", "gift of 0.000007stake arrived",
		"Later payments of 150 DOGE have minted, and 149 WOW[1000] arrived", "of 300 DOGE waits for room",
	} {
		require.Contains(t, text, want)
	}
	m.MustDeliver(m.Operator, &types.MsgClosePool{Operator: m.Operator.String(), PoolId: pool.Id})
	states, _ = describe()
	require.Equal(t, "pool_closed", states["300"])
}

func TestTheHighestYIsSavedForEachPeg(t *testing.T) {
	for name, c := range map[string]struct {
		setting   any
		want, err string
	}{
		"none":               {nil, "", ""},
		"another peg's":      {map[string]any{"2": "5"}, "", ""},
		"a string":           {map[string]any{"1": "2/4"}, "1/2", ""},
		"a whole number":     {map[string]any{"1": int64(1000)}, "1000", ""},
		"a small decimal":    {map[string]any{"1": 0.00001}, "1/100000", ""},
		"no peg":             {"1000", "", `as in max-y.1 = "1000"`},
		"a name for a peg":   {map[string]any{"doge": "1000"}, "", "not the number of a peg"},
		"another's bad rate": {map[string]any{"1": "1", "2": "1,000"}, "", "client.toml: max-y.2"},
	} {
		got, err := savedMaxY(c.setting, 1)
		require.Equal(t, c.want, got, name)
		if c.err == "" {
			require.NoError(t, err, name)
		} else {
			require.ErrorContains(t, err, c.err, name)
		}
	}
}
