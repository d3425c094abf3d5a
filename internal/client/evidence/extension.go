package evidence

import (
	"fmt"
	"slices"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/pkg/rangetree"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// MaxProvenBlocks limits a proven trace, to which max_extension does not apply, so that it needs no more pieces
// than one submission may cite.
const MaxProvenBlocks = 100_000

// Extension is a trace that a relay would accept on top of Base.
type Extension struct {
	RelayID uint64
	Base    nakamoto.State
	// Commitment and Witness each hold at least one state.
	Commitment, Witness []nakamoto.State
	// Proven says that it is to be sent with evidence.
	Proven bool
}

// commitmentLength returns how many states of a trace can be committed while the rest still makes a
// confirmation witness: at least c blocks, with at least c times the work of the base block.
func commitmentLength(base nakamoto.State, trace []nakamoto.State, c uint32) int {
	needed := relaytypes.WorkOfBlocks(c, base)
	for n := len(trace) - int(c); n > 0; n-- {
		if relaytypes.WorkBetween(trace[n-1], trace[len(trace)-1]).Cmp(needed) >= 0 {
			return n
		}
	}
	return 0
}

// Last returns the state that would become the history's tip.
func (e Extension) Last() nakamoto.State { return e.Commitment[len(e.Commitment)-1] }

// Submission returns the message that submits the extension. It cites no evidence yet.
func (e Extension) Submission(relayer string) (*relaytypes.MsgSubmit, error) {
	states := slices.Concat(e.Commitment, e.Witness)
	trace, err := relaytypes.NewTrace(states)
	if err != nil {
		return nil, err
	}
	msg := &relaytypes.MsgSubmit{Relayer: relayer, RelayId: e.RelayID, Base: e.Base.Bytes(), LatestTime: latestTime(states)}
	if msg.Commitment, err = trace.Segment(heights(e.Commitment)); err != nil {
		return nil, err
	}
	if msg.Witness, err = trace.Segment(heights(e.Witness)); err != nil {
		return nil, err
	}
	return msg, nil
}

func heights(states []nakamoto.State) rangetree.Range {
	return rangetree.Range{First: states[0].Height, Last: states[len(states)-1].Height}
}

// latestTime returns the lowest latest_time that is valid for the states. Unlike a time taken from a clock, it
// is never ahead of the block that checks it.
func latestTime(states []nakamoto.State) (latest int64) {
	for _, state := range states {
		latest = max(latest, int64(state.Time()), int64(state.MedianTime()))
	}
	return latest
}

// Extension returns the longest prefix of the run that the relay would accept now, or else ErrTooFewBlocks. The
// extension is proven if the caller asks for that, or if limiting it to max_extension would make it stale.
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
		if err := r.CheckTimes(relay); err != nil {
			return Extension{}, fmt.Errorf("%w: %w", ErrTooFewBlocks, err)
		}
		return Extension{}, fmt.Errorf("%w: %d can follow height %d, and relay %d needs one block to commit and a witness with the length and the work of %d more",
			ErrTooFewBlocks, len(trace), r.Base.Height, relay.Id, params.Confirmations)
	}
	return Extension{RelayID: relay.Id, Base: r.Base, Commitment: trace[:committed], Witness: trace[committed:], Proven: proven}, nil
}

// Trace returns the commitment followed by the witness.
func (e Extension) Trace() *Run {
	return &Run{Base: e.Base, States: slices.Concat(e.Commitment, e.Witness)}
}
