package keeper

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"cosmossdk.io/collections"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/x/hostclock"
	"github.com/wowbridge/wowbridge/x/relay/types"
)

// loadedRelay is a relay and its pending submissions, loaded for one message or timer. Submissions are stored as
// they change; the standing is stored by save.
type loadedRelay struct {
	types.Relay
	k        *Keeper
	now      hostclock.Time
	tip      nakamoto.State
	standing types.Standing
	// pending holds at most one extension, one proposal and types.MaxBacktracks backtracks.
	pending []*pending
}

// pending is a submission with its states decoded.
type pending struct {
	types.Submission
	base, commitmentLast, witnessLast, heaviest nakamoto.State
}

func (p *pending) ends() types.TraceEnds {
	return types.TraceEnds{Commitment: p.commitmentLast, Heaviest: p.heaviest}
}

func decodeSubmission(submission types.Submission) (*pending, error) {
	base, baseErr := types.ParseState("base", submission.Base)
	last, lastErr := types.ParseState("commitment_last", submission.CommitmentLast)
	witness, witnessErr := types.ParseState("witness_last", submission.WitnessLast)
	heaviest, heaviestErr := types.ParseState("confirmed_last", submission.HeaviestState())
	return &pending{submission, base, last, witness, heaviest}, errors.Join(baseErr, lastErr, witnessErr, heaviestErr)
}

func (k *Keeper) load(ctx context.Context, relayID uint64) (*loadedRelay, error) {
	r := &loadedRelay{k: k}
	var err error
	if r.Relay, err = k.Relay(ctx, relayID); err != nil {
		return nil, err
	}
	if r.now, err = k.Now(ctx); err != nil {
		return nil, err
	}
	if r.tip, err = k.tip(ctx, r.Relay); err != nil {
		return nil, err
	}
	if r.standing, err = k.Standing(ctx, relayID); err != nil {
		return nil, err
	}
	return r, k.submissions.Walk(ctx, collections.NewPrefixedPairRange[uint64, uint64](relayID),
		func(_ numberKey, submission types.Submission) (bool, error) {
			decoded, err := decodeSubmission(submission)
			r.pending = append(r.pending, decoded)
			return false, err
		})
}

// loadForMessage is like load, but refuses while a long cut is under way, because messages must wait for that.
func (k *Keeper) loadForMessage(ctx context.Context, relayID uint64) (*loadedRelay, error) {
	r, err := k.load(ctx, relayID)
	if err == nil && r.standing.CuttingFor != 0 {
		return nil, types.ErrPaused.Wrapf("the history is being cut for submission %d", r.standing.CuttingFor)
	}
	return r, err
}

func (r *loadedRelay) save(ctx context.Context) error {
	r.updatePause()
	return r.k.standings.Set(ctx, r.Id, r.standing)
}

// find returns the first pending submission that matches, or nil.
func (r *loadedRelay) find(matches func(*pending) bool) *pending {
	if i := slices.IndexFunc(r.pending, matches); i >= 0 {
		return r.pending[i]
	}
	return nil
}

func (r *loadedRelay) ofKind(kind types.Kind) *pending {
	return r.find(func(p *pending) bool { return p.Kind == kind })
}

func (r *loadedRelay) backtrackOn(baseHeight uint32) *pending {
	return r.find(func(p *pending) bool { return p.Kind.IsBacktrack() && p.base.Height == baseHeight })
}

// backtracks returns those pending, lowest base first.
func (r *loadedRelay) backtracks() []*pending {
	all := slices.DeleteFunc(slices.Clone(r.pending), func(p *pending) bool { return !p.Kind.IsBacktrack() })
	slices.SortFunc(all, func(a, b *pending) int { return cmp.Compare(a.base.Height, b.base.Height) })
	return all
}

func (r *loadedRelay) byID(submissionID uint64) (*pending, error) {
	if p := r.find(func(p *pending) bool { return p.Id == submissionID }); p != nil {
		return p, nil
	}
	return nil, types.ErrNotPending.Wrapf("submission %d on relay %d", submissionID, r.Id)
}

func keyOfSubmission(submission types.Submission) numberKey {
	return collections.Join(submission.RelayId, submission.Id)
}

// addSubmission stores a submission and starts its window.
func (k *Keeper) addSubmission(ctx context.Context, submission types.Submission) error {
	key := keyOfSubmission(submission)
	return errors.Join(k.submissions.Set(ctx, key, submission), k.windows.Set(ctx, key, submission.WindowEnd))
}

func (r *loadedRelay) update(ctx context.Context, p *pending) error {
	return r.k.submissions.Set(ctx, keyOfSubmission(p.Submission), p.Submission)
}

// postpone moves the end of a submission's window.
func (r *loadedRelay) postpone(ctx context.Context, p *pending, end hostclock.Time) error {
	if err := r.k.windows.Cancel(ctx, keyOfSubmission(p.Submission), p.WindowEnd); err != nil {
		return err
	}
	p.WindowEnd = end
	return r.k.addSubmission(ctx, p.Submission)
}

// forget deletes a submission and cancels its timer. Its deposit and the penalties at stake on it stay held.
func (r *loadedRelay) forget(ctx context.Context, p *pending) error {
	r.pending = slices.DeleteFunc(r.pending, func(other *pending) bool { return other == p })
	key := keyOfSubmission(p.Submission)
	return errors.Join(r.k.submissions.Remove(ctx, key), r.k.windows.Cancel(ctx, key, p.WindowEnd))
}

// remove forgets a submission that will never be accepted, and releases the penalties at stake on
// it. Its own deposit stays held.
func (r *loadedRelay) remove(ctx context.Context, p *pending, why types.Removal) error {
	if err := r.forget(ctx, p); err != nil {
		return err
	}
	for _, relayer := range p.Penalized {
		if err := r.release(ctx, relayer, r.Params.Penalty()); err != nil {
			return err
		}
	}
	if p.Kind == types.KindProposal && r.standing.DeepFrom == nil {
		// The delay runs from the first proposal that is stopped. If each restarted it, an attacker could postpone
		// deep backtracks for ever.
		r.standing.DeepFrom = new(r.Params.WindowEnd(r.now, r.Params.DeepDelay))
	}
	return modkit.Emit(ctx, &types.EventSubmissionRemoved{RelayId: r.Id, SubmissionId: p.Id, Removal: why})
}

// dismiss removes a submission at no cost to its Relayer.
func (r *loadedRelay) dismiss(ctx context.Context, p *pending, why types.Removal) error {
	if err := r.remove(ctx, p, why); err != nil {
		return err
	}
	return r.release(ctx, p.Relayer, r.Params.Deposit.Amount)
}
