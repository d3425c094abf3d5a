package attacksearch

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"maps"
	"slices"
	"time"

	"github.com/btcsuite/btcd/wire"
	abci "github.com/cometbft/cometbft/abci/types"
	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/agent/watcher"
	"github.com/wowbridge/wowbridge/internal/client/evidence"
	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/internal/client/moves"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// snapshot is all that a game takes over from its starting position. A copy is independent of the original, except
// for the submitted map.
type snapshot struct {
	world *testpeg.World
	// blocksPerTick is the host blocks in a tick.
	blocksPerTick int
	// lock is the outputs of the lock that each source block holds.
	lock  []*wire.TxOut
	state state
	// best is the source's best chain, and fork is the cheat's own.
	best, fork sourceChain
	// submitted holds the chain of each of the cheat's submissions, by its id.
	submitted map[uint64]sourceChain
}

// game is one plan being played.
type game struct {
	snapshot
	// node is nil unless blocks go through a mempool and are committed.
	node    *node
	queries host.Queries
	// relay is the relay's status in the present state.
	relay      relaytypes.RelayStatus
	referee    *referee
	transcript io.Writer

	moves []playedMove
	// blocks counts the host blocks so far, and lastLanded is the tick of the cheat's last transaction.
	blocks, lastLanded int
	// changed says that the last block changed something, or started a tick.
	changed bool
	// retired says that the cheat has given up all but its disputes.
	retired bool
	// lucky lets the cheat mine as fast as the honest miners.
	lucky bool
	// waiting is the watcher's transaction, until a block takes it.
	waiting *transaction
	// halted says that the host has had its one halt, and pause is the length of that, until it is over.
	halted bool
	pause  time.Duration
	// orphanFrom is the first tick at which the source may reorganise again.
	orphanFrom int
	orphaning  bool
	// delaying says that the next tick has no source block. owed counts the blocks that the tick after must make
	// up for.
	delaying bool
	owed     int
}

type playedMove struct {
	Move
	// due is the first tick at which it is made again.
	due    int
	landed bool
}

// transaction is what one party sends, and how that ended.
type transaction struct {
	signer testapp.Account
	msgs   []sdk.Msg
	// blocks is set if the transaction is a submission of the cheat's.
	blocks sourceChain
	err    error
}

func newGame(b snapshot, n *node, plan []Move, transcript io.Writer) *game {
	b.best, b.fork, b.submitted = slices.Clip(b.best), slices.Clip(b.fork), maps.Clone(b.submitted)
	g := &game{snapshot: b, node: n, transcript: transcript, changed: true}
	g.queries = host.NewQueries(&g.state)
	for _, m := range plan {
		g.moves = append(g.moves, playedMove{Move: m, due: m.From})
	}
	g.readRelay()
	return g
}

func (g *game) tick() int { return g.blocks / g.blocksPerTick }

func (g *game) now() time.Time { return g.state.ctx.BlockTime() }

func (g *game) readRelay() {
	g.relay = mustGet(g.queries.RelayStatus(context.Background(), g.world.RelayID))
}

func (g *game) logf(format string, args ...any) {
	if g.transcript != nil {
		fmt.Fprintf(g.transcript, "%3d.%d %s\n", g.tick(), g.blocks%g.blocksPerTick, fmt.Sprintf(format, args...))
	}
}

// play starts the watcher, and makes blocks until the referee has seen enough. The watcher has a round
// whenever it could see something new.
func (g *game) play(p position, watched bool) {
	g.referee = newReferee(g, p)
	log := slog.New(slog.DiscardHandler)
	if g.transcript != nil {
		log = slog.New(transcriptHandler{g})
	}
	var sender evidence.Sender = directSender{g}
	if g.node != nil {
		sender = newRealSender(g)
	}
	honest := watcher.New(watcher.Env{Host: g.queries, Sender: sender, Chain: evidence.New(&g.best), Log: log}, watcher.Config{RelayID: g.world.RelayID})
	defer honest.Stop()
	// The cheat is ahead of the watcher even in the first block.
	g.nextBlock()
	g.changed = true
	for !g.referee.isOver() {
		before := g.blocks
		if g.changed && watched {
			if err := honest.Round(context.Background()); err != nil {
				g.logf("the watcher fails: %v", err)
			}
		}
		if g.blocks == before {
			g.nextBlock()
		}
	}
}

// nextBlock makes one host block: the cheat's first moves, the watcher's transaction if it gets in, and
// the cheat's last moves. The cheat works its moves out on a draft of the block.
func (g *game) nextBlock() {
	closing := g.isClosing()
	active := g.changed || closing || g.waiting != nil || g.node != nil && len(g.node.proposal) > 0
	if active {
		g.actOffChain(closing)
	}
	length, sent := g.relay.Params.HostBlockTime+g.pause, g.waiting
	g.mineThroughHalt()
	if g.node != nil && !g.node.propose(length) {
		sent = nil
	}
	g.state, g.relay.Now = g.state.next(length), g.relay.Now.After(length, length)

	var block []*transaction
	var events []abci.Event
	for _, place := range places.words() {
		if active {
			block, events = g.actOnChain(place, closing, block, events)
		}
		if sent != nil && place == "first" {
			var own []abci.Event
			own, sent.err = g.state.run(sent.msgs...)
			block, events = append(block, sent), append(events, own...)
			g.readRelay()
		}
	}
	if sent != nil {
		g.waiting = nil
	}
	if g.node != nil {
		g.state, events = g.node.commit(length, block)
	} else {
		events = append(events, g.state.endBlock()...)
	}
	g.finishBlock(events, len(block) > 0)
}

func (g *game) finishBlock(events []abci.Event, hadTransactions bool) {
	events = slices.DeleteFunc(events, func(e abci.Event) bool { return !isOurs(e) })
	for _, event := range events {
		g.logEvent(event)
	}
	g.changed = hadTransactions || len(events) > 0
	if g.changed {
		g.readRelay()
	}
	if g.referee != nil && g.changed {
		g.referee.judgeBlock(events)
	}
	g.blocks++
	if g.blocks%g.blocksPerTick == 0 {
		g.mine()
		g.changed = true
		if g.referee != nil {
			g.referee.judgeTick()
		}
	}
}

// isClosing reports whether the next block ends the window of a submission.
func (g *game) isClosing() bool {
	next := g.relay.Now.After(g.relay.Params.HostBlockTime, g.relay.Params.HostBlockTime)
	return slices.ContainsFunc(moves.AllPending(g.relay), func(s relaytypes.Submission) bool { return next.Reached(s.WindowEnd) })
}

// directSender stands for a host.Sender where there is no mempool: it simulates, and then waits for one block.
type directSender struct{ *game }

func (s directSender) Address() string { return s.world.Relayer.String() }

func (s directSender) Send(_ context.Context, msgs ...sdk.Msg) (host.Result, error) {
	if _, err := s.state.try(msgs...); err != nil {
		return host.Result{}, err
	}
	tx := &transaction{signer: s.world.Relayer, msgs: msgs}
	s.waiting = tx
	s.nextBlock()
	return host.Result{}, tx.err
}
