package moves

import (
	"fmt"

	"github.com/wowbridge/wowbridge/internal/client/evidence"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// Confirm builds the move that adds confirmations to a pending backtrack. own is the node's chain from the
// backtrack's base. If it has no more work than the backtrack has already shown, the error is the relay's
// ErrBacktrackLight.
func Confirm(relay relaytypes.RelayStatus, sender string, backtrack Pending, own *evidence.Run) (Move, error) {
	own = own.Showable(relay)
	if !backtrack.IsLighterThan(own) {
		return Move{}, fmt.Errorf("%w: the node's chain has no more than backtrack %d has shown", relaytypes.ErrBacktrackLight, backtrack.Id)
	}
	for _, start := range []nakamoto.State{backtrack.Heaviest, backtrack.WitnessEnd, backtrack.Last} {
		if own.Contains(start) {
			return Move{
				Msg:   &relaytypes.MsgConfirmBacktrack{Sender: sender, RelayId: relay.Id, SubmissionId: backtrack.Id},
				Cites: []*evidence.Run{own.Part(start.Height, own.Last().Height)},
			}, nil
		}
	}
	return Move{}, fmt.Errorf("%w from the commitment of backtrack %d", evidence.ErrDiverged, backtrack.Id)
}
