package keeper

import (
	"context"
	"errors"
	"math"
	"slices"

	"cosmossdk.io/collections"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/pkg/rangetree"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
	"github.com/wowbridge/wowbridge/x/relay/types"
)

func (k msgServer) DefendHistory(ctx context.Context, msg *types.MsgDefendHistory) (*types.MsgDefendHistoryResponse, error) {
	sender, err := k.vault.Payee("sender", msg.Sender)
	if err != nil {
		return nil, err
	}
	r, err := k.loadForMessage(ctx, msg.RelayId)
	if err != nil {
		return nil, err
	}
	p := r.backtrackOn(msg.BaseHeight)
	if p == nil {
		return nil, types.ErrNotPending.Wrapf("no backtrack on relay %d has its base at height %d", r.Id, msg.BaseHeight)
	}
	end, err := r.checkDefence(ctx, p, msg)
	if err != nil {
		return nil, err
	}

	// A defence with equal work wins only if it shows the whole history. Otherwise a commitment that is true as
	// far as the source's tip, and forged beyond it, could convict the Relayer who came to repair it.
	lead := types.WorkBetween(p.heaviest, end).Sign()
	if lead > 0 || lead == 0 && end.Height >= r.tip.Height {
		return &types.MsgDefendHistoryResponse{Cancelled: true}, errors.Join(r.cancel(ctx, p, sender.String()), r.save(ctx))
	}

	// Progress is recorded only at the end of a commitment, so nobody can leave the defence at a state from which
	// it cannot be continued.
	covered, err := k.lastStateUpTo(ctx, r.Relay, end.Height)
	if err != nil {
		return nil, err
	}
	if covered.Height <= p.DefendedTo {
		return nil, types.ErrDefenceShort.Wrapf("it reaches work %s, the backtrack has %s, and no further commitment is covered", end.Work(), p.heaviest.Work())
	}
	p.DefendedTo = covered.Height
	if r.find(p.isOutweighedBy) != nil {
		return &types.MsgDefendHistoryResponse{Cancelled: true}, errors.Join(r.cancel(ctx, p, sender.String()), r.save(ctx))
	}
	return &types.MsgDefendHistoryResponse{DefendedTo: p.DefendedTo},
		errors.Join(r.update(ctx, p), modkit.Emit(ctx, &types.EventHistoryDefended{RelayId: r.Id, SubmissionId: p.Id, DefendedTo: p.DefendedTo}))
}

// checkDefence checks that the evidence carries on from what is already defended and shows the
// history's own states, and returns the state that it reaches.
func (r *loadedRelay) checkDefence(ctx context.Context, p *pending, msg *types.MsgDefendHistory) (end nakamoto.State, err error) {
	run, _, err := r.k.chainEvidence(ctx, r.Id, msg.EvidenceIds, math.MaxInt64)
	if err != nil {
		return end, err
	}
	start, err := types.ParseState("start", run.Start)
	if err != nil {
		return end, err
	}
	if start.Height < p.base.Height || start.Height > p.DefendedTo {
		return end, types.ErrEvidenceMismatch.Wrapf("it starts after height %d, not after one from %d to %d", start.Height, p.base.Height, p.DefendedTo)
	}
	if err := r.checkBranchPoint(ctx, start); err != nil {
		return end, err
	}
	inHistory := slices.DeleteFunc(slices.Clone(run.Nodes), func(node rangetree.Node) bool { return node.First > r.tip.Height })
	if len(inHistory) > 0 {
		if err := r.checkInHistory(ctx, inHistory, msg.Flanks); err != nil {
			return end, err
		}
	}
	return types.ParseState("end", run.End)
}

// checkInHistory checks consecutive nodes against the roots of the commitments that they touch.
func (r *loadedRelay) checkInHistory(ctx context.Context, nodes []rangetree.Node, rawFlanks [][]byte) error {
	modkit.ChargeHashes(ctx, len(rawFlanks), "flanks")
	flanks, err := modkit.ParseHashes[rangetree.Hash](rawFlanks, challengetypes.MaxFlanks)
	if err != nil {
		return types.ErrMalformed.Wrapf("flanks: %v", err)
	}
	var roots []rangetree.Node
	from := collections.NewPrefixedPairRange[uint64, uint32](r.Id).StartInclusive(nodes[0].First)
	if err := r.k.history.Walk(ctx, from, func(_ heightKey, commitment types.Commitment) (bool, error) {
		root, err := types.ParseHash("root", commitment.Root)
		roots = append(roots, rangetree.Node{Range: commitment.Range(), Hash: root})
		// Each commitment takes at least one node, which bounds this walk.
		return commitment.LastHeight >= nodes[len(nodes)-1].Last || len(roots) == len(nodes), err
	}); err != nil {
		return err
	}
	if err := rangetree.VerifyRun(roots, nodes, flanks); err != nil {
		return types.ErrEvidenceMismatch.Wrapf("these are not the history's own states: %v", err)
	}
	return nil
}
