package safety

import (
	"context"
	"fmt"
	"time"

	"github.com/wowbridge/wowbridge/internal/client/evidence"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// minWorkBits is the log2 of the least work that a recent block of a main network plausibly has. A
// relay weighs confirmations by the work of its own blocks, so cheap blocks make cheap forgeries.
var minWorkBits = map[*nakamoto.Network]int{nakamoto.Dogecoin: 53, nakamoto.Bitcoin: 75}

// CheckCheckpoint compares a relay's network and its whole checkpoint, including times and difficulty, with a
// source node. An error that wraps [evidence.ErrDiverged] means that they differ. Any other error means that
// the node could not tell.
func CheckCheckpoint(ctx context.Context, node evidence.Node, relay relaytypes.RelayStatus) error {
	return evidence.New(node).CheckRelay(ctx, relay)
}

// blockWarnings returns the reasons to distrust a relay's checkpoint or tip that can be found without a source
// node.
func blockWarnings(relay relaytypes.RelayStatus, network *nakamoto.Network, now time.Time) (warnings []string) {
	checkpoint, err := nakamoto.ParseState(relay.Checkpoint.State)
	if err == nil {
		err = network.ValidateCheckpoint(checkpoint)
	}
	if err != nil {
		return []string{fmt.Sprintf("starts from a checkpoint that cannot be true, so nothing that it says can be trusted: %v", err)}
	}
	if int64(checkpoint.Time()) > relaytypes.LatestTimeAt(now) {
		warnings = append(warnings, "starts from a checkpoint that is dated in the future, so is probably false")
	}
	isCheap := func(s nakamoto.State) bool { return s.BlockWork().BitLen() <= minWorkBits[network] }
	if isCheap(checkpoint) {
		return append(warnings, fmt.Sprintf("starts from a checkpoint with far less work than a block of %s has today: "+
			"it is very old or false, and blocks on top of it are cheap to forge", network.Name()))
	}
	if tip, err := nakamoto.ParseState(relay.Tip.State); err == nil && isCheap(tip) {
		warnings = append(warnings, fmt.Sprintf("ends in a block with far less work than a block of %s has today, so its history is probably forged", network.Name()))
	}
	return warnings
}
