package simulation

import (
	"slices"

	"cosmossdk.io/math"
	"github.com/btcsuite/btcd/wire"

	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// These operations are payments on a source chain. The host hears of them from reports.

func (t *bridgeTurn) memo(memo bridgetypes.Memo) *wire.TxOut {
	return t.source.best.Memo(must(memo.Encode(t.peg.MemoTag)))
}

// toHead returns an output to the head for each value.
func (t *bridgeTurn) toHead(values ...int64) (outputs []*wire.TxOut) {
	for _, value := range values {
		outputs = append(outputs, t.source.best.To(t.bridge.Head, value))
	}
	return outputs
}

// lock pays a head what is asked for, or else dust, a part or too much.
func lock(t *bridgeTurn) {
	asked := amountBetween(t.r, t.bridge.MinLock, t.bridge.Capacity)
	if registration := t.bridge.Registration; registration != nil {
		asked = registration.Amount
	}
	if t.source.received[t.bridge.Head] >= asked.Int64() && !oneIn(t.r, 5) {
		return
	}
	amount := pick(t.r, asked, asked, asked, amountUpTo(t.r, asked), asked.MulRaw(2)).Int64()
	outputs := t.toHead(amount)
	if oneIn(t.r, 5) {
		outputs = t.toHead(amount/3, amount-amount/3)
	}
	if (t.bridge.Mode == bridgetypes.CrossByMemo) != oneIn(t.r, 8) {
		bounty := amountBetween(t.r, math.ZeroInt(), sourceCoins(1)).Uint64()
		outputs = append(outputs, t.memo(bridgetypes.Memo{Lock: &bridgetypes.LockMemo{Recipient: t.user().Address, LockBounty: bounty}}))
	}
	t.source.broadcast(t.peg.Id, "", outputs...)
}

func steal(t *bridgeTurn) {
	if held := t.source.held(t.bridge.Head); held > 0 {
		t.spend(t.source.best.To(t.source.best.NewAddress(), amountUpTo(t.r, math.NewInt(held)).Int64()))
	}
}

// spend pays from the head, and returns the change to it.
func (t *bridgeTurn) spend(outputs ...*wire.TxOut) (txid string) {
	change := t.source.held(t.bridge.Head)
	for _, out := range outputs {
		change -= out.Value
	}
	if change > 0 {
		outputs = append(outputs, t.source.best.To(t.bridge.Head, change))
	}
	return t.source.broadcast(t.peg.Id, t.bridge.Head, outputs...).String()
}

// payWithdrawals pays what one bridge owes. A payment may fall short, or go to another address.
func payWithdrawals(t *turn) {
	owed := slices.DeleteFunc(must(t.Withdrawals(t.ctx, bridgetypes.QueryWithdrawalsRequest{Status: bridgetypes.WithdrawalOpen})),
		func(w bridgetypes.Withdrawal) bool {
			return len(t.sources[must(t.Peg(t.ctx, w.PegId)).RelayId-1].settlements[w.Id]) > 0
		})
	first, found := pickWhere(t.r, owed, nil)
	if !found {
		return
	}
	on := t.at(must(t.Bridge.Bridge(t.ctx, &bridgetypes.QueryBridgeRequest{BridgeId: first.BridgeId})).Bridge)
	var memo bridgetypes.Memo
	var outputs []*wire.TxOut
	var inFull []string
	for _, w := range owed {
		if w.BridgeId != first.BridgeId || len(outputs) == bridgetypes.MaxSettlementsPerMemo {
			continue
		}
		address, amount := w.Address, w.Amount.Int64()
		switch t.r.Intn(10) {
		case 0:
			amount--
		case 1:
			address = on.source.best.NewAddress()
		default:
			inFull = append(inFull, w.Id)
		}
		memo.Settlements = append(memo.Settlements, bridgetypes.Settlement{Withdrawal: must(bridgetypes.ParseWithdrawalID(w.Id)), Output: uint16(len(outputs))})
		outputs = append(outputs, on.source.best.To(address, amount))
	}
	txid := on.spend(append(outputs, on.memo(memo))...)
	on.source.operators[txid] = true
	for _, id := range inFull {
		on.source.settlements[id] = append(on.source.settlements[id], txid)
	}
}
