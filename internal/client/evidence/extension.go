package evidence

import (
	"slices"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/pkg/rangetree"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// MaxProvenBlocks keeps a proven trace, which has no cap, within the pieces that one submission may cite.
const MaxProvenBlocks = 100_000

// Extension is a trace that a relay would take on its base.
type Extension struct {
	RelayID uint64
	Base    nakamoto.State
	// Commitment and Witness each hold at least one state.
	Commitment, Witness []nakamoto.State
	// Proven says that it is to be sent with evidence.
	Proven bool
}

// commitmentLength returns how much of a trace can be committed so that the rest has c blocks, and
// c times the work of the base.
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

// latestTime returns the tightest latest_time for the states. Unlike one taken from a clock, it is
// never ahead of the block that judges it.
func latestTime(states []nakamoto.State) (latest int64) {
	for _, state := range states {
		latest = max(latest, int64(state.Time()), int64(state.MedianTime()))
	}
	return latest
}
