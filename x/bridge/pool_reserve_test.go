package bridge_test

import (
	"fmt"
	"slices"
	"testing"

	"cosmossdk.io/math"
	"github.com/btcsuite/btcd/btcec/v2"
	"github.com/btcsuite/btcd/btcutil"
	abci "github.com/cometbft/cometbft/abci/types"
	sdk "github.com/cosmos/cosmos-sdk/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	authtypes "github.com/cosmos/cosmos-sdk/x/auth/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/slow"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

func fromPool(p types.Pool) func(*types.MsgReserve) {
	return func(m *types.MsgReserve) { m.PoolId = p.Id }
}

func orAnother(m *types.MsgReserve) { m.OrAnother = true }

func TestAReservationOpensARegisteredBridgeWithJustItsCollateral(t *testing.T) {
	w := newWorld(t, withRelayTax(1))
	p := w.OpenPool(1_000_000*doge, charging(2, 10))
	quote, err := w.BridgeQuery.PoolQuote(t.Context(), &types.QueryPoolQuoteRequest{PegId: 1, Amount: coins(500).String()})
	require.NoError(t, err)
	require.Equal(t, 496*doge+doge/2, quote.Received.Int64())

	before := w.StakeBalance(w.Crosser)
	result := w.MustDeliver(w.Crosser, w.ReserveMsg(500*doge, func(m *types.MsgReserve) { m.MinReceived = quote.Received }))
	res, b := testapp.Response[*types.MsgReserveResponse](t, result), w.Bridge(1)
	require.Equal(t, &types.MsgReserveResponse{
		BridgeId: 1, PoolId: p.Id, Head: b.Head, Received: b.Token(quote.Received), Deposit: quote.Deposit, Deadline: b.Registration.Deadline,
	}, res)
	require.Equal(t, b.Head, testapp.Event[*types.EventBridgeOpened](t, result).Head)
	require.Equal(t, w.Hodler.String(), testapp.Event[*types.EventRegistered](t, result).Recipient)
	require.Equal(t, p.Id, testapp.Event[*types.EventReserved](t, result).PoolId)
	requireStatus(w, b, types.BridgeRegistered)
	require.Equal(t, stake/2, b.Collateral.Int64())
	require.Equal(t, before-stake/200, w.StakeBalance(w.Crosser))
	requireFree(w, p, 1000*stake-stake/2)

	// New terms are for later Crossers only.
	w.MustDeliver(w.Operator, updatePoolMsg(w, p, types.PoolTerms{Fee: types.CrossingFee{Bps: 10_000}}))
	w.Report(w.Pay(b, 500*doge))
	require.Equal(t, quote.Received.Int64(), w.TokenBalance(w.Hodler))
	require.Equal(t, before, w.StakeBalance(w.Crosser))
}

func TestThePoolsKeyAndTheTweakGiveTheHeadsKey(t *testing.T) {
	for name, opts := range map[string][]testpeg.Option{"P2PKH on Dogecoin": nil, "P2WPKH on Bitcoin": {onBitcoin}} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t, opts...)
			p := w.OpenPool(1000 * doge)
			w.MustDeliver(w.Crosser, w.ReserveMsg(100*doge), w.ReserveMsg(100*doge))
			blockHash := w.BlockHash()
			require.NotEqual(t, w.Bridge(1).Head, w.Bridge(2).Head)

			b := w.Bridge(2)
			tweak := types.NewTweak(w.Peg.MemoTag, p.Id, b.Id, blockHash)
			require.Equal(t, tweak.String(), b.Pool.Tweak)
			require.NotEqual(t, tweak, types.NewTweak(w.Peg.MemoTag, p.Id, b.Id, nil))
			offset, _ := btcec.PrivKeyFromBytes(tweak[:])
			key := btcec.PrivKeyFromScalar(offset.Key.Add(&w.PoolKey().Key))
			hash, params := btcutil.Hash160(key.PubKey().SerializeCompressed()), w.Source.Network.ChainParams()
			var want btcutil.Address
			want, err := btcutil.NewAddressPubKeyHash(hash, params)
			if opts != nil {
				want, err = btcutil.NewAddressWitnessPubKeyHash(hash, params)
			}
			require.NoError(t, err)
			require.Equal(t, want.String(), b.Head)
			w.RequireRefused(types.ErrHeadInUse, w.Operator, w.OpenMsg(100*doge, withHead(b.Head)))
		})
	}
}

