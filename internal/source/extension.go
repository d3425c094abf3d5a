package source

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/pkg/rangetree"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// maxProvenBlocks keeps a proven trace, which has no cap, within the pieces that one submission may cite.
const maxProvenBlocks = 100_000

// Extension is a trace that a relay would take on its base.
type Extension struct {
	RelayID uint64
	Base    nakamoto.State
	// Commitment and Witness each hold at least one state.
	Commitment, Witness []nakamoto.State
	// Proven says that it is to be sent with evidence.
	Proven bool
}

// NextExtension returns the longest extension of a relay's history that the node's chain and the
// host's time allow. It is proven if that is asked for or the relay requires it. If there is none
// yet, the error is ErrTooFewBlocks.
func (c *Chain) NextExtension(ctx context.Context, relay relaytypes.RelayStatus, hostTime time.Time, proven bool) (Extension, error) {
	if err := c.checkNetwork(relay); err != nil {
		return Extension{}, err
	}
	base, err := relaytypes.ParseState("tip", relay.Tip.State)
	if err != nil {
		return Extension{}, err
	}
	tip, err := c.tip(ctx)
	if err != nil {
		return Extension{}, err
	}
	proven = proven || relay.Params.RequireEvidence
	limit := relay.Params.MaxExtension
	if proven {
		limit = maxProvenBlocks
	}
	trace, err := c.States(ctx, base, min(tip, base.Height+limit))
	if err != nil {
		return Extension{}, fmt.Errorf("follow relay %d from its tip: %w", relay.Id, err)
	}
	latest := relaytypes.LatestTimeAt(hostTime)
	if early := slices.IndexFunc(trace, func(s nakamoto.State) bool { return int64(s.Time()) > latest }); early >= 0 {
		trace = trace[:early]
	}
	committed := commitmentLength(base, trace, relay.Params.Confirmations)
	if committed == 0 {
		return Extension{}, fmt.Errorf("%w: %d can follow height %d, and relay %d needs one more than a witness with the length and the work of %d",
			ErrTooFewBlocks, len(trace), base.Height, relay.Id, relay.Params.Confirmations)
	}
	return Extension{RelayID: relay.Id, Base: base, Commitment: trace[:committed], Witness: trace[committed:], Proven: proven}, nil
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

// Submission returns the message that submits the extension, citing the pieces if there are any.
func (e Extension) Submission(relayer string, pieces []Piece) (*relaytypes.MsgSubmit, error) {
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
	for _, piece := range pieces {
		msg.EvidenceIds = append(msg.EvidenceIds, piece.ID)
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
