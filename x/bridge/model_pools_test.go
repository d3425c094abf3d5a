package bridge_test

import (
	"cmp"
	"slices"
	"sort"
	"time"

	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// modelPegLimit is the most that one bridge may back and owe.
const modelPegLimit = 15 * modelMinimum

type modelTerms struct{ flat, bps, minLock, dailyLimit int64 }

type modelPool struct {
	modelTerms
	id          uint64
	rate        rate
	free        int64
	closed      bool
	commitments []modelCommitment
}

// modelCommitment is collateral that left a pool for a bridge, and the daily limit at that time.
type modelCommitment struct {
	at                time.Time
	collateral, limit int64
}

func (p *modelPool) committedSince(start time.Time) (sum int64) {
	for _, c := range p.commitments {
		if !c.at.Before(start) {
			sum += c.collateral
		}
	}
	return sum
}

// obstacle names what keeps the pool from raising a bridge's balance to total, or returns "". The bridge has that
// much collateral already, and owes that much.
func (m *model) obstacle(p *modelPool, total, collateral, owed int64) string {
	// The chain counts by the hour, so a commitment counts for the rest of its hour and the 24 after.
	today := p.committedSince(m.now.Truncate(time.Hour).Add(-24 * time.Hour))
	switch needed := p.rate.backing(total) - collateral; {
	case p.closed:
		return "a closed pool"
	case total+owed > modelPegLimit:
		return "the peg's limit"
	case needed > p.free:
		return "the free collateral"
	case needed > 0 && p.dailyLimit > 0 && today+needed > p.dailyLimit:
		return "the daily limit"
	}
	return ""
}

// room returns the most that a bridge with that collateral could mint at its crossing.
func (m *model) room(p *modelPool, collateral int64) int64 {
	return int64(sort.Search(int(modelPegLimit), func(less int) bool { return m.obstacle(p, int64(less)+1, collateral, 0) != "" }))
}

// draw has a bridge's pool back that total.
func (m *model) draw(b *modelBridge, total int64) {
	p, needed := b.pool, b.rate.backing(total)-b.collateral
	if needed <= 0 {
		return
	}
	if p.dailyLimit > 0 && p.committedSince(time.Time{})+needed > p.dailyLimit {
		m.seen["daily limits renewed"]++
	}
	p.free, b.collateral = p.free-needed, b.collateral+needed
	p.commitments = append(p.commitments, modelCommitment{m.now, needed, p.dailyLimit})
}

// release gives collateral that a bridge frees to its pool, or else to the Operator.
func (m *model) release(b *modelBridge, collateral int64) {
	if b.pool != nil && !b.pool.closed {
		b.pool.free += collateral
		return
	}
	if m.gained[theOperator] += collateral; b.pool != nil && collateral > 0 {
		m.seen["releases after a pool closed"]++
	}
}

// modelRequest is a reservation.
type modelRequest struct {
	crosser                                           party
	amount, lockBounty, sponsorFee, gift, minReceived int64
	// rates are those that it accepts.
	rates     []rate
	named     *modelPool
	orAnother bool
}

func (r modelRequest) receivedFrom(p *modelPool) int64 {
	return r.amount - modelTax - r.lockBounty - p.flat - r.amount*p.bps/10_000 - r.sponsorFee
}

// refusal names why a pool does not meet a request, or returns "".
func (m *model) refusal(p *modelPool, r modelRequest) string {
	switch {
	case !slices.Contains(r.rates, p.rate):
		return "the rate"
	case r.amount < p.minLock:
		return "the minimum lock"
	case r.receivedFrom(p) < r.minReceived:
		return "the fees"
	}
	return m.obstacle(p, r.amount, 0, 0)
}

// bestPools tries every pool, and returns those that may serve a request: the one that it names, or else those
// that deliver most at the lowest y.
func (m *model) bestPools(r modelRequest) []*modelPool {
	if r.named != nil {
		refusal := m.refusal(r.named, r)
		if refusal == "" {
			return []*modelPool{r.named}
		}
		if m.seen["reservations refused for "+refusal]++; !r.orAnother {
			return nil
		}
	}
	able := slices.DeleteFunc(slices.Clone(m.pools), func(p *modelPool) bool { return m.refusal(p, r) != "" })
	if len(able) == 0 {
		return nil
	}
	worse := func(a, b *modelPool) int {
		return cmp.Or(cmp.Compare(a.rate.units*b.rate.per, b.rate.units*a.rate.per), cmp.Compare(r.receivedFrom(b), r.receivedFrom(a)))
	}
	best := slices.MinFunc(able, worse)
	return slices.DeleteFunc(able, func(p *modelPool) bool {
		switch {
		case p.rate != best.rate:
			m.seen["pools passed over for their rate"]++
		case worse(p, best) > 0:
			m.seen["pools passed over for their fee"]++
		}
		return worse(p, best) > 0
	})
}

// reserve opens a registered bridge, to which the chain gave that id and head.
func (m *model) reserve(p *modelPool, r modelRequest, id uint64, head string) *modelBridge {
	b := m.add(&modelBridge{
		Bridge: types.Bridge{Id: id, Head: head, BurnBounty: coins(0)}, rate: p.rate, pool: p, terms: p.modelTerms, sponsorFee: r.sponsorFee, gift: r.gift,
	})
	m.register(b, r.crosser, r.amount, r.lockBounty)
	m.gained[r.crosser] -= r.gift
	m.draw(b, r.amount)
	return b
}

// capacityFor returns how much of what was paid a pool's bridge can mint at its crossing, and draws the collateral.
func (m *model) capacityFor(b *modelBridge, paid int64) int64 {
	capacity := max(b.registered, min(paid, m.room(b.pool, b.collateral)))
	if paid > capacity {
		m.seen["surpluses cut short"]++
	} else if paid > b.registered {
		m.seen["surpluses minted"]++
	}
	m.draw(b, capacity)
	return capacity
}

// endSponsorship pays the sponsor's fee and the gift if the mint has left enough, and returns the fee that it paid.
func (m *model) endSponsorship(b *modelBridge, minted bool, left int64) int64 {
	if !minted || left < b.sponsorFee {
		if m.gained[b.crosser] += b.gift; b.gift > 0 {
			m.seen[map[bool]string{false: "gifts returned unpaid", true: "gifts returned after a short mint"}[minted]]++
		}
		return 0
	}
	m.gained[theHodler] += b.gift
	if m.wallets[b.crosser][b.rate] += b.sponsorFee; b.gift > 0 && b.sponsorFee > 0 {
		m.seen["sponsors paid"]++
	}
	return b.sponsorFee
}

// waits reports whether a transaction is a later payment that has neither minted nor been declined.
func (t *modelTx) waits() bool {
	b := t.payee
	return b != nil && b.pool != nil && b.status != types.BridgeRegistered && t.shown && !t.used && !t.operators && t.value >= b.terms.minLock
}

// obstacleTo names why a pool has no room for a later payment, or returns "".
func (m *model) obstacleTo(t *modelTx) string {
	b := t.payee
	return m.obstacle(b.pool, b.locked+t.value, b.collateral, b.owed)
}

// mintLater reports whether a payment to a pool's bridge mints after the registration has ended.
func (m *model) mintLater(t *modelTx) bool {
	b := t.payee
	obstacle := m.obstacleTo(t)
	operatorsFee, left := b.share(t.value)
	switch {
	case !t.waits():
		if t.operators && t.value >= b.terms.minLock && obstacle == "" {
			m.seen["change that had room to mint"]++
		}
		return false
	case left == 0:
		obstacle = "the fees"
	}
	if obstacle != "" {
		m.seen["later payments held up by "+obstacle]++
		t.heldUp = true
		return false
	}
	if m.seen["later payments to a bridge that is "+b.status.Word()]++; t.heldUp {
		m.seen["later payments that minted at a second try"]++
	}
	m.draw(b, b.locked+t.value)
	m.mint(b, t.value, operatorsFee, left)
	t.later = true
	return true
}

// retire reports whether the Operator may burn that much against its bridge.
func (m *model) retire(b *modelBridge, amount int64) bool {
	rest := b.locked - amount
	if b.status != types.BridgeCrossed || rest < 0 || 0 < rest && rest < modelMinimum {
		m.seen["refused retirements"]++
		return false
	}
	m.wallets[theOperator][b.rate] -= amount
	m.takeOff(b, amount)
	m.keepOnlyBacking(b)
	m.closeIfDone(b)
	m.seen[map[bool]string{true: "whole retirements", false: "part retirements"}[rest == 0]]++
	return true
}
