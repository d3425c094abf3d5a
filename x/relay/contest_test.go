package relay_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/relaytest"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
	"github.com/wowbridge/wowbridge/x/relay/types"
)

func TestAChallengeDropsTheSubmissionAndHoldsBothDeposits(t *testing.T) {
	w := relaytest.New(t, 12)
	c := w.Extension(0, 10, 12).Submit()
	w.Fund(w.Stranger, relaytest.Deposit)
	g := c.Challenge(w.Stranger, challengetypes.FormUnspecified)
	require.Equal(t, challengetypes.FormBisection, g.Dispute().Form)
	require.Equal(t, types.ModeListening, w.Relay().Mode)

	for _, party := range []testapp.Account{w.Relayer, w.Stranger} {
		w.RequireRefused(types.ErrDepositShort, party, w.WithdrawDepositMsg(party, 1))
		w.As(party).Extension(0, 10, 12).Proven().Refused(types.ErrDepositShort)
	}
	g.AnswerInFull(1)
	w.Reach(c.WindowEnd)
	require.Empty(t, w.History(), "even a vindicated submission stays out")
	w.MustDeliver(w.Relayer, w.WithdrawDepositMsg(w.Relayer, relaytest.Deposit))
}

func TestAForgeryIsConvictedWhereverItLies(t *testing.T) {
	relaytest.InEachForm(t, func(t *testing.T, form challengetypes.Form) {
		w := relaytest.New(t, 12)
		for _, height := range []uint32{1, 6, 10, 11, 12} {
			w.CreateRelay(w.RelayParams)
			w.Fund(w.Watcher, relaytest.Deposit)
			w.Fund(w.Cheat, relaytest.Deposit)
			before := w.Balances()
			g := w.Forgery(0, 10, 12, height).Submit().Challenge(w.Watcher, form)
			g.BisectHonestly(relaytest.TraceOf(t, w.Source.States(1, 12)).Tree())
			if form == challengetypes.FormWhole && height > 1 {
				g.Play(g.ShowMsg(height - 1))
			}
			require.Equal(t, height, g.Dispute().Next)
			g.RequireRefused(challengetypes.ErrWrongEvidence, w.Cheat, g.ShowMsg(height))

			forfeit := testapp.Event[*types.EventForfeited](t, g.RunOutTheClock())
			require.Equal(t, []any{types.OffenceConvicted, relaytest.Ustake(relaytest.Reward), relaytest.Ustake(relaytest.Deposit - relaytest.Reward)}, []any{forfeit.Offence, forfeit.Paid, forfeit.Burned})
			g.RequireVerdict(challengetypes.Challenger, challengetypes.EndingOutOfTime)
			w.RequireGains(before, relaytest.CheatConvicted)
		}
	})
}

func TestAFalseChallengerPaysForEachBlockShown(t *testing.T) {
	t.Parallel()
	for name, tc := range map[string]struct {
		form   challengetypes.Form
		play   func(*relaytest.Game)
		ending challengetypes.Ending
		shown  int64
	}{
		"the whole cap":       {challengetypes.FormWhole, func(g *relaytest.Game) { g.AnswerInFull(0) }, challengetypes.EndingShown, 100},
		"the rest demanded":   {challengetypes.FormBisection, func(g *relaytest.Game) { g.AnswerInFull(41) }, challengetypes.EndingShown, 60},
		"a sample at the end": {challengetypes.FormBisection, func(g *relaytest.Game) { g.AnswerInFull(100) }, challengetypes.EndingShown, 1},
		"conceded at once":    {challengetypes.FormBisection, func(g *relaytest.Game) { g.Concede(g.Cheat) }, challengetypes.EndingConceded, 0},
		"conceded after the sample": {challengetypes.FormBisection, func(g *relaytest.Game) {
			g.BisectTo(41)
			g.Play(g.ShowMsg(42))
			g.Concede(g.Cheat)
		}, challengetypes.EndingConceded, 2},
		"conceded part of the way": {challengetypes.FormWhole, func(g *relaytest.Game) {
			g.Play(g.ShowMsg(7))
			g.Play(g.ShowMsg(30))
			g.Concede(g.Cheat)
		}, challengetypes.EndingConceded, 30},
	} {
		t.Run(name, func(t *testing.T) {
			w := relaytest.New(t, 100)
			before := w.Balances()
			g := w.Extension(0, 98, 100).Submit().Challenge(w.Cheat, tc.form)
			tc.play(g)
			g.RequireVerdict(challengetypes.Defender, tc.ending)
			w.RequireGains(before, relaytest.LostChallenge(tc.shown))
		})
	}
}

func TestOnePartyOnBothSidesAlwaysLosesCoins(t *testing.T) {
	t.Parallel()
	for name, tc := range map[string]struct {
		play func(*relaytest.Game)
		loss int64
	}{
		"by showing all":             {func(g *relaytest.Game) { g.AnswerInFull(1) }, relaytest.DisputeFee},
		"by conceding":               {func(g *relaytest.Game) { g.Concede(g.Cheat) }, relaytest.DisputeFee},
		"by silence as a Challenger": {func(g *relaytest.Game) { g.Play(g.OpenMsg()); g.RunOutTheClock() }, relaytest.DisputeFee},
		"by silence as a Relayer":    {func(g *relaytest.Game) { g.RunOutTheClock() }, relaytest.Deposit - relaytest.Reward},
	} {
		t.Run(name, func(t *testing.T) {
			w := relaytest.New(t, 12)
			before := w.Balances()
			g := w.As(w.Cheat).Extension(0, 10, 12).Submit().Challenge(w.Cheat, challengetypes.FormBisection)
			require.Equal(t, 2*relaytest.Deposit, w.Held(w.Cheat))
			tc.play(g)
			w.RequireGains(before, relaytest.Balances{Cheat: -tc.loss, Supply: -tc.loss})
		})
	}
}

