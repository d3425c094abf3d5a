package challenge_test

import (
	"slices"
	"strings"
	"testing"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/cosmos/cosmos-sdk/types/tx/signing"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/x/challenge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// step is one turn of a bisection over the blocks 1 to 12, in which the Challenger points at 4.
type step struct {
	phase types.Phase
	move  func(*game) sdk.Msg
}

var bisection = []step{
	{types.PhaseOpen, func(g *game) sdk.Msg { return g.openMsg() }},
	{types.PhasePoint, func(g *game) sdk.Msg { return g.pointMsg(4) }},
	{types.PhaseShowSample, func(g *game) sdk.Msg { return g.showMsg(5) }},
	{types.PhaseDecide, func(g *game) sdk.Msg { return g.demandMsg() }},
	{types.PhaseShowAll, func(g *game) sdk.Msg { return g.showMsg(12) }},
}

// falselyChallenged returns that bisection, with the Cheat as Challenger, after so many turns.
func (a *arena) falselyChallenged(turns int) *game {
	a.t.Helper()
	g := a.extension(0, 10, 12).submit().challenge(a.Cheat, types.FormBisection)
	for _, s := range bisection[:turns] {
		g.play(s.move(g))
	}
	return g
}

// everyMove returns one move of each type, with the phases that wait for it.
func everyMove(signer string, id uint64, round uint32) map[sdk.Msg][]types.Phase {
	return map[sdk.Msg][]types.Phase{
		&types.MsgOpenNodes{Defender: signer, DisputeId: id, Round: round}:    {types.PhaseOpen},
		&types.MsgPointAt{Challenger: signer, DisputeId: id, Round: round}:    {types.PhasePoint},
		&types.MsgShowEvidence{Defender: signer, DisputeId: id, Round: round}: {types.PhaseShowSample, types.PhaseShowAll},
		&types.MsgDemandRest{Challenger: signer, DisputeId: id, Round: round}: {types.PhaseDecide},
	}
}

func TestAMoveOutOfTurnIsRefusedInEveryPhase(t *testing.T) {
	a := newArena(t, 12)
	g := a.falselyChallenged(0)
	parties := map[types.Side]testapp.Account{types.Defender: a.Relayer, types.Challenger: a.Cheat, types.NoSide: a.Stranger}
	for _, s := range bisection {
		g.requirePhase(s.phase)
		for side, signer := range parties {
			for move, phases := range everyMove(signer.String(), g.id, g.dispute().Round+1) {
				switch {
				case phases[0].Turn() != side:
					a.Refuse(types.ErrNotAParty, signer, move)
				case !slices.Contains(phases, s.phase):
					a.Refuse(types.ErrOutOfTurn, signer, move)
				default:
					a.Refuse(types.ErrWrongRound, signer, move)
				}
			}
		}
		a.Refuse(types.ErrNotAParty, a.Stranger, g.concedeMsg(a.Stranger))
		g.play(s.move(g))
	}
	for id, want := range map[uint64]error{g.id: types.ErrDisputeOver, g.id + 1: types.ErrDisputeNotFound} {
		for move := range everyMove(a.Relayer.String(), id, g.dispute().Round) {
			a.Refuse(want, a.Relayer, move)
		}
		a.Refuse(want, a.Relayer, &types.MsgConcede{Sender: a.Relayer.String(), DisputeId: id})
	}
}

func TestAMoveFromAnEarlierRoundCannotBeReplayed(t *testing.T) {
	a := newArena(t, 600, withCap(1000))
	g := a.extension(0, 598, 600).submit().challenge(a.Cheat, types.FormBisection)
	open := g.openMsg()
	g.play(open)
	point := g.pointMsg(300)
	g.play(point)
	a.Refuse(types.ErrWrongRound, a.Relayer, open)
	g.play(g.openMsg())
	a.Refuse(types.ErrWrongRound, a.Cheat, point)
	a.Refuse(types.ErrMalformed, a.Cheat, g.pointMsg(1), "position 1 is not among")
	g.play(g.pointMsg(300))

	show := g.showMsg(300)
	g.play(show)
	a.Refuse(types.ErrWrongRound, a.Relayer, show)
	show.Round++
	a.Refuse(types.ErrWrongEvidence, a.Relayer, show, "301 is owed")
}

func TestNodesThatDoNotOpenTheRootsAreRefused(t *testing.T) {
	a := newArena(t, 12)
	g := a.falselyChallenged(0)
	for _, spoil := range []func([][]byte) [][]byte{
		func([][]byte) [][]byte { return nil },
		func(h [][]byte) [][]byte { return h[1:] },
		func(h [][]byte) [][]byte { return append(h, h[0]) },
		func(h [][]byte) [][]byte { h[0], h[1] = h[1], h[0]; return h },
		func(h [][]byte) [][]byte { h[len(h)-1][0] ^= 1; return h },
	} {
		msg := g.openMsg()
		msg.Hashes = spoil(msg.Hashes)
		a.Refuse(types.ErrWrongNodes, a.Relayer, msg)
	}
	short := g.openMsg()
	short.Hashes[3] = short.Hashes[3][1:]
	a.Refuse(types.ErrMalformed, a.Relayer, short, "32 bytes")

	g.play(g.openMsg())
	a.Refuse(types.ErrMalformed, a.Cheat, g.pointMsg(0))
	a.Refuse(types.ErrMalformed, a.Cheat, g.pointMsg(13))
}

func TestEvidenceThatIsNotForTheStatesOwedIsRefusedAndTheClockRunsOn(t *testing.T) {
	a := newArena(t, 14)
	g := a.falselyChallenged(2)
	deadline := g.dispute().Deadline
	a.Refuse(types.ErrMalformed, a.Relayer, g.citeMsg(5))
	a.Refuse(types.ErrMalformed, a.Relayer, g.citeMsg(5, make([]string, types.MaxCitedEvidence+1)...))
	a.Refuse(relaytypes.ErrMalformed, a.Relayer, g.citeMsg(5, "no id"))
	a.Refuse(relaytypes.ErrEvidenceNotFound, a.Relayer, g.citeMsg(5, strings.Repeat("0", 64)))
	a.Refuse(types.ErrWrongEvidence, a.Relayer, g.citeMsg(6, a.evidence(4, 6)...), "4 is owed")
	a.Refuse(types.ErrWrongEvidence, a.Relayer, g.citeMsg(5, a.evidence(2, 5)...), "4 is owed")
	a.Refuse(types.ErrWrongEvidence, a.Relayer, g.citeMsg(7, a.evidence(3, 5)[0], a.evidence(6, 7)[0]), "does not start where")
	a.Refuse(types.ErrWrongEvidence, a.Relayer, g.citeMsg(5, a.fork(3, 2).evidence(3, 5)...), "root")
	a.Refuse(types.ErrWrongEvidence, a.Relayer, g.citeMsg(12, a.evidence(3, 10, 14)...))
	a.Refuse(types.ErrWrongEvidence, a.Relayer, g.citeMsg(12, a.evidence(3, 12)...), "where a tree does")

	flanked := g.showMsg(5)
	flanked.Flanks[0][0] ^= 1
	a.Refuse(types.ErrWrongEvidence, a.Relayer, flanked)
	flanked.Flanks = nil
	a.Refuse(types.ErrWrongEvidence, a.Relayer, flanked)

	otherRelay := a.as(a.Relayer)
	otherRelay.CreateRelay(a.RelayParams)
	a.Refuse(relaytypes.ErrEvidenceNotFound, a.Relayer, g.citeMsg(5, otherRelay.evidence(3, 5)...))
	require.Equal(t, deadline, g.dispute().Deadline)
}

func TestAValidRunSplicedOnToAnotherChainIsRefused(t *testing.T) {
	t.Parallel()
	for name, joint := range map[string]uint32{"at the base": 2, "in the commitment": 5, "at the witness": 10} {
		t.Run(name, func(t *testing.T) {
			a := newArena(t, 12)
			a.relay(0, 2)
			other := a.fork(1, 11)
			states := slices.Concat(a.Source.States(3, joint), other.Source.States(joint+1, 12))
			g := other.claimStates(a.Source.State(2), states, 10).submit().challenge(a.Watcher, types.FormBisection)
			g.narrowHonestly(traceOf(t, a.Source.States(3, 12)).Tree())
			a.Refuse(types.ErrWrongEvidence, a.Cheat, g.showMsg(12))
		})
	}
}

func TestEveryMessageOfAChallengeCanBeSignedInAminoMode(t *testing.T) {
	a := newArena(t, 20)
	send := func(signer testapp.Account, msg sdk.Msg) testapp.Result {
		result := a.DeliverBlock(testapp.Tx{Signer: signer, Msgs: []sdk.Msg{msg}, SignMode: signing.SignMode_SIGN_MODE_LEGACY_AMINO_JSON})[0]
		require.NoError(t, result.Err, "%T", msg)
		return result
	}
	c := a.extension(0, 10, 12).submit()
	g := c.disputedIn(send(a.Cheat, c.challengeMsg(a.Cheat, types.FormBisection)))
	for _, s := range bisection[:4] {
		send(g.mover(), s.move(g))
	}
	send(a.Cheat, g.concedeMsg(a.Cheat))
	c.disputedIn(send(a.Cheat, c.takeoverMsg(a.Cheat))).answer(1)

	fork := a.fork(4, 3).extension(0, 5, 7).proven().submit()
	displacing := a.extension(0, 10, 12).proven().displacing(fork)
	displacing.took(send(a.Relayer, displacing.MsgSubmit))
	a.Reach(displacing.windowEnd)

	needless, confirmation, defence := a.as(a.Cheat).backtrack(0, 11, 13), a.evidence(13, 14), a.defenceMsg(0, 10, 15)
	needless.took(send(a.Cheat, needless.MsgSubmit))
	send(a.Cheat, &relaytypes.MsgConfirmBacktrack{Sender: a.Cheat.String(), RelayId: a.RelayID, SubmissionId: needless.id, EvidenceIds: confirmation})
	send(a.Watcher, defence)
	send(a.Stranger, a.objectMsg(a.extension(10, 18, 20).proposed().submit()))
	require.Zero(t, a.held(a.Relayer)+a.held(a.Cheat))
}
