package relaytest

import (
	"slices"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/pkg/rangetree"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testsource"
	"github.com/wowbridge/wowbridge/x/hostclock"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// Submission is a MsgSubmit together with the states that only its Relayer knows.
type Submission struct {
	*relaytypes.MsgSubmit
	World     *World
	BaseState nakamoto.State
	States    []nakamoto.State
	Trace     *relaytypes.Trace
	// Last is the last height of the commitment, and End that of the witness.
	Last, End uint32

	// The rest is set once it is submitted.
	ID        uint64
	WindowEnd hostclock.Time
	Result    testapp.Result
}

// ExtensionOf returns an unproven extension to any states.
func (w *World) ExtensionOf(base nakamoto.State, states []nakamoto.State, last uint32) *Submission {
	split := last - base.Height
	return &Submission{
		MsgSubmit: w.SubmitStatesMsg(base, states[:split], states[split:]),
		World:     w, BaseState: base, States: states, Trace: TraceOf(w.TB, states), Last: last, End: states[len(states)-1].Height,
	}
}

// Extension commits to the source's blocks after base up to last, with those up to end as the witness.
func (w *World) Extension(base, last, end uint32) *Submission {
	return w.ExtensionOf(w.Source.State(base), w.Source.States(base+1, end), last)
}

// Forgery returns an extension by the Cheat in which the states at those heights are made up.
func (w *World) Forgery(base, last, end uint32, heights ...uint32) *Submission {
	states := w.Source.States(base+1, end)
	for _, height := range heights {
		states[height-base-1].Hash[0] ^= 1
	}
	return w.As(w.Cheat).ExtensionOf(w.Source.State(base), states, last)
}

// Backtrack returns a proven backtrack, with heights as for Extension.
func (w *World) Backtrack(base, last, end uint32) *Submission {
	return w.Extension(base, last, end).OfKind(relaytypes.KindBacktrack).Proven()
}

// Repair returns a backtrack whose trace runs to the source's tip.
func (w *World) Repair(base uint32) *Submission {
	return w.Backtrack(base, w.Source.Height()-2, w.Source.Height())
}

// OfKind sets the submission's kind.
func (s *Submission) OfKind(kind relaytypes.Kind) *Submission {
	s.Kind = kind
	return s
}

// Proposed makes the submission a proposal.
func (s *Submission) Proposed() *Submission { return s.OfKind(relaytypes.KindProposal) }

// Proven sends the evidence for the whole trace, and makes the submission cite it.
func (s *Submission) Proven() *Submission {
	s.EvidenceIds = s.World.Evidence(s.BaseState.Height, s.Last, s.End)
	return s
}

// Displacing makes it a range challenge, which shows its own state where the old commitment ends.
func (s *Submission) Displacing(old *Submission) *Submission {
	s.Displaces = old.ID
	for _, segment := range []rangetree.Range{{First: s.BaseState.Height + 1, Last: s.Last}, {First: s.Last + 1, Last: s.End}} {
		if segment.Contains(old.Last) {
			proof, err := s.Trace.Prove(segment, old.Last)
			require.NoError(s.World.TB, err)
			s.Divergence = &proof
		}
	}
	return s
}

// Submit delivers the submission, which the relay must take.
func (s *Submission) Submit() *Submission {
	s.World.TB.Helper()
	s.Record(s.World.MustDeliver(s.World.Relayer, s.MsgSubmit))
	return s
}

// Record notes the id and the window from the result of delivering the submission.
func (s *Submission) Record(result testapp.Result) {
	s.World.TB.Helper()
	require.NoError(s.World.TB, result.Err)
	res := testapp.Response[*relaytypes.MsgSubmitResponse](s.World.TB, result)
	s.ID, s.WindowEnd, s.Kind, s.Result = res.SubmissionId, res.WindowEnd, res.Kind, result
}

// Refused checks that the relay refuses the submission with that error and those phrases.
func (s *Submission) Refused(want error, phrases ...string) {
	s.World.TB.Helper()
	s.World.RequireRefused(want, s.World.Relayer, s.MsgSubmit, phrases...)
}

// Accept submits it and lets its window pass.
func (s *Submission) Accept() *Submission {
	s.World.TB.Helper()
	s.Submit().World.Reach(s.WindowEnd)
	require.Equal(s.World.TB, s.Commitment.Last.State, s.World.Relay().Tip.State, "it was not accepted")
	return s
}

// RelayEach has the source's blocks accepted, in one commitment for each stretch between the heights.
func (w *World) RelayEach(heights ...uint32) {
	w.TB.Helper()
	for i, last := range heights[1:] {
		w.Extension(heights[i], last, last+w.RelayParams.Confirmations).Accept()
	}
}

// Evidence returns the pieces for the stretches between the heights, and sends those that the relay lacks.
func (w *World) Evidence(heights ...uint32) (ids []string) {
	w.TB.Helper()
	heights = slices.Compact(heights)
	for i, to := range heights[1:] {
		for from := heights[i]; from < to; from += relaytypes.MaxEvidenceHeaders {
			last := min(to, from+relaytypes.MaxEvidenceHeaders)
			id := relaytypes.EvidenceID(w.RelayID, w.Source.State(from), w.Source.State(last))
			if _, err := w.RelayQuery.Evidence(w.TB.Context(), &relaytypes.QueryEvidenceRequest{RelayId: w.RelayID, EvidenceId: id}); err != nil {
				w.MustDeliver(w.Relayer, w.EvidenceMsg(from+1, last))
			}
			ids = append(ids, id)
		}
	}
	return ids
}

// DefenceMsg has the Watcher cite the stretches between the heights against the backtrack on a base.
func (w *World) DefenceMsg(base uint32, heights ...uint32) *relaytypes.MsgDefendHistory {
	w.TB.Helper()
	msg := &relaytypes.MsgDefendHistory{Sender: w.Watcher.String(), RelayId: w.RelayID, BaseHeight: base, EvidenceIds: w.Evidence(heights...)}
	end := heights[len(heights)-1]
	for _, commitment := range w.History() {
		if rest := (rangetree.Range{First: end + 1, Last: commitment.LastHeight}); commitment.Range().Contains(end) && rest.Len() > 0 {
			msg.Flanks = HashesOf(w.TB, TraceOf(w.TB, w.Source.States(rest.First, rest.Last)).Tree(), rest.Cover())
		}
	}
	return msg
}

// Defend delivers DefenceMsg and returns the response.
func (w *World) Defend(base uint32, heights ...uint32) *relaytypes.MsgDefendHistoryResponse {
	w.TB.Helper()
	return testapp.Response[*relaytypes.MsgDefendHistoryResponse](w.TB, w.MustDeliver(w.Watcher, w.DefenceMsg(base, heights...)))
}

// ObjectMsg returns the Stranger's objection to a proposal.
func (w *World) ObjectMsg(s *Submission) *relaytypes.MsgObject {
	return &relaytypes.MsgObject{Sender: w.Stranger.String(), RelayId: w.RelayID, SubmissionId: s.ID}
}

// MineOnTop mines that many blocks on the submission's last committed state, and returns the Cheat's view of them.
func (s *Submission) MineOnTop(blocks int) *World {
	w := s.World
	view := w.As(w.Cheat).Following(testsource.From(w.TB, w.Source.Network, s.States[s.Last-s.BaseState.Height-1]))
	view.MineEmpty(blocks)
	return view
}

// AllowDeep has a proposal stopped, and waits until deep backtracks are allowed.
func (w *World) AllowDeep() {
	w.TB.Helper()
	w.MustDeliver(w.Stranger, w.ObjectMsg(w.As(w.Watcher).Extension(0, 1, 3).Proposed().Submit()))
	w.Wait(DeepDelay)
}

// RelayOneByOne has each of the source's blocks after base, up to last, accepted on its own.
func (w *World) RelayOneByOne(base, last uint32) {
	w.TB.Helper()
	for ; base < last; base++ {
		w.Reach(w.Submit(w.SubmitMsg(base, base+1, base+3)))
	}
}

// ConfirmMsg has the Watcher cite the source's blocks after one height, up to another, for a backtrack.
func (w *World) ConfirmMsg(backtrack *Submission, after, last uint32) *relaytypes.MsgConfirmBacktrack {
	return &relaytypes.MsgConfirmBacktrack{
		Sender: w.Watcher.String(), RelayId: w.RelayID, SubmissionId: backtrack.ID, EvidenceIds: w.Evidence(after, last),
	}
}
