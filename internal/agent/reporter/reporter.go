// Package reporter tells a peg of the locks, payments and missing coins in its relay's history. It
// reads whole blocks, so its node needs no transaction index.
package reporter

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"

	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/internal/agent"
	"github.com/wowbridge/wowbridge/internal/agent/watchlist"
	"github.com/wowbridge/wowbridge/internal/client/evidence"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// blocksPerRound bounds how much reading is lost if the process is killed.
const blocksPerRound = 5000

// Config says what a Reporter serves.
type Config struct {
	Peg bridgetypes.Peg
	// Dir is where it saves how far it has read. Without that file it reads the history again.
	Dir string
	// OwnOnly limits it to the bridges that its own account operates.
	OwnOnly bool
	// OthersOnly makes it skip what concerns only those bridges, because an OwnOnly Reporter covers them.
	OthersOnly bool
	// From, if set, returns the first height to read when nothing is saved.
	From func() (height uint32, known bool)
	// Prices, if set, make it skip the reports on others' bridges that would not pay their gas.
	Prices *Prices
}

// Reporter reads each block of a peg's history and reports the transactions that concern the peg. It keeps its view
// of the peg between rounds, so that a round costs only as much as has changed.
type Reporter struct {
	env    agent.Env
	config Config
	// file is nil until a round has read the saved state into scan.
	file *agent.StateFile[scanState]
	scan scanState
	// unsavedSteps counts the rounds and the new blocks since scan was saved.
	unsavedSteps int

	heads   *watchlist.Follower
	waiting waitingPayments
	// watched holds, by bridge, the held outputs whose spends it has looked for in the blocks read so far, or is
	// looking for. justRead holds the outputs that the last round's new blocks paid to heads.
	watched  map[uint64]map[wire.OutPoint]bool
	justRead map[wire.OutPoint]bool
	// newlySmall holds the bridges that the last round noted a small payment to.
	newlySmall map[uint64]bool
	// multiPart holds the reports that take several transactions, by key, and whether each is finished. The peg
	// would accept a finished one again, and charge gas for it.
	multiPart map[string]bool

	height, sent, skipped atomic.Uint64
}

// New returns a Reporter.
func New(env agent.Env, config Config) *Reporter {
	var operator string
	if config.OwnOnly {
		operator = env.Sender.Address()
	}
	return &Reporter{
		env: env, config: config, heads: watchlist.NewFollower(config.Peg, operator), waiting: newWaitingPayments(config.Peg),
		watched: map[uint64]map[wire.OutPoint]bool{}, newlySmall: map[uint64]bool{}, multiPart: map[string]bool{},
	}
}

// Progress gives the last height that a Reporter has read, and counts its reports since it started.
type Progress struct{ Height, Sent, Skipped uint64 }

// Progress returns the Reporter's progress. It is safe to call during a round.
func (r *Reporter) Progress() Progress {
	return Progress{r.height.Load(), r.sent.Load(), r.skipped.Load()}
}

// round is one round's view of the peg, and its progress.
type round struct {
	agent.Env
	*Reporter
	peg   bridgetypes.Peg
	relay relaytypes.RelayStatus
	// completing holds the txids of the small payments that would now complete a crossing.
	completing map[string]bool
	// commitment is the one that was rebuilt last.
	commitment *evidence.Commitment
	// bridges caches the bridges of the withdrawals seen so far.
	bridges map[uint64]bridgetypes.Bridge
	// expected holds the pools read so far, and some of their bridges, as the queued reports should leave them.
	expected forecast

	// withDeadline queues the reports that have a deadline, and routine the others. queued holds the keys of both.
	withDeadline, routine queue
	queued                map[string]bool
	// halted says that a transaction failed for a reason that would fail any other too.
	halted bool
}

// Round reports whatever is due in the history as it stands.
func (r *Reporter) Round(ctx context.Context) (err error) {
	current := round{
		Env: r.env, Reporter: r, peg: r.config.Peg,
		expected: newForecast(), completing: map[string]bool{}, queued: map[string]bool{}, bridges: map[uint64]bridgetypes.Bridge{},
	}
	if _, err := r.env.Ready(ctx); err != nil {
		return err
	}
	// The tip is read before the bridges. A head that is opened in between cannot have been paid at or below that tip.
	if current.relay, err = r.env.Host.RelayStatus(ctx, current.peg.RelayId); err != nil {
		return fmt.Errorf("read relay %d: %w", current.peg.RelayId, err)
	}
	if err := current.resume(ctx); errors.Is(err, errWait) {
		return nil
	} else if err != nil {
		return err
	}
	unfinished := errors.Join(
		current.selectWaitingPayments(ctx), current.rereadBlocks(ctx), current.readNewBlocks(ctx), current.searchForSpends(ctx),
		current.sendQueued(ctx),
	)
	if err := r.saveState(); err != nil {
		return errors.Join(unfinished, err)
	}
	r.height.Store(uint64(r.scan.Height))
	return unfinished
}
