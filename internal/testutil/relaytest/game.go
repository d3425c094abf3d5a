package relaytest

import (
	"slices"
	"testing"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/pkg/rangetree"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// Forms lists both forms of a dispute.
var Forms = []challengetypes.Form{challengetypes.FormWhole, challengetypes.FormBisection}

// Game plays both sides of a dispute. It reads the dispute afresh for each move.
type Game struct {
	*World
	ID   uint64
	Tree *rangetree.Tree
	// Submission is nil if the Judge is not the relay.
	Submission *Submission
}

// ChallengeMsg returns a commitment challenge of the submission.
func (s *Submission) ChallengeMsg(challenger testapp.Account, form challengetypes.Form) *relaytypes.MsgChallengeCommitment {
	return &relaytypes.MsgChallengeCommitment{Challenger: challenger.String(), RelayId: s.RelayId, SubmissionId: s.ID, Form: form}
}

// Challenge delivers ChallengeMsg and returns the game.
func (s *Submission) Challenge(challenger testapp.Account, form challengetypes.Form) *Game {
	s.World.TB.Helper()
	return s.DisputedIn(s.World.MustDeliver(challenger, s.ChallengeMsg(challenger, form)))
}

// DisputedIn returns the game that a delivered challenge of the submission has opened.
func (s *Submission) DisputedIn(result testapp.Result) *Game {
	s.World.TB.Helper()
	id := testapp.Response[*relaytypes.MsgChallengeCommitmentResponse](s.World.TB, result).DisputeId
	return &Game{World: s.World, ID: id, Tree: s.Trace.Tree(), Submission: s}
}

// Status queries the dispute, whose turn it is and how much time is left.
func (g *Game) Status() challengetypes.DisputeStatus {
	g.TB.Helper()
	res, err := challengetypes.NewQueryClient(g.Conn()).Dispute(g.TB.Context(), &challengetypes.QueryDisputeRequest{DisputeId: g.ID})
	require.NoError(g.TB, err)
	return res.Dispute
}

// Dispute returns the dispute as it is stored.
func (g *Game) Dispute() challengetypes.Dispute { return g.Status().Dispute }

// Mover returns the account whose turn it is.
func (g *Game) Mover() testapp.Account { return g.account(g.Status().Mover) }

// Play has the side whose turn it is send a move.
func (g *Game) Play(move sdk.Msg) testapp.Result {
	g.TB.Helper()
	return g.MustDeliver(g.Mover(), move)
}

// OpenMsg returns the Defender's move that opens the nodes in question.
func (g *Game) OpenMsg() *challengetypes.MsgOpenNodes {
	d := g.Dispute()
	return &challengetypes.MsgOpenNodes{Defender: d.Defender, DisputeId: g.ID, Round: d.Round, Hashes: HashesOf(g.TB, g.Tree, d.RangesToOpen())}
}

// PointMsg returns the Challenger's move that points at a position.
func (g *Game) PointMsg(position uint32) *challengetypes.MsgPointAt {
	d := g.Dispute()
	return &challengetypes.MsgPointAt{Challenger: d.Challenger, DisputeId: g.ID, Round: d.Round, Position: position}
}

// DemandMsg returns the Challenger's move that demands the rest of the trace.
func (g *Game) DemandMsg() *challengetypes.MsgDemandRest {
	d := g.Dispute()
	return &challengetypes.MsgDemandRest{Challenger: d.Challenger, DisputeId: g.ID, Round: d.Round}
}

// ConcedeMsg returns the move with which the sender gives up.
func (g *Game) ConcedeMsg(sender testapp.Account) *challengetypes.MsgConcede {
	return &challengetypes.MsgConcede{Sender: sender.String(), DisputeId: g.ID}
}

// Concede delivers ConcedeMsg.
func (g *Game) Concede(sender testapp.Account) testapp.Result {
	g.TB.Helper()
	return g.MustDeliver(sender, g.ConcedeMsg(sender))
}

// CiteMsg offers evidence as the states owed up to last.
func (g *Game) CiteMsg(last uint32, ids ...string) *challengetypes.MsgShowEvidence {
	d := g.Dispute()
	return &challengetypes.MsgShowEvidence{Defender: d.Defender, DisputeId: g.ID, Round: d.Round, EvidenceIds: ids, Flanks: HashesOf(g.TB, g.Tree, d.FlanksOfRun(last))}
}

// ShowMsg sends the source's headers for the states owed up to last, and cites them.
func (g *Game) ShowMsg(last uint32) *challengetypes.MsgShowEvidence {
	g.TB.Helper()
	from := g.Dispute().Next - 1
	return g.CiteMsg(last, g.Evidence(from, min(max(g.Submission.Last, from), last), last)...)
}

// BisectTo plays a bisection down to one position.
func (g *Game) BisectTo(position uint32) {
	g.TB.Helper()
	for g.Dispute().Phase == challengetypes.PhaseOpen {
		g.Play(g.OpenMsg())
		g.Play(g.PointMsg(position))
	}
}

// BisectHonestly plays a bisection with a Challenger who knows only its own chain.
func (g *Game) BisectHonestly(own *rangetree.Tree) {
	g.TB.Helper()
	for g.Dispute().Phase == challengetypes.PhaseOpen {
		g.Play(g.OpenMsg())
		nodes := g.Dispute().Nodes
		first := slices.IndexFunc(nodes, func(node challengetypes.Node) bool {
			root, err := own.Root(node.Range())
			return err != nil || !slices.Equal(root[:], node.Hash)
		})
		g.Play(g.PointMsg(nodes[first].First))
	}
}

// SampleEnd returns where a sample first has the work of c blocks like the base, or the trace ends.
func (g *Game) SampleEnd() uint32 {
	from := g.Source.State(g.Dispute().Next - 1)
	needed := relaytypes.WorkOfBlocks(g.RelayParams.Confirmations, g.Submission.BaseState)
	last := from.Height + 1
	for last < g.Submission.End && relaytypes.WorkBetween(from, g.Source.State(last)).Cmp(needed) < 0 {
		last++
	}
	return last
}

// AnswerInFull plays the rest of a false challenge whose Challenger points at that position and never gives up.
func (g *Game) AnswerInFull(position uint32) {
	g.TB.Helper()
	g.BisectTo(position)
	if g.Dispute().Phase == challengetypes.PhaseShowSample {
		g.Play(g.ShowMsg(g.SampleEnd()))
	}
	if g.Dispute().Phase == challengetypes.PhaseDecide {
		g.Play(g.DemandMsg())
	}
	if g.Dispute().Phase == challengetypes.PhaseShowAll {
		g.Play(g.ShowMsg(g.Submission.End))
	}
	g.RequireVerdict(challengetypes.Defender, challengetypes.EndingShown)
}

// RunOutTheClock waits until the side whose turn it is has run out of time.
func (g *Game) RunOutTheClock() testapp.Result {
	g.TB.Helper()
	return g.Reach(g.Dispute().Deadline)
}

// RequirePhase checks the dispute's phase.
func (g *Game) RequirePhase(phase challengetypes.Phase) {
	g.TB.Helper()
	require.Equal(g.TB, phase, g.Dispute().Phase)
}

// RequireVerdict checks that the dispute is over, who won it and how.
func (g *Game) RequireVerdict(winner challengetypes.Side, ending challengetypes.Ending) {
	g.TB.Helper()
	d := g.Dispute()
	require.Equal(g.TB, []any{challengetypes.PhaseOver, winner, ending}, []any{d.Phase, d.Winner, d.Ending})
}

// InEachForm runs a subtest for each form of a dispute.
func InEachForm(t *testing.T, test func(*testing.T, challengetypes.Form)) {
	t.Parallel()
	for _, form := range Forms {
		t.Run(form.String(), func(t *testing.T) { test(t, form) })
	}
}

// TakeoverMsg returns a request to take over the contest about the submission.
func (s *Submission) TakeoverMsg(challenger testapp.Account) *relaytypes.MsgChallengeCommitment {
	msg := s.ChallengeMsg(challenger, challengetypes.FormUnspecified)
	msg.TakeOver = true
	return msg
}

// TakeOver delivers TakeoverMsg and returns the new game.
func (s *Submission) TakeOver(challenger testapp.Account) *Game {
	s.World.TB.Helper()
	return s.DisputedIn(s.World.MustDeliver(challenger, s.TakeoverMsg(challenger)))
}