func TestARelayerWhoConcedesIsConvicted(t *testing.T) {
	w := relaytest.New(t, 12)
	before := w.Balances()
	g := w.Forgery(0, 10, 12, 4).Submit().Challenge(w.Watcher, challengetypes.FormWhole)
	g.Concede(w.Cheat)
	g.RequireVerdict(challengetypes.Challenger, challengetypes.EndingConceded)
	w.RequireGains(before, relaytest.CheatConvicted)
}

func TestOneOrphanIsNoSampleAndAShortForkFailsWhenTheRestIsDemanded(t *testing.T) {
	w := relaytest.New(t, 12)
	before := w.Balances()
	// Blocks 5 and 6 of the fork have real work, and the state after them is made up.
	g := w.Fork(4, 8).Forgery(0, 10, 12, 7).Submit().Challenge(w.Watcher, challengetypes.FormBisection)
	g.BisectHonestly(relaytest.TraceOf(t, w.Source.States(1, 12)).Tree())
	g.Play(g.ShowMsg(5))
	g.RequirePhase(challengetypes.PhaseShowSample)
	g.Play(g.ShowMsg(6))
	g.RequirePhase(challengetypes.PhaseDecide)
	g.Play(g.DemandMsg())
	g.RequireRefused(challengetypes.ErrWrongEvidence, w.Cheat, g.ShowMsg(12))
	g.RunOutTheClock()
	w.RequireGains(before, relaytest.CheatConvicted)
}

func TestAfterAChallengeOnlyAProvenSubmissionIsTakenOnThatBase(t *testing.T) {
	w := relaytest.New(t, 110)
	w.Forgery(0, 10, 12, 4).Submit().Challenge(w.Watcher, challengetypes.FormWhole).Concede(w.Cheat)
	require.True(t, w.Relay().ProvenOnly)
	w.Extension(0, 10, 12).Refused(types.ErrEvidenceRequired, "challenged")

	proven := w.Extension(0, 105, 107).Proven().Submit()
	w.RequireRefused(types.ErrWrongAnswer, w.Cheat, proven.ChallengeMsg(w.Cheat, challengetypes.FormWhole), "proven")
	w.Reach(proven.WindowEnd)
	w.RelayEach(105, 108)
}

func TestAFloodOfDisputesTiesUpThreeDepositsAndStallsNothing(t *testing.T) {
	w := relaytest.New(t, 20, relaytest.WithSlowDisputes)
	var games []*relaytest.Game
	for base := range uint32(3) {
		games = append(games, w.Forgery(base, base+5, base+7, base+1).Submit().Challenge(w.Watcher, challengetypes.FormBisection))
		w.Extension(base, base+1, base+3).Proven().Accept()
	}
	require.Equal(t, 3*relaytest.Deposit, w.Held(w.Watcher))
	w.Forgery(3, 8, 10, 4).Refused(types.ErrEvidenceRequired, "disputes are open")
	w.Extension(3, 4, 6).Proven().Accept()

	games[1].Concede(w.Cheat)
	w.RelayEach(4, 10)
	open, err := challengetypes.NewQueryClient(w.Conn()).Disputes(t.Context(), &challengetypes.QueryDisputesRequest{Open: true})
	require.NoError(t, err)
	require.Equal(t, []challengetypes.DisputeStatus{games[0].Status(), games[2].Status()}, open.Disputes)
}

func TestABadCommitmentChallengeIsRefused(t *testing.T) {
	w := relaytest.New(t, 12)
	c := w.Extension(0, 5, 7).Submit()
	w.RequireRefused(types.ErrDepositShort, w.Stranger, c.ChallengeMsg(w.Stranger, challengetypes.FormWhole))
	w.RequireRefused(types.ErrDepositShort, w.Relayer, c.ChallengeMsg(w.Relayer, challengetypes.FormWhole))
	w.RequireRefused(challengetypes.ErrInvalidDispute, w.Cheat, c.ChallengeMsg(w.Cheat, 7), "form 7")
	elsewhere := c.ChallengeMsg(w.Cheat, challengetypes.FormWhole)
	elsewhere.RelayId++
	w.RequireRefused(types.ErrRelayNotFound, w.Cheat, elsewhere)
	w.Reach(c.WindowEnd)
	w.RequireRefused(types.ErrNotPending, w.Cheat, c.ChallengeMsg(w.Cheat, challengetypes.FormWhole), fmt.Sprint("submission ", c.ID))

	c = w.Extension(5, 10, 12).Submit()
	w.StopShortOf(c.WindowEnd, 1)
	c.Challenge(w.Cheat, challengetypes.FormWhole) // in the very block that would have accepted it
	w.RequireRefused(types.ErrNotPending, w.Watcher, c.ChallengeMsg(w.Watcher, challengetypes.FormWhole))
	w.RequireTrueHistory(5)
}
