package challenge_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/x/challenge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

func inEachForm(t *testing.T, test func(*testing.T, types.Form)) {
	t.Parallel()
	for _, form := range forms {
		t.Run(form.String(), func(t *testing.T) { test(t, form) })
	}
}

func TestAChallengeDropsTheSubmissionAndHoldsBothDeposits(t *testing.T) {
	a := newArena(t, 12)
	c := a.extension(0, 10, 12).submit()
	a.fund(a.Stranger, deposit)
	g := c.challenge(a.Stranger, types.FormUnspecified)
	require.Equal(t, types.FormBisection, g.dispute().Form)
	require.Equal(t, relaytypes.ModeListening, a.Relay().Mode)

	for _, party := range []testapp.Account{a.Relayer, a.Stranger} {
		a.Refuse(relaytypes.ErrDepositShort, party, a.withdrawMsg(party, 1))
		a.as(party).extension(0, 10, 12).proven().refused(relaytypes.ErrDepositShort)
	}
	g.answer(1)
	a.Reach(c.windowEnd)
	require.Empty(t, a.history(), "even a vindicated submission stays out")
	a.MustDeliver(a.Relayer, a.withdrawMsg(a.Relayer, deposit))
}

func TestAForgeryIsConvictedWhereverItLies(t *testing.T) {
	inEachForm(t, func(t *testing.T, form types.Form) {
		a := newArena(t, 12)
		for _, height := range []uint32{1, 6, 10, 11, 12} {
			a.CreateRelay(a.RelayParams)
			a.fund(a.Watcher, deposit)
			a.fund(a.Cheat, deposit)
			before := a.ledger()
			g := a.forgery(0, 10, 12, height).submit().challenge(a.Watcher, form)
			g.narrowHonestly(traceOf(t, a.Source.States(1, 12)).Tree())
			if form == types.FormWhole && height > 1 {
				g.play(g.showMsg(height - 1))
			}
			require.Equal(t, height, g.dispute().Next)
			g.Refuse(types.ErrWrongEvidence, a.Cheat, g.showMsg(height))

			forfeit := testapp.Event[*relaytypes.EventForfeited](t, g.runOutTheClock())
			require.Equal(t, []any{relaytypes.OffenceConvicted, ustake(reward), ustake(deposit - reward)}, []any{forfeit.Offence, forfeit.Paid, forfeit.Burned})
			g.requireVerdict(types.Challenger, types.EndingOutOfTime)
			a.requireSettled(before, cheatConvicted)
		}
	})
}

func TestAFalseChallengerPaysForEachBlockShown(t *testing.T) {
	t.Parallel()
	for name, tc := range map[string]struct {
		form   types.Form
		play   func(*game)
		ending types.Ending
		shown  int64
	}{
		"the whole cap":       {types.FormWhole, func(g *game) { g.answer(0) }, types.EndingShown, 100},
		"the rest demanded":   {types.FormBisection, func(g *game) { g.answer(41) }, types.EndingShown, 60},
		"a sample at the end": {types.FormBisection, func(g *game) { g.answer(100) }, types.EndingShown, 1},
		"conceded at once":    {types.FormBisection, func(g *game) { g.concede(g.Cheat) }, types.EndingConceded, 0},
		"conceded after the sample": {types.FormBisection, func(g *game) {
			g.narrow(41)
			g.play(g.showMsg(42))
			g.concede(g.Cheat)
		}, types.EndingConceded, 2},
		"conceded part of the way": {types.FormWhole, func(g *game) {
			g.play(g.showMsg(7))
			g.play(g.showMsg(30))
			g.concede(g.Cheat)
		}, types.EndingConceded, 30},
	} {
		t.Run(name, func(t *testing.T) {
			a := newArena(t, 100)
			before := a.ledger()
			g := a.extension(0, 98, 100).submit().challenge(a.Cheat, tc.form)
			tc.play(g)
			g.requireVerdict(types.Defender, tc.ending)
			a.requireSettled(before, falseChallenge(tc.shown))
		})
	}
}

func TestOnePartyOnBothSidesAlwaysLosesCoins(t *testing.T) {
	t.Parallel()
	for name, tc := range map[string]struct {
		play func(*game)
		loss int64
	}{
		"by showing all":             {func(g *game) { g.answer(1) }, disputeFee},
		"by conceding":               {func(g *game) { g.concede(g.Cheat) }, disputeFee},
		"by silence as a Challenger": {func(g *game) { g.play(g.openMsg()); g.runOutTheClock() }, disputeFee},
		"by silence as a Relayer":    {func(g *game) { g.runOutTheClock() }, deposit - reward},
	} {
		t.Run(name, func(t *testing.T) {
			a := newArena(t, 12)
			before := a.ledger()
			g := a.as(a.Cheat).extension(0, 10, 12).submit().challenge(a.Cheat, types.FormBisection)
			require.Equal(t, 2*deposit, a.held(a.Cheat))
			tc.play(g)
			a.requireSettled(before, ledger{cheat: -tc.loss, supply: -tc.loss})
		})
	}
}

