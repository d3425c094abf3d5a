package evidence

import (
	"bytes"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/pkg/rangetree"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// Run is a base state and the consecutive states that follow it, of which there may be none. It is not safe for
// concurrent use.
type Run struct {
	Base   nakamoto.State
	States []nakamoto.State

	trace *relaytypes.Trace
}

// Run returns the node's best chain after base, up to the most blocks that one submission can prove. It fails
// as [Chain.States] does.
func (c *Chain) Run(ctx context.Context, base nakamoto.State) (*Run, error) {
	return c.RunTo(ctx, base, base.Height+MaxProvenBlocks)
}

// RunTo returns the node's best chain after base, up to the height last or the node's tip, whichever is lower.
func (c *Chain) RunTo(ctx context.Context, base nakamoto.State, last uint32) (*Run, error) {
	tip, err := c.tip(ctx)
	if err != nil {
		return nil, err
	}
	states, err := c.States(ctx, base, min(tip, last))
	if err != nil {
		return nil, err
	}
	return &Run{Base: base, States: states}, nil
}

// Last returns the last state, or the base if there is none.
func (r *Run) Last() nakamoto.State {
	if len(r.States) == 0 {
		return r.Base
	}
	return r.States[len(r.States)-1]
}

// Reaches reports whether the run has got to a height.
func (r *Run) Reaches(height uint32) bool { return height <= r.Last().Height }

// State returns the state at a height, which must be between the base's and the last state's, inclusive.
func (r *Run) State(height uint32) nakamoto.State {
	if height == r.Base.Height {
		return r.Base
	}
	return r.States[height-r.Base.Height-1]
}

// Contains reports whether a state is the base or one of the run's.
func (r *Run) Contains(state nakamoto.State) bool {
	return r.Base.Height <= state.Height && r.Reaches(state.Height) && r.State(state.Height) == state
}

// Showable returns the part of the run that the relay would accept now. It stops before the first block that is
// dated too far in the future.
func (r *Run) Showable(relay relaytypes.RelayStatus) *Run {
	latest := relaytypes.LatestTimeAt(relay.Now.Time)
	if early := slices.IndexFunc(r.States, func(s nakamoto.State) bool { return int64(s.Time()) > latest }); early >= 0 {
		return &Run{Base: r.Base, States: r.States[:early]}
	}
	return r
}

// CheckTimes returns an error that names the block at which [Run.Showable] stops, if it stops early.
func (r *Run) CheckTimes(relay relaytypes.RelayStatus) error {
	shown := len(r.Showable(relay).States)
	if shown == len(r.States) {
		return nil
	}
	early := r.States[shown]
	dated := time.Unix(int64(early.Time()), 0)
	return fmt.Errorf("source block %d is dated %s ahead of the host's clock, so it cannot be relayed until %s UTC: check the clocks of both nodes",
		early.Height, dated.Sub(relay.Now.Time).Round(time.Minute), dated.Add(-nakamoto.MaxFutureDrift).UTC().Format(time.DateTime))
}

// AsOf returns the run up to its last block that is dated no later than t.
func (r *Run) AsOf(t time.Time) *Run {
	count := len(r.States)
	for count > 0 && int64(r.States[count-1].Time()) > t.Unix() {
		count--
	}
	return &Run{Base: r.Base, States: r.States[:count]}
}

// Part returns the states above the height after, up to and including the height last. Both heights must be
// valid for [Run.State].
func (r *Run) Part(after, last uint32) *Run {
	return &Run{Base: r.State(after), States: r.States[after-r.Base.Height : last-r.Base.Height]}
}

// Roots returns the root of each range of heights.
func (r *Run) Roots(ranges ...rangetree.Range) (roots []rangetree.Hash, err error) {
	if r.trace == nil {
		if r.trace, err = relaytypes.NewTrace(r.States); err != nil {
			return nil, err
		}
	}
	return r.trace.Tree().Roots(ranges)
}

// Holds reports whether the run has a state at each of the heights, and the Merkle root of those states is
// root.
func (r *Run) Holds(heights rangetree.Range, root []byte) bool {
	own, err := r.Roots(heights)
	return err == nil && bytes.Equal(own[0][:], root)
}

// Spans splits the run at the fixed heights where pieces of evidence always end.
func (r *Run) Spans() (spans []*Run) {
	for after, last := r.Base.Height, r.Last().Height; after < last; {
		end := min(last, (after+1)|(pieceSpan-1))
		spans, after = append(spans, r.Part(after, end)), end
	}
	return spans
}
