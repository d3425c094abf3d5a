package watcher

import (
	"context"
	"fmt"
	"slices"

	"github.com/cosmos/cosmos-sdk/types/query"

	"github.com/wowbridge/wowbridge/internal/client/moves"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// maxInclusionBlocks is more host blocks than can pass between saving a submission and its inclusion in a block.
const maxInclusionBlocks = 100

// checkForConvictions looks at each saved submission that is no longer pending or disputed. It records a
// conviction if the watcher lost a deposit over it, and then drops it from the journal.
func (w *Watcher) checkForConvictions(ctx context.Context, v *view) error {
	live := moves.AllPending(v.relay)
	for _, contest := range v.relay.Contests {
		live = append(live, contest.Submission)
	}
	var done []*savedSubmission
	for _, s := range w.journal.submissions {
		if slices.ContainsFunc(live, func(l relaytypes.Submission) bool { return l.Relayer == v.me && s.is(l.CommitmentRoot, l.WitnessRoot) }) {
			s.included = true
			continue
		}
		how, err := w.describeConviction(ctx, v, s)
		if err == nil && how != "" {
			err = w.journal.convict(how)
		}
		if err != nil {
			return err
		}
		if how != "" || s.included || v.relay.Now.Height > s.Made.Height+maxInclusionBlocks {
			done = append(done, s)
		}
	}
	return w.journal.drop(done...)
}

// describeConviction says how the watcher was convicted for a submission, or returns "" if it was not.
func (w *Watcher) describeConviction(ctx context.Context, v *view, s *savedSubmission) (string, error) {
	if s.Posted != nil {
		// A cancelled backtrack leaves no record, so only the smaller deposit shows it.
		if s.Posted.Sub(v.deposit.Amount).GTE(v.relay.Params.Deposit.Amount) {
			return "its backtrack was cancelled", nil
		}
		return "", nil
	}
	const pageSize = 10
	for page := (query.PageRequest{Reverse: true, Limit: pageSize}); ; {
		res, err := w.env.Host.Challenge.Disputes(ctx, &challengetypes.QueryDisputesRequest{Pagination: &page})
		if err != nil {
			return "", fmt.Errorf("list the disputes: %w", err)
		}
		for _, status := range res.Disputes {
			d, trace := status.Dispute, status.Dispute.Claim.Segments
			if d.TurnStart.Height < s.Made.Height {
				return "", nil // this dispute began before the submission was made, and so did all earlier ones
			}
			if d.Defender == v.me && d.Winner == challengetypes.Challenger && s.is(trace[0].Hash, trace[len(trace)-1].Hash) {
				return fmt.Sprintf("it lost dispute %d", d.Id), nil
			}
		}
		page.Key = res.Pagination.GetNextKey()
		if len(page.Key) == 0 {
			return "", nil
		}
	}
}
