package attacksearch

import (
	"context"
	"errors"
	"slices"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testsource"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// stage is how far the honest Crosser has got. It takes at most one step in a tick.
type stage int

const (
	unreserved stage = iota
	reserved
	paid
	minted
	paidAgain
	reportedAgain
	burned
	finished
)

var stageNames = []string{"unreserved", "reserved", "paid", "minted", "paid-again", "reported-again", "burned", "finished"}

// patience is the ticks for which the Crosser tries to reserve, and waits to be paid before it lets a day pass.
const patience = 3

// crosser is the honest Crosser, who is the recipient and later the Hodler.
type crosser struct {
	stage stage
	// since is the tick at which it reached the stage.
	since     int
	bridge    uint64
	partsLeft int64
	payments  []*sourceTx
	// offered is what it burned, and stakeBefore the collateral coins that it had then.
	offered, stakeBefore int64
}

// The Crosser redeems to crossersAddress. Refunds and thefts go elsewhere.
var crossersAddress, elsewhere = func() (string, string) {
	addresses := testsource.New(panicking{}, network)
	// The first addresses are left to the test helpers.
	for range 100 {
		addresses.NewAddress()
	}
	return addresses.NewAddress(), addresses.NewAddress()
}()

func (g *poolGame) cross() {
	c := &g.crosser
	if next := g.nextStage(); next != c.stage {
		c.stage, c.since = next, g.tick
		g.logf("the Crosser is at the stage %s, with %d", stageNames[next], g.tokens(g.world.Hodler))
	}
}

func (g *poolGame) nextStage() stage {
	c, w := &g.crosser, g.world
	allReported := !slices.ContainsFunc(c.payments, func(t *sourceTx) bool { return !t.reported })
	switch {
	case c.stage == unreserved && g.reserve():
		c.bridge, c.partsLeft = uint64(len(g.bridges)), g.parts
		return reserved
	case c.stage == unreserved && g.tick >= patience, c.stage == reserved && !g.isSafeToPay():
		return finished
	case c.partsLeft > 0:
		c.partsLeft--
		c.payments = append(c.payments, g.broadcast(g.payment(g.bridge(c.bridge), nil, reservedAmount/g.parts)))
		return paid
	case c.stage == paid && allReported:
		g.referee.judgeCrossing()
		return minted
	case c.stage == minted:
		c.payments = append(c.payments, g.broadcast(g.payment(g.bridge(c.bridge), nil, secondPayment)))
		return paidAgain
	case c.stage == paidAgain && allReported:
		return reportedAgain
	case c.stage == reportedAgain:
		tokens := g.tokens(w.Hodler)
		c.stakeBefore = g.balance(w.Hodler, app.NativeDenom)
		if g.send(w.Hodler, g.burnMsg(w.Hodler, g.promised(), crossersAddress)) {
			c.offered = tokens - g.tokens(w.Hodler)
			return burned
		}
	case c.stage == burned && !slices.ContainsFunc(g.openWithdrawals(), func(owed bridgetypes.Withdrawal) bool { return owed.Address == crossersAddress }):
		g.referee.judgeRedemption()
		return finished
	case c.stage == burned && g.tick == c.since+patience:
		g.waiting = true
	}
	return c.stage
}

// reserve has the Crosser, or the cheat as its sponsor, reserve on the terms that the pool had at the start.
func (g *poolGame) reserve() bool {
	w, signer := g.world, g.world.Hodler
	msg := w.ReserveMsg(reservedAmount)
	if g.sponsors {
		signer, msg.SponsorFee, msg.Gift = g.cheat(), math.NewInt(sponsorFee), new(w.Peg.Collateral(math.NewInt(1000)))
	}
	msg.Crosser, msg.LockBounty, msg.MinReceived = signer.String(), math.NewInt(lockBounty), math.NewInt(g.promised())
	return g.send(signer, msg)
}

// isSafeToPay is what a client checks before it shows the address.
func (g *poolGame) isSafeToPay() bool {
	b := g.bridge(g.crosser.bridge)
	return b.Status == bridgetypes.BridgeRegistered && b.Registration.Deadline.Due.Sub(g.now()) > g.world.Peg.Params.LockWindow/2
}

func (g *poolGame) burnMsg(hodler testapp.Account, amount int64, address string) sdk.Msg {
	return &bridgetypes.MsgBurn{Hodler: hodler.String(), Amount: sdk.NewInt64Coin(g.world.Denom(), amount), Address: address}
}

// reportHonestly reports each transaction of the true history, and again any that might still mint. With all set it
// repeats every one.
func (g *poolGame) reportHonestly(all bool) {
	trueHeight := slices.Max(g.trueEnds())
	for _, t := range g.txs {
		if t.reported && !all && (t.operators || t.counted > 0) {
			continue
		}
		if proof, found := g.prove(t, trueHeight); found {
			if err := g.sendReport(g.world.Reporter, provenTx{t, proof}); !errors.Is(err, bridgetypes.ErrAlreadyReported) {
				must(err)
			}
			t.reported = true
		}
	}
}

// report reports a transaction from the history, true or not, and returns whether that changed anything.
func (g *poolGame) report(reporter testapp.Account, t *sourceTx) bool {
	proof, found := g.prove(t, g.history.height())
	return found && g.sendReport(reporter, provenTx{t, proof}) == nil
}

func (g *poolGame) sendReport(reporter testapp.Account, p provenTx) error {
	err := g.deliver(p.sourceTx, reporter, &bridgetypes.MsgReport{Reporter: reporter.String(), PegId: g.world.Peg.Id, Proof: p.proof})
	if err == nil {
		g.proofs = append(g.proofs, p)
	}
	return err
}

// operate plays an honest Operator. It declines and refunds what has been reported and has not minted, and pays what it
// owes.
func (g *poolGame) operate() {
	for _, t := range g.txs {
		if t.reported && !t.operators && t.counted+t.declined < t.value {
			g.declineOutputs(g.world.Operator, t)
		}
	}
	g.refundDeclined()
	g.payWithdrawals(0)
}

// declineOutputs tries each output that a transaction pays to its head, and reports whether any was declined.
func (g *poolGame) declineOutputs(signer testapp.Account, t *sourceTx) (declined bool) {
	for _, index := range t.outputs {
		if g.send(signer, &bridgetypes.MsgDecline{Operator: signer.String(), BridgeId: t.bridge, Txid: t.tx.TxHash().String(), OutputIndex: index}) {
			t.declined, declined = t.declined+t.tx.TxOut[index].Value, true
			g.referee.judgeTx(t)
		}
	}
	return declined
}

func (g *poolGame) refundDeclined() (refunded bool) {
	for _, t := range g.txs {
		if t.refunded < t.declined {
			g.spendHead(g.bridge(t.bridge), &bridgetypes.Memo{Own: true}, payTo(elsewhere, t.declined-t.refunded))
			t.refunded, refunded = t.declined, true
		}
	}
	return refunded
}

func (g *poolGame) openWithdrawals() []bridgetypes.Withdrawal {
	if !slices.ContainsFunc(g.bridges, func(b bridgetypes.Bridge) bool { return b.Ledger.Owed.IsPositive() }) {
		return nil
	}
	return mustGet(g.queries.Withdrawals(context.Background(), bridgetypes.QueryWithdrawalsRequest{Status: bridgetypes.WithdrawalOpen}))
}

// payWithdrawals pays each open withdrawal once, but for the amount by which it falls short.
func (g *poolGame) payWithdrawals(short int64) (sent bool) {
	for _, owed := range g.openWithdrawals() {
		if !g.paidOut[owed.Id] {
			memo := bridgetypes.Memo{Settlements: []bridgetypes.Settlement{g.world.Settles(owed, 0)}}
			g.spendHead(g.bridge(owed.BridgeId), &memo, payTo(owed.Address, owed.Amount.Int64()-short))
			g.paidOut[owed.Id], sent = true, true
		}
	}
	return sent
}
