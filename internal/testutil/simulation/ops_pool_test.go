package simulation

import (
	"cmp"

	"cosmossdk.io/math"
	"github.com/btcsuite/btcd/btcec/v2"
	sdk "github.com/cosmos/cosmos-sdk/types"

	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

var poolOperations = []operation{
	{10, openPool},
	{5, onPool(fundPool)},
	{4, onPool(withdrawFromPool)},
	{4, onPool(updatePool)},
	{2, onPool(closePool)},
	{35, onPool(reserve)},
	{25, onDepositAddress(payLater)},
	{6, onDepositAddress(moveOwnCoins)},
	{15, onDepositAddress(decline)},
	{12, retire},
}

// poolTurn is a turn on one open pool.
type poolTurn struct {
	*turn
	pool  bridgetypes.Pool
	peg   bridgetypes.Peg
	price bridgetypes.Price
}

func onPool(play func(*poolTurn)) func(*turn) {
	return func(t *turn) {
		if pool, found := pickWhere(t.r, must(t.Pools(t.ctx, bridgetypes.QueryPoolsRequest{Status: bridgetypes.PoolOpen})), nil); found {
			peg := must(t.Peg(t.ctx, pool.PegId))
			play(&poolTurn{t, pool, peg, must(peg.PoolPrice(pool))})
		}
	}
}

// onDepositAddress plays on a pool's bridge whose registration has ended.
func onDepositAddress(play func(*bridgeTurn)) func(*turn) {
	return func(t *turn) {
		status := pick(t.r, bridgetypes.BridgeCrossed, bridgetypes.BridgeCrossed, bridgetypes.BridgeEmptied, bridgetypes.BridgeClosed)
		if bridge, found := pickWhere(t.r, t.bridgesThatAre(status), bridgetypes.Bridge.TakesLaterPayments); found {
			play(t.at(bridge))
		}
	}
}

func (t *turn) randomTerms(peg bridgetypes.Peg, price bridgetypes.Price) bridgetypes.PoolTerms {
	minLock := amountBetween(t.r, peg.Params.MinLock, peg.Params.MinLock.MulRaw(2))
	return bridgetypes.PoolTerms{
		Fee:        t.randomFee(),
		MinLock:    pick(t.r, math.ZeroInt(), minLock),
		DailyLimit: pick(t.r, math.ZeroInt(), price.Backing(amountBetween(t.r, minLock, peg.Params.MaxCapacity().MulRaw(2)))),
	}
}

func openPool(t *turn) {
	operator, peg, y := t.user(), pickEarly(t.r, t.pegs()), pick(t.r, rates...)
	price := bridgetypes.NewPrice(must(wowtypes.ParseRate(y)), peg.CollateralDecimals)
	_, key := btcec.PrivKeyFromBytes(operator.PrivKey.Bytes())
	t.send(operator, &bridgetypes.MsgOpenPool{
		Operator: operator.AddressBech32, PegId: peg.Id, Y: y, PublicKey: bridgetypes.FormatPoolKey(key), Terms: t.randomTerms(peg, price),
		Collateral: peg.Collateral(price.Backing(amountBetween(t.r, peg.Params.MinLock, peg.Params.MaxCapacity().MulRaw(3)))),
	})
}

// sendAsOperator has a stranger try a message that only the Operator may send, and then reports whether the chain
// took it from the Operator.
func (t *turn) sendAsOperator(operator string, signedBy func(signer string) sdk.Msg) bool {
	stranger := t.userOtherThan(operator)
	t.mustFail(stranger, signedBy(stranger.AddressBech32), "only the Operator may send it")
	return t.send(t.userAt(operator), signedBy(operator))
}

func fundPool(t *poolTurn) {
	added := t.peg.Collateral(amountUpTo(t.r, t.price.Backing(t.peg.Params.MaxCapacity())))
	t.sendAsOperator(t.pool.Operator, func(signer string) sdk.Msg {
		return &bridgetypes.MsgFundPool{Operator: signer, PoolId: t.pool.Id, Collateral: added}
	})
}

func withdrawFromPool(t *poolTurn) {
	withdraw := func(signer string, amount math.Int) sdk.Msg {
		return &bridgetypes.MsgWithdrawFromPool{Operator: signer, PoolId: t.pool.Id, Collateral: t.peg.Collateral(amount)}
	}
	t.mustFail(t.userAt(t.pool.Operator), withdraw(t.pool.Operator, t.pool.Free.AddRaw(1)), "that much is not free")
	t.sendAsOperator(t.pool.Operator, func(signer string) sdk.Msg { return withdraw(signer, amountUpTo(t.r, t.pool.Free)) })
}

func updatePool(t *poolTurn) {
	t.sendAsOperator(t.pool.Operator, func(signer string) sdk.Msg {
		return &bridgetypes.MsgUpdatePool{Operator: signer, PoolId: t.pool.Id, Terms: t.randomTerms(t.peg, t.price)}
	})
}

func closePool(t *poolTurn) {
	if t.sendAsOperator(t.pool.Operator, func(signer string) sdk.Msg { return &bridgetypes.MsgClosePool{Operator: signer, PoolId: t.pool.Id} }) {
		msg := t.reservation(t.pool.Terms.MinLock)
		t.mustFail(t.userAt(msg.Crosser), msg, "the pool is closed")
	}
}

// reservation names the pool, and accepts any fee.
func (t *poolTurn) reservation(amount math.Int) *bridgetypes.MsgReserve {
	return &bridgetypes.MsgReserve{Crosser: t.user().AddressBech32, PegId: t.peg.Id, PoolId: t.pool.Id, Amount: amount, MinReceived: math.OneInt()}
}

// reserve names the pool or lets the chain pick one, and may be a sponsor's.
func reserve(t *poolTurn) {
	room := t.pool.Room(t.peg.Params, t.price, t.ctx.BlockTime())
	msg := t.reservation(room.AddRaw(1))
	crosser := t.userAt(msg.Crosser)
	if oneIn(t.r, 4) {
		t.mustFail(crosser, msg, "the pool lacks the room")
	}
	msg.Amount = amountBetween(t.r, t.pool.Terms.MinLock, math.MaxInt(t.pool.Terms.MinLock, pick(t.r, room, room.QuoRaw(4), room.QuoRaw(4))))
	msg.LockBounty, msg.RefundAddress = amountBetween(t.r, math.ZeroInt(), sourceCoins(1)), pick(t.r, "", t.sources[t.peg.RelayId-1].best.NewAddress())
	switch t.r.Intn(3) {
	case 0:
		msg.PoolId, msg.MaxY = 0, t.pool.Y
	case 1:
		msg.OrAnother, msg.Y = true, t.pool.Y
	}
	if oneIn(t.r, 2) {
		msg.Recipient, msg.SponsorFee = t.userOtherThan(msg.Crosser).AddressBech32, amountBetween(t.r, math.ZeroInt(), msg.Amount.QuoRaw(2))
		msg.Gift = new(sdk.NewInt64Coin(pick(t.r, collaterals...).denom, t.r.Int63n(1_000_000)))
	}
	t.send(crosser, msg)
}

// payLater pays a head again. The payment may be too small to mint, or too large for the pool.
func payLater(t *bridgeTurn) {
	least := t.bridge.MinLock
	later := func() int64 {
		return pick(t.r, least.SubRaw(1), amountBetween(t.r, least, least.MulRaw(3)), amountBetween(t.r, least, t.peg.Params.MaxCapacity())).Int64()
	}
	outputs := t.toHead(later())
	if oneIn(t.r, 4) {
		outputs = t.toHead(later(), later())
	}
	t.source.broadcast(t.peg.Id, "", outputs...)
}

// moveOwnCoins merges a head's coins or tops it up, with the own memo.
func moveOwnCoins(t *bridgeTurn) {
	memo := t.memo(bridgetypes.Memo{Own: true})
	if oneIn(t.r, 2) {
		t.source.operators[t.spend(memo)] = true
	} else {
		topUp := t.toHead(math.MaxInt(t.bridge.Shortfall(), t.bridge.MinLock).Int64())
		t.source.operators[t.source.broadcast(t.peg.Id, "", append(topUp, memo)...).String()] = true
	}
}

// decline tries any output that the head holds, and refunds it if the chain agrees.
func decline(t *bridgeTurn) {
	outputs := must(t.Bridge.HeldOutputs(t.ctx, &bridgetypes.QueryHeldOutputsRequest{BridgeId: t.bridge.Id})).Outputs
	output, waits := pickWhere(t.r, outputs, t.bridge.IsWaitingPayment)
	signedBy := func(signer string) sdk.Msg {
		return &bridgetypes.MsgDecline{Operator: signer, BridgeId: t.bridge.Id, Txid: output.Txid, OutputIndex: output.Index}
	}
	if !waits && len(outputs) > 0 {
		output = pick(t.r, outputs...)
		t.mustFail(t.userAt(t.bridge.Operator), signedBy(t.bridge.Operator), "the output is no later payment that waits")
	}
	if waits && t.sendAsOperator(t.bridge.Operator, signedBy) {
		t.source.refunded[outputName{output.Txid, output.Index}] = true
		refund := t.source.best.To(cmp.Or(t.bridge.Registration.RefundAddress, t.source.best.NewAddress()), output.Value)
		t.source.operators[t.spend(refund, t.memo(bridgetypes.Memo{Own: true}))] = true
	}
}

// retire is for a bridge of either kind.
func retire(t *turn) {
	bridge, found := pickWhere(t.r, t.bridgesThatAre(bridgetypes.BridgeCrossed), func(b bridgetypes.Bridge) bool {
		return t.balance(t.userAt(b.Operator), b.Denom).IsPositive()
	})
	if !found {
		return
	}
	operator := t.userAt(bridge.Operator)
	t.mustFail(operator, &bridgetypes.MsgRetire{Operator: bridge.Operator, BridgeId: bridge.Id, Amount: bridge.Locked.AddRaw(1)}, "the bridge backs less")
	amount := amountUpTo(t.r, math.MinInt(bridge.Locked, t.balance(operator, bridge.Denom)))
	t.sendAsOperator(bridge.Operator, func(signer string) sdk.Msg {
		return &bridgetypes.MsgRetire{Operator: signer, BridgeId: bridge.Id, Amount: amount}
	})
}
