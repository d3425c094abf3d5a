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
	snapshots     map[string]snapshot
	poolSnapshots map[string]poolSnapshot
	// unwatched leaves the watcher out, so that tests can see the rules broken.
	unwatched bool
}

// Play plays a plan in the cheapest way that suits it. If transcript is not nil, it writes there what happens.
func (p *Player) Play(plan Plan, transcript io.Writer) Outcome {
	if plan.fills() {
		return p.PlayInFull(plan, transcript)
	}
	if start, onPool := poolPositionNamed(plan.Position); onPool {
		return playOnPool(p.poolSnapshot(start), false, plan, transcript)
	}
	start, _ := positionNamed(plan.Position)
	if _, known := p.snapshots[start.name]; !known {
		if p.snapshots == nil {
			p.snapshots = map[string]snapshot{}
		}
		b := newSnapshot(start, usualBlocksPerTick)
		b.state.ctx = b.state.ctx.WithMultiStore(copyStores(b.world.App))
		p.snapshots[start.name] = open(b, nil, start)
	}
	return p.playFrom(p.snapshots[start.name], nil, start, plan, transcript)
}

// PlayInFull plays a plan on a new chain, with signed transactions, a mempool and committed blocks.
func (p *Player) PlayInFull(plan Plan, transcript io.Writer) Outcome {
	if start, onPool := poolPositionNamed(plan.Position); onPool {
		return playOnPool(newPoolSnapshot(start), true, plan, transcript)
	}
	start, _ := positionNamed(plan.Position)
	blocksPerTick := usualBlocksPerTick
	if plan.fills() {
		blocksPerTick = floodBlocksPerTick
	}
	b := newSnapshot(start, blocksPerTick)
	n := newNode(b.world)
	return p.playFrom(open(b, n, start), n, start, plan, transcript)
}

func (p *Player) playFrom(b snapshot, n *node, start position, plan Plan, transcript io.Writer) (outcome Outcome) {
	defer recoverInto(&outcome, plan)
	g := newGame(b, n, plan.Moves, transcript)
	g.play(start, !p.unwatched)
	return g.referee.outcome()
}

func (p *Player) poolSnapshot(start poolPosition) poolSnapshot {
	if _, known := p.poolSnapshots[start.name]; !known {
		if p.poolSnapshots == nil {
			p.poolSnapshots = map[string]poolSnapshot{}
		}
		s := newPoolSnapshot(start)
		s.state.ctx = s.state.ctx.WithMultiStore(copyStores(s.world.App))
		p.poolSnapshots[start.name] = s
	}
	return p.poolSnapshots[start.name]
}

func playOnPool(s poolSnapshot, committed bool, plan Plan, transcript io.Writer) (outcome Outcome) {
	defer recoverInto(&outcome, plan)
	return newPoolGame(s, committed, plan.Moves, transcript).play()
}

// recoverInto makes a panic the outcome of its game. It must be deferred.
func recoverInto(outcome *Outcome, plan Plan) {
	if fault := recover(); fault != nil {
		*outcome = Outcome{Broken: NoFault, How: fmt.Sprintf("%v\n%s", fault, debug.Stack()), Landed: make([]bool, len(plan.Moves))}
	}
}

// newSnapshot returns a chain with a relay, an open bridge, and the deposits of both sides.
func newSnapshot(start position, blocksPerTick int) snapshot {
	w := testpeg.New(panicking{}, testpeg.WithNetwork(network), testpeg.WithRelay(func(p *relaytypes.RelayParams) { start.edit(p, blocksPerTick) }),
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
	return snapshot{
		world: w, blocksPerTick: blocksPerTick, state: state{w.App, w.Context()}, best: genesisChain(), submitted: map[uint64]sourceChain{},
		lock: []*wire.TxOut{w.Source.To(bridge.Head, lockAmount), w.LockMemo(w.Hodler.Address, 0)},
	}
}

// open brings a new snapshot to a starting position.
func open(b snapshot, n *node, start position) snapshot {
	for range b.world.RelayParams.Confirmations + 1 {
		b.best = b.best.mine(honestMiners, b.state.ctx.BlockTime(), b.lock)
	}
	b.fork = b.best
	// The last true commitment is unproven wherever the relay allows that.
	b = playOpening(b, n, "0 extend true confirmed proven; 5 extend true confirmed unproven; 5 extend true confirmed proven", 2*window+2, false)
	b.fork = b.best
	return playOpening(b, n, start.opening, start.ticks, start.lucky)
}

func playOpening(b snapshot, n *node, moves string, ticks int, lucky bool) snapshot {
	g := newGame(b, n, mustGet(parseMoves(moves)), nil)
	g.lucky = lucky
	for g.tick() < ticks {
		g.nextBlock()
	}
	return g.snapshot
}
