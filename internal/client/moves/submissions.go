package moves

import (
	"errors"
	"fmt"

	"github.com/wowbridge/wowbridge/internal/client/evidence"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/pkg/rangetree"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// Pending is a submission with its states decoded.
type Pending struct {
	relaytypes.Submission
	BaseState, Last, WitnessEnd nakamoto.State
	// Heaviest is the state whose work counts for the submission. It is WitnessEnd, unless a backtrack has
	// since gained more confirmations.
	Heaviest nakamoto.State
}

// AllPending returns all the submissions that are still in their verification windows.
func AllPending(relay relaytypes.RelayStatus) []relaytypes.Submission {
	var all []relaytypes.Submission
	for _, single := range []*relaytypes.Submission{relay.Submission, relay.Proposal} {
		if single != nil {
			all = append(all, *single)
		}
	}
	return append(all, relay.Backtracks...)
}

// Decode decodes a submission's states.
func Decode(s relaytypes.Submission) (Pending, error) {
	base, baseErr := relaytypes.ParseState("base", s.Base)
	last, lastErr := relaytypes.ParseState("commitment_last", s.CommitmentLast)
	end, endErr := relaytypes.ParseState("witness_last", s.WitnessLast)
	heaviest, heaviestErr := relaytypes.ParseState("confirmed_last", s.HeaviestState())
	return Pending{s, base, last, end, heaviest}, errors.Join(baseErr, lastErr, endErr, heaviestErr)
}

// Matches reports whether the submission commits to the states of a run from its base.
func (p Pending) Matches(own *evidence.Run) bool {
	return own.Holds(rangetree.Range{First: p.BaseState.Height + 1, Last: p.Last.Height}, p.CommitmentRoot)
}

// IsWitnessedBy reports whether the submission's witness matches a run from its base.
func (p Pending) IsWitnessedBy(own *evidence.Run) bool {
	return own.Holds(rangetree.Range{First: p.Last.Height + 1, Last: p.WitnessEnd.Height}, p.WitnessRoot)
}

// IsLighterThan reports whether the submission claims less work than a run has.
func (p Pending) IsLighterThan(own *evidence.Run) bool {
	return relaytypes.WorkBetween(p.Heaviest, own.Last()).Sign() > 0
}

// Submit builds the move that submits as much of a run as the relay would accept. An extension is proven if
// that is asked for or needed. A backtrack is always proven, and a proposal never is.
func Submit(relay relaytypes.RelayStatus, relayer string, kind relaytypes.Kind, own *evidence.Run, proven bool) (Move, evidence.Extension, error) {
	extension, err := own.Extension(relay, proven || relay.ProvenOnly || kind != relaytypes.KindExtension)
	if err != nil {
		return Move{}, extension, err
	}
	extension.Proven = extension.Proven && kind != relaytypes.KindProposal
	move, _, err := submissionMove(relay, relayer, kind, extension)
	return move, extension, err
}

func submissionMove(relay relaytypes.RelayStatus, relayer string, kind relaytypes.Kind, extension evidence.Extension) (Move, *relaytypes.MsgSubmit, error) {
	msg, err := extension.Submission(relayer)
	if err != nil {
		return Move{}, nil, err
	}
	msg.Kind = kind
	// If the extension is stale already, the source is slow and no fresher one exists, so it is sent anyway.
	msg.UnlessStale = !relay.Params.IsStale(extension.Base, extension.Last(), relay.Now.Time)
	move := Move{Msg: msg}
	if extension.Proven {
		move.Cites = split(extension.Trace(), extension.Last().Height)
	}
	return move, msg, nil
}

// Displace builds the cheapest range challenge that a run from the submission's base can make. If there is
// none, the error is the relay's ErrDoesNotDisplace or evidence.ErrTooFewBlocks.
func Displace(relay relaytypes.RelayStatus, relayer string, old Pending, own *evidence.Run, proven bool) (Move, evidence.Extension, error) {
	replacesStale := func(e evidence.Extension) bool {
		return relay.Params.DisplacesStale(old.Submission, e.Base, relaytypes.TraceEnds{Commitment: old.Last, Heaviest: old.Heaviest},
			relaytypes.TraceEnds{Commitment: e.Last(), Heaviest: e.Witness[len(e.Witness)-1]}, relay.Now.Time)
	}
	extension, err := own.Extension(relay, proven || relay.ProvenOnly || old.Proven)
	if err == nil && !extension.Proven && !replacesStale(extension) {
		extension, err = own.Extension(relay, true)
	}
	if err != nil {
		return Move{}, extension, err
	}
	var divergence *relaytypes.StateProof
	if !replacesStale(extension) {
		if divergence, err = proveDivergence(old, extension); err != nil {
			return Move{}, extension, err
		}
	}
	move, msg, err := submissionMove(relay, relayer, old.Kind, extension)
	if err == nil {
		msg.Displaces, msg.Divergence = old.Id, divergence
	}
	return move, extension, err
}

// proveDivergence proves that a heavier trace does not contain the submission's last state. A trace that ends
// below that state needs no proof, and the result is then nil.
func proveDivergence(old Pending, extension evidence.Extension) (*relaytypes.StateProof, error) {
	trace, height := extension.Trace(), old.Last.Height
	switch {
	case trace.Contains(old.Last):
		return nil, fmt.Errorf("%w: submission %d ends in a state of the node's chain, and is not both stale and far enough behind",
			relaytypes.ErrDoesNotDisplace, old.Id)
	case !old.IsLighterThan(trace):
		return nil, fmt.Errorf("%w: the node's chain has no more work than submission %d claims", relaytypes.ErrDoesNotDisplace, old.Id)
	case !relaytypes.HasEnoughLead(old.Submission, old.BaseState, old.Heaviest, trace.Last()):
		return nil, fmt.Errorf("%w: the node's chain leads submission %d by less than half a block's work", relaytypes.ErrDoesNotDisplace, old.Id)
	case !trace.Reaches(height):
		return nil, nil
	}
	segment := extension.Commitment
	if height > extension.Last().Height {
		segment = extension.Witness
	}
	tree, err := relaytypes.NewTrace(segment)
	if err != nil {
		return nil, err
	}
	proof, err := tree.Prove(tree.Tree().Range(), height)
	return &proof, err
}