func TestASimulatedReservationShowsNoHeadAndCannotBeSquattedOn(t *testing.T) {
	w := newWorld(t)
	p := w.OpenPool(1000 * doge)
	for _, hash := range [][]byte{nil, w.BlockHash()} {
		guessed, err := p.Head(w.Source.Network, types.NewTweak(w.Peg.MemoTag, p.Id, 3, hash))
		require.NoError(t, err)
		w.Open(100*doge, withHead(guessed))
	}
	simulated, err := w.App.Query(t.Context(), &abci.RequestQuery{
		Path: "/app/simulate", Data: w.Encode(testapp.NewTx(w.Crosser, w.ReserveMsg(100*doge), w.ReserveMsg(100*doge))),
	})
	require.NoError(t, err)
	require.Zero(t, simulated.Code, simulated.Log)
	require.Contains(t, string(simulated.Value), `"key":"head","value":"\"\""`)
	require.NotContains(t, string(simulated.Value), `"head":"m`)
	require.NotContains(t, string(simulated.Value), `"head":"n`)
	require.NotEmpty(t, w.Reserve(100*doge).Head)
}

func TestABadReservationIsRefused(t *testing.T) {
	w := newWorld(t)
	p, closed := w.OpenPool(1000*doge, charging(5, 0)), w.OpenPool(1000*doge)
	w.MustDeliver(w.Operator, closePoolMsg(w, closed))
	large := w.OpenPool(1_000_000*doge, func(m *types.MsgOpenPool) { m.Y = "2000" })
	head := w.Reserve(100*doge, fromPool(large), func(m *types.MsgReserve) { m.MaxY = "" }).Head
	w.MustDeliver(w.Stranger, w.CreatePegMsg())
	type msg = types.MsgReserve
	huge := math.NewIntWithDecimal(1, 48)
	for _, c := range []flaw[msg]{
		{types.ErrPegNotFound, "peg 9", func(m *msg) { m.PegId, m.PoolId = 9, 0 }},
		{types.ErrPoolNotFound, "pool 9", func(m *msg) { m.PoolId = 9 }},
		{types.ErrPoolNotFound, "on peg 1, not 2", func(m *msg) { m.PegId, m.OrAnother = 2, true }},
		{types.ErrPoolClosed, "pool 2", fromPool(closed)},
		{types.ErrNoRoom, "its free collateral", func(m *msg) { m.Amount = coins(1001) }},
		{types.ErrNoRoom, "no other pool", func(m *msg) { m.Amount, m.OrAnother = coins(1001), true }},
		{types.ErrNoRoom, "the peg's limit", func(m *msg) { m.PoolId, m.MaxY, m.Amount = large.Id, "", huge }},
		{types.ErrNoPool, "no open pool that takes 1001 DOGE at y up to 1000", func(m *msg) { m.PoolId, m.Amount = 0, coins(1001) }},
		{types.ErrNoPool, "would deliver only 495 DOGE", func(m *msg) { m.PoolId, m.MinReceived = 0, coins(496) }},
		{types.ErrWorseTerms, "would deliver only 495 DOGE", func(m *msg) { m.MinReceived = coins(496) }},
		{types.ErrWorseTerms, "has y = 2000", fromPool(large)},
		{types.ErrWorseTerms, "has y = 1000", func(m *msg) { m.MaxY, m.Y = "", "2000" }},
		{types.ErrWorseTerms, "take all", func(m *msg) { m.SponsorFee = coins(495) }},
		{types.ErrWorseTerms, "take all", func(m *msg) { m.LockBounty = huge }},
		{types.ErrInvalidAmount, "at least 100 DOGE", func(m *msg) { m.Amount = coins(99) }},
		{types.ErrInvalidAmount, "amount", func(m *msg) { m.Amount = math.Int{} }},
		{types.ErrInvalidAmount, "sponsor_fee", func(m *msg) { m.SponsorFee = coins(-1) }},
		{types.ErrInvalidAmount, "give min_received", func(m *msg) { m.MinReceived = math.Int{} }},
		{types.ErrInvalidAmount, "gift", func(m *msg) { m.Gift = &sdk.Coin{Denom: "?", Amount: math.OneInt()} }},
		{types.ErrMalformed, "give y or max_y", func(m *msg) { m.MaxY, m.PoolId = "", 0 }},
		{types.ErrMalformed, "give y or max_y", func(m *msg) { m.MaxY, m.OrAnother = "", true }},
		{types.ErrMalformed, "not both", func(m *msg) { m.Y = "1000" }},
		{types.ErrMalformed, "max_y", func(m *msg) { m.MaxY = "much" }},
		{types.ErrInvalidAddress, "refund_address", func(m *msg) { m.RefundAddress = mainnetAddress }},
		{types.ErrHeadInUse, "bridge 1", func(m *msg) { m.RefundAddress = head }},
		{sdkerrors.ErrUnauthorized, "recipient", func(m *msg) { m.Recipient = authtypes.NewModuleAddress("bridge").String() }},
		{sdkerrors.ErrInsufficientFunds, "uatom", func(m *msg) { m.Gift = new(sdk.NewInt64Coin("uatom", 1)) }},
	} {
		w.RequireRefused(c.want, w.Crosser, w.ReserveMsg(500*doge, fromPool(p), c.spoil), c.phrase)
	}
	squatted := w.Open(100 * doge).Head
	require.Equal(t, squatted, w.Reserve(500*doge, func(m *msg) { m.RefundAddress = squatted }).Registration.RefundAddress)
}

