package watcher

import (
	"time"

	"cosmossdk.io/math"

	"github.com/wowbridge/wowbridge/internal/client/evidence"
	"github.com/wowbridge/wowbridge/internal/client/moves"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// view holds everything that the solver needs for its decisions.
type view struct {
	me      string
	config  Config
	relay   relaytypes.RelayStatus
	deposit relaytypes.Deposit
	// balance is what the account holds of the deposit's coin, less its reserve for gas.
	balance math.Int
	// conviction, unless empty, says how the watcher once lost a deposit.
	conviction string
	// damage says what was wrong with the watcher's files when it started.
	damage []string

	// checkpointMatches says that the relay's checkpoint is on the node's chain.
	checkpointMatches bool
	// newest is the latest time among the node's last blocks.
	newest  time.Time
	history history

	extension, proposal *candidate
	// backtracks are in the order of their bases.
	backtracks []candidate
	// turns holds the disputes in which it is the watcher's turn.
	turns []disputeTurn
	// takeovers are the submissions of others whose contests may be taken over.
	takeovers []candidate
	// beingProved is set if the last round left an extension waiting for its proofs.
	beingProved *traceEnds
}

// verdict is the result of comparing the history with the node's chain.
type verdict int

const (
	unchecked verdict = iota
	isTrue
	// isFalse also covers a history that goes on past the node's tip.
	isFalse
)

type history struct {
	verdict verdict
	// own is the node's chain from the end of the last true commitment. It is nil while unchecked.
	own *evidence.Run
	// firstFalse is the commitment after that.
	firstFalse relaytypes.Commitment
}

// candidate is a submission that can still be answered.
type candidate struct {
	moves.Pending
	// own is the node's chain from its base. It is nil if that base is not known to be true.
	own *evidence.Run
	// span is set for a backtrack against which the history can be defended.
	span *moves.DefenceSpan
	// due is when the time to answer it ends.
	due time.Time
}

// disputeTurn is a dispute in which the watcher must move.
type disputeTurn struct {
	challengetypes.DisputeStatus
	// own is the watcher's side of the trace, and chain has its headers.
	own   *evidence.Run
	chain *evidence.Chain
}

// maxNodeSilence is how long the node may go without a block and still be relied on. It is half a window, so a
// node that is relied on late in a window has had a block since that window began.
func (v *view) maxNodeSilence() time.Duration {
	params := v.relay.Params
	return max(params.VerificationWindow()/2, 2*params.BlockInterval) + time.Second // header times are whole seconds
}

// isFresh reports whether the node is keeping up, so that what it lacks is unlikely to be true.
func (v *view) isFresh() bool { return v.relay.Now.Time.Sub(v.newest) <= v.maxNodeSilence() }

// isLate reports whether half of a submission's window has gone by.
func (v *view) isLate(c *candidate) bool {
	params := v.relay.Params
	return v.relay.Now.Since(c.SubmittedAt, params.HostBlockTime) >= params.Window(c.Kind)/2
}

// isConfirmed reports whether a run that holds a submission's commitment has c blocks' work above it.
func (v *view) isConfirmed(c *candidate, own *evidence.Run) bool {
	return v.relay.Params.IsConfirmedBy(c.BaseState, c.Last, own.Last())
}
