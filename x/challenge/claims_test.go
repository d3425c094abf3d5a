package challenge_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/pkg/rangetree"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/x/challenge/types"
	"github.com/wowbridge/wowbridge/x/hostclock"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// claim is a submission as its Relayer knows it.
type claim struct {
	*relaytypes.MsgSubmit
	by     *arena
	base   nakamoto.State
	states []nakamoto.State
	trace  *relaytypes.Trace
	// last ends the commitment, and end the witness.
	last, end uint32

	// The rest is set once it is submitted.
	id        uint64
	windowEnd hostclock.Time
	result    testapp.Result
}

func traceOf(t testing.TB, states []nakamoto.State) *relaytypes.Trace {
	t.Helper()
	trace, err := relaytypes.NewTrace(states)
	require.NoError(t, err)
	return trace
}

func rootOf(t testing.TB, states []nakamoto.State) rangetree.Hash {
	t.Helper()
	tree := traceOf(t, states).Tree()
	root, err := tree.Root(tree.Range())
	require.NoError(t, err)
	return root
}

func hashesOf(t testing.TB, tree *rangetree.Tree, ranges []rangetree.Range) [][]byte {
	t.Helper()
	hashes, err := tree.Roots(ranges)
	require.NoError(t, err)
	return types.HashBytes(hashes)
}

// claimStates returns an unproven extension to any states.
func (a *arena) claimStates(base nakamoto.State, states []nakamoto.State, last uint32) *claim {
	split := last - base.Height
	return &claim{
		MsgSubmit: a.ClaimMsg(base, states[:split], states[split:]),
		by:        a, base: base, states: states, trace: traceOf(a.t, states), last: last, end: states[len(states)-1].Height,
	}
}

// extension commits to the source's blocks after base up to last, with those up to end as the witness.
func (a *arena) extension(base, last, end uint32) *claim {
	return a.claimStates(a.Source.State(base), a.Source.States(base+1, end), last)
}

// forgery is the Cheat's extension, in which the states at those heights are of no block.
func (a *arena) forgery(base, last, end uint32, heights ...uint32) *claim {
	states := a.Source.States(base+1, end)
	for _, height := range heights {
		states[height-base-1].Hash[0] ^= 1
	}
	return a.as(a.Cheat).claimStates(a.Source.State(base), states, last)
}

func (a *arena) backtrack(base, last, end uint32) *claim {
	return a.extension(base, last, end).ofKind(relaytypes.KindBacktrack).proven()
}

// repair is a backtrack whose trace runs to the source's tip.
func (a *arena) repair(base uint32) *claim {
	return a.backtrack(base, a.Source.Height()-2, a.Source.Height())
}

func (c *claim) ofKind(kind relaytypes.Kind) *claim {
	c.Kind = kind
	return c
}

func (c *claim) proposed() *claim { return c.ofKind(relaytypes.KindProposal) }

func (c *claim) proven() *claim {
	c.EvidenceIds = c.by.evidence(c.base.Height, c.last, c.end)
	return c
}

// displacing makes it a range challenge, which shows its own state where the old commitment ends.
func (c *claim) displacing(old *claim) *claim {
	c.Displaces = old.id
	for _, segment := range []rangetree.Range{{First: c.base.Height + 1, Last: c.last}, {First: c.last + 1, Last: c.end}} {
		if segment.Contains(old.last) {
			proof, err := c.trace.Prove(segment, old.last)
			require.NoError(c.by.t, err)
			c.Divergence = &proof
		}
	}
	return c
}

func (c *claim) submit() *claim {
	c.by.t.Helper()
	c.took(c.by.MustDeliver(c.by.Relayer, c.MsgSubmit))
	return c
}

func (c *claim) took(result testapp.Result) {
	c.by.t.Helper()
	require.NoError(c.by.t, result.Err)
	res := testapp.Response[*relaytypes.MsgSubmitResponse](c.by.t, result)
	c.id, c.windowEnd, c.Kind, c.result = res.SubmissionId, res.WindowEnd, res.Kind, result
}

func (c *claim) refused(want error, phrases ...string) {
	c.by.t.Helper()
	c.by.Refuse(want, c.by.Relayer, c.MsgSubmit, phrases...)
}

// accept submits it and lets its window pass.
func (c *claim) accept() *claim {
	c.by.t.Helper()
	c.submit().by.Reach(c.windowEnd)
	require.Equal(c.by.t, c.Commitment.Last.State, c.by.Relay().Tip.State, "it was not accepted")
	return c
}

// relay has the source's blocks accepted, in one commitment for each stretch between the heights.
func (a *arena) relay(heights ...uint32) {
	a.t.Helper()
	for i, last := range heights[1:] {
		a.extension(heights[i], last, last+a.RelayParams.Confirmations).accept()
	}
}

// evidence returns the pieces for the stretches between the heights, and sends those that the relay lacks.
func (a *arena) evidence(heights ...uint32) (ids []string) {
	a.t.Helper()
	heights = slices.Compact(heights)
	for i, to := range heights[1:] {
		for from := heights[i]; from < to; from += relaytypes.MaxEvidenceHeaders {
			last := min(to, from+relaytypes.MaxEvidenceHeaders)
			id := relaytypes.EvidenceID(a.RelayID, a.Source.State(from), a.Source.State(last))
			if _, err := a.RelayQuery.Evidence(a.t.Context(), &relaytypes.QueryEvidenceRequest{RelayId: a.RelayID, EvidenceId: id}); err != nil {
				a.MustDeliver(a.Relayer, a.EvidenceMsg(from+1, last))
			}
			ids = append(ids, id)
		}
	}
	return ids
}

// defenceMsg has the Watcher cite the stretches between the heights against the backtrack on a base.
func (a *arena) defenceMsg(base uint32, heights ...uint32) *relaytypes.MsgDefendHistory {
	a.t.Helper()
	msg := &relaytypes.MsgDefendHistory{Sender: a.Watcher.String(), RelayId: a.RelayID, BaseHeight: base, EvidenceIds: a.evidence(heights...)}
	end := heights[len(heights)-1]
	for _, commitment := range a.history() {
		if rest := (rangetree.Range{First: end + 1, Last: commitment.LastHeight}); commitment.Range().Contains(end) && rest.Len() > 0 {
			msg.Flanks = hashesOf(a.t, traceOf(a.t, a.Source.States(rest.First, rest.Last)).Tree(), rest.Cover())
		}
	}
	return msg
}

func (a *arena) defend(base uint32, heights ...uint32) *relaytypes.MsgDefendHistoryResponse {
	a.t.Helper()
	return testapp.Response[*relaytypes.MsgDefendHistoryResponse](a.t, a.MustDeliver(a.Watcher, a.defenceMsg(base, heights...)))
}

func (a *arena) objectMsg(c *claim) *relaytypes.MsgObject {
	return &relaytypes.MsgObject{Sender: a.Stranger.String(), RelayId: a.RelayID, SubmissionId: c.id}
}
