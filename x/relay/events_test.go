package relay_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/relaytest"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
	"github.com/wowbridge/wowbridge/x/relay/types"
)

func TestAHeldDepositKeptEvidenceAndAnEmptiedBridgeHaveEvents(t *testing.T) {
	w := relaytest.New(t, 0, relaytest.WithSlowWindows, testpeg.WithRelay(func(p *types.RelayParams) { p.EvidenceLifetime = relaytest.Window }))
	b, _ := w.Cross(100 * testpeg.DOGE)
	require.Equal(t, &bridgetypes.EventBridgeEmptied{BridgeId: b.Id, Operator: b.Operator},
		testapp.Event[*bridgetypes.EventBridgeEmptied](t, w.MustDeliver(w.Hodler, w.BurnMsg(100*testpeg.DOGE))))

	w.MineEmpty(12)
	tip := w.Relay().Tip.Height
	submitted := w.MustDeliver(w.Relayer, w.Extension(tip, tip+5, tip+7).Proven().MsgSubmit)
	require.Equal(t, &types.EventDepositHeld{RelayId: 1, Relayer: w.Relayer.String(), Amount: relaytest.Ustake(relaytest.Deposit)},
		testapp.Event[*types.EventDepositHeld](t, submitted))
	kept := testapp.Events[*types.EventEvidenceKept](t, submitted)
	require.Len(t, kept, 2)
	require.Equal(t, w.Relay().Submission.WindowEnd, kept[0].ExpiresAt)
}

func TestDepositsAChallengeAndADefenceHaveEvents(t *testing.T) {
	w := relaytest.New(t, 16)
	relayer, amount := w.Relayer.String(), relaytest.Ustake(7)
	require.Equal(t, &types.EventDepositAdded{RelayId: 1, Relayer: relayer, Amount: amount},
		testapp.Event[*types.EventDepositAdded](t, w.MustDeliver(w.Relayer, &types.MsgAddDeposit{Relayer: relayer, RelayId: 1, Amount: amount})))
	require.Equal(t, &types.EventDepositWithdrawn{RelayId: 1, Relayer: relayer, Amount: amount},
		testapp.Event[*types.EventDepositWithdrawn](t, w.MustDeliver(w.Relayer, &types.MsgWithdrawDeposit{Relayer: relayer, RelayId: 1, Amount: amount})))

	w.RelayEach(0, 4, 8)
	claimed := w.Extension(8, 12, 14).Submit()
	challenged := w.MustDeliver(w.Watcher, claimed.ChallengeMsg(w.Watcher, challengetypes.FormWhole))
	require.Equal(t, &challengetypes.EventDisputeOpened{
		DisputeId: 1, Judge: "relay", Scope: 1, Subject: claimed.ID, Defender: relayer, Challenger: w.Watcher.String(), Form: challengetypes.FormWhole,
	}, testapp.Event[*challengetypes.EventDisputeOpened](t, challenged))
	turn := testapp.Event[*challengetypes.EventTurnStarted](t, challenged)
	require.Equal(t, []any{uint64(1), challengetypes.PhaseShowAll, relayer}, []any{turn.DisputeId, turn.Phase, turn.Mover})

	backtrack := w.Fork(0, 13).Repair(0).Submit()
	require.Equal(t, &types.EventHistoryDefended{RelayId: 1, SubmissionId: backtrack.ID, DefendedTo: 4},
		testapp.Event[*types.EventHistoryDefended](t, w.MustDeliver(w.Watcher, w.DefenceMsg(0, 0, 4, 6))))
}
