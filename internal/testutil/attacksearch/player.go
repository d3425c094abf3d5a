package attacksearch

import (
	"fmt"
	"io"
	"runtime/debug"

	"github.com/btcsuite/btcd/wire"
	"github.com/cosmos/cosmos-sdk/baseapp"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// Player plays plans, one at a time. It keeps each starting position, so that it is set up once.
// The zero value is ready.
type Player struct {
	boards map[string]board
	// unwatched leaves the watcher out, so that tests can see the rules broken.
	unwatched bool
}

// Play plays a plan in the cheapest way that suits it. If story is not nil, it tells there what happens.
func (p *Player) Play(plan Plan, story io.Writer) Outcome {
	if plan.fills() {
		return p.PlayInFull(plan, story)
	}
	start, _ := positionNamed(plan.Position)
	if _, known := p.boards[start.name]; !known {
		if p.boards == nil {
			p.boards = map[string]board{}
		}
		b := newBoard(start, usualPace)
		b.state.ctx = b.state.ctx.WithMultiStore(copyStores(b.world.App))
		p.boards[start.name] = open(b, nil, start)
	}
	return p.playFrom(p.boards[start.name], nil, start, plan, story)
}

// PlayInFull plays a plan on a new chain, with signed transactions, a mempool and committed blocks.
func (p *Player) PlayInFull(plan Plan, story io.Writer) Outcome {
	start, _ := positionNamed(plan.Position)
	pace := usualPace
	if plan.fills() {
		pace = floodPace
	}
	b := newBoard(start, pace)
	n := newNode(b.world)
	return p.playFrom(open(b, n, start), n, start, plan, story)
}

func (p *Player) playFrom(b board, n *node, start position, plan Plan, story io.Writer) (outcome Outcome) {
	defer func() {
		if fault := recover(); fault != nil {
			outcome = Outcome{Broken: NoFault, How: fmt.Sprintf("%v\n%s", fault, debug.Stack()), Landed: make([]bool, len(plan.Moves))}
		}
	}()
	g := newGame(b, n, plan.Moves, story)
	g.play(start, !p.unwatched)
	return g.referee.outcome()
}

// newBoard returns a chain with a relay, an open bridge, and the deposits of both sides.
func newBoard(start position, pace int) board {
	w := testpeg.New(panicking{}, testpeg.WithNetwork(network), testpeg.WithRelay(func(p *relaytypes.RelayParams) { start.edit(p, pace) }),
		testpeg.WithApp(testapp.WithNode(app.Options{MempoolTxs: mempoolSize}), testapp.WithBaseApp(baseapp.SetMinGasPrices(leastGasPrice.String()))))
	w.StopAuditing()
	const lockAmount = 500 * testpeg.DOGE
	bridge := w.Open(lockAmount, testpeg.ByMemo)
	post := func(account testapp.Account, deposits int64) testapp.Tx {
		amount := w.RelayParams.Deposit
		amount.Amount = amount.Amount.MulRaw(deposits)
		return testapp.NewTx(account, &relaytypes.MsgAddDeposit{Relayer: account.String(), RelayId: w.RelayID, Amount: amount})
	}
	const plenty = 10_000
	for _, result := range w.DeliverBlock(post(w.Relayer, int64(w.RelayParams.MaxOpenDisputes)+1), post(w.Stranger, plenty), post(w.Crosser, plenty)) {
		must(result.Err)
	}
	return board{
		world: w, pace: pace, state: state{w.App, w.Context()}, truth: genesisLine(), submitted: map[uint64]line{},
		lock: []*wire.TxOut{w.Source.To(bridge.Head, lockAmount), w.LockMemo(w.Hodler.Address, 0)},
	}
}

// open brings a new board to a starting position.
func open(b board, n *node, start position) board {
	for range b.world.RelayParams.Confirmations + 1 {
		b.truth = b.truth.mine(honestMiners, b.state.ctx.BlockTime(), b.lock)
	}
	b.fork = b.truth
	// The last true commitment is unproven wherever the relay allows that.
	b = playOpening(b, n, "0 extend true confirmed proven; 5 extend true confirmed unproven; 5 extend true confirmed proven", 2*window+2, false)
	b.fork = b.truth
	return playOpening(b, n, start.opening, start.ticks, start.lucky)
}

func playOpening(b board, n *node, moves string, ticks int, lucky bool) board {
	g := newGame(b, n, got(parseMoves(moves)), nil)
	for g.lucky = lucky; g.tick() < ticks; {
		g.nextBlock()
	}
	return g.board
}
