package bridge_test

import (
	"testing"

	"cosmossdk.io/math"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

const giftForGas = stake / 4

// sponsoring has the Crosser reserve for an account that has nothing, with a gift, for a fee of 20 DOGE.
func sponsoring(newcomer testapp.Account) func(*types.MsgReserve) {
	return func(m *types.MsgReserve) {
		m.Recipient, m.SponsorFee, m.Gift = newcomer.String(), coins(20), &testapp.Stake(giftForGas)[0]
	}
}

func TestASponsorsFeeAndGiftArePaidOnlyIfTheMintCoversTheFee(t *testing.T) {
	const fees, deposit = 3 * doge, stake / 200
	for name, c := range map[string]struct {
		paid, received, voidingFee int64
		covered                    bool
	}{
		"paid in full":      {500 * doge, 477 * doge, 0, true},
		"the fee just fits": {fees + 20*doge, 0, 4770, true},
		"one unit short":    {fees + 20*doge - 1, 20*doge - 1, 4771, false},
		"never paid":        {0, 0, deposit, false},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t, withRelayTax(1))
			w.OpenPool(1000*doge, charging(2, 0))
			newcomer, before := testapp.NewAccount("newcomer"), w.StakeBalance(w.Crosser)
			b := w.Reserve(500*doge, sponsoring(newcomer))
			require.Equal(t, before-deposit-giftForGas, w.StakeBalance(w.Crosser))
			var ended testapp.Result
			if c.paid > 0 {
				ended = w.MustDeliver(w.Reporter, w.ReportMsg(w.Pay(b, c.paid)))
			}
			if c.paid < 500*doge {
				ended = w.PassDeadline(b.Registration.Deadline)
			}

			fee, given, giftTo := int64(0), int64(0), w.Crosser
			if c.covered {
				fee, given, giftTo = 20*doge, giftForGas, newcomer
			}
			requireEvent(w, ended, &types.EventSponsorshipEnded{
				BridgeId: b.Id, Sponsor: w.Crosser.String(), Fee: b.Token(math.NewInt(fee)), Gift: testapp.Stake(giftForGas)[0], GiftTo: giftTo.String(),
			})
			require.Equal(t, c.covered, w.Bridge(b.Id).Registration.Reservation.SponsorPaid)
			require.Equal(t, c.received, w.TokenBalance(newcomer))
			require.Equal(t, given, w.StakeBalance(newcomer))
			require.Equal(t, before-given-c.voidingFee, w.StakeBalance(w.Crosser))

			w.Report(w.Pay(b, 200*doge))
			require.Equal(t, c.received+197*doge, w.TokenBalance(newcomer), "a later payment pays no sponsor")
			require.Equal(t, fee, w.TokenBalance(w.Crosser))
			require.Equal(t, given, w.StakeBalance(newcomer))
		})
	}
}

func TestNeitherTheSponsorNorTheOperatorCanKeepAReservedAmountFromMinting(t *testing.T) {
	w := newWorld(t)
	p := w.OpenPool(1000 * doge)
	b := w.Reserve(500 * doge)
	payment := w.Pay(b, 500*doge)

	w.RequireRefused(types.ErrNotRecipient, w.Crosser, completeMsg(w, b, 0), w.Hodler.String())
	w.RequireRefused(types.ErrNotLaterPayment, w.Operator, w.DeclineMsg(b, payment, 0), "still registered")
	w.RequireRefused(types.ErrNoRoom, w.Operator, drainPoolMsg(w, p, stake))
	w.RequireRefused(types.ErrWrongStatus, w.Operator, w.RetireMsg(b, 500*doge))
	w.MustDeliver(w.Operator, closeMsg(w, b), closePoolMsg(w, p))
	w.Wait(w.Peg.Params.LockWindow / 2)

	w.Report(payment)
	require.Equal(t, 500*doge, w.TokenBalance(w.Hodler))
}

func TestARecipientThatEndsACrossingEarlyBearsTheVoidingFee(t *testing.T) {
	w := newWorld(t)
	p := w.OpenPool(1000 * doge)
	sponsor, recipient := w.StakeBalance(w.Crosser), w.StakeBalance(w.Hodler)
	b := w.Reserve(500 * doge)
	w.Report(w.Pay(b, 300*doge))
	w.MustDeliver(w.Hodler, &types.MsgCompleteCrossing{Crosser: w.Hodler.String(), BridgeId: b.Id, MinPaid: coins(300)})
	require.Equal(t, 300*doge, w.TokenBalance(w.Hodler))
	requireFree(w, p, stake*7/10)
	require.Equal(t, sponsor, w.StakeBalance(w.Crosser))
	require.Equal(t, recipient-stake/500, w.StakeBalance(w.Hodler))

	poor := testapp.NewAccount("poor")
	w.MustDeliver(w.Stranger, banktypes.NewMsgSend(w.Stranger.Address, poor.Address, testapp.Stake(1)))
	b = w.Reserve(500*doge, sponsoring(poor))
	w.RequireRefused(sdkerrors.ErrInsufficientFunds, poor, &types.MsgCompleteCrossing{Crosser: poor.String(), BridgeId: b.Id}, "repay the voiding fee")
}

func TestOnlyThePoolsOwnOperatorNeedsNoDeposit(t *testing.T) {
	w := newWorld(t)
	w.OpenPool(1000 * doge)
	for _, c := range []struct {
		crosser testapp.Account
		deposit int64
	}{{w.Operator, 0}, {w.Stranger, 100 * doge / testpeg.PerUstake / 100}} {
		quote, err := w.BridgeQuery.PoolQuote(t.Context(), &types.QueryPoolQuoteRequest{PoolId: 1, Amount: coins(100).String(), Crosser: c.crosser.String()})
		require.NoError(t, err)
		require.Equal(t, c.deposit, quote.Deposit.Amount.Int64())
		before := w.StakeBalance(c.crosser)
		w.Crosser = c.crosser
		w.Reserve(100 * doge)
		require.Equal(t, before-c.deposit, w.StakeBalance(c.crosser))
	}
}
