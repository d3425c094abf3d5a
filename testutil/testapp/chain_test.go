package testapp_test

import (
	"testing"
	"time"

	sdk "github.com/cosmos/cosmos-sdk/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	"github.com/cosmos/cosmos-sdk/x/authz"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	"github.com/stretchr/testify/require"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"pgregory.net/rapid"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/testutil/testapp"
)

var _ testapp.T = (*rapid.T)(nil)

func send(from, to testapp.Account, amount int64) sdk.Msg {
	return banktypes.NewMsgSend(from.Address, to.Address, testapp.Stake(amount))
}

func TestRefusalMatchesItsRegisteredErrorAndHoldsTheLog(t *testing.T) {
	chain := testapp.New(t)
	alice, bob := chain.Accounts[0], chain.Accounts[1]

	_, err := chain.Deliver(alice, send(alice, bob, testapp.InitialStake+1))
	require.ErrorIs(t, err, sdkerrors.ErrInsufficientFunds)
	require.ErrorContains(t, err, "spendable balance")

	_, err = chain.Deliver(bob, send(alice, bob, 1))
	require.ErrorIs(t, err, sdkerrors.ErrInvalidPubKey)
}

func TestOneBlockHoldsSeveralTransactionsOfOneSigner(t *testing.T) {
	chain := testapp.New(t)
	alice, carol := chain.Accounts[0], testapp.NewAccount("carol")

	results := chain.DeliverBlock(
		testapp.NewTx(alice, send(alice, carol, 1)),
		testapp.NewTx(alice, send(alice, carol, testapp.InitialStake)),
		testapp.NewTx(alice, send(alice, carol, 2)),
	)

	require.EqualValues(t, 2, chain.Height())
	require.ErrorIs(t, results[1].Err, sdkerrors.ErrInsufficientFunds)
	require.Positive(t, results[2].GasUsed)
	require.NotNil(t, testapp.Response[*banktypes.MsgSendResponse](t, results[2]))
	require.EqualValues(t, 3, chain.Balance(carol.Address, app.NativeDenom).Int64())
}

func TestAdvanceEndsOnTimeAndGivesEachBlockItsOwnHash(t *testing.T) {
	start := time.Date(2014, time.September, 11, 0, 0, 0, 0, time.UTC)
	chain := testapp.New(t, testapp.WithGenesisTime(start))
	hashes := map[string]bool{}
	chain.AfterBlock(func() { hashes[string(chain.Context().HeaderHash())] = true })

	chain.Advance(time.Hour+1, 7)

	require.Equal(t, start.Add(time.Hour+1), chain.Now())
	require.EqualValues(t, 8, chain.Height())
	require.Len(t, hashes, 7)
}

func TestWriteLastsButAWriteToContextDoesNot(t *testing.T) {
	chain := testapp.New(t, testapp.WithCoins(sdk.NewInt64Coin("uatom", 9)))
	carol := testapp.NewAccount("carol")
	pay := func(ctx sdk.Context) {
		coins := sdk.NewCoins(sdk.NewInt64Coin("uatom", 4))
		require.NoError(t, chain.App.BankKeeper.SendCoins(ctx, chain.Accounts[0].Address, carol.Address, coins))
	}

	pay(chain.Context())
	chain.Write(pay)

	res, err := banktypes.NewQueryClient(chain.Conn()).Balance(t.Context(), banktypes.NewQueryBalanceRequest(carol.Address, "uatom"))
	require.NoError(t, err)
	require.Equal(t, "4uatom", res.Balance.String())
}

func TestQueryErrorKeepsItsCode(t *testing.T) {
	bank := banktypes.NewQueryClient(testapp.New(t).Conn())
	_, err := bank.DenomMetadata(t.Context(), &banktypes.QueryDenomMetadataRequest{Denom: "unknown"})
	require.Equal(t, codes.NotFound, status.Code(err))
}

func TestTypedEventsAreFoundInTransactionsAndAtTheEndOfABlock(t *testing.T) {
	chain := testapp.New(t)
	alice, bob := chain.Accounts[0], chain.Accounts[1]
	grant, err := authz.NewMsgGrant(alice.Address, bob.Address, banktypes.NewSendAuthorization(testapp.Stake(5), nil), nil)
	require.NoError(t, err)

	result := chain.MustDeliver(alice, grant)
	event := testapp.Event[*authz.EventGrant](t, result)
	require.Equal(t, bob.String(), event.Grantee)
	require.Empty(t, testapp.Events[*authz.EventRevoke](t, result))

	atEnd, err := sdk.TypedEventToEvent(event)
	require.NoError(t, err)
	atEnd = atEnd.AppendAttributes(sdk.NewAttribute("mode", "EndBlock"))
	require.Equal(t, event, testapp.Event[*authz.EventGrant](t, testapp.Result{BlockEvents: sdk.Events{atEnd}.ToABCIEvents()}))
}

func TestEqualRunsReachEqualStates(t *testing.T) {
	run := func() []byte {
		chain := testapp.New(t)
		chain.MustDeliver(chain.Accounts[0], send(chain.Accounts[0], chain.Accounts[1], 1))
		return chain.App.LastCommitID().Hash
	}
	first, second := run(), run()
	require.Equal(t, first, second)
}

func BenchmarkNew(b *testing.B) {
	for b.Loop() {
		testapp.New(b)
	}
}

func BenchmarkDeliver(b *testing.B) {
	chain := testapp.New(b)
	for b.Loop() {
		chain.MustDeliver(chain.Accounts[0], send(chain.Accounts[0], chain.Accounts[1], 1))
	}
}