func TestARelayerWhoConcedesIsConvicted(t *testing.T) {
	a := newArena(t, 12)
	before := a.ledger()
	g := a.forgery(0, 10, 12, 4).submit().challenge(a.Watcher, types.FormWhole)
	g.concede(a.Cheat)
	g.requireVerdict(types.Challenger, types.EndingConceded)
	a.requireSettled(before, cheatConvicted)
}

func TestOneOrphanIsNoSampleAndAShortForkFailsWhenTheRestIsDemanded(t *testing.T) {
	a := newArena(t, 12)
	before := a.ledger()
	// Blocks 5 and 6 of the fork have real work, and the state after them is made up.
	g := a.fork(4, 8).forgery(0, 10, 12, 7).submit().challenge(a.Watcher, types.FormBisection)
	g.narrowHonestly(traceOf(t, a.Source.States(1, 12)).Tree())
	g.play(g.showMsg(5))
	g.requirePhase(types.PhaseShowSample)
	g.play(g.showMsg(6))
	g.requirePhase(types.PhaseDecide)
	g.play(g.demandMsg())
	g.Refuse(types.ErrWrongEvidence, a.Cheat, g.showMsg(12))
	g.runOutTheClock()
	a.requireSettled(before, cheatConvicted)
}

func TestAfterAChallengeOnlyAProvenSubmissionIsTakenOnThatBase(t *testing.T) {
	a := newArena(t, 110)
	a.forgery(0, 10, 12, 4).submit().challenge(a.Watcher, types.FormWhole).concede(a.Cheat)
	require.True(t, a.Relay().ProvenOnly)
	a.extension(0, 10, 12).refused(relaytypes.ErrEvidenceRequired, "challenged")

	proven := a.extension(0, 105, 107).proven().submit()
	a.Refuse(relaytypes.ErrWrongAnswer, a.Cheat, proven.challengeMsg(a.Cheat, types.FormWhole), "proven")
	a.Reach(proven.windowEnd)
	a.relay(105, 108)
}

func TestAFloodOfDisputesTiesUpThreeDepositsAndStallsNothing(t *testing.T) {
	a := newArena(t, 20, withSlowDisputes)
	var games []*game
	for base := range uint32(3) {
		games = append(games, a.forgery(base, base+5, base+7, base+1).submit().challenge(a.Watcher, types.FormBisection))
		a.extension(base, base+1, base+3).proven().accept()
	}
	require.Equal(t, 3*deposit, a.held(a.Watcher))
	a.forgery(3, 8, 10, 4).refused(relaytypes.ErrEvidenceRequired, "disputes are open")
	a.extension(3, 4, 6).proven().accept()

	games[1].concede(a.Cheat)
	a.relay(4, 10)
	open, err := types.NewQueryClient(a.Conn()).Disputes(t.Context(), &types.QueryDisputesRequest{Open: true})
	require.NoError(t, err)
	require.Equal(t, []types.DisputeStatus{games[0].status(), games[2].status()}, open.Disputes)
}

func TestABadCommitmentChallengeIsRefused(t *testing.T) {
	a := newArena(t, 12)
	c := a.extension(0, 5, 7).submit()
	a.Refuse(relaytypes.ErrDepositShort, a.Stranger, c.challengeMsg(a.Stranger, types.FormWhole))
	a.Refuse(relaytypes.ErrDepositShort, a.Relayer, c.challengeMsg(a.Relayer, types.FormWhole))
	a.Refuse(types.ErrInvalidDispute, a.Cheat, c.challengeMsg(a.Cheat, 7), "form 7")
	elsewhere := c.challengeMsg(a.Cheat, types.FormWhole)
	elsewhere.RelayId++
	a.Refuse(relaytypes.ErrRelayNotFound, a.Cheat, elsewhere)
	a.Reach(c.windowEnd)
	a.Refuse(relaytypes.ErrNotPending, a.Cheat, c.challengeMsg(a.Cheat, types.FormWhole), fmt.Sprint("submission ", c.id))

	c = a.extension(5, 10, 12).submit()
	a.approach(c.windowEnd, 1)
	c.challenge(a.Cheat, types.FormWhole) // in the very block that would have accepted it
	a.Refuse(relaytypes.ErrNotPending, a.Watcher, c.challengeMsg(a.Watcher, types.FormWhole))
	a.requireTrueHistory(5)
}
