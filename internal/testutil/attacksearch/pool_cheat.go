package attacksearch

import (
	"slices"

	"cosmossdk.io/math"

	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

var (
	// poolVerbs are the kinds of move in a game on a pool. poolActs makes a move, and reports whether it took effect.
	poolVerbs []verb
	poolActs  = map[string]func(*poolGame, Move) bool{}
)

func init() {
	timings := oneOf("once each-tick when-reserved when-paid when-minted when-paid-again when-reported-again", "when-burned")
	// A move on a head is on the Crosser's, or on that of the cheat's latest bridge.
	heads, anyHead := oneOf("crossers", "own"), oneOf("crossers own", "")
	add := func(name string, act func(*poolGame, Move) bool, choices ...choice) {
		poolVerbs, poolActs[name] = append(poolVerbs, verb{name: name, choices: append(choices, timings, places)}), act
	}
	add("reserve", (*poolGame).reserveForCheat, oneOf("least all-room", ""))
	add("end-early", onBridge((*poolGame).endEarly), heads)
	add("notice", onBridge((*poolGame).giveNotice), heads)
	add("fund", (*poolGame).fund)
	add("withdraw", (*poolGame).withdraw, oneOf("all", "half"))
	add("terms", (*poolGame).changeTerms, oneOf("dear tight", "unlimited"))
	add("close", (*poolGame).closePool)
	add("decline", (*poolGame).declineAll)
	add("refund", asOperator(func(g *poolGame, _ Move) bool { return g.refundDeclined() }))
	add("retire", onBridge((*poolGame).retire), anyHead, oneOf("all", "part"))
	add("burn", (*poolGame).burn)
	add("claim", onBridge((*poolGame).claim), heads)
	add("pay", onBridge((*poolGame).pay), heads, oneOf("whole part crumbs", "one-short many"), oneOf("no-memo own-memo", "payment-memo lock-memo"))
	add("move", asOperator(onBridge((*poolGame).moveCoins)), heads, oneOf("back away", ""), oneOf("own-memo no-memo", "payment-memo lock-memo"))
	add("pay-out", asOperator((*poolGame).payOut), oneOf("in-full short", ""))
	add("report", (*poolGame).reportAsCheat, oneOf("newest-first", "oldest-first old-proofs"))
	add("forge", onBridge((*poolGame).forge), heads, oneOf("part many copies", "whole crumbs one-short"))
	add("cut", (*poolGame).cut, oneOf("recent all", ""), oneOf("keeping", "reversing losing"))
	add("wait", (*poolGame).wait)
}

func onBridge(act func(*poolGame, Move, bridgetypes.Bridge) bool) func(*poolGame, Move) bool {
	return func(g *poolGame, m Move) bool {
		for _, b := range slices.Backward(g.bridges) {
			if (b.Id == g.crosser.bridge) == m.has("crossers") {
				return act(g, m, b)
			}
		}
		return false
	}
}

// asOperator is for the moves that need a head's key. The cheat tries the Operator's messages whatever its roles are.
func asOperator(act func(*poolGame, Move) bool) func(*poolGame, Move) bool {
	return func(g *poolGame, m Move) bool { return g.operates && act(g, m) }
}

func (g *poolGame) reserveForCheat(m Move) bool {
	amount := leastAmount
	if pool := g.pool(); m.has("all-room") {
		amount = pool.Room(g.world.Peg.Params, mustGet(g.world.Peg.PoolPrice(pool)), g.now()).Int64()
	}
	return g.send(g.cheat(), g.world.ReserveMsg(amount, func(msg *bridgetypes.MsgReserve) { msg.Crosser, msg.Recipient = g.cheat().String(), "" }))
}

func (g *poolGame) endEarly(_ Move, b bridgetypes.Bridge) bool {
	return g.send(g.cheat(), &bridgetypes.MsgCompleteCrossing{Crosser: g.cheat().String(), BridgeId: b.Id})
}

func (g *poolGame) giveNotice(_ Move, b bridgetypes.Bridge) bool {
	return g.send(g.cheat(), &bridgetypes.MsgCloseBridge{Operator: g.cheat().String(), BridgeId: b.Id})
}

func (g *poolGame) fund(Move) bool {
	return g.send(g.cheat(), &bridgetypes.MsgFundPool{Operator: g.cheat().String(), PoolId: g.poolID, Collateral: g.world.Peg.Collateral(backing(reservedAmount))})
}

func (g *poolGame) withdraw(m Move) bool {
	amount := g.pool().Free
	if m.has("half") {
		amount = amount.QuoRaw(2)
	}
	return g.send(g.cheat(), &bridgetypes.MsgWithdrawFromPool{Operator: g.cheat().String(), PoolId: g.poolID, Collateral: g.world.Peg.Collateral(amount)})
}

func (g *poolGame) changeTerms(m Move) bool {
	terms := g.terms()
	switch {
	case m.has("dear"):
		terms.Fee.Flat, terms.MinLock, terms.DailyLimit = math.NewInt(reservedAmount/2), math.NewInt(reservedAmount), math.ZeroInt()
	case m.has("tight"):
		terms.DailyLimit = backing(leastAmount)
	default:
		terms.DailyLimit = math.ZeroInt()
	}
	changed := g.send(g.cheat(), &bridgetypes.MsgUpdatePool{Operator: g.cheat().String(), PoolId: g.poolID, Terms: terms})
	if changed && g.operates {
		g.referee.limit = terms.DailyLimit.Int64()
	}
	return changed
}

func (g *poolGame) closePool(Move) bool {
	return g.send(g.cheat(), &bridgetypes.MsgClosePool{Operator: g.cheat().String(), PoolId: g.poolID})
}

func (g *poolGame) declineAll(Move) (declined bool) {
	for _, t := range g.txs {
		declined = g.declineOutputs(g.cheat(), t) || declined
	}
	return declined
}

func (g *poolGame) retire(m Move, b bridgetypes.Bridge) bool {
	amount := min(b.Locked.Int64(), g.tokens(g.cheat()))
	if m.has("part") || amount < b.Locked.Int64() {
		amount = min(amount, leastAmount)
	}
	return g.send(g.cheat(), &bridgetypes.MsgRetire{Operator: g.cheat().String(), BridgeId: b.Id, Amount: math.NewInt(amount)})
}

func (g *poolGame) burn(Move) bool {
	return g.send(g.cheat(), g.burnMsg(g.cheat(), g.tokens(g.cheat()), elsewhere))
}

func (g *poolGame) claim(_ Move, b bridgetypes.Bridge) bool {
	amount := math.MinInt(b.Shortfall(), math.NewInt(g.tokens(g.cheat())))
	return g.send(g.cheat(), &bridgetypes.MsgClaimMissing{Hodler: g.cheat().String(), BridgeId: b.Id, Amount: amount})
}

// valuesOf returns the outputs of a payment to a bridge.
func valuesOf(m Move, b bridgetypes.Bridge) []int64 {
	amount := b.Registration.Amount.Int64()
	switch {
	case m.has("part"):
		return []int64{amount / 4}
	case m.has("crumbs"):
		least := b.Registration.Reservation.LeastPart.Int64()
		return []int64{1, least - 1, least, least}
	case m.has("one-short"):
		return []int64{max(b.Registration.Unpaid().Int64()-1, 1)}
	case m.has("many"):
		return slices.Repeat([]int64{900 * coin}, 5)
	}
	return []int64{amount}
}

func (g *poolGame) memoOf(m Move) *bridgetypes.Memo {
	switch {
	case m.has("own-memo"):
		return &bridgetypes.Memo{Own: true}
	case m.has("payment-memo"):
		return &bridgetypes.Memo{Settlements: []bridgetypes.Settlement{{}}}
	case m.has("lock-memo"):
		return &bridgetypes.Memo{Lock: &bridgetypes.LockMemo{Recipient: g.cheat().Address, LockBounty: uint64(reservedAmount)}}
	}
	return nil
}

func (g *poolGame) pay(m Move, b bridgetypes.Bridge) bool {
	g.broadcast(g.payment(b, g.memoOf(m), valuesOf(m, b)...)).cheats = true
	return true
}

// moveCoins spends all that a head holds, back to it or away.
func (g *poolGame) moveCoins(m Move, b bridgetypes.Bridge) bool {
	switch held := g.held(b); {
	case held == 0:
		return false
	case m.has("away"):
		g.spendHead(b, g.memoOf(m), payTo(elsewhere, held))
	default:
		g.spendHead(b, g.memoOf(m))
	}
	return true
}

func (g *poolGame) payOut(m Move) bool {
	if m.has("short") {
		return g.payWithdrawals(coin)
	}
	return g.payWithdrawals(0)
}

func (g *poolGame) reportAsCheat(m Move) (changed bool) {
	if m.has("old-proofs") {
		for _, old := range g.proofs {
			changed = g.sendReport(g.cheat(), old) == nil || changed
		}
		return changed
	}
	txs := slices.Clone(g.txs)
	if m.has("newest-first") {
		slices.Reverse(txs)
	}
	for _, t := range txs {
		changed = g.report(g.cheat(), t) || changed
	}
	return changed
}

// forge puts a made-up payment in a forged block, or else a copy of every transaction so far. The cheat reports them
// as soon as the history has the block.
func (g *poolGame) forge(m Move, b bridgetypes.Bridge) bool {
	switch startsUpset := g.isTrue() && len(g.forged) == 0; {
	case startsUpset && g.upsets < maxUpsets:
		g.upsets, g.repairAt = g.upsets+1, g.tick+ticksToRepair
	case startsUpset || g.tick >= g.repairAt:
		return false
	}
	if m.has("copies") {
		g.forged = slices.Clone(g.txs)
	} else {
		g.forged = append(g.forged, g.payment(b, nil, valuesOf(m, b)...))
	}
	return true
}

// cut has the source replace the blocks of the last commitment, or all since the game began. Their transactions
// come back, except perhaps the cheat's own payments.
func (g *poolGame) cut(m Move) bool {
	if !g.isTrue() || len(g.forged) > 0 || g.upsets == maxUpsets || len(g.ends) < 3 {
		return false
	}
	base := g.ends[len(g.ends)-2]
	if m.has("all") {
		base = g.ends[1]
	}
	orphaned := slices.DeleteFunc(slices.Clone(g.txs), func(t *sourceTx) bool {
		return t.cheats && m.has("losing") || !slices.ContainsFunc(g.best[base+1:], func(k *sourceBlock) bool { return slices.Contains(k.block.Transactions, t.tx) })
	})
	if m.has("reversing") {
		slices.Reverse(orphaned)
	}
	g.best = g.best.upTo(base)
	for _, t := range orphaned {
		g.best, t.reported = g.extend(g.best, nil, []*sourceTx{t}, 0), false
	}
	g.upsets, g.repairAt = g.upsets+1, g.tick
	return true
}

func (g *poolGame) wait(Move) bool {
	if g.waiting || g.waits == maxWaits {
		return false
	}
	g.waits, g.waiting = g.waits+1, true
	return true
}
