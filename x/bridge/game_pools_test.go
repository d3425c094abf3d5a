package bridge_test

import (
	"slices"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

func (g *game) offerPoolMoves(moves *[]func()) {
	isOpen := func(p *modelPool) bool { return !p.closed }
	openPools := len(slices.DeleteFunc(slices.Clone(g.pools), func(p *modelPool) bool { return p.closed }))
	offer(g, moves, max(9-2*openPools, 1), rates, anyOf, g.openPool)
	offer(g, moves, 3, g.pools, isOpen, g.movePoolCollateral)
	offer(g, moves, 2, g.pools, isOpen, g.changeTerms)
	offer(g, moves, 1, g.pools, isOpen, g.closePool)
	offer(g, moves, 3, g.bridges, func(b *modelBridge) bool {
		return b.status == types.BridgeRegistered && b.sponsorFee > modelMinimum/2 && len(b.unspent) == 0
	}, func(b *modelBridge) { g.mine(&modelTx{payee: b, value: b.sponsorFee}, nil) })
	offer(g, moves, 12, g.pools, anyOf, g.tryReserving)
	offer(g, moves, 7, g.bridges, func(b *modelBridge) bool { return b.pool != nil && b.status != types.BridgeRegistered }, g.pay)
	offer(g, moves, 6, g.bridges, func(b *modelBridge) bool { return b.pool != nil && b.status == types.BridgeEmptied }, g.pay)
	offer(g, moves, 2, g.bridges, func(b *modelBridge) bool { return b.pool != nil }, g.moveOwnCoins)
	offer(g, moves, 1, g.mined, func(t *modelTx) bool { return t.waits() && !t.lost }, g.tell)
	offer(g, moves, 8, g.mined, func(t *modelTx) bool { return (t.waits() || t.declined) && !t.lost && g.obstacleTo(t) == "" }, g.tell)
	offer(g, moves, 3, g.mined, func(t *modelTx) bool { return (t.waits() || t.declined) && g.obstacleTo(t) == "the free collateral" },
		func(t *modelTx) { g.movePoolCollateral(t.payee.pool) })
	offer(g, moves, 2, g.mined, (*modelTx).waits, g.tryDeclining)
	offer(g, moves, 1, g.mined, func(t *modelTx) bool { return t.payee != nil }, g.tryDeclining)
}

func (g *game) drawTerms(r rate) (modelTerms, types.PoolTerms) {
	terms := modelTerms{
		flat: pick(g, 0, 0, 2*doge, 9*doge, 120*doge), bps: pick[int64](g, 0, 37, 500), minLock: pick(g, modelMinimum, modelMinimum, 2*modelMinimum),
		dailyLimit: r.backing(pick(g, 0, 500*doge, 1300*doge)),
	}
	return terms, types.PoolTerms{
		Fee: types.CrossingFee{Flat: math.NewInt(terms.flat), Bps: uint32(terms.bps)}, MinLock: math.NewInt(terms.minLock), DailyLimit: math.NewInt(terms.dailyLimit),
	}
}

func (g *game) openPool(r rate) {
	terms, given := g.drawTerms(r)
	collateral := r.backing(pick(g, 700*doge, 2000*doge, 6000*doge))
	opened := g.w.OpenPool(0, func(m *types.MsgOpenPool) { m.Y, m.Collateral.Amount, m.Terms = r.y, math.NewInt(collateral), given })
	g.pools = append(g.pools, &modelPool{modelTerms: terms, id: opened.Id, rate: r, free: collateral})
	g.gained[theOperator] -= collateral
}

func (g *game) movePoolCollateral(p *modelPool) {
	w, added := g.w, pick(g, p.rate.backing(900*doge), p.rate.backing(900*doge), -p.free/2, -p.free, -p.free-1)
	var msg sdk.Msg = &types.MsgFundPool{Operator: w.Operator.String(), PoolId: p.id, Collateral: w.Peg.Collateral(math.NewInt(added))}
	if added < 0 {
		msg = &types.MsgWithdrawFromPool{Operator: w.Operator.String(), PoolId: p.id, Collateral: w.Peg.Collateral(math.NewInt(-added))}
	}
	_, err := w.Deliver(w.Operator, msg)
	g.requireVerdict(added != 0 && p.free+added >= 0, err)
	if err == nil {
		p.free, g.gained[theOperator] = p.free+added, g.gained[theOperator]-added
	}
}

func (g *game) changeTerms(p *modelPool) {
	terms, given := g.drawTerms(p.rate)
	g.w.MustDeliver(g.w.Operator, &types.MsgUpdatePool{Operator: g.w.Operator.String(), PoolId: p.id, Terms: given})
	p.modelTerms = terms
}

func (g *game) closePool(p *modelPool) {
	g.w.MustDeliver(g.w.Operator, &types.MsgClosePool{Operator: g.w.Operator.String(), PoolId: p.id})
	g.gained[theOperator] += p.free
	p.free, p.closed = 0, true
}

// tryReserving fits a request to one pool, and may then leave the choice to the chain.
func (g *game) tryReserving(p *modelPool) {
	room := g.room(p, 0)
	r := modelRequest{
		crosser: pick(g, theCrosser, theCrosser, theCrosser, theOperator), lockBounty: pick(g, 0, doge),
		amount:     pick(g, 100*doge, 200*doge, 200*doge, 333*doge+7, 333*doge+7, max(room, 1), room+1, modelPegLimit+1),
		sponsorFee: pick(g, 0, 5*doge, 70*doge), gift: pick[int64](g, 0, 4321, 4321),
	}
	r.minReceived = max(pick(g, 1, 1, r.receivedFrom(p), r.receivedFrom(p)+1), 1)
	msg := g.w.ReserveMsg(r.amount, func(m *types.MsgReserve) {
		m.Crosser, m.Gift = g.account(r.crosser).String(), new(g.w.Peg.Collateral(math.NewInt(r.gift)))
		m.LockBounty, m.SponsorFee, m.MinReceived = math.NewInt(r.lockBounty), math.NewInt(r.sponsorFee), math.NewInt(r.minReceived)
	})
	switch pick(g, "any rate", "a low rate", "the pool's rate", "the pool's rate", "any rate") {
	case "any rate":
		r.rates = rates
	case "a low rate":
		r.rates, msg.MaxY = rates[1:], "999"
	default:
		r.rates, msg.MaxY, msg.Y = []rate{p.rate}, "", p.rate.y
	}
	if pick(g, true, false) {
		r.named, r.orAnother = p, pick(g, true, false)
		msg.PoolId, msg.OrAnother = p.id, r.orAnother
	}

	result, err := g.deliver(g.account(r.crosser), msg)
	best := g.bestPools(r)
	if g.requireVerdict(len(best) > 0, err); err != nil {
		return
	}
	res := testapp.Response[*types.MsgReserveResponse](g.t, result)
	picked := g.pools[res.PoolId-1]
	require.True(g.t, slices.Contains(best, picked), "the chain picked pool %d, and pool %d is better", picked.id, best[0].id)
	require.Equal(g.t, r.receivedFrom(picked), res.Received.Amount.Int64())
	g.reserve(picked, r, res.BridgeId, res.Head).promised = res.Received.Amount.Int64()
	g.noteDeadline(res.Deadline)
	if r.named != nil && picked != r.named {
		g.seen["reservations that took another pool"]++
	}
}

// moveOwnCoins merges what a head holds, or tops it up.
func (g *game) moveOwnCoins(b *modelBridge) {
	if held := b.trulyHeld(); held > 0 && b.status != types.BridgeRegistered && pick(g, true, false) {
		g.mine(&modelTx{payee: b, value: held, operators: true}, b, g.w.OwnMemo())
	} else {
		g.mine(&modelTx{payee: b, value: 200 * doge, operators: true}, nil, g.w.OwnMemo())
	}
}

// tryDeclining refunds the payment if the chain lets the Operator decline it.
func (g *game) tryDeclining(t *modelTx) {
	b := t.payee
	_, err := g.deliver(g.w.Operator, g.w.DeclineMsg(b.Bridge, t.tx, 0))
	if g.requireVerdict(t.waits(), err); err != nil {
		g.seen["refused declines"]++
		return
	}
	t.used, t.declined = true, true
	g.seen["declines"]++
	g.payFromHead(&modelTx{operators: true}, b, g.w.ToNewAddress(t.value), g.w.OwnMemo())
}

// tryRetiring first has the Hodler give the Operator the tokens.
func (g *game) tryRetiring(b *modelBridge) {
	w := g.w
	amount := min(g.wallets[theHodler][b.rate], max(pick(g, b.locked, b.locked, b.locked+1, b.locked-modelMinimum, b.locked-modelMinimum+1, 30*doge+1), 1))
	w.MustDeliver(w.Hodler, banktypes.NewMsgSend(w.Hodler.Address, w.Operator.Address, sdk.NewCoins(sdk.NewInt64Coin(b.rate.denom(), amount))))
	g.wallets[theHodler][b.rate] -= amount
	g.wallets[theOperator][b.rate] += amount
	_, err := g.deliver(w.Operator, w.RetireMsg(b.Bridge, amount))
	g.requireVerdict(g.retire(b, amount), err)
}
