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

// landingBlocks is more host blocks than a submission can take from being noted to being in one.
const landingBlocks = 100

// settle finds out whether a stake that is no longer pending or disputed was lost, and forgets it.
func (w *Watcher) settle(ctx context.Context, v *view) error {
	live := moves.AllPending(v.relay)
	for _, contest := range v.relay.Contests {
		live = append(live, contest.Submission)
	}
	var done []*stake
	for _, s := range w.journal.stakes {
		if slices.ContainsFunc(live, func(l relaytypes.Submission) bool { return l.Relayer == v.me && s.is(l.CommitmentRoot, l.WitnessRoot) }) {
			s.landed = true
			continue
		}
		how, err := w.howLost(ctx, v, s)
		if err == nil && how != "" {
			err = w.journal.convict(how)
		}
		if err != nil {
			return err
		}
		if how != "" || s.landed || v.relay.Now.Height > s.Made.Height+landingBlocks {
			done = append(done, s)
		}
	}
	return w.journal.drop(done...)
}

// howLost returns "" unless the watcher was convicted for the stake.
func (w *Watcher) howLost(ctx context.Context, v *view, s *stake) (string, error) {
	if s.Posted != nil {
		// A cancelled backtrack leaves no record but the loss.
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
				return "", nil // this dispute began before the stake was made, and so did all earlier ones
			}
			if d.Defender == v.me && d.Winner == challengetypes.Challenger && s.is(trace[0].Hash, trace[len(trace)-1].Hash) {
				return fmt.Sprintf("it lost dispute %d", d.Id), nil
			}
		}
		if page.Key = res.Pagination.GetNextKey(); len(page.Key) == 0 {
			return "", nil
		}
	}
}
