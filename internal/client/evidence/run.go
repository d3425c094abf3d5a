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

// Run is a base and the states that follow it, of which there may be none. It is not safe for
// concurrent use.
type Run struct {
	Base   nakamoto.State
	States []nakamoto.State

	trace *relaytypes.Trace
}

// Run returns the node's best chain after base, as far as one submission could prove it. Errors are
// as for States.
func (c *Chain) Run(ctx context.Context, base nakamoto.State) (*Run, error) {
	return c.RunTo(ctx, base, base.Height+MaxProvenBlocks)
}

// RunTo returns the node's best chain after base, up to a height or else to the node's tip.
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

// State returns the state at a height, which must be from the base's to the last.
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

// Showable returns the run up to the first block that is dated too far ahead for the relay to take now.
func (r *Run) Showable(relay relaytypes.RelayStatus) *Run {
	latest := relaytypes.LatestTimeAt(relay.Now.Time)
	if early := slices.IndexFunc(r.States, func(s nakamoto.State) bool { return int64(s.Time()) > latest }); early >= 0 {
		return &Run{Base: r.Base, States: r.States[:early]}
	}
	return r
}

// AsOf returns the run up to its last block that is dated no later than t.
func (r *Run) AsOf(t time.Time) *Run {
	count := len(r.States)
	for count > 0 && int64(r.States[count-1].Time()) > t.Unix() {
		count--
	}
	return &Run{Base: r.Base, States: r.States[:count]}
}

// Part returns the states after one height up to another. Both must be fit for State.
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

// Holds reports whether the run has states at all those heights, and they have that root.
func (r *Run) Holds(heights rangetree.Range, root []byte) bool {
	own, err := r.Roots(heights)
	return err == nil && bytes.Equal(own[0][:], root)
}

// Extension returns the longest start of the run that the relay would take now, or else
// ErrTooFewBlocks. It is proven if that is asked for, or if the cap would leave it stale.
func (r *Run) Extension(relay relaytypes.RelayStatus, proven bool) (Extension, error) {
	trace, params := r.Showable(relay).States, relay.Params
	if !proven && len(trace) > int(params.MaxExtension) {
		// If the difficulty has fallen, the witness can take up most of the room.
		capped := trace[:params.MaxExtension]
		if n := commitmentLength(r.Base, capped, params.Confirmations); n == 0 || params.IsStale(r.Base, capped[n-1], relay.Now.Time) {
			proven = true
		} else {
			trace = capped
		}
	}
	if proven {
		trace = trace[:min(len(trace), MaxProvenBlocks)]
	}
	committed := commitmentLength(r.Base, trace, params.Confirmations)
	if committed == 0 {
		return Extension{}, fmt.Errorf("%w: %d can follow height %d, and relay %d needs one more than a witness with the length and the work of %d",
			ErrTooFewBlocks, len(trace), r.Base.Height, relay.Id, params.Confirmations)
	}
	return Extension{RelayID: relay.Id, Base: r.Base, Commitment: trace[:committed], Witness: trace[committed:], Proven: proven}, nil
}

// Trace returns the commitment followed by the witness.
func (e Extension) Trace() *Run {
	return &Run{Base: e.Base, States: slices.Concat(e.Commitment, e.Witness)}
}
