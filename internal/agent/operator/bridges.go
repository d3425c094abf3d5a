package operator

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"cosmossdk.io/math"

	"github.com/wowbridge/wowbridge/internal/agent/coinbook"
	"github.com/wowbridge/wowbridge/internal/client/host"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

type bridgesByID = map[uint64]*bridgetypes.Bridge

// bridgeSet holds the Operator's bridges, closed ones too, with all that a round needs to know of them as a whole.
// Each change updates that, so no round walks over them all. A bridge that was opened by hand, with a head that is
// none of the keys, is left out and must be run by hand.
type bridgeSet struct {
	keys    *Keys
	account string
	feed    host.BridgeFeed

	byID  bridgesByID
	byKey map[coinbook.Key]*bridgetypes.Bridge
	// open, crossed and unclosed hold the bridges of those statuses, and short those with a shortfall.
	open, crossed, unclosed, short bridgesByID
	// review holds the bridges at whose heads there may be something to merge, refund, decline or sweep.
	review bridgesByID
	// reserved holds the other Operators' bridges that this one has reserved to hand its duty over. lapsed holds
	// those whose reservations have ended, and whose amounts have not minted.
	reserved, lapsed bridgesByID
	// drawn holds, by pool, the collateral that its bridges hold or have paid to Hodlers.
	drawn       map[uint64]math.Int
	coinsToCome tally[uint64]
	// hasNewHeads says that a head has appeared which may have been paid already. The reader of blocks resets it.
	hasNewHeads bool

	// unmatched holds, by head, the bridges whose heads may yet prove to be numbered keys. Anybody can open a bridge
	// with such a head. The value is nil unless the bridge is the account's.
	unmatched map[string]*bridgetypes.Bridge
}

func newBridgeSet(keys *Keys, account string) *bridgeSet {
	return &bridgeSet{
		keys: keys, account: account, byID: bridgesByID{}, byKey: map[coinbook.Key]*bridgetypes.Bridge{},
		open: bridgesByID{}, crossed: bridgesByID{}, unclosed: bridgesByID{}, short: bridgesByID{}, review: bridgesByID{}, reserved: bridgesByID{},
		lapsed: bridgesByID{}, drawn: map[uint64]math.Int{}, unmatched: map[string]*bridgetypes.Bridge{},
	}
}

// read takes in the bridges that have changed, and reports whether any is the account's. A bridge whose opening is
// still under way is either among them or has the head that is tried next, so it is never opened twice.
func (s *bridgeSet) read(ctx context.Context, chain host.Queries, pegID uint64) (own bool, _ error) {
	changed, err := s.feed.Next(ctx, chain, pegID)
	if err != nil {
		return false, err
	}
	for _, bridge := range changed {
		own = own || bridge.Operator == s.account
		s.take(&bridge)
	}
	for {
		next, err := s.keys.nextHead()
		bridge, used := s.unmatched[next]
		if err != nil || !used {
			return own, err
		}
		delete(s.unmatched, next)
		s.keys.noteUsed(next)
		if bridge != nil {
			s.put(bridge)
		}
	}
}

func (s *bridgeSet) take(b *bridgetypes.Bridge) {
	_, known := s.keys.heads[b.Head]
	switch own := b.Operator == s.account; {
	case own && known:
		s.put(b)
	case own && b.Pool != nil:
		if s.keys.notePoolHead(*b) {
			s.hasNewHeads = true
			s.put(b)
		}
	case own:
		s.unmatched[b.Head] = b
	case b.Pool != nil && s.isOwnReservation(b):
		reserved := b.Status == bridgetypes.BridgeRegistered
		lapsed := !reserved && b.Pool.LaterMinted.LT(b.Registration.Unpaid())
		s.hasNewHeads = s.hasNewHeads || (reserved || lapsed) && s.reserved[b.Id] == nil && s.lapsed[b.Id] == nil
		keepIf(s.reserved, b.Id, b, reserved)
		keepIf(s.lapsed, b.Id, b, lapsed)
	case b.Pool == nil && !known:
		s.unmatched[b.Head] = nil
	}
}

// isOwnReservation tells the agent's reservations from those that the owner makes by hand, and pays by hand.
func (s *bridgeSet) isOwnReservation(b *bridgetypes.Bridge) bool {
	r := b.Registration
	return r.Crosser == s.account && r.Recipient == s.account && r.RefundAddress == s.keys.Fee().Address(s.keys.network)
}

// put records the newest state of one of the Operator's bridges.
func (s *bridgeSet) put(b *bridgetypes.Bridge) {
	if pool := b.PoolID(); pool != 0 {
		s.drawn[pool] = s.drawnFrom(pool).Add(drawnBy(b)).Sub(drawnBy(s.byID[b.Id]))
	}
	s.byID[b.Id], s.byKey[s.keys.heads[b.Head]], s.review[b.Id] = b, b, b
	keepIf(s.open, b.Id, b, b.Status == bridgetypes.BridgeOpen)
	keepIf(s.crossed, b.Id, b, b.Status == bridgetypes.BridgeCrossed)
	keepIf(s.unclosed, b.Id, b, b.Status != bridgetypes.BridgeClosed)
	keepIf(s.short, b.Id, b, b.Shortfall().IsPositive())
	s.coinsToCome.set(b.Id, mostCoinsToCome(b))
}

func drawnBy(b *bridgetypes.Bridge) math.Int {
	if b == nil {
		return math.ZeroInt()
	}
	return b.Collateral.Add(b.Ledger.Compensation)
}

func (s *bridgeSet) drawnFrom(poolID uint64) math.Int {
	if drawn, known := s.drawn[poolID]; known {
		return drawn
	}
	return math.ZeroInt()
}

func (s *bridgeSet) markForReview(key coinbook.Key) {
	if bridge := s.byKey[key]; bridge != nil {
		s.review[bridge.Id] = bridge
	}
}

// toReview returns the bridges under review, oldest first.
func (s *bridgeSet) toReview() []*bridgetypes.Bridge {
	// Walking a map costs as much as its largest size, and at the start this one holds every bridge.
	list := oldestFirst(s.review)
	s.review = make(bridgesByID, len(list))
	for _, bridge := range list {
		s.review[bridge.Id] = bridge
	}
	return list
}

func oldestFirst(bridges bridgesByID) []*bridgetypes.Bridge {
	return slices.SortedFunc(maps.Values(bridges), func(a, b *bridgetypes.Bridge) int { return cmp.Compare(a.Id, b.Id) })
}

// isPastCrossing reports whether a bridge has crossed, or never will. No payment then counts towards its crossing,
// though a pool's bridge may still mint for later payments.
func isPastCrossing(b *bridgetypes.Bridge) bool {
	return b.Status == bridgetypes.BridgeCrossed || b.Status == bridgetypes.BridgeEmptied || b.Status == bridgetypes.BridgeClosed
}
