package challenge_test

import (
	"slices"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/pkg/rangetree"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/x/challenge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

var forms = []types.Form{types.FormWhole, types.FormBisection}

// game plays both sides of a dispute. It reads the dispute afresh for each move.
type game struct {
	*arena
	id   uint64
	tree *rangetree.Tree
	// claim is nil if the Judge is not the relay.
	claim *claim
}

func (c *claim) challengeMsg(challenger testapp.Account, form types.Form) *relaytypes.MsgChallengeCommitment {
	return &relaytypes.MsgChallengeCommitment{Challenger: challenger.String(), RelayId: c.RelayId, SubmissionId: c.id, Form: form}
}

func (c *claim) challenge(challenger testapp.Account, form types.Form) *game {
	c.by.t.Helper()
	return c.disputedIn(c.by.MustDeliver(challenger, c.challengeMsg(challenger, form)))
}

func (c *claim) disputedIn(result testapp.Result) *game {
	c.by.t.Helper()
	id := testapp.Response[*relaytypes.MsgChallengeCommitmentResponse](c.by.t, result).DisputeId
	return &game{arena: c.by, id: id, tree: c.trace.Tree(), claim: c}
}

func (g *game) status() types.DisputeStatus {
	g.t.Helper()
	res, err := types.NewQueryClient(g.Conn()).Dispute(g.t.Context(), &types.QueryDisputeRequest{DisputeId: g.id})
	require.NoError(g.t, err)
	return res.Dispute
}

func (g *game) dispute() types.Dispute { return g.status().Dispute }

func (g *game) mover() testapp.Account { return g.account(g.status().Mover) }

// play has the side whose turn it is send a move.
func (g *game) play(move sdk.Msg) testapp.Result {
	g.t.Helper()
	return g.MustDeliver(g.mover(), move)
}

func (g *game) openMsg() *types.MsgOpenNodes {
	d := g.dispute()
	return &types.MsgOpenNodes{Defender: d.Defender, DisputeId: g.id, Round: d.Round, Hashes: hashesOf(g.t, g.tree, d.RangesToOpen())}
}

func (g *game) pointMsg(position uint32) *types.MsgPointAt {
	d := g.dispute()
	return &types.MsgPointAt{Challenger: d.Challenger, DisputeId: g.id, Round: d.Round, Position: position}
}

func (g *game) demandMsg() *types.MsgDemandRest {
	d := g.dispute()
	return &types.MsgDemandRest{Challenger: d.Challenger, DisputeId: g.id, Round: d.Round}
}

func (g *game) concedeMsg(sender testapp.Account) *types.MsgConcede {
	return &types.MsgConcede{Sender: sender.String(), DisputeId: g.id}
}

func (g *game) concede(sender testapp.Account) testapp.Result {
	g.t.Helper()
	return g.MustDeliver(sender, g.concedeMsg(sender))
}

// citeMsg offers evidence as the states owed up to last.
func (g *game) citeMsg(last uint32, ids ...string) *types.MsgShowEvidence {
	d := g.dispute()
	return &types.MsgShowEvidence{Defender: d.Defender, DisputeId: g.id, Round: d.Round, EvidenceIds: ids, Flanks: hashesOf(g.t, g.tree, d.FlanksOfRun(last))}
}

// showMsg sends the source's headers for the states owed up to last, and cites them.
func (g *game) showMsg(last uint32) *types.MsgShowEvidence {
	g.t.Helper()
	from := g.dispute().Next - 1
	return g.citeMsg(last, g.evidence(from, min(max(g.claim.last, from), last), last)...)
}

// narrow plays a bisection down to one position.
func (g *game) narrow(position uint32) {
	g.t.Helper()
	for g.dispute().Phase == types.PhaseOpen {
		g.play(g.openMsg())
		g.play(g.pointMsg(position))
	}
}

// narrowHonestly plays a bisection with a Challenger who knows only its own chain.
func (g *game) narrowHonestly(own *rangetree.Tree) {
	g.t.Helper()
	for g.dispute().Phase == types.PhaseOpen {
		g.play(g.openMsg())
		nodes := g.dispute().Nodes
		first := slices.IndexFunc(nodes, func(node types.Node) bool {
			root, err := own.Root(node.Range())
			return err != nil || !slices.Equal(root[:], node.Hash)
		})
		g.play(g.pointMsg(nodes[first].First))
	}
}

// sampleEnd returns where a sample first has the work of c blocks like the base, or the trace ends.
func (g *game) sampleEnd() uint32 {
	from := g.Source.State(g.dispute().Next - 1)
	needed := relaytypes.WorkOfBlocks(g.RelayParams.Confirmations, g.claim.base)
	last := from.Height + 1
	for last < g.claim.end && relaytypes.WorkBetween(from, g.Source.State(last)).Cmp(needed) < 0 {
		last++
	}
	return last
}

// answer plays the rest of a false challenge whose Challenger points at that position and never gives up.
func (g *game) answer(position uint32) {
	g.t.Helper()
	g.narrow(position)
	if g.dispute().Phase == types.PhaseShowSample {
		g.play(g.showMsg(g.sampleEnd()))
	}
	if g.dispute().Phase == types.PhaseDecide {
		g.play(g.demandMsg())
	}
	if g.dispute().Phase == types.PhaseShowAll {
		g.play(g.showMsg(g.claim.end))
	}
	g.requireVerdict(types.Defender, types.EndingShown)
}

func (g *game) runOutTheClock() testapp.Result {
	g.t.Helper()
	return g.Reach(g.dispute().Deadline)
}

func (g *game) requirePhase(phase types.Phase) {
	g.t.Helper()
	require.Equal(g.t, phase, g.dispute().Phase)
}

func (g *game) requireVerdict(winner types.Side, ending types.Ending) {
	g.t.Helper()
	d := g.dispute()
	require.Equal(g.t, []any{types.PhaseOver, winner, ending}, []any{d.Phase, d.Winner, d.Ending})
}

// falseChallenge is what the Cheat's lost challenge of the Relayer moves.
func falseChallenge(shown int64) ledger {
	paid := reward + shown*blockFee
	return ledger{relayer: paid, cheat: -paid - disputeFee, supply: -disputeFee}
}
