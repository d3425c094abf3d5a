package attacksearch

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	abci "github.com/cometbft/cometbft/abci/types"
	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

const (
	// The cheat makes no move from poolHorizon on, and the game ends at lastPoolTick at the latest.
	poolHorizon, lastPoolTick = 13, 30
	// A game has at most this many false histories and cuts, and this many of the cheat's waits.
	maxUpsets, maxWaits = 2, 2
)

// poolGame is one plan being played on a pool.
type poolGame struct {
	poolSnapshot
	poolSource
	// committed has each transaction signed, and committed in a block of its own.
	committed  bool
	queries    host.Queries
	referee    *poolReferee
	transcript io.Writer

	moves            []playedMove
	tick, lastLanded int
	// bridges are all the bridges in the present state. The first is the one that the cheat has crossed.
	bridges []bridgetypes.Bridge
	crosser crosser
	// paidOut holds the withdrawals for which a full payment has been sent.
	paidOut map[string]bool
	// waits counts the cheat's waits, and waiting says that a day is to pass.
	waits   int
	waiting bool
}

func newPoolGame(s poolSnapshot, committed bool, plan []Move, transcript io.Writer) *poolGame {
	g := &poolGame{poolSnapshot: s, committed: committed, transcript: transcript, paidOut: map[string]bool{}}
	g.queries, g.referee = host.NewQueries(&g.state), newPoolReferee(g)
	for _, m := range plan {
		g.moves = append(g.moves, playedMove{Move: m, due: m.From})
	}
	g.readBridges()
	g.headCoins = map[uint64][]headCoin{}
	lock := g.receive(g.track(s.cheatsLock, g.bridges[0], false))
	lock.reported, lock.counted = true, cheatsAmount
	return g
}

func (g *poolGame) now() time.Time { return g.state.ctx.BlockTime() }

func (g *poolGame) cheat() testapp.Account { return g.world.Stranger }

func (g *poolGame) bridge(id uint64) bridgetypes.Bridge { return g.bridges[id-1] }

func (g *poolGame) readBridges() {
	g.bridges = mustGet(g.queries.Bridges(context.Background(), bridgetypes.QueryBridgesRequest{}))
}

func (g *poolGame) pool() bridgetypes.Pool {
	return mustGet(g.queries.Pool(context.Background(), g.poolID))
}

func (g *poolGame) balance(account testapp.Account, denom string) int64 {
	return g.world.App.BankKeeper.GetBalance(g.state.ctx, account.Address, denom).Amount.Int64()
}

func (g *poolGame) tokens(account testapp.Account) int64 { return g.balance(account, g.world.Denom()) }

func (g *poolGame) logf(format string, args ...any) {
	if g.transcript != nil {
		fmt.Fprintf(g.transcript, "%3d %s\n", g.tick, fmt.Sprintf(format, args...))
	}
}

func (g *poolGame) play() Outcome {
	for ; !g.referee.isOver(); g.tick++ {
		g.nextBlock(poolBlockTime)
		g.moveCheat("first")
		if !g.operates {
			g.operate()
		}
		g.reportHonestly(false)
		g.cross()
		g.moveCheat("last")
		g.mineAndRelay(1)
		g.waitIfAsked()
	}
	g.reportHonestly(true)
	return g.referee.outcome()
}

func (g *poolGame) moveCheat(place string) {
	for i := range g.moves {
		m := &g.moves[i]
		stage, waitsForStage := strings.CutPrefix(m.repeat(), "when-")
		if g.tick >= poolHorizon || g.tick < m.due || !m.has(place) || waitsForStage && stage != stageNames[g.crosser.stage] {
			continue
		}
		if m.repeat() != "each-tick" {
			m.due = never
		}
		if poolActs[m.Verb](g, m.Move) {
			m.landed, g.lastLanded = true, g.tick
			g.logf("cheat: %s", m.Move)
			g.referee.noteMove(m.Move)
		}
	}
}

// waitIfAsked lets a day pass. No rule protects a payment that reaches the history only after its deadline, so the day
// does not start while the Crosser's is on its way there.
func (g *poolGame) waitIfAsked() {
	if !g.waiting || g.crosser.stage == paid && (g.crosser.partsLeft > 0 || !g.isTrue()) {
		return
	}
	g.waiting = false
	g.logf("a day passes")
	g.nextBlock(day)
	// That many blocks bring the median time up to date.
	g.mineAndRelay(6)
}

func (g *poolGame) nextBlock(after time.Duration) {
	if g.committed {
		events := g.world.NextBlock(after).Events
		g.state.ctx = g.world.Context()
		g.observe(events, nil)
		return
	}
	g.state = g.state.next(after)
	g.observe(g.state.endBlock(), nil)
}

// send reports whether the chain took a transaction.
func (g *poolGame) send(signer testapp.Account, msgs ...sdk.Msg) bool {
	return g.deliver(nil, signer, msgs...) == nil
}

// deliver runs a transaction in the present block. reported is the source transaction that it reports, if any.
func (g *poolGame) deliver(reported *sourceTx, signer testapp.Account, msgs ...sdk.Msg) error {
	run := g.state.run
	if g.committed {
		run = g.state.try
	}
	events, err := run(msgs...)
	if err != nil {
		return err
	}
	if g.committed {
		block := g.world.CommitAfter(0, g.world.EncodeBlock(testapp.NewTx(signer, msgs...)))
		if result := block.TxResults[0]; result.IsErr() {
			panic("a block refused what the routers took: " + result.Log)
		}
		events, g.state.ctx = slices.Concat(block.TxResults[0].Events, block.Events), g.world.Context()
	}
	g.observe(events, reported)
	return nil
}

// observe has the referee judge what a transaction or the end of a block did to the bridges.
func (g *poolGame) observe(events []abci.Event, reported *sourceTx) {
	changed := false
	for _, event := range events {
		if name, ofBridges := strings.CutPrefix(event.Type, "wowbridge.bridge.v1.Event"); ofBridges {
			changed = true
			g.logBridgeEvent(name, event)
		}
	}
	if changed {
		before := g.bridges
		g.readBridges()
		g.referee.judgeChange(before, events, reported)
	}
}
