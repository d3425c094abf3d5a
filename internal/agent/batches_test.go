package agent_test

import (
	"context"
	"testing"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/client/host"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

func TestReportsShareATransactionThatNoRivalCanFail(t *testing.T) {
	w := newWorld(t)
	w.cross(10_000 * doge)
	w.burn(100)
	w.round(w.Operator)
	w.relay()

	// A rival lands one of the reports first, every time.
	r, sender := w.gatedReporter(t.TempDir(), func(_ context.Context, msgs []sdk.Msg) error {
		rival := *msgs[len(msgs)/2].(*bridgetypes.MsgReport)
		rival.Reporter = w.user.Address()
		w.send(&rival)
		return nil
	})
	w.round(r)
	require.Len(t, w.withdrawals(bridgetypes.WithdrawalPaid), 100)
	require.Equal(t, 1, sender.sent)
	require.EqualValues(t, 19, r.Progress().Sent, "the lock and the rival's payment were reported already")
}

func TestAReportNearItsDeadlineGoesFirstAndIsUrgent(t *testing.T) {
	// A withdrawal is due within a grace period from the start, and a registration is not.
	w := newWorld(t, "unlock_window: 1h", "unlock_window: 1h, grace_period: 2h, lock_window: 10h")
	w.lockByMemo(300 * doge)
	w.relay()
	w.round(w.Reporter)

	w.register(registrationBridge, 500*doge)
	w.pay(w.head(registrationBridge), doge/10)
	w.pay(w.head(memoBridge), doge)
	w.mine(1)
	w.pay(w.head(registrationBridge), 500*doge)
	w.mine(1)
	w.burn(1)
	w.round(w.Operator)
	w.relay()

	type step struct {
		reports, paid int
		tokens        int64
		urgent        bool
	}
	var steps []step
	r, _ := w.gatedReporter(t.TempDir(), func(ctx context.Context, msgs []sdk.Msg) error {
		steps = append(steps, step{len(msgs), len(w.withdrawals(bridgetypes.WithdrawalPaid)), w.tokens(), host.IsUrgent(ctx)})
		return nil
	})
	w.round(r)
	require.Equal(t, []step{{1, 0, 200 * doge, true}, {1, 1, 200 * doge, false}, {2, 1, 700 * doge, false}}, steps,
		"before the payment's report, before the lock's, and before those of the dust")
}
