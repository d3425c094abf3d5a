package types

import (
	"strings"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
)

// Token returns that much of the bridge's WOW[y].
func (b Bridge) Token(amount math.Int) sdk.Coin { return sdk.Coin{Denom: b.Denom, Amount: amount} }

// Shortfall returns the locked balance that the head does not hold.
func (b Bridge) Shortfall() math.Int { return math.MaxInt(b.Locked.Sub(b.Held), math.ZeroInt()) }

// Word returns the status as one word in lower case.
func (s BridgeStatus) Word() string {
	return strings.ToLower(strings.TrimPrefix(s.String(), "BRIDGE_STATUS_"))
}

// Word returns the status in lower case.
func (s WithdrawalStatus) Word() string {
	return strings.ToLower(strings.TrimPrefix(s.String(), "WITHDRAWAL_STATUS_"))
}

// Word returns the mode in lower case.
func (m CrossingMode) Word() string {
	return strings.ToLower(strings.TrimPrefix(m.String(), "CROSSING_MODE_"))
}

// MintShares is how a mint is shared out.
type MintShares struct {
	RelayTax, LockBounty, CrossingFee, Received math.Int
}

// ProportionalFee returns the part of a crossing fee that grows with the mint.
func ProportionalFee(minted math.Int, bps uint32) math.Int {
	return Share(minted, math.NewInt(int64(bps)), math.NewInt(modkit.WholeBps))
}

// ShareMint takes the relay tax, the lock bounty and the crossing fee out of a mint, in that order. Each is capped
// at what is left.
func ShareMint(minted, relayTax, lockBounty math.Int, fee CrossingFee) MintShares {
	left := minted
	take := func(wanted math.Int) math.Int {
		taken := math.MinInt(wanted, left)
		left = left.Sub(taken)
		return taken
	}
	var shares MintShares
	shares.RelayTax = take(relayTax)
	shares.LockBounty = take(lockBounty)
	shares.CrossingFee = take(fee.Flat.Add(ProportionalFee(minted, fee.Bps)))
	shares.Received = left
	return shares
}

// ShareMint returns how the bridge shares out a mint. On a pool's bridge the crossing fee comes before the lock
// bounty, or a Crosser could offer itself a bounty that leaves nothing for that fee.
func (b Bridge) ShareMint(peg PegParams, minted, lockBounty math.Int) MintShares {
	if b.Pool != nil {
		lockBounty = math.MinInt(lockBounty, ShareMint(minted, peg.RelayTax, math.ZeroInt(), b.Fee).Received)
	}
	return ShareMint(minted, peg.RelayTax, lockBounty, b.Fee)
}

// Add returns the shares of two mints together.
func (s MintShares) Add(other MintShares) MintShares {
	return MintShares{
		RelayTax:    s.RelayTax.Add(other.RelayTax),
		LockBounty:  s.LockBounty.Add(other.LockBounty),
		CrossingFee: s.CrossingFee.Add(other.CrossingFee),
		Received:    s.Received.Add(other.Received),
	}
}

// RegistrationDeposit returns what a Crosser posts to reserve the amount.
func (p PegParams) RegistrationDeposit(price Price, amount math.Int) math.Int {
	return ShareUp(price.Backing(amount), math.NewInt(int64(p.VoidingFeeBps)), math.NewInt(modkit.WholeBps))
}

// NewLedger returns the ledger of a bridge that has minted nothing.
func NewLedger() Ledger {
	zero := math.ZeroInt()
	return Ledger{Minted: zero, Owed: zero, Paid: zero, Compensated: zero, Compensation: zero}
}

// Add returns the sum of two ledgers.
func (l Ledger) Add(other Ledger) Ledger {
	return Ledger{
		Minted:        l.Minted.Add(other.Minted),
		Owed:          l.Owed.Add(other.Owed),
		Paid:          l.Paid.Add(other.Paid),
		Compensated:   l.Compensated.Add(other.Compensated),
		Compensation:  l.Compensation.Add(other.Compensation),
		Compensations: l.Compensations + other.Compensations,
	}
}
