package bridge_test

import (
	"slices"

	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// model follows the peg's rules in plain integers, with no code of the module's.
type model struct {
	bridges       []*modelBridge
	registrations []*modelBridge
	withdrawals   []*modelWithdrawal
	queues        map[rate][]*modelBridge
	// wallet and gained are the Hodler's tokens, and the collateral that it has been paid.
	wallet map[rate]int64
	gained int64
	// spent holds the outputs that a reported transaction spends.
	spent map[wire.OutPoint]bool
	seen  map[string]int
}

const (
	modelTax     = doge
	modelMinimum = 100 * doge
	modelCarried = doge / 100
)

// rate is y, such that base units of DOGE are worth per/units as many ustake.
type rate struct {
	y          string
	units, per int64
}

var rates = []rate{{"1000", 100_000, 1}, {"7/3", 700, 3}}

func (r rate) worth(amount int64) int64   { return amount * r.per / r.units }
func (r rate) backing(amount int64) int64 { return ceilDiv(amount*r.per, r.units) }

func ceilDiv(a, b int64) int64 { return (a + b - 1) / b }

type modelBridge struct {
	types.Bridge // as it was opened
	rate         rate
	status       types.BridgeStatus
	notice       bool

	registered, paid, lockBounty, deposit int64
	minted, locked, owed                  int64
	collateral, bountyLeft                int64

	// unspent is what the head truly holds, and known what reports have shown it to receive.
	unspent, known map[wire.OutPoint]int64
	robbed         bool
}

type modelWithdrawal struct {
	types.Withdrawal // as it was opened
	bridge           *modelBridge
	amount           int64
	status           types.WithdrawalStatus
	paymentMined     bool
}

// modelTx is a mined transaction and what it means.
type modelTx struct {
	tx *wire.MsgTx
	// Output 0 pays value to the head of payee, if that is set.
	payee    *modelBridge
	value    int64
	lockMemo bool
	settles  *modelWithdrawal

	reported, used bool
}

func (m *model) held(b *modelBridge) (sum int64) {
	for point, value := range b.known {
		if !m.spent[point] {
			sum += value
		}
	}
	return sum
}

func (m *model) shortfall(b *modelBridge) int64 { return max(b.locked-m.held(b), 0) }

// report returns whether the transaction tells anything new.
func (m *model) report(t *modelTx) (news bool) {
	news, t.reported = !t.reported, true
	for _, in := range t.tx.TxIn {
		m.spent[in.PreviousOutPoint] = true
	}
	if w := t.settles; w != nil && w.status == types.WithdrawalOpen {
		w.bridge.bountyLeft -= w.bridge.BurnBounty.Int64() * w.amount / w.bridge.minted
		m.end(w, types.WithdrawalPaid)
	}
	b := t.payee
	if b == nil {
		return news
	}
	b.known[outputs(t.tx, 0)[0]] = t.value
	switch uncrossed := b.status == types.BridgeOpen || b.status == types.BridgeClosing; {
	case t.used:
		return news
	case b.status == types.BridgeRegistered && (t.value*500 >= b.registered || b.paid+t.value >= b.registered):
		b.paid += t.value
		if b.paid >= b.registered {
			m.endRegistration(b)
		}
	case uncrossed && b.Mode == types.CrossByMemo && t.lockMemo && t.value >= modelMinimum:
		m.cross(b, t.value, "memo mints")
	default:
		return news
	}
	t.used = true
	return true
}

func (m *model) endRegistration(b *modelBridge) {
	b.deposit = 0
	switch {
	case b.paid == 0:
		m.close(b)
	case b.paid < b.registered:
		m.cross(b, b.paid, "short mints")
	default:
		m.cross(b, b.paid, "full mints")
	}
}

func (m *model) cross(b *modelBridge, paid int64, kind string) {
	b.minted = min(paid, b.Capacity.Int64())
	b.status, b.locked, b.collateral = types.BridgeCrossed, b.minted, b.rate.backing(b.minted)
	fee := b.Fee.Flat.Int64() + b.minted*int64(b.Fee.Bps)/10_000
	m.wallet[b.rate] += max(b.minted-modelTax-b.lockBounty-fee, 0)
	m.queues[b.rate] = append(m.queues[b.rate], b)
	m.seen[kind]++
}

func (m *model) close(b *modelBridge) {
	b.status, b.collateral, b.bountyLeft = types.BridgeClosed, 0, 0
	m.seen["closed bridges"]++
}

// unlock burns the Hodler's tokens against one bridge.
func (m *model) unlock(b *modelBridge, amount int64) {
	m.wallet[b.rate] -= amount
	b.locked -= amount
	b.collateral -= b.rate.worth(amount)
	if b.locked == 0 {
		m.queues[b.rate] = slices.DeleteFunc(m.queues[b.rate], func(other *modelBridge) bool { return other == b })
		b.status = types.BridgeEmptied
	}
}

func (m *model) closeIfDone(b *modelBridge) {
	if b.status == types.BridgeEmptied && b.owed == 0 {
		m.close(b)
	}
}

// burn returns the new withdrawals, or none if the offer is too small.
func (m *model) burn(r rate, offer int64) (opened []*modelWithdrawal) {
	if offer < min(modelMinimum, m.queues[r][0].locked) {
		return nil
	}
	for offer > 0 {
		b := m.queues[r][0]
		share := min(offer, b.locked)
		if share < modelCarried && share < b.locked {
			break
		}
		w := &modelWithdrawal{bridge: b, amount: share, status: types.WithdrawalOpen}
		offer, b.owed, opened = offer-share, b.owed+share, append(opened, w)
		if m.unlock(b, share); share < modelCarried {
			m.end(w, types.WithdrawalTooSmall)
		}
	}
	m.withdrawals = append(m.withdrawals, opened...)
	return opened
}

func (m *model) end(w *modelWithdrawal, status types.WithdrawalStatus) {
	w.status = status
	w.bridge.owed -= w.amount
	if status != types.WithdrawalPaid {
		m.gained += w.bridge.rate.worth(w.amount)
	}
	m.seen["withdrawals "+status.Word()]++
	m.closeIfDone(w.bridge)
}

func (m *model) claim(b *modelBridge, amount int64) {
	m.unlock(b, amount)
	m.gained += b.rate.worth(amount)
	m.seen["claims"]++
	m.closeIfDone(b)
}

func (m *model) passAllDeadlines() {
	// Bridges join their queues in the order of their deadlines.
	for _, b := range m.registrations {
		if b.status == types.BridgeRegistered {
			m.endRegistration(b)
		}
	}
	for _, b := range m.bridges {
		if b.status == types.BridgeClosing {
			m.close(b)
		}
	}
	for _, w := range m.withdrawals {
		if w.status == types.WithdrawalOpen {
			m.end(w, types.WithdrawalDefaulted)
		}
	}
}
