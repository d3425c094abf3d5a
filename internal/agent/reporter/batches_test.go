package reporter_test

import (
	"context"
	"testing"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/agent/agenttest"
	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/internal/testutil/slow"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

func TestReportsShareATransactionThatNoRivalCanFail(t *testing.T) {
	slow.Test(t)
	w := agenttest.New(t)
	w.Cross(10_000 * doge)
	w.Burn(100)
	w.Round(w.Operator)
	w.Relay()

	// A rival lands one of the reports first, every time.
	r, sender := gatedReporter(w, t.TempDir(), func(_ context.Context, msgs []sdk.Msg) error {
		rival := *msgs[len(msgs)/2].(*bridgetypes.MsgReport)
		rival.Reporter = w.User.Address()
		w.Send(&rival)
		return nil
	})
	w.Round(r)
	require.Len(t, w.Withdrawals(bridgetypes.WithdrawalPaid), 100)
	require.Equal(t, 1, sender.Sent)
	require.EqualValues(t, 19, r.Progress().Sent, "the lock and the rival's payment were reported already")
}

func TestAReportNearItsDeadlineGoesFirstAndIsUrgent(t *testing.T) {
	// A withdrawal is due within a grace period from the start, and a registration is not.
	w := agenttest.New(t, "unlock_window: 1h", "unlock_window: 1h, grace_period: 2h, lock_window: 10h")
	w.LockByMemo(300 * doge)
	w.Relay()
	w.Round(w.Reporter)

	w.Register(registrationBridge, 500*doge)
	w.Pay(w.Head(registrationBridge), doge/10)
	w.Pay(w.Head(memoBridge), doge)
	w.Mine(1)
	w.Pay(w.Head(registrationBridge), 500*doge)
	w.Mine(1)
	w.Burn(1)
	w.Round(w.Operator)
	w.Relay()

	type step struct {
		reports, paid int
		tokens        int64
		urgent        bool
	}
	var steps []step
	r, _ := gatedReporter(w, t.TempDir(), func(ctx context.Context, msgs []sdk.Msg) error {
		steps = append(steps, step{len(msgs), len(w.Withdrawals(bridgetypes.WithdrawalPaid)), w.Tokens(), host.IsUrgent(ctx)})
		return nil
	})
	w.Round(r)
	require.Equal(t, []step{{1, 0, 200 * doge, true}, {1, 1, 200 * doge, false}, {2, 1, 700 * doge, false}}, steps,
		"before the payment's report, before the lock's, and before those of the dust")
}
