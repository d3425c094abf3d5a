package moves

import (
	"context"
	"fmt"
	"slices"

	"github.com/wowbridge/wowbridge/internal/client/evidence"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/pkg/rangetree"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// commitmentsPerDefence keeps a defence from needing more pieces of evidence than one message may cite.
const commitmentsPerDefence = 200

// DefenceSpan is the next part of the history that a defence against one backtrack can show.
type DefenceSpan struct {
	// Commitments come next after the height that is already defended. Each matches the node's chain.
	Commitments []rangetree.Range
	// Run is the node's chain over those commitments. If they end at the history's tip, it goes on beyond them.
	Run *evidence.Run
}

// LoadDefenceSpan reads the history above the height that is already defended against a backtrack, for as long
// as the history matches the node's chain.
func LoadDefenceSpan(ctx context.Context, chain *evidence.Chain, history evidence.History, relay relaytypes.RelayStatus, backtrack Pending) (DefenceSpan, error) {
	var span DefenceSpan
	covered := backtrack.DefendedTo
	for covered < relay.Tip.Height && len(span.Commitments) < commitmentsPerDefence {
		res, err := history.Commitment(ctx, &relaytypes.QueryCommitmentRequest{RelayId: relay.Id, Height: covered + 1})
		if err == nil && span.Run == nil {
			span.Run, err = runFrom(ctx, chain, res.Base)
		}
		if err != nil {
			return DefenceSpan{}, fmt.Errorf("follow the history from height %d: %w", covered, err)
		}
		if !span.Run.Holds(res.Commitment.Range(), res.Commitment.Root) {
			break
		}
		span.Commitments, covered = append(span.Commitments, res.Commitment.Range()), res.Commitment.LastHeight
	}
	var err error
	if span.Run == nil {
		span.Run, err = runFrom(ctx, chain, relay.Tip)
	} else if covered < relay.Tip.Height {
		span.Run = span.Run.Part(span.Run.Base.Height, covered)
	}
	return span, err
}

func runFrom(ctx context.Context, chain *evidence.Chain, block relaytypes.Block) (*evidence.Run, error) {
	base, err := relaytypes.ParseState("base", block.State)
	if err != nil {
		return nil, err
	}
	return chain.Run(ctx, base)
}

// Defend builds the move that shows just enough of the span to cancel the backtrack, or else all of the span's
// commitments. If it can do neither, the error is the relay's ErrDefenceShort.
//
// Against a backtrack that has been confirmed it shows the whole span. Otherwise a cheat could stay
// ahead of each defence by showing one more of the blocks that it has held back.
func Defend(relay relaytypes.RelayStatus, sender string, backtrack Pending, span DefenceSpan) (move Move, cancels bool, err error) {
	enough := slices.IndexFunc(span.Run.States, func(s nakamoto.State) bool {
		lead := relaytypes.WorkBetween(backtrack.Heaviest, s).Sign()
		return lead > 0 || lead == 0 && s.Height >= relay.Tip.Height
	})
	var ends []uint32
	for _, commitment := range span.Commitments {
		ends = append(ends, commitment.Last)
	}
	shown := rangetree.Range{First: span.Run.Base.Height + 1}
	switch {
	case enough >= 0 && len(backtrack.ConfirmedLast) > 0:
		shown.Last = max(span.Run.Showable(relay).Last().Height, span.Run.States[enough].Height)
	case enough >= 0:
		shown.Last = span.Run.States[enough].Height
	case len(ends) > 0:
		shown.Last = ends[len(ends)-1]
	default:
		return Move{}, false, fmt.Errorf("%w: the node's chain shows no more of the history against backtrack %d", relaytypes.ErrDefenceShort, backtrack.Id)
	}
	flanks, err := span.Run.Roots(slices.Concat(rangetree.Flanks(span.Commitments, shown))...)
	return Move{
		Msg: &relaytypes.MsgDefendHistory{
			Sender: sender, RelayId: relay.Id, BaseHeight: backtrack.BaseState.Height, Flanks: challengetypes.HashBytes(flanks),
		},
		Cites: split(span.Run.Part(shown.First-1, shown.Last), ends...),
	}, enough >= 0, err
}