func TestTheChainPicksTheLowestYAndThenTheLowestFee(t *testing.T) {
	w := newWorld(t)
	w.OpenPool(100_000*doge, func(m *types.MsgOpenPool) { m.Y = "1001" })
	flat := w.OpenPool(100_000*doge, charging(5, 0))
	proportional, smaller := w.OpenPool(100_000*doge, charging(0, 100)), w.OpenPool(300*doge, charging(0, 100))
	w.OpenPool(100_000*doge, func(m *types.MsgOpenPool) { m.Terms.MinLock = coins(5000) })
	safest := w.OpenPool(1000*doge, charging(50, 0), func(m *types.MsgOpenPool) { m.Y = "150" })
	for _, c := range []struct {
		amount, least int64
		want          types.Pool
	}{{100, 51, smaller}, {150, 1, safest}, {201, 1, proportional}, {200, 1, smaller}, {600, 1, flat}} {
		quote, err := w.BridgeQuery.PoolQuote(t.Context(), &types.QueryPoolQuoteRequest{
			PegId: 1, Amount: coins(c.amount).String(), MinReceived: coins(c.least).String(),
		})
		require.NoError(t, err)
		require.Equal(t, c.want.Id, quote.Pool.Id, "the quote for %d", c.amount)
		require.False(t, quote.Partial)
		b := w.Reserve(c.amount*doge, func(m *types.MsgReserve) { m.MaxY, m.MinReceived = "2000", coins(c.least) })
		require.Equal(t, c.want.Id, b.PoolID(), "the reservation of %d", c.amount)
	}
}

func TestCrossersInOneBlockGoOnToTheNextPoolWhenOneIsSpent(t *testing.T) {
	w := newWorld(t)
	first, second := w.OpenPool(1000*doge), w.OpenPool(2000*doge)
	var txs []testapp.Tx
	for range 30 {
		txs = append(txs, testapp.NewTx(w.Crosser, w.ReserveMsg(100*doge, fromPool(first), orAnother)))
	}
	w.DeliverBlock(txs...)
	require.Equal(t, second.Id, w.Bridge(30).PoolID())
	requireFree(w, first, 0)
	requireFree(w, second, 0)
}

// openDecoys opens pools that charge less than 1 DOGE, each another fee, and by default have room for a minimum lock.
func openDecoys(w *testpeg.World, count int64, edits ...func(*types.MsgOpenPool)) {
	w.T.Helper()
	var decoys []sdk.Msg
	for i := range count {
		decoy := w.OpenPoolMsg(100*doge, edits...)
		decoy.Operator, decoy.Terms.Fee.Flat = w.Stranger.String(), math.NewInt(i)
		decoys = append(decoys, decoy)
	}
	for part := range slices.Chunk(decoys, 250) {
		w.MustDeliver(w.Stranger, part...)
	}
}

