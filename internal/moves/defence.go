package moves

import (
	"context"
	"fmt"
	"slices"

	"github.com/wowbridge/wowbridge/internal/source"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/pkg/rangetree"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// commitmentsPerDefence keeps one message within the pieces that it may cite.
const commitmentsPerDefence = 200

// Ground is the part of the history that a defence against one backtrack goes over next.
type Ground struct {
	// Commitments follow the height that is defended already. Each is true.
	Commitments []rangetree.Range
	// Run is the node's chain over them, and past them if they end at the history's tip.
	Run *source.Run
}

// LoadGround reads the history from where a backtrack is defended to, for as long as it is the node's chain.
func LoadGround(ctx context.Context, chain *source.Chain, history source.History, relay relaytypes.RelayStatus, backtrack Pending) (Ground, error) {
	var ground Ground
	covered := backtrack.DefendedTo
	for covered < relay.Tip.Height && len(ground.Commitments) < commitmentsPerDefence {
		res, err := history.Commitment(ctx, &relaytypes.QueryCommitmentRequest{RelayId: relay.Id, Height: covered + 1})
		if err == nil && ground.Run == nil {
			ground.Run, err = runFrom(ctx, chain, res.Base)
		}
		if err != nil {
			return Ground{}, fmt.Errorf("follow the history from height %d: %w", covered, err)
		}
		if !ground.Run.Holds(res.Commitment.Range(), res.Commitment.Root) {
			break
		}
		ground.Commitments, covered = append(ground.Commitments, res.Commitment.Range()), res.Commitment.LastHeight
	}
	var err error
	if ground.Run == nil {
		ground.Run, err = runFrom(ctx, chain, relay.Tip)
	} else if covered < relay.Tip.Height {
		ground.Run = ground.Run.Part(ground.Run.Base.Height, covered)
	}
	return ground, err
}

func runFrom(ctx context.Context, chain *source.Chain, block relaytypes.Block) (*source.Run, error) {
	base, err := relaytypes.ParseState("base", block.State)
	if err != nil {
		return nil, err
	}
	return chain.Run(ctx, base)
}

// Defend shows just enough of the ground to cancel the backtrack, or else all its commitments. If it
// can do neither, the error is the relay's ErrDefenceShort.
//
// Against a backtrack that has been confirmed it shows all the ground. Otherwise a cheat could stay
// ahead of each defence by showing one more of the blocks that it has held back.
func Defend(relay relaytypes.RelayStatus, sender string, backtrack Pending, ground Ground) (move Move, cancels bool, err error) {
	enough := slices.IndexFunc(ground.Run.States, func(s nakamoto.State) bool {
		lead := relaytypes.WorkBetween(backtrack.Heaviest, s).Sign()
		return lead > 0 || lead == 0 && s.Height >= relay.Tip.Height
	})
	var ends []uint32
	for _, commitment := range ground.Commitments {
		ends = append(ends, commitment.Last)
	}
	shown := rangetree.Range{First: ground.Run.Base.Height + 1}
	switch {
	case enough >= 0 && len(backtrack.ConfirmedLast) > 0:
		shown.Last = max(ground.Run.Showable(relay).Last().Height, ground.Run.States[enough].Height)
	case enough >= 0:
		shown.Last = ground.Run.States[enough].Height
	case len(ends) > 0:
		shown.Last = ends[len(ends)-1]
	default:
		return Move{}, false, fmt.Errorf("%w: the node's chain shows no more of the history against backtrack %d", relaytypes.ErrDefenceShort, backtrack.Id)
	}
	flanks, err := ground.Run.Roots(slices.Concat(rangetree.Flanks(ground.Commitments, shown))...)
	return Move{
		Msg: &relaytypes.MsgDefendHistory{
			Sender: sender, RelayId: relay.Id, BaseHeight: backtrack.BaseState.Height, Flanks: challengetypes.HashBytes(flanks),
		},
		Cites: split(ground.Run.Part(shown.First-1, shown.Last), ends...),
	}, enough >= 0, err
}
