package relay_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/relaytest"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
	"github.com/wowbridge/wowbridge/x/relay/types"
)

func TestChallengingItselfSavesNoForger(t *testing.T) {
	for name, acquit := range map[string]func(*relaytest.Game){
		"it concedes as the Challenger": func(g *relaytest.Game) { g.Concede(g.Cheat) },
		"it lets the Challenger's clock run out": func(g *relaytest.Game) {
			g.Play(g.OpenMsg())
			g.RunOutTheClock()
		},
		"it points past the forgery": func(g *relaytest.Game) { g.AnswerInFull(11) },
	} {
		t.Run(name, func(t *testing.T) {
			w := relaytest.New(t, 12)
			before := w.Balances()
			forgery := w.Forgery(0, 10, 12, 4).Submit()
			first := forgery.Challenge(w.Cheat, challengetypes.FormBisection)
			w.RequireRefused(types.ErrNoTakeover, w.Watcher, forgery.TakeoverMsg(w.Watcher), "is open")
			acquit(first)
			require.Equal(t, challengetypes.Defender, first.Dispute().Winner)
			require.Equal(t, relaytest.Deposit, w.Held(w.Cheat))
			w.RequireValidExport()

			again := forgery.TakeOver(w.Watcher)
			again.RequirePhase(challengetypes.PhaseShowAll)
			require.Equal(t, relaytest.ResponseTime+12*relaytest.EvidenceTime, again.Dispute().DefenderClock)
			again.RunOutTheClock()
			w.RequireGains(before, relaytest.Balances{Watcher: relaytest.Reward, Cheat: -relaytest.Deposit - relaytest.DisputeFee, Supply: relaytest.Reward - relaytest.Deposit - relaytest.DisputeFee})
		})
	}
}

func TestAForgerWhoTakesItsOwnContestOverCannotConcedeAsTheChallenger(t *testing.T) {
	w := relaytest.New(t, 12)
	accomplice, before := w.Relayer, w.Balances()
	forgery := w.Forgery(0, 10, 12, 4).Submit()
	forgery.Challenge(w.Cheat, challengetypes.FormWhole).Concede(w.Cheat)
	again := forgery.TakeOver(accomplice)
	w.RequireRefused(challengetypes.ErrFinal, accomplice, again.ConcedeMsg(accomplice))
	w.RequireRefused(types.ErrNoTakeover, w.Watcher, forgery.TakeoverMsg(w.Watcher), "is open")
	again.Concede(w.Cheat)
	w.RequireGains(before, relaytest.Balances{Relayer: relaytest.Reward, Cheat: -relaytest.Deposit - relaytest.DisputeFee, Supply: relaytest.Reward - relaytest.Deposit - relaytest.DisputeFee})
}

func TestAContestIsTakenOverOnceAndPaysAnHonestRelayerAgain(t *testing.T) {
	w := relaytest.New(t, 12)
	before := w.Balances()
	honest := w.Extension(0, 10, 12).Submit()
	honest.Challenge(w.Cheat, challengetypes.FormBisection).Concede(w.Cheat)

	bisecting := honest.TakeoverMsg(w.Cheat)
	bisecting.Form = challengetypes.FormBisection
	w.RequireRefused(types.ErrMalformed, w.Cheat, bisecting, "whole form")
	w.RequireRefused(types.ErrDepositShort, w.Stranger, honest.TakeoverMsg(w.Stranger))
	w.RequireRefused(types.ErrNotPending, w.Cheat, honest.ChallengeMsg(w.Cheat, challengetypes.FormWhole))

	honest.TakeOver(w.Cheat).AnswerInFull(1)
	require.Empty(t, w.Relay().Contests)
	w.RequireRefused(types.ErrNoTakeover, w.Cheat, honest.TakeoverMsg(w.Cheat), "lists no contest")
	paid := 2*relaytest.Reward + 12*relaytest.BlockFee
	w.RequireGains(before, relaytest.Balances{Relayer: paid, Cheat: -paid - 2*relaytest.DisputeFee, Supply: -2 * relaytest.DisputeFee})
}

func TestTheWaitForATakeoverEndsAtTheSameBlockAfterAnExport(t *testing.T) {
	relaytest.AtEachInitialHeight(t, func(t *testing.T, fromZero bool) {
		w := relaytest.New(t, 12)
		before := w.Balances()
		honest := w.Extension(0, 10, 12).Submit()
		opened := testapp.Event[*types.EventTakeoverOpened](t, honest.Challenge(w.Cheat, challengetypes.FormWhole).Concede(w.Cheat))
		require.Equal(t, w.Now().Add(relaytest.ResponseTime), opened.TakeoverEnd.Time)

		w = w.ExportAndImport(fromZero)
		w.StopShortOf(opened.TakeoverEnd, 1)
		require.Equal(t, relaytest.Deposit, w.Held(w.Relayer))
		require.Equal(t, honest.ID, testapp.Event[*types.EventTakeoverExpired](t, w.Reach(opened.TakeoverEnd)).SubmissionId)
		w.RequireGains(before, relaytest.LostChallenge(0))
		w.RequireRefused(types.ErrNoTakeover, w.Cheat, honest.TakeoverMsg(w.Cheat))
	})
}