// takingOnly has a pool hold just that much, and take no less.
func takingOnly(whole int64) func(*types.MsgOpenPool) {
	return func(m *types.MsgOpenPool) {
		m.Collateral.Amount, m.Terms.MinLock = math.NewInt(whole*doge/testpeg.PerUstake), coins(whole)
	}
}

func TestSmallerPoolsCannotHideAGoodOne(t *testing.T) {
	w := newWorld(t)
	w.StopAuditing()
	quoted, large := w.OpenPool(500*doge, charging(1, 0)), w.OpenPool(1_000_000*doge, charging(1, 0))
	openDecoys(w, int64(slow.Size(70, 1001)))
	quote, err := w.BridgeQuery.PoolQuote(t.Context(), &types.QueryPoolQuoteRequest{PegId: 1, Amount: coins(500).String()})
	require.NoError(t, err)
	require.Equal(t, quoted.Id, quote.Pool.Id)
	require.False(t, quote.Partial)

	openDecoys(w, 70, takingOnly(1000))
	require.Equal(t, quoted.Id, w.Reserve(500*doge, fromPool(quoted), orAnother).PoolID())
	require.Equal(t, large.Id, w.Reserve(500*doge, fromPool(quoted), orAnother).PoolID())
}

func TestAQuoteFindsAPoolThatLargerOnesHideFromTheChainsOwnSearch(t *testing.T) {
	w := newWorld(t)
	openDecoys(w, 70, takingOnly(5000))
	good := w.OpenPool(1000*doge, charging(1, 0))
	w.RequireRefused(types.ErrNoPool, w.Crosser, w.ReserveMsg(500*doge), "name a pool")

	quote, err := w.BridgeQuery.PoolQuote(t.Context(), &types.QueryPoolQuoteRequest{PegId: 1, Amount: coins(500).String()})
	require.NoError(t, err)
	require.Equal(t, good.Id, w.Reserve(500*doge, fromPool(quote.Pool), orAnother).PoolID())
}

func TestASimulationAllowsGasForFallingBackToAnotherPool(t *testing.T) {
	w := newWorld(t)
	quoted := w.OpenPool(500*doge, charging(1, 0))
	w.OpenPool(1_000_000*doge, charging(1, 0))
	openDecoys(w, 55, takingOnly(1000))
	msg := w.ReserveMsg(500*doge, fromPool(quoted), orAnother)
	estimate, _, err := w.App.Simulate(w.Encode(testapp.NewTx(w.Crosser, msg)))
	require.NoError(t, err)
	named, fallback := w.MustDeliver(w.Crosser, msg).GasUsed, w.MustDeliver(w.Crosser, msg).GasUsed
	require.Greater(t, fallback, named*3/2)
	require.InEpsilon(t, fallback, estimate.GasUsed, 0.1)
}

func TestALockBountyCannotTakeAPoolsFee(t *testing.T) {
	w := newWorld(t)
	w.OpenPool(100_000*doge, charging(0, 100))
	b := w.Reserve(100_000*doge, func(m *types.MsgReserve) { m.LockBounty = coins(98_999) })
	w.Report(w.Pay(b, 90_000*doge))
	w.PassDeadline(b.Registration.Deadline)
	require.Equal(t, 900*doge, w.TokenBalance(w.Operator))
	require.Equal(t, 89_100*doge, w.TokenBalance(w.Reporter))
}

func TestOnAPoolsBridgeAPartIsAtLeastATenthOfTheMinimumLock(t *testing.T) {
	w := newWorld(t)
	w.OpenPool(100_000 * doge)
	for amount, least := range map[int64]int64{100: 10, 10_000: 20} {
		b := w.Reserve(amount * doge)
		crumb := w.Pay(b, least*doge-1)
		requireNoEffect(w, crumb, fmt.Sprintf("at least %d DOGE", least))
		w.Report(w.Pay(b, (amount-least)*doge+1))
		require.Equal(t, []uint64{b.Id}, w.Report(crumb).CrossedBridgeIds, "it counts once it completes the amount")
	}
}
