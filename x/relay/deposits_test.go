package relay_test

import (
	"strings"
	"testing"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	"github.com/cosmos/cosmos-sdk/types/tx/signing"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	"github.com/wowbridge/wowbridge/x/relay/types"
)

func TestASubmissionHoldsOneDepositUntilItIsAccepted(t *testing.T) {
	w := newWorld(t, 5)
	one := w.RelayParams.Deposit.Amount.Int64()
	w.AddDeposit(w.Relayer)
	end := w.Submit(w.SubmitMsg(0, 3, 5))
	require.Equal(t, one, w.DepositOf(w.Relayer).Held.Int64())

	w.RequireRefused(types.ErrDepositShort, w.Relayer, w.WithdrawDepositMsg(w.Relayer, one+1))
	w.MustDeliver(w.Relayer, w.WithdrawDepositMsg(w.Relayer, one))
	w.RequireRefused(types.ErrDepositShort, w.Relayer, w.WithdrawDepositMsg(w.Relayer, 1))

	w.Reach(end)
	w.MustDeliver(w.Relayer, w.WithdrawDepositMsg(w.Relayer, one))
	require.Equal(t, testapp.InitialStake, w.StakeBalance(w.Relayer))
	require.True(t, w.DepositOf(w.Relayer).Amount.IsZero())
}

func TestADepositServesOneRelayerOnOneRelay(t *testing.T) {
	w := newWorld(t, 5)
	theirs := w.SubmitMsg(0, 3, 5)
	theirs.Relayer = w.Stranger.String()
	w.RequireRefused(types.ErrDepositShort, w.Stranger, theirs)

	w.CreateRelay(w.RelayParams)
	w.MustDeliver(w.Relayer, w.WithdrawDepositMsg(w.Relayer, 1))
	w.RequireRefused(types.ErrDepositShort, w.Relayer, w.SubmitMsg(0, 3, 5))
	w.RelayID = 1
	w.Submit(w.SubmitMsg(0, 3, 5))
}

func TestAnAddressInUpperCaseIsTheSameRelayer(t *testing.T) {
	w := newWorld(t, 5)
	msg := w.SubmitMsg(0, 3, 5)
	msg.Relayer = strings.ToUpper(msg.Relayer)
	w.Submit(msg)
	require.Equal(t, w.Relayer.String(), w.Relay().Submission.Relayer)
	w.RequireRefused(types.ErrDepositShort, w.Relayer, w.WithdrawDepositMsg(w.Relayer, 1))
}

func TestABadDepositIsRefused(t *testing.T) {
	w := newWorld(t, 0, testpeg.WithApp(testapp.WithCoins(sdk.NewInt64Coin("other", 5))))
	for _, c := range []struct {
		name    string
		want    error
		relayID uint64
		amount  sdk.Coin
	}{
		{"an unknown relay", types.ErrRelayNotFound, 2, w.RelayParams.Deposit},
		{"no coin", types.ErrInvalidAmount, 1, sdk.Coin{}},
		{"zero", types.ErrInvalidAmount, 1, sdk.NewInt64Coin("ustake", 0)},
		{"another denom", types.ErrInvalidAmount, 1, sdk.NewInt64Coin("other", 5)},
		{"a negative amount", types.ErrInvalidAmount, 1, sdk.Coin{Denom: "ustake", Amount: math.NewInt(-5)}},
	} {
		t.Log(c.name)
		for _, msg := range []sdk.Msg{
			&types.MsgAddDeposit{Relayer: w.Relayer.String(), RelayId: c.relayID, Amount: c.amount},
			&types.MsgWithdrawDeposit{Relayer: w.Relayer.String(), RelayId: c.relayID, Amount: c.amount},
		} {
			w.RequireRefused(c.want, w.Relayer, msg)
			w.RequireRefused(c.want, w.Relayer, testapp.WithoutZeroFields(t, msg))
		}
	}
	w.RequireRefused(sdkerrors.ErrInsufficientFunds, w.Relayer,
		&types.MsgAddDeposit{Relayer: w.Relayer.String(), RelayId: 1, Amount: testapp.Stake(testapp.InitialStake)[0]})
}

func TestEveryMessageCanBeSignedInAminoMode(t *testing.T) {
	w := newWorld(t, 5)
	send := func(signer testapp.Account, msg sdk.Msg) error {
		return w.DeliverBlock(testapp.Tx{Signer: signer, Msgs: []sdk.Msg{msg}, SignMode: signing.SignMode_SIGN_MODE_LEGACY_AMINO_JSON})[0].Err
	}
	require.NoError(t, send(w.Stranger, w.CreateRelayMsg(w.RelayParams)))
	require.NoError(t, send(w.Relayer, &types.MsgAddDeposit{Relayer: w.Relayer.String(), RelayId: 1, Amount: w.RelayParams.Deposit}))
	require.NoError(t, send(w.Relayer, w.WithdrawDepositMsg(w.Relayer, 1)))
	require.NoError(t, send(w.Relayer, w.EvidenceMsg(1, 1)))
	require.NoError(t, send(w.Relayer, provenMsg(w, 0, 3, 5)))
	require.ErrorContains(t, send(w.Stranger, &types.MsgUpdateParams{Authority: w.Stranger.String(), Params: types.DefaultParams()}), "may change the settings")
}
