package bridge_test

import (
	"testing"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/cosmos/gogoproto/proto"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	"github.com/wowbridge/wowbridge/x/bridge/types"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

func requireEvent[E proto.Message](w *testpeg.World, result testapp.Result, want E) {
	w.T.Helper()
	require.Equal(w.T, want.String(), testapp.Event[E](w.T, result).String())
}

func TestEventsTellOfACrossingAndATheft(t *testing.T) {
	w := newWorld(t)
	hodler, collateral, tokens := w.Hodler.String(), sdk.NewInt64Coin(app.NativeDenom, stake), sdk.NewCoin(w.Denom(), coins(1000))
	requireEvent(w, w.MustDeliver(w.Stranger, w.CreatePegMsg()),
		&types.EventPegCreated{PegId: 2, RelayId: 1, Creator: w.Stranger.String(), CollateralDenom: app.NativeDenom})

	opening := w.OpenMsg(1000 * doge)
	requireEvent(w, w.MustDeliver(w.Operator, opening),
		&types.EventBridgeOpened{PegId: 1, BridgeId: 1, Operator: opening.Operator, Head: opening.Head, Capacity: tokens, Collateral: collateral})

	registered := w.MustDeliver(w.Crosser, w.RegisterMsg(w.Bridge(1), 1000*doge))
	b := w.Bridge(1)
	requireEvent(w, registered,
		&types.EventRegistered{BridgeId: 1, Crosser: w.Crosser.String(), Recipient: hodler, Amount: tokens.Amount, Deadline: b.Registration.Deadline})

	lock := w.Pay(b, 1000*doge)
	txid, height := lock.TxHash().String(), w.Source.Tip().Height
	reported := w.MustDeliver(w.Reporter, w.ReportMsg(lock))
	requireEvent(w, reported, &types.EventReported{PegId: 1, Txid: txid, Height: height, Reporter: w.Reporter.String()})
	requireEvent(w, reported, &types.EventLockCredited{BridgeId: 1, Txid: txid, Amount: tokens.Amount})
	requireEvent(w, reported, &wowtypes.EventMinted{Recipient: hodler, Amount: tokens})

	w.Report(w.Spend(outputs(lock, 0), w.ToNewAddress(1000*doge)))
	requireEvent(w, w.MustDeliver(w.Hodler, w.ClaimMissingMsg(b, 1000*doge)),
		&types.EventMissingClaimed{BridgeId: 1, Hodler: hodler, Burned: tokens, Collateral: collateral})
}

func TestEventsTellOfANoticeAndAnUnpaidRegistration(t *testing.T) {
	w := newWorld(t)
	closed := func(b types.Bridge) *types.EventBridgeClosed {
		return &types.EventBridgeClosed{BridgeId: b.Id, Operator: b.Operator, Returned: w.Peg.Collateral(math.NewInt(stake))}
	}
	unwanted := w.Open(1000 * doge)
	requested := w.MustDeliver(w.Operator, closeMsg(w, unwanted))
	notice := *w.Bridge(unwanted.Id).CloseDeadline
	requireEvent(w, requested, &types.EventCloseRequested{BridgeId: unwanted.Id, Deadline: notice})
	requireEvent(w, w.PassDeadline(notice), closed(unwanted))

	unpaid := w.Open(1000 * doge)
	deadline := w.Register(unpaid, 1000*doge)
	deposit := w.Peg.Collateral(w.Bridge(unpaid.Id).Registration.Deposit)
	ended := w.PassDeadline(deadline)
	requireEvent(w, ended,
		&types.EventRegistrationEnded{BridgeId: unpaid.Id, Crosser: w.Crosser.String(), Refunded: w.Peg.Collateral(math.ZeroInt()), VoidingFee: deposit})
	requireEvent(w, ended, closed(unpaid))
}
