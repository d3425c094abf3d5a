package escrow_test

import (
	"testing"
	"time"

	"cosmossdk.io/math"
	"github.com/btcsuite/btcd/wire"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/examples/escrow"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	bridgekeeper "github.com/wowbridge/wowbridge/x/bridge/keeper"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// poolMarket is a market in which the Crosser sells, through the Operator's pool.
type poolMarket struct {
	*market
	pools  *escrow.PoolKeeper
	limits escrow.Limits
}

func newPoolMarket(t *testing.T) poolMarket {
	m := newMarket(t)
	m.OpenPool(10 * price)
	m.terms.Seller, m.terms.Address = m.Crosser.Address, ""
	return poolMarket{
		market: m,
		pools:  escrow.NewPoolKeeper(m.keeper, bridgekeeper.NewQueryServer(m.App.BridgeKeeper), bridgekeeper.NewMsgServer(m.App.BridgeKeeper)),
		limits: escrow.Limits{PegID: m.Peg.Id, MaxY: testpeg.Y, MinReceived: math.NewInt(price).Sub(m.Peg.Params.RelayTax)},
	}
}

func (m poolMarket) openAtPool() (id uint64, deal escrow.Deal) {
	var err error
	m.Write(func(ctx sdk.Context) { id, deal, err = m.pools.OpenAtPool(ctx, m.terms, m.limits) })
	require.NoError(m.T, err)
	return id, deal
}

func (m poolMarket) payDeal(deal escrow.Deal) *wire.MsgTx {
	return m.Send(m.Source.Memo(deal.Memo), m.Source.To(deal.Address, price))
}

func TestOnePaymentToAPoolReleasesTheDealAndMintsToTheSeller(t *testing.T) {
	m := newPoolMarket(t)
	id, deal := m.openAtPool()
	require.Equal(t, m.Bridge(deal.BridgeID).Head, deal.Address)
	payment := m.payDeal(deal)

	require.NoError(t, m.prove(id, m.Prove(payment)))
	m.Report(payment)
	m.Wait(escrow.Window)
	require.NoError(t, m.release(id))
	require.Equal(t, m.limits.MinReceived.Int64(), m.TokenBalance(m.Crosser))
	require.Equal(t, testapp.InitialStake-sold, m.StakeBalance(m.Crosser), "the deposit has come back")
	require.Equal(t, testapp.InitialStake+sold, m.StakeBalance(m.Hodler))
}

func TestALatePaymentToAPoolProvesNothing(t *testing.T) {
	m := newPoolMarket(t)
	id, deal := m.openAtPool()
	m.relayPastDeadline()
	require.ErrorContains(t, m.prove(id, m.Prove(m.payDeal(deal))), "beyond the deadline")
}

func TestOpeningAtAPoolCanBeSimulated(t *testing.T) {
	m := newPoolMarket(t)
	_, deal, err := m.pools.OpenAtPool(m.Context().WithExecMode(sdk.ExecModeSimulate), m.terms, m.limits)
	require.NoError(t, err)
	require.Empty(t, deal.Address)
}

func TestOpenAtPoolRefusesBadTermsAndPools(t *testing.T) {
	m := newPoolMarket(t)
	for want, edit := range map[string]func(*escrow.Terms, *escrow.Limits){
		"must be positive":    func(terms *escrow.Terms, _ *escrow.Limits) { terms.Price = -1 },
		"chooses the address": func(terms *escrow.Terms, _ *escrow.Limits) { terms.Address = m.Source.NewAddress() },
		"not 9":               func(terms *escrow.Terms, _ *escrow.Limits) { terms.RelayID = 9 },
		"lock window": func(terms *escrow.Terms, _ *escrow.Limits) {
			terms.Deadline = m.Now().Add(m.Peg.Params.LockWindow + time.Second)
		},
		"no such peg":                 func(_ *escrow.Terms, limits *escrow.Limits) { limits.PegID = 9 },
		"give y or max_y":             func(_ *escrow.Terms, limits *escrow.Limits) { limits.MaxY = "" },
		"give min_received":           func(_ *escrow.Terms, limits *escrow.Limits) { limits.MinReceived = math.Int{} },
		bridgetypes.ErrNoPool.Error(): func(_ *escrow.Terms, limits *escrow.Limits) { limits.MinReceived = math.NewInt(price + 1) },
	} {
		terms, limits := m.terms, m.limits
		edit(&terms, &limits)
		_, _, err := m.pools.OpenAtPool(m.Context(), terms, limits)
		require.ErrorContains(t, err, want, want)
	}
}
