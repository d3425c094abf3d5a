package attacksearch

import (
	"context"
	"fmt"
	"hash/maphash"
	"slices"
	"time"

	abci "github.com/cometbft/cometbft/abci/types"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// The rules of a game on a pool. The package's comment states each.
const (
	NoSecondMint     Rule = "no output mints twice"
	ChangeNeverMints Rule = "change never mints"
	NoMintAndRefund  Rule = "no payment is both minted and refunded"
	CrosserIsPaid    Rule = "the Crosser gets the reserved amount"
	DailyLimitHolds  Rule = "a pool commits at most its daily limit"
	BooksBalance     Rule = "the books balance"
)

// poolReferee checks the rules as a game on a pool goes. It goes by the bridges' balances and by what it knows of each
// transaction, and never by the marks that the chain keeps on outputs.
type poolReferee struct {
	game *poolGame
	// limit is the daily limit that the pool's true Operator has set, in collateral.
	limit int64
	draws []draw

	fingerprint maphash.Hash
	broken      Rule
	how         string
}

// draw is collateral that a bridge took from the pool.
type draw struct {
	at         time.Time
	collateral int64
}

func newPoolReferee(g *poolGame) *poolReferee {
	r := &poolReferee{game: g, limit: backing(g.dailyLimit).Int64()}
	r.fingerprint.SetSeed(fingerprintSeed)
	_, _ = r.fingerprint.WriteString(g.name)
	return r
}

func (r *poolReferee) fail(rule Rule, format string, args ...any) {
	if r.broken == "" {
		r.broken, r.how = rule, fmt.Sprintf(format, args...)
		r.game.logf("BROKEN: %s: %s", r.broken, r.how)
	}
}

// noteMove leaves out how the move was timed, which is all that some plans differ in.
func (r *poolReferee) noteMove(m Move) {
	fmt.Fprint(&r.fingerprint, r.game.tick, m.Verb, m.Words[:len(m.Words)-2], m.Words[len(m.Words)-1])
}

// judgeChange compares the bridges with what they were before a transaction or the end of a block.
func (r *poolReferee) judgeChange(before []bridgetypes.Bridge, events []abci.Event, reported *sourceTx) {
	g := r.game
	for _, revoked := range testapp.Events[*bridgetypes.EventLockRevoked](panicking{}, testapp.Result{Events: events}) {
		g.txs[slices.IndexFunc(g.txs, func(t *sourceTx) bool { return t.tx.TxHash().String() == revoked.Txid })].counted -= revoked.Amount.Int64()
	}
	if reported != nil {
		r.judgeReport(reported, before[reported.bridge-1], g.bridge(reported.bridge))
	}
	for i, b := range g.bridges {
		drawn := b.Collateral.Int64()
		if i < len(before) {
			drawn -= before[i].Collateral.Int64()
		}
		if drawn > 0 {
			r.judgeDraw(drawn)
		}
		var counted int64
		for _, t := range g.txs {
			if t.bridge == b.Id {
				counted += t.counted
			}
		}
		if claimed := max(b.Ledger.Minted.Int64(), b.Registration.Paid.Int64()); claimed > counted {
			r.fail(NoSecondMint, "bridge %d has counted or minted %d, and its payments gave %d", b.Id, claimed, counted)
		}
	}
}

func (r *poolReferee) judgeReport(t *sourceTx, before, after bridgetypes.Bridge) {
	if before.Status == bridgetypes.BridgeRegistered {
		t.counted += after.Registration.Paid.Sub(before.Registration.Paid).Int64()
	} else if later := after.Ledger.Minted.Sub(before.Ledger.Minted).Int64(); later > 0 {
		if t.counted += later; t.operators {
			r.fail(ChangeNeverMints, "a transaction with the Operator's memo minted %d at bridge %d", later, t.bridge)
		}
	}
	r.judgeTx(t)
}

// judgeTx takes a declined payment as refunded, because the Operator may then send it back at any time.
func (r *poolReferee) judgeTx(t *sourceTx) {
	switch {
	case t.counted > t.value:
		r.fail(NoSecondMint, "a payment of %d to bridge %d has counted for %d", t.value, t.bridge, t.counted)
	case t.counted+t.declined > t.value:
		r.fail(NoMintAndRefund, "of a payment of %d to bridge %d, %d has counted and %d is declined", t.value, t.bridge, t.counted, t.declined)
	}
}

func (r *poolReferee) judgeDraw(collateral int64) {
	now := r.game.now()
	r.draws = append(slices.DeleteFunc(r.draws, func(d draw) bool { return now.Sub(d.at) > day }), draw{now, collateral})
	var sum int64
	for _, d := range r.draws {
		sum += d.collateral
	}
	if r.limit > 0 && sum > r.limit {
		r.fail(DailyLimitHolds, "its bridges drew %d in 24 hours, and the limit is %d", sum, r.limit)
	}
}

// judgeCrossing is for the moment when the Reporter has reported all that the Crosser paid of the reserved amount.
func (r *poolReferee) judgeCrossing() {
	if g := r.game; g.tokens(g.world.Hodler) < g.promised() {
		r.fail(CrosserIsPaid, "it was promised %d, and has %d", g.promised(), g.tokens(g.world.Hodler))
	}
}

// judgeRedemption is for the moment when the Crosser's withdrawals have all ended. Collateral counts at y, and each
// bridge's is rounded down.
func (r *poolReferee) judgeRedemption() {
	g := r.game
	got := (g.balance(g.world.Hodler, app.NativeDenom) - g.crosser.stakeBefore) * testpeg.PerUstake
	for _, k := range g.best {
		for _, tx := range k.block.Transactions {
			for _, out := range tx.TxOut {
				if address, _ := network.ScriptAddress(out.PkScript); address == crossersAddress {
					got += out.Value
				}
			}
		}
	}
	if got+int64(len(g.bridges))*testpeg.PerUstake < g.crosser.offered {
		r.fail(CrosserIsPaid, "it burned %d, and got coins and collateral worth %d", g.crosser.offered, got)
	}
}

func (r *poolReferee) isOver() bool {
	g := r.game
	if g.tick == lastPoolTick && g.crosser.stage != finished {
		r.fail(CrosserIsPaid, "it is stuck at the stage %s", stageNames[g.crosser.stage])
	}
	hasMovesLeft := g.tick < poolHorizon && slices.ContainsFunc(g.moves, func(m playedMove) bool { return g.tick <= m.From })
	atRest := g.crosser.stage == finished && g.isTrue() && !g.waiting && g.tick > g.lastLanded+ticksToRepair
	return r.broken != "" || g.tick == lastPoolTick || atRest && !hasMovesLeft
}

func (r *poolReferee) outcome() Outcome {
	g := r.game
	if audit := mustGet(g.queries.Bridge.Audit(context.Background(), &bridgetypes.QueryAuditRequest{})); !audit.Balanced {
		r.fail(BooksBalance, "%q", audit.Problems)
	}
	o := Outcome{Broken: r.broken, How: r.how, Blocks: 2 * g.tick, fingerprint: r.fingerprint.Sum64()}
	for _, m := range g.moves {
		o.Landed = append(o.Landed, m.landed)
	}
	return o
}
