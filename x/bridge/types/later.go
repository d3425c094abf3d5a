package types

import "cosmossdk.io/math"

// PoolID returns the pool that opened the bridge, or 0 if its Operator did.
func (b Bridge) PoolID() uint64 { return b.Pool.GetPoolId() }

// TakesLaterPayments reports whether the bridge is a pool's, and its registration has ended. Any further payment
// to its head is then a later payment, unless it is too small or the Operator's own.
func (b Bridge) TakesLaterPayments() bool { return b.Pool != nil && b.Status != BridgeRegistered }

// IsWaitingPayment reports whether a reported output is a later payment to the bridge that has neither minted nor
// been declined. A report of it may still mint, so the Operator must not refund it.
func (b Bridge) IsWaitingPayment(output Output) bool {
	return b.TakesLaterPayments() && output.BridgeId == b.Id && !output.Used && !output.Own && b.MinLock.LTE(math.NewInt(output.Value))
}

// ShareLaterPayment returns how the mint of a later payment would be shared. One from which the recipient would get
// nothing does not mint.
func (b Bridge) ShareLaterPayment(peg PegParams, amount math.Int) MintShares {
	return b.ShareMint(peg, amount, b.Registration.LockBounty)
}

// Surplus returns what counted towards an ended registration and did not mint. It never will.
func (b Bridge) Surplus() math.Int {
	if b.Registration == nil || b.Status == BridgeRegistered {
		return math.ZeroInt()
	}
	surplus := b.Registration.Paid.Sub(b.Ledger.Minted)
	if b.Pool != nil {
		surplus = surplus.Add(b.Pool.LaterMinted)
	}
	return surplus
}
