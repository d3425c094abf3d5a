package challenge_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/x/challenge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

func (c *claim) takeoverMsg(challenger testapp.Account) *relaytypes.MsgChallengeCommitment {
	msg := c.challengeMsg(challenger, types.FormUnspecified)
	msg.TakeOver = true
	return msg
}

func (c *claim) takeOver(challenger testapp.Account) *game {
	c.by.t.Helper()
	return c.disputedIn(c.by.MustDeliver(challenger, c.takeoverMsg(challenger)))
}

// awaitTakeovers lets the time pass in which the contests that are listed could be taken over.
func (a *arena) awaitTakeovers() {
	a.t.Helper()
	for _, contest := range a.Relay().Contests {
		if contest.TakeoverEnd != nil {
			a.Reach(*contest.TakeoverEnd)
		}
	}
}

func TestChallengingItselfSavesNoForger(t *testing.T) {
	for name, acquit := range map[string]func(*game){
		"it concedes as the Challenger": func(g *game) { g.concede(g.Cheat) },
		"it lets the Challenger's clock run out": func(g *game) {
			g.play(g.openMsg())
			g.runOutTheClock()
		},
		"it points past the forgery": func(g *game) { g.answer(11) },
	} {
		t.Run(name, func(t *testing.T) {
			a := newArena(t, 12)
			before := a.ledger()
			forgery := a.forgery(0, 10, 12, 4).submit()
			first := forgery.challenge(a.Cheat, types.FormBisection)
			a.Refuse(relaytypes.ErrNoTakeover, a.Watcher, forgery.takeoverMsg(a.Watcher), "is open")
			acquit(first)
			require.Equal(t, types.Defender, first.dispute().Winner)
			require.Equal(t, deposit, a.held(a.Cheat))
			a.requireValidExport()

			again := forgery.takeOver(a.Watcher)
			again.requirePhase(types.PhaseShowAll)
			require.Equal(t, responseTime+12*evidenceTime, again.dispute().DefenderClock)
			again.runOutTheClock()
			a.requireSettled(before, ledger{watcher: reward, cheat: -deposit - disputeFee, supply: reward - deposit - disputeFee})
		})
	}
}

func TestAForgerWhoTakesItsOwnContestOverCannotConcedeAsTheChallenger(t *testing.T) {
	a := newArena(t, 12)
	accomplice, before := a.Relayer, a.ledger()
	forgery := a.forgery(0, 10, 12, 4).submit()
	forgery.challenge(a.Cheat, types.FormWhole).concede(a.Cheat)
	again := forgery.takeOver(accomplice)
	a.Refuse(types.ErrFinal, accomplice, again.concedeMsg(accomplice))
	a.Refuse(relaytypes.ErrNoTakeover, a.Watcher, forgery.takeoverMsg(a.Watcher), "is open")
	again.concede(a.Cheat)
	a.requireSettled(before, ledger{relayer: reward, cheat: -deposit - disputeFee, supply: reward - deposit - disputeFee})
}

func TestAContestIsTakenOverOnceAndPaysAnHonestRelayerAgain(t *testing.T) {
	a := newArena(t, 12)
	before := a.ledger()
	honest := a.extension(0, 10, 12).submit()
	honest.challenge(a.Cheat, types.FormBisection).concede(a.Cheat)

	bisecting := honest.takeoverMsg(a.Cheat)
	bisecting.Form = types.FormBisection
	a.Refuse(relaytypes.ErrMalformed, a.Cheat, bisecting, "whole form")
	a.Refuse(relaytypes.ErrDepositShort, a.Stranger, honest.takeoverMsg(a.Stranger))
	a.Refuse(relaytypes.ErrNotPending, a.Cheat, honest.challengeMsg(a.Cheat, types.FormWhole))

	honest.takeOver(a.Cheat).answer(1)
	require.Empty(t, a.Relay().Contests)
	a.Refuse(relaytypes.ErrNoTakeover, a.Cheat, honest.takeoverMsg(a.Cheat), "lists no contest")
	paid := 2*reward + 12*blockFee
	a.requireSettled(before, ledger{relayer: paid, cheat: -paid - 2*disputeFee, supply: -2 * disputeFee})
}

func TestTheWaitForATakeoverEndsAtTheSameBlockAfterAnExport(t *testing.T) {
	atEachInitialHeight(t, func(t *testing.T, fromZero bool) {
		a := newArena(t, 12)
		before := a.ledger()
		honest := a.extension(0, 10, 12).submit()
		opened := testapp.Event[*relaytypes.EventTakeoverOpened](t, honest.challenge(a.Cheat, types.FormWhole).concede(a.Cheat))
		require.Equal(t, a.Now().Add(responseTime), opened.TakeoverEnd.Time)

		a = a.restart(fromZero)
		a.approach(opened.TakeoverEnd, 1)
		require.Equal(t, deposit, a.held(a.Relayer))
		require.Equal(t, honest.id, testapp.Event[*relaytypes.EventTakeoverExpired](t, a.Reach(opened.TakeoverEnd)).SubmissionId)
		a.requireSettled(before, falseChallenge(0))
		a.Refuse(relaytypes.ErrNoTakeover, a.Cheat, honest.takeoverMsg(a.Cheat))
	})
}
