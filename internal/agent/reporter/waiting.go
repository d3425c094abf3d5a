package reporter

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"time"

	"cosmossdk.io/math"
	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/internal/agent/watchlist"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

const (
	// A pool can gain room with no change to any bridge, so the pools with waiting payments are read in turn. Anyone
	// can open such pools, so a round reads only poolsReadInTurn of them, besides those whose bridges have changed.
	poolsReadInTurn = 8
	// waitingPerPool bounds how many of one pool's waiting payments a round goes back to.
	waitingPerPool = 100
)

// waitingPayments holds the reported later payments that lack only room. The host's held outputs show them, so they
// need no saving. They are ordered so that one comparison tells that none of a pool's payments fits.
type waitingPayments struct {
	peg      bridgetypes.Peg
	byBridge map[uint64]*waitingHead
	// byPool holds the heads with a payment that their pool could make room for, in the order of compareHeads.
	byPool map[uint64][]*waitingHead
	// turns lists the keys of byPool, starting with the next to be read. changed holds those to read at once.
	turns   []uint64
	changed map[uint64]bool
}

// waitingHead is a bridge with waiting payments.
type waitingHead struct {
	bridge bridgetypes.Bridge
	price  bridgetypes.Price
	// payments starts with the smallest. need is the collateral that it would draw from the pool.
	payments []watchlist.Held
	need     math.Int
	// passedOver holds the waiting payments that would not pay their gas. They are not in payments.
	passedOver map[wire.OutPoint]bool
}

func compareHeads(a, b *waitingHead) int {
	return cmp.Or(a.need.BigInt().Cmp(b.need.BigInt()), cmp.Compare(a.bridge.Id, b.bridge.Id))
}

func newWaitingPayments(peg bridgetypes.Peg) waitingPayments {
	return waitingPayments{peg: peg, byBridge: map[uint64]*waitingHead{}, byPool: map[uint64][]*waitingHead{}, changed: map[uint64]bool{}}
}

// update replaces the waiting payments of a bridge by those among its held outputs.
func (w *waitingPayments) update(bridge bridgetypes.Bridge, outputs []watchlist.Held) (err error) {
	if bridge.Pool == nil {
		return nil
	}
	w.changed[bridge.PoolID()] = true // the change may have freed collateral
	var passedOver map[wire.OutPoint]bool
	if older := w.byBridge[bridge.Id]; older != nil {
		w.unlist(older)
		delete(w.byBridge, bridge.Id)
		passedOver = older.passedOver
	}
	head := &waitingHead{bridge: bridge, need: math.ZeroInt(), passedOver: map[wire.OutPoint]bool{}}
	for _, output := range outputs {
		if passedOver[output.Point] {
			head.passedOver[output.Point] = true
		} else if mintsGivenRoom(w.peg.Params, &bridge, output.Output) {
			head.payments = append(head.payments, output)
		}
	}
	if len(head.payments)+len(head.passedOver) == 0 {
		return nil
	}
	if head.price, err = w.peg.Price(bridge); err != nil {
		return err
	}
	slices.SortFunc(head.payments, func(a, b watchlist.Held) int {
		return cmp.Or(cmp.Compare(a.Value, b.Value), cmp.Compare(a.Height, b.Height))
	})
	w.byBridge[bridge.Id] = head
	w.list(head)
	return nil
}

// passOver stops a waiting payment from being selected, so that it takes no room from those behind it.
func (w *waitingPayments) passOver(payment watchlist.HeadOutput) {
	if head := w.byBridge[payment.Bridge.Id]; head != nil {
		w.unlist(head)
		head.payments = slices.DeleteFunc(head.payments, func(held watchlist.Held) bool { return held.Point == payment.OutPoint })
		head.passedOver[payment.OutPoint] = true
		w.list(head)
	}
}

// list gives a head its place among its pool's. It leaves out one that the peg's limit on a bridge holds back, which
// only a change to the bridge can mend.
func (w *waitingPayments) list(head *waitingHead) {
	if len(head.payments) == 0 {
		return
	}
	smallest := math.NewInt(head.payments[0].Value)
	head.need = head.bridge.CollateralShortOf(head.price, head.bridge.Locked.Add(smallest))
	enough := bridgetypes.Pool{Status: bridgetypes.PoolOpen, Free: head.need, Terms: bridgetypes.PoolTerms{DailyLimit: math.ZeroInt()}}
	if smallest.GT(enough.RoomAt(head.bridge, w.peg.Params, head.price, time.Time{})) {
		return
	}
	poolID := head.bridge.PoolID()
	heads, hasTurn := w.byPool[poolID]
	if !hasTurn {
		w.turns = append(w.turns, poolID)
	}
	place, _ := slices.BinarySearchFunc(heads, head, compareHeads)
	w.byPool[poolID] = slices.Insert(heads, place, head)
}

func (w *waitingPayments) unlist(head *waitingHead) {
	poolID := head.bridge.PoolID()
	if place, listed := slices.BinarySearchFunc(w.byPool[poolID], head, compareHeads); listed {
		w.byPool[poolID] = slices.Delete(w.byPool[poolID], place, place+1)
	}
}

// nextPools returns the pools with waiting payments that a round should read.
func (w *waitingPayments) nextPools() []uint64 {
	next := w.changed
	w.changed = map[uint64]bool{}
	for range min(len(w.turns), poolsReadInTurn) {
		poolID := w.turns[0]
		w.turns = w.turns[1:]
		if len(w.byPool[poolID]) == 0 {
			delete(w.byPool, poolID)
		} else {
			w.turns, next[poolID] = append(w.turns, poolID), true
		}
	}
	return slices.DeleteFunc(slices.Sorted(maps.Keys(next)), func(poolID uint64) bool { return len(w.byPool[poolID]) == 0 })
}

// fitting returns waiting payments that a pool has room for together. It forgets those of a closed pool.
func (w *waitingPayments) fitting(pool bridgetypes.Pool, now time.Time) (fit []watchlist.Held) {
	if pool.Status == bridgetypes.PoolClosed {
		for _, head := range w.byPool[pool.Id] {
			delete(w.byBridge, head.bridge.Id)
		}
		w.byPool[pool.Id] = nil
	}
	for _, head := range w.byPool[pool.Id] {
		bridge, before := head.bridge, len(fit)
		for _, payment := range head.payments {
			if len(fit) == waitingPerPool || !takeRoom(w.peg.Params, head.price, now, &pool, &bridge, math.NewInt(payment.Value)) {
				break
			}
			fit = append(fit, payment)
		}
		if len(fit) == before {
			break // the other heads need more still
		}
	}
	return fit
}

// selectWaitingPayments marks for reading again the blocks of the waiting payments that now have room.
func (r *round) selectWaitingPayments(ctx context.Context) error {
	for _, poolID := range r.waiting.nextPools() {
		pool, err := r.pool(ctx, poolID)
		if err != nil {
			return err // the others have their turns
		}
		for _, payment := range r.waiting.fitting(pool, r.relay.Now.Time) {
			r.scan.Reread[payment.Height] = true
		}
	}
	return nil
}
