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

// The cheat mines minedBlocks blocks for every minedPer of the honest miners'.
const minedBlocks, minedPer = 1, 2

// board is all that a game takes over from its starting position. A copy is independent of the
// original, but for submitted.
type board struct {
	world *testpeg.World
	// pace is the host blocks in a tick.
	pace int
	// lock is the outputs of the lock that each source block holds.
	lock  []*wire.TxOut
	state state
	// truth is the source's best chain, and fork the cheat's own.
	truth, fork line
	// submitted holds the line of each of the cheat's submissions, by its id.
	submitted map[uint64]line
}

// game is one plan being played.
type game struct {
	board
	// node is nil unless blocks go through a mempool and are committed.
	node    *node
	queries host.Queries
	// relay is the relay's status in the present state.
	relay   relaytypes.RelayStatus
	referee *referee
	story   io.Writer

	moves []playedMove
	// blocks counts the host blocks so far, and lastLanded is the tick of the cheat's last transaction.
	blocks, lastLanded int
	// stirred says that the last block changed something, or started a tick.
	stirred bool
	// retired says that the cheat has given up all but its disputes.
	retired bool
	lucky   bool
	// waiting is the watcher's transaction, until a block takes it.
	waiting *transaction
	// halted says that the host has had its one halt, and pause is the length of that, until it is over.
	halted bool
	pause  time.Duration
	// orphanFrom is the first tick at which the source may reorganise again.
	orphanFrom int
	orphaning  bool
	// delaying says that the next tick has no source block. owed is then made up for at the one after.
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
	// line is set for a submission of the cheat's.
	line line
	err  error
}

func newGame(b board, n *node, plan []Move, story io.Writer) *game {
	b.truth, b.fork, b.submitted = slices.Clip(b.truth), slices.Clip(b.fork), maps.Clone(b.submitted)
	g := &game{board: b, node: n, story: story, stirred: true}
	g.queries = host.NewQueries(&g.state)
	for _, m := range plan {
		g.moves = append(g.moves, playedMove{Move: m, due: m.From})
	}
	g.look()
	return g
}

func (g *game) tick() int { return g.blocks / g.pace }

func (g *game) now() time.Time { return g.state.ctx.BlockTime() }

func (g *game) look() { g.relay = got(g.queries.RelayStatus(context.Background(), g.world.RelayID)) }

func (g *game) tell(format string, args ...any) {
	if g.story != nil {
		fmt.Fprintf(g.story, "%3d.%d %s\n", g.tick(), g.blocks%g.pace, fmt.Sprintf(format, args...))
	}
}

// play starts the watcher, and makes blocks until the referee has seen enough. The watcher has a round
// whenever it could see something new.
func (g *game) play(p position, watched bool) {
	g.referee = newReferee(g, p)
	log := slog.New(slog.DiscardHandler)
	if g.story != nil {
		log = slog.New(storyHandler{g})
	}
	var sender evidence.Sender = directSender{g}
	if g.node != nil {
		sender = newRealSender(g)
	}
	honest := watcher.New(watcher.Env{Host: g.queries, Sender: sender, Chain: evidence.New(&g.truth), Log: log}, watcher.Config{RelayID: g.world.RelayID})
	defer honest.Stop()
	// The cheat is ahead of the watcher even in the first block.
	g.nextBlock()
	for g.stirred = true; !g.referee.isOver(); {
		before := g.blocks
		if g.stirred && watched {
			if err := honest.Round(context.Background()); err != nil {
				g.tell("the watcher fails: %v", err)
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
	active := g.stirred || closing || g.waiting != nil || g.node != nil && len(g.node.proposal) > 0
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
			g.look()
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
		g.tellEvent(event)
	}
	if g.stirred = hadTransactions || len(events) > 0; g.stirred {
		g.look()
	}
	if g.referee != nil && g.stirred {
		g.referee.judgeBlock(events)
	}
	if g.blocks++; g.blocks%g.pace == 0 {
		g.mine()
		g.stirred = true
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

// mine adds a tick's blocks to the source and to the cheat's fork.
func (g *game) mine() {
	if g.orphaning {
		depth := g.world.RelayParams.Confirmations - 1
		g.truth, g.orphaning = g.truth.upTo(g.truth.height()-depth), false
		for range depth {
			g.truth = g.truth.mine(rivalMiners, g.now(), g.lock)
		}
	}
	for g.owed++; g.owed > 0 && !g.delaying; g.owed-- {
		g.truth = g.truth.mine(honestMiners, g.now(), g.lock)
	}
	g.delaying = false
	if g.lucky || g.tick()%minedPer >= minedPer-minedBlocks {
		if longer := slices.Clip(g.fork).mine(cheatsMiner, g.now(), g.lock); !g.rivalsSource(longer) {
			g.fork = longer
		}
	}
}

// rivalsSource reports whether a valid fork of more than c blocks is within one block of the source. The relay
// assumes that none is, so the cheat never has that much luck.
func (g *game) rivalsSource(fork line) bool {
	below := fork[fork.height()-min(fork.height(), g.world.RelayParams.Confirmations)].state
	return fork.height()+1 >= g.truth.height() && !g.truth.holds(below) && fork.isValidAfter(0)
}

func (g *game) mineThroughHalt() {
	for at := g.now(); g.pause > 0; g.pause -= tickLength {
		at = at.Add(tickLength)
		g.truth = g.truth.mine(honestMiners, at, g.lock)
	}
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
