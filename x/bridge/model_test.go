package bridge_test

import (
	"slices"
	"time"

	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// model follows the peg's rules in plain integers, with no code of the module's.
type model struct {
	bridges       []*modelBridge
	registrations []*modelBridge
	withdrawals   []*modelWithdrawal
	queues        map[rate][]*modelBridge
	pools         []*modelPool
	// wallets holds each party's tokens, and gained the change in its collateral coins.
	wallets [parties]map[rate]int64
	gained  [parties]int64
	// now is the time of the block that holds the latest move.
	now time.Time
	// spent holds the outputs that a reported transaction spends.
	spent map[wire.OutPoint]bool
	seen  map[string]int
}

// party is an account whose balances the model follows. The Hodler is the recipient of every crossing.
type party int

const (
	theHodler party = iota
	theCrosser
	theOperator
	parties
)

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
	terms        modelTerms
	pool         *modelPool
	crosser      party

	registered, paid, lockBounty, deposit int64
	minted, locked, owed                  int64
	collateral, bountyLeft                int64
	sponsorFee, gift                      int64
	// promised is what the chain said would arrive, and received is what has.
	promised, received int64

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
	// operators says that it has a payment memo or an own memo.
	operators bool
	settles   *modelWithdrawal

	height uint32
	// reported holds until its block is cut, and shown for ever. lost says that it did not come back after a cut.
	reported, shown, lost bool
	// used says that it has counted towards a crossing, minted as a later payment, or been declined.
	used, later, declined bool
	heldUp                bool
}

func (m *model) add(b *modelBridge) *modelBridge {
	b.unspent, b.known = map[wire.OutPoint]int64{}, map[wire.OutPoint]int64{}
	m.bridges = append(m.bridges, b)
	return b
}

func (m *model) register(b *modelBridge, crosser party, amount, lockBounty int64) {
	b.status, b.crosser, b.registered, b.lockBounty = types.BridgeRegistered, crosser, amount, lockBounty
	if crosser != theOperator {
		b.deposit = ceilDiv(b.rate.backing(amount), 100)
	}
	m.gained[crosser] -= b.deposit
	m.registrations = append(m.registrations, b)
}

// counts reports whether an output counts towards the registered amount.
func (b *modelBridge) counts(value int64) bool {
	return value*500 >= b.registered && (b.pool == nil || value*10 >= b.terms.minLock) || b.paid+value >= b.registered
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
	if t.shown && !t.reported && t.used {
		m.seen["used outputs reported again after a cut"]++
	}
	news, t.reported, t.shown = !t.reported, true, true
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
		if t.declined && m.obstacleTo(t) == "" {
			m.seen["declined payments that had room to mint"]++
		}
		return news
	case b.pool != nil && b.status != types.BridgeRegistered:
		if !m.mintLater(t) {
			return news
		}
	case b.status == types.BridgeRegistered && b.counts(t.value):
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

// forget drops what a report showed of a transaction whose block is cut. What has minted or been declined stays used.
func (m *model) forget(t *modelTx) {
	if !t.reported {
		return
	}
	t.reported = false
	for _, in := range t.tx.TxIn {
		delete(m.spent, in.PreviousOutPoint)
	}
	if b := t.payee; b != nil {
		delete(b.known, outputs(t.tx, 0)[0])
		if t.used && b.status == types.BridgeRegistered {
			t.used, b.paid = false, b.paid-t.value
			m.seen["payments taken back by a cut"]++
		}
	}
}

func (b *modelBridge) voidingFee() int64 {
	return ceilDiv(b.deposit*max(b.registered-b.paid, 0), b.registered)
}

func (m *model) endRegistration(b *modelBridge) {
	m.gained[b.crosser] += b.deposit - b.voidingFee()
	b.deposit = 0
	switch {
	case b.paid == 0:
		m.endSponsorship(b, false, 0)
		m.close(b)
	case b.paid < b.registered:
		m.cross(b, b.paid, "short mints")
	default:
		m.cross(b, b.paid, "full mints")
	}
}

// share returns the Operator's fee out of a mint, and what the fees leave. Only on a pool's bridge does that fee come
// before the lock bounty.
func (b *modelBridge) share(minted int64) (fee, left int64) {
	available := minted - modelTax
	if b.pool == nil {
		available -= b.lockBounty
	}
	fee = min(b.terms.flat+minted*b.terms.bps/10_000, max(available, 0))
	return fee, max(minted-modelTax-b.lockBounty-fee, 0)
}

func (m *model) cross(b *modelBridge, paid int64, kind string) {
	var minted int64
	if b.pool == nil {
		minted = min(paid, b.Capacity.Int64())
	} else {
		minted = min(paid, m.capacityFor(b, paid))
	}
	fee, left := b.share(minted)
	m.mint(b, minted, fee, left-m.endSponsorship(b, true, left))
	m.keepOnlyBacking(b)
	m.seen[kind]++
}

func (m *model) mint(b *modelBridge, minted, operatorsFee, received int64) {
	b.minted, b.locked, b.received = b.minted+minted, b.locked+minted, b.received+received
	m.wallets[theOperator][b.rate] += operatorsFee
	m.wallets[theHodler][b.rate] += received
	if b.status != types.BridgeCrossed {
		b.status, m.queues[b.rate] = types.BridgeCrossed, append(m.queues[b.rate], b)
	}
}

func (m *model) keepOnlyBacking(b *modelBridge) {
	m.release(b, b.collateral-b.rate.backing(b.locked))
	b.collateral = b.rate.backing(b.locked)
}

func (m *model) close(b *modelBridge) {
	m.release(b, b.collateral+b.bountyLeft)
	b.status, b.collateral, b.bountyLeft = types.BridgeClosed, 0, 0
	m.seen["closed bridges"]++
}

// unlock burns the Hodler's tokens against one bridge.
func (m *model) unlock(b *modelBridge, amount int64) {
	m.wallets[theHodler][b.rate] -= amount
	b.collateral -= b.rate.worth(amount)
	m.takeOff(b, amount)
}

// takeOff lowers a bridge's locked balance.
func (m *model) takeOff(b *modelBridge, amount int64) {
	if b.locked -= amount; b.locked == 0 {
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
	if escrow := w.bridge.rate.worth(w.amount); status == types.WithdrawalPaid {
		m.release(w.bridge, escrow)
	} else {
		m.gained[theHodler] += escrow
	}
	m.seen["withdrawals "+status.Word()]++
	m.closeIfDone(w.bridge)
}

func (m *model) claim(b *modelBridge, amount int64) {
	m.unlock(b, amount)
	m.gained[theHodler] += b.rate.worth(amount)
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
