package challenge_test

import (
	"slices"
	"strings"
	"testing"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/cosmos/cosmos-sdk/types/tx/signing"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/relaytest"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/x/challenge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// step is one turn of a bisection over the blocks 1 to 12, in which the Challenger points at 4.
type step struct {
	phase types.Phase
	move  func(*relaytest.Game) sdk.Msg
}

var bisection = []step{
	{types.PhaseOpen, func(g *relaytest.Game) sdk.Msg { return g.OpenMsg() }},
	{types.PhasePoint, func(g *relaytest.Game) sdk.Msg { return g.PointMsg(4) }},
	{types.PhaseShowSample, func(g *relaytest.Game) sdk.Msg { return g.ShowMsg(5) }},
	{types.PhaseDecide, func(g *relaytest.Game) sdk.Msg { return g.DemandMsg() }},
	{types.PhaseShowAll, func(g *relaytest.Game) sdk.Msg { return g.ShowMsg(12) }},
}

// falselyChallenged returns that bisection, with the Cheat as Challenger, after so many turns.
func falselyChallenged(w *relaytest.World, turns int) *relaytest.Game {
	w.TB.Helper()
	g := w.Extension(0, 10, 12).Submit().Challenge(w.Cheat, types.FormBisection)
	for _, s := range bisection[:turns] {
		g.Play(s.move(g))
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
	w := relaytest.New(t, 12)
	g := falselyChallenged(w, 0)
	parties := map[types.Side]testapp.Account{types.Defender: w.Relayer, types.Challenger: w.Cheat, types.NoSide: w.Stranger}
	for _, s := range bisection {
		g.RequirePhase(s.phase)
		for side, signer := range parties {
			for move, phases := range everyMove(signer.String(), g.ID, g.Dispute().Round+1) {
				switch {
				case phases[0].Turn() != side:
					w.RequireRefused(types.ErrNotAParty, signer, move)
				case !slices.Contains(phases, s.phase):
					w.RequireRefused(types.ErrOutOfTurn, signer, move)
				default:
					w.RequireRefused(types.ErrWrongRound, signer, move)
				}
			}
		}
		w.RequireRefused(types.ErrNotAParty, w.Stranger, g.ConcedeMsg(w.Stranger))
		g.Play(s.move(g))
	}
	for id, want := range map[uint64]error{g.ID: types.ErrDisputeOver, g.ID + 1: types.ErrDisputeNotFound} {
		for move := range everyMove(w.Relayer.String(), id, g.Dispute().Round) {
			w.RequireRefused(want, w.Relayer, move)
		}
		w.RequireRefused(want, w.Relayer, &types.MsgConcede{Sender: w.Relayer.String(), DisputeId: id})
	}
}

func TestAMoveFromAnEarlierRoundCannotBeReplayed(t *testing.T) {
	w := relaytest.New(t, 600, relaytest.WithCap(1000))
	g := w.Extension(0, 598, 600).Submit().Challenge(w.Cheat, types.FormBisection)
	open := g.OpenMsg()
	g.Play(open)
	point := g.PointMsg(300)
	g.Play(point)
	w.RequireRefused(types.ErrWrongRound, w.Relayer, open)
	g.Play(g.OpenMsg())
	w.RequireRefused(types.ErrWrongRound, w.Cheat, point)
	w.RequireRefused(types.ErrMalformed, w.Cheat, g.PointMsg(1), "position 1 is not among")
	g.Play(g.PointMsg(300))

	show := g.ShowMsg(300)
	g.Play(show)
	w.RequireRefused(types.ErrWrongRound, w.Relayer, show)
	show.Round++
	w.RequireRefused(types.ErrWrongEvidence, w.Relayer, show, "301 is owed")
}

func TestNodesThatDoNotOpenTheRootsAreRefused(t *testing.T) {
	w := relaytest.New(t, 12)
	g := falselyChallenged(w, 0)
	for _, spoil := range []func([][]byte) [][]byte{
		func([][]byte) [][]byte { return nil },
		func(h [][]byte) [][]byte { return h[1:] },
		func(h [][]byte) [][]byte { return append(h, h[0]) },
		func(h [][]byte) [][]byte { h[0], h[1] = h[1], h[0]; return h },
		func(h [][]byte) [][]byte { h[len(h)-1][0] ^= 1; return h },
	} {
		msg := g.OpenMsg()
		msg.Hashes = spoil(msg.Hashes)
		w.RequireRefused(types.ErrWrongNodes, w.Relayer, msg)
	}
	short := g.OpenMsg()
	short.Hashes[3] = short.Hashes[3][1:]
	w.RequireRefused(types.ErrMalformed, w.Relayer, short, "32 bytes")

	g.Play(g.OpenMsg())
	w.RequireRefused(types.ErrMalformed, w.Cheat, g.PointMsg(0))
	w.RequireRefused(types.ErrMalformed, w.Cheat, g.PointMsg(13))
}

func TestEvidenceThatIsNotForTheStatesOwedIsRefusedAndTheClockRunsOn(t *testing.T) {
	w := relaytest.New(t, 14)
	g := falselyChallenged(w, 2)
	deadline := g.Dispute().Deadline
	w.RequireRefused(types.ErrMalformed, w.Relayer, g.CiteMsg(5))
	w.RequireRefused(types.ErrMalformed, w.Relayer, g.CiteMsg(5, make([]string, types.MaxCitedEvidence+1)...))
	w.RequireRefused(relaytypes.ErrMalformed, w.Relayer, g.CiteMsg(5, "no id"))
	w.RequireRefused(relaytypes.ErrEvidenceNotFound, w.Relayer, g.CiteMsg(5, strings.Repeat("0", 64)))
	w.RequireRefused(types.ErrWrongEvidence, w.Relayer, g.CiteMsg(6, w.Evidence(4, 6)...), "4 is owed")
	w.RequireRefused(types.ErrWrongEvidence, w.Relayer, g.CiteMsg(5, w.Evidence(2, 5)...), "4 is owed")
	w.RequireRefused(types.ErrWrongEvidence, w.Relayer, g.CiteMsg(7, w.Evidence(3, 5)[0], w.Evidence(6, 7)[0]), "does not start where")
	w.RequireRefused(types.ErrWrongEvidence, w.Relayer, g.CiteMsg(5, w.Fork(3, 2).Evidence(3, 5)...), "root")
	w.RequireRefused(types.ErrWrongEvidence, w.Relayer, g.CiteMsg(12, w.Evidence(3, 10, 14)...))
	w.RequireRefused(types.ErrWrongEvidence, w.Relayer, g.CiteMsg(12, w.Evidence(3, 12)...), "where a tree does")

	flanked := g.ShowMsg(5)
	flanked.Flanks[0][0] ^= 1
	w.RequireRefused(types.ErrWrongEvidence, w.Relayer, flanked)
	flanked.Flanks = nil
	w.RequireRefused(types.ErrWrongEvidence, w.Relayer, flanked)

	otherRelay := w.As(w.Relayer)
	otherRelay.CreateRelay(w.RelayParams)
	w.RequireRefused(relaytypes.ErrEvidenceNotFound, w.Relayer, g.CiteMsg(5, otherRelay.Evidence(3, 5)...))
	require.Equal(t, deadline, g.Dispute().Deadline)
}

func TestAValidRunSplicedOnToAnotherChainIsRefused(t *testing.T) {
	t.Parallel()
	for name, joint := range map[string]uint32{"at the base": 2, "in the commitment": 5, "at the witness": 10} {
		t.Run(name, func(t *testing.T) {
			w := relaytest.New(t, 12)
			w.RelayEach(0, 2)
			other := w.Fork(1, 11)
			states := slices.Concat(w.Source.States(3, joint), other.Source.States(joint+1, 12))
			g := other.ExtensionOf(w.Source.State(2), states, 10).Submit().Challenge(w.Watcher, types.FormBisection)
			g.BisectHonestly(relaytest.TraceOf(t, w.Source.States(3, 12)).Tree())
			w.RequireRefused(types.ErrWrongEvidence, w.Cheat, g.ShowMsg(12))
		})
	}
}

func TestEveryMessageOfAChallengeCanBeSignedInAminoMode(t *testing.T) {
	w := relaytest.New(t, 20)
	send := func(signer testapp.Account, msg sdk.Msg) testapp.Result {
		result := w.DeliverBlock(testapp.Tx{Signer: signer, Msgs: []sdk.Msg{msg}, SignMode: signing.SignMode_SIGN_MODE_LEGACY_AMINO_JSON})[0]
		require.NoError(t, result.Err, "%T", msg)
		return result
	}
	c := w.Extension(0, 10, 12).Submit()
	g := c.DisputedIn(send(w.Cheat, c.ChallengeMsg(w.Cheat, types.FormBisection)))
	for _, s := range bisection[:4] {
		send(g.Mover(), s.move(g))
	}
	send(w.Cheat, g.ConcedeMsg(w.Cheat))
	c.DisputedIn(send(w.Cheat, c.TakeoverMsg(w.Cheat))).AnswerInFull(1)

	fork := w.Fork(4, 3).Extension(0, 5, 7).Proven().Submit()
	displacing := w.Extension(0, 10, 12).Proven().Displacing(fork)
	displacing.Record(send(w.Relayer, displacing.MsgSubmit))
	w.Reach(displacing.WindowEnd)

	needless, confirmation, defence := w.As(w.Cheat).Backtrack(0, 11, 13), w.Evidence(13, 14), w.DefenceMsg(0, 10, 15)
	needless.Record(send(w.Cheat, needless.MsgSubmit))
	send(w.Cheat, &relaytypes.MsgConfirmBacktrack{Sender: w.Cheat.String(), RelayId: w.RelayID, SubmissionId: needless.ID, EvidenceIds: confirmation})
	send(w.Watcher, defence)
	send(w.Stranger, w.ObjectMsg(w.Extension(10, 18, 20).Proposed().Submit()))
	require.Zero(t, w.Held(w.Relayer)+w.Held(w.Cheat))
}
