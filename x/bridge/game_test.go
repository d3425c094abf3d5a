package bridge_test

import (
	"bytes"
	"maps"
	"slices"
	"strings"
	"time"

	"cosmossdk.io/math"
	"github.com/btcsuite/btcd/wire"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// game makes each move both on the chain and in the model.
type game struct {
	model
	t     *rapid.T
	w     *testpeg.World
	mined []*modelTx
	// withPools makes most crossings go through pools.
	withPools bool
	// firstDue and lastDue span the deadlines that have been set since all last passed.
	firstDue, lastDue time.Time
}

func (g *game) account(p party) testapp.Account {
	return [parties]testapp.Account{theHodler: g.w.Hodler, theCrosser: g.w.Crosser, theOperator: g.w.Operator}[p]
}

// deliver sends a message, and sets the model's clock to its block.
func (g *game) deliver(signer testapp.Account, msg sdk.Msg) (testapp.Result, error) {
	result, err := g.w.Deliver(signer, msg)
	g.now = g.w.Now()
	return result, err
}

// requireVerdict checks that the chain took a message if and only if the model allows it.
func (g *game) requireVerdict(allowed bool, err error) {
	if allowed {
		require.NoError(g.t, err)
	} else {
		require.Error(g.t, err, "the model refuses this")
	}
}

func (g *game) noteDeadline(deadline types.Deadline) {
	if g.firstDue.IsZero() || deadline.Due.Before(g.firstDue) {
		g.firstDue = deadline.Due
	}
	if deadline.Due.After(g.lastDue) {
		g.lastDue = deadline.Due
	}
}

func anyOf[V any](V) bool { return true }

func (r rate) denom() string { return "wow/1/" + strings.Replace(r.y, "/", "_", 1) }

// pick draws evenly, where rapid would favour the first choices.
func pick[V any](g *game, choices ...V) V {
	n := 0
	for range 12 {
		n *= 2
		if rapid.Bool().Draw(g.t, "bit") {
			n++
		}
	}
	return choices[n%len(choices)]
}

// offer adds a move, with that weight, on one of the candidates that fit, if any does.
func offer[V any](g *game, moves *[]func(), weight int, candidates []V, fits func(V) bool, move func(V)) {
	if fitting := slices.DeleteFunc(slices.Clone(candidates), func(v V) bool { return !fits(v) }); len(fitting) > 0 {
		*moves = append(*moves, slices.Repeat([]func(){func() { move(pick(g, fitting...)) }}, weight)...)
	}
}

func (g *game) move() {
	type bridge = *modelBridge
	// The model has no clock for deadlines, so none may pass unless all do.
	if !g.firstDue.IsZero() && g.w.Now().Add(time.Hour).After(g.firstDue) {
		g.passDeadlines()
	}
	moves, opening := []func(){g.passDeadlines, g.passDeadlines, g.reorganise}, 3
	if g.withPools {
		opening = 1
		g.offerPoolMoves(&moves)
	}
	is := func(status types.BridgeStatus) func(bridge) bool {
		return func(b bridge) bool { return b.status == status }
	}
	offer(g, &moves, opening, rates, anyOf, g.open)
	offer(g, &moves, 5, g.bridges, func(b bridge) bool { return b.status == types.BridgeOpen && b.Mode != types.CrossByMemo }, g.registerAt)
	offer(g, &moves, 1, g.bridges, is(types.BridgeRegistered), g.complete)
	offer(g, &moves, 3, g.bridges, func(b bridge) bool { return b.status == types.BridgeRegistered && b.paid > 0 }, g.complete)
	offer(g, &moves, 1, g.bridges, func(b bridge) bool { return b.status <= types.BridgeRegistered && !b.notice }, g.notify)
	offer(g, &moves, 8, g.bridges, func(b bridge) bool {
		return b.status == types.BridgeRegistered || b.status == types.BridgeOpen && b.Mode == types.CrossByMemo
	}, g.pay)
	offer(g, &moves, 1, g.bridges, anyOf, g.pay)
	offer(g, &moves, 2, g.bridges, func(b bridge) bool { return len(b.unspent) > 0 }, g.steal)
	offer(g, &moves, 4, g.bridges, func(b bridge) bool { return g.shortfall(b) > 0 && g.wallets[theHodler][b.rate] > 0 }, g.claimMissing)
	offer(g, &moves, 1, g.bridges, func(b bridge) bool { return g.wallets[theHodler][b.rate] > g.shortfall(b) }, g.claimTooMuch)
	offer(g, &moves, 4, rates, func(r rate) bool { return g.wallets[theHodler][r] > 0 }, g.redeem)
	offer(g, &moves, 12, rates, func(r rate) bool { return g.wallets[theHodler][r] > 0 && g.queues[r][0].locked < modelCarried }, g.redeem)
	offer(g, &moves, 5, g.withdrawals, func(w *modelWithdrawal) bool { return w.amount >= modelCarried && !w.paymentMined }, g.payOut)
	offer(g, &moves, 2, g.bridges, func(b bridge) bool { return b.status == types.BridgeCrossed && g.wallets[theHodler][b.rate] > 0 }, g.tryRetiring)
	offer(g, &moves, 24, g.mined, func(t *modelTx) bool { return !t.reported && !t.lost }, g.tell)
	offer(g, &moves, 2, g.mined, func(t *modelTx) bool { return t.reported }, g.tell)
	pick(g, moves...)()
}

func (g *game) open(r rate) {
	collateral, bounty := r.backing(pick(g, 100*doge, 333*doge, 1000*doge)), pick[int64](g, 0, 1001)
	opened := g.w.Open(0, func(m *types.MsgOpenBridge) {
		m.Y, m.Collateral.Amount, m.BurnBounty = r.y, math.NewInt(collateral), math.NewInt(bounty)
		m.Mode = pick(g, types.CrossByRegistration, types.CrossByRegistration, types.CrossByMemo)
		m.Fee = types.CrossingFee{Flat: coins(pick[int64](g, 0, 2)), Bps: pick[uint32](g, 0, 37)}
	})
	require.Equal(g.t, collateral*r.units/r.per, opened.Capacity.Int64())
	g.gained[theOperator] -= collateral + bounty
	g.add(&modelBridge{
		Bridge: opened, rate: r, status: types.BridgeOpen, collateral: collateral, bountyLeft: bounty,
		terms: modelTerms{flat: opened.Fee.Flat.Int64(), bps: int64(opened.Fee.Bps)},
	})
}

func (g *game) registerAt(b *modelBridge) {
	g.register(b, theCrosser, pick(g, modelMinimum, b.Capacity.Int64()), pick(g, 0, doge))
	g.noteDeadline(g.w.Register(b.Bridge, b.registered, func(m *types.MsgRegister) { m.LockBounty = math.NewInt(b.lockBounty) }))
}

func (g *game) complete(b *modelBridge) {
	signer, msg := g.account(b.crosser), completeMsg(g.w, b.Bridge, b.paid)
	if msg.Crosser = signer.String(); b.pool != nil {
		g.w.RequireRefused(types.ErrNotRecipient, signer, msg)
		signer, msg.Crosser = g.w.Hodler, g.w.Hodler.String()
		// The recipient repays the voiding fee to its sponsor.
		g.gained[theHodler] -= b.voidingFee()
		g.gained[b.crosser] += b.voidingFee()
	}
	g.w.MustDeliver(signer, msg)
	g.endRegistration(b)
}

func (g *game) notify(b *modelBridge) {
	g.noteDeadline(giveNotice(g.w, b.Bridge))
	b.notice = true
	if b.status == types.BridgeOpen {
		b.status = types.BridgeClosing
	}
}

// mine spends all that a head holds if it is given, and a new coin if not.
func (g *game) mine(t *modelTx, from *modelBridge, rest ...*wire.TxOut) {
	inputs, first := []wire.OutPoint{g.w.Source.NewOutPoint()}, g.w.ToNewAddress(1)
	if from != nil {
		inputs = slices.SortedFunc(maps.Keys(from.unspent), func(a, b wire.OutPoint) int { return bytes.Compare(a.Hash[:], b.Hash[:]) })
		clear(from.unspent)
	}
	if t.payee != nil {
		first = g.w.Source.To(t.payee.Head, t.value)
	}
	t.tx = g.w.Spend(inputs, append([]*wire.TxOut{first}, rest...)...)
	if t.payee != nil {
		t.payee.unspent[outputs(t.tx, 0)[0]] = t.value
	}
	t.height, g.mined = g.w.Source.Height(), append(g.mined, t)
}

func (b *modelBridge) trulyHeld() (sum int64) {
	for _, value := range b.unspent {
		sum += value
	}
	return sum
}

func (g *game) pay(b *modelBridge) {
	value := pick(g, 777, 9*doge, 60*doge, 60*doge, 100*doge, 400*doge, 1200*doge, max(b.registered, modelMinimum))
	t := &modelTx{payee: b, value: value, lockMemo: pick(g, true, true, false)}
	if t.lockMemo {
		g.mine(t, nil, g.w.LockMemo(g.w.Hodler.Address, 0))
	} else {
		g.mine(t, nil)
	}
}

func (g *game) steal(b *modelBridge) {
	t := &modelTx{}
	if change := b.trulyHeld() / 3; change > 0 && pick(g, true, false) {
		t.payee, t.value = b, change
	}
	b.robbed = true
	g.mine(t, b)
}

func (g *game) payOut(owed *modelWithdrawal) {
	w, b := g.w, owed.bridge
	memo := w.PaymentMemo(w.Settles(owed.Withdrawal, 1))
	switch pick(g, "honestly", "honestly", "honestly", "too little", "to another") {
	case "too little":
		g.mine(&modelTx{}, nil, w.Source.To(owed.Address, owed.amount-1), memo)
	case "to another":
		g.mine(&modelTx{}, nil, w.ToNewAddress(owed.amount), memo)
	default:
		owed.paymentMined = true
		g.payFromHead(&modelTx{settles: owed, operators: true}, b, w.Source.To(owed.Address, owed.amount), memo)
	}
}

// payFromHead mines a payment as output 1, with its change as output 0. If the head holds too little, a new coin pays.
func (g *game) payFromHead(t *modelTx, b *modelBridge, payment, memo *wire.TxOut) {
	if change := b.trulyHeld() - payment.Value; change > 0 {
		t.payee, t.value = b, change
	} else if change < 0 {
		b = nil
	}
	g.mine(t, b, payment, memo)
}

func (g *game) tell(t *modelTx) {
	if !t.reported && t.payee != nil && g.spent[outputs(t.tx, 0)[0]] {
		g.seen["spends reported before their outputs"]++
	}
	if _, err := g.deliver(g.w.Reporter, g.w.ReportMsg(t.tx)); g.report(t) {
		require.NoError(g.t, err)
	} else {
		require.ErrorIs(g.t, err, types.ErrAlreadyReported)
		g.seen["refused repeats"]++
	}
}

func (g *game) redeem(r rate) {
	front := g.queues[r][0].locked
	amount := min(g.wallets[theHodler][r], pick(g, 99*doge, 100*doge, 250*doge, front, front+5, max(front-777, 1), max(front-777, 1), g.wallets[theHodler][r]))
	inRate := func(m *types.MsgBurn) { m.Amount.Denom = r.denom() }
	want := g.burn(r, amount)
	if want == nil {
		g.w.RequireRefused(types.ErrBurnTooSmall, g.w.Hodler, g.w.BurnMsg(amount, inRate))
		return
	}
	got := g.w.Burn(amount, inRate)
	require.Len(g.t, got, len(want))
	for i, owed := range want {
		owed.Withdrawal = got[i]
		g.noteDeadline(owed.Deadline)
		require.Equal(g.t, [][2]int64{{int64(owed.bridge.Id), owed.amount}}, shares(got[i:i+1]))
	}
}

func (g *game) claimMissing(b *modelBridge) {
	amount := min(g.wallets[theHodler][b.rate], g.shortfall(b), pick(g, 30*doge, b.locked))
	if b.rate.worth(amount) == 0 && amount < b.locked {
		g.w.RequireRefused(types.ErrInvalidAmount, g.w.Hodler, g.w.ClaimMissingMsg(b.Bridge, amount))
		return
	}
	g.w.MustDeliver(g.w.Hodler, g.w.ClaimMissingMsg(b.Bridge, amount))
	g.claim(b, amount)
}

func (g *game) claimTooMuch(b *modelBridge) {
	g.w.RequireRefused(types.ErrNoShortfall, g.w.Hodler, g.w.ClaimMissingMsg(b.Bridge, g.shortfall(b)+1))
	g.seen["refused claims"]++
}

// passDeadlines lets every deadline pass. It may wait longer, to either side of the end of a daily limit.
func (g *game) passDeadlines() {
	g.noteDeadline(types.Deadline{Due: g.w.Now().Add(pick(g, 0, 0, 23*time.Hour, 24*time.Hour, 25*time.Hour))})
	g.w.PassDeadline(types.Deadline{Due: g.lastDue})
	g.firstDue, g.now = time.Time{}, g.w.Now()
	g.passAllDeadlines()
}
