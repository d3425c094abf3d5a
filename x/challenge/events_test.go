package challenge_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	"github.com/wowbridge/wowbridge/x/challenge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

func TestWhatACutDoesAtTheEndOfBlocksHasEvents(t *testing.T) {
	a := newArena(t, 0, withOneBlockWindows)
	b := a.Open(1000 * doge)
	a.Register(b, 1000*doge)
	payment := a.Pay(b, 100*doge)
	a.Report(payment)
	a.MineEmpty(80)
	a.pileUp(1, 70)
	repair := a.repair(0).submit()

	require.Equal(t, &relaytypes.EventHistoryCutting{RelayId: 1, SubmissionId: repair.id},
		testapp.Event[*relaytypes.EventHistoryCutting](t, a.Reach(repair.windowEnd)))
	ended := a.NextBlock(0)
	require.EqualValues(t, 1, testapp.Event[*relaytypes.EventHistoryCut](t, ended).RelayId)
	require.Equal(t, &relaytypes.EventDepositReleased{RelayId: 1, Relayer: repair.Relayer, Amount: ustake(deposit)},
		testapp.Event[*relaytypes.EventDepositReleased](t, ended))
	require.Equal(t, &bridgetypes.EventLockRevoked{BridgeId: b.Id, Txid: payment.TxHash().String(), Amount: testpeg.Coins(100)},
		testapp.Event[*bridgetypes.EventLockRevoked](t, ended))
	require.Equal(t, &bridgetypes.EventCutFollowed{PegId: 1, Cut: 1}, testapp.Event[*bridgetypes.EventCutFollowed](t, ended))
}

func TestAHeldDepositKeptEvidenceAndAnEmptiedBridgeHaveEvents(t *testing.T) {
	a := newArena(t, 0, withSlowWindows, withRelay(func(p *relaytypes.RelayParams) { p.EvidenceLifetime = window }))
	b, _ := a.Cross(100 * doge)
	require.Equal(t, &bridgetypes.EventBridgeEmptied{BridgeId: b.Id, Operator: b.Operator},
		testapp.Event[*bridgetypes.EventBridgeEmptied](t, a.MustDeliver(a.Hodler, a.BurnMsg(100*doge))))

	a.MineEmpty(12)
	tip := a.Relay().Tip.Height
	submitted := a.MustDeliver(a.Relayer, a.extension(tip, tip+5, tip+7).proven().MsgSubmit)
	require.Equal(t, &relaytypes.EventDepositHeld{RelayId: 1, Relayer: a.Relayer.String(), Amount: ustake(deposit)},
		testapp.Event[*relaytypes.EventDepositHeld](t, submitted))
	kept := testapp.Events[*relaytypes.EventEvidenceKept](t, submitted)
	require.Len(t, kept, 2)
	require.Equal(t, a.Relay().Submission.WindowEnd, kept[0].ExpiresAt)
}

func TestDepositsAChallengeAndADefenceHaveEvents(t *testing.T) {
	a := newArena(t, 16)
	relayer, amount := a.Relayer.String(), ustake(7)
	require.Equal(t, &relaytypes.EventDepositAdded{RelayId: 1, Relayer: relayer, Amount: amount},
		testapp.Event[*relaytypes.EventDepositAdded](t, a.MustDeliver(a.Relayer, &relaytypes.MsgAddDeposit{Relayer: relayer, RelayId: 1, Amount: amount})))
	require.Equal(t, &relaytypes.EventDepositWithdrawn{RelayId: 1, Relayer: relayer, Amount: amount},
		testapp.Event[*relaytypes.EventDepositWithdrawn](t, a.MustDeliver(a.Relayer, &relaytypes.MsgWithdrawDeposit{Relayer: relayer, RelayId: 1, Amount: amount})))

	a.relay(0, 4, 8)
	claimed := a.extension(8, 12, 14).submit()
	challenged := a.MustDeliver(a.Watcher, claimed.challengeMsg(a.Watcher, types.FormWhole))
	require.Equal(t, &types.EventDisputeOpened{
		DisputeId: 1, Judge: "relay", Scope: 1, Subject: claimed.id, Defender: relayer, Challenger: a.Watcher.String(), Form: types.FormWhole,
	}, testapp.Event[*types.EventDisputeOpened](t, challenged))
	turn := testapp.Event[*types.EventTurnStarted](t, challenged)
	require.Equal(t, []any{uint64(1), types.PhaseShowAll, relayer}, []any{turn.DisputeId, turn.Phase, turn.Mover})

	backtrack := a.fork(0, 13).repair(0).submit()
	require.Equal(t, &relaytypes.EventHistoryDefended{RelayId: 1, SubmissionId: backtrack.id, DefendedTo: 4},
		testapp.Event[*relaytypes.EventHistoryDefended](t, a.MustDeliver(a.Watcher, a.defenceMsg(0, 0, 4, 6))))
}
