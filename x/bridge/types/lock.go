package types

import (
	"cmp"
	"slices"

	"cosmossdk.io/math"
)

// MaxLockOutputs is the most outputs that one lock may consist of. Its Operator must spend them all to pay it out,
// and a source transaction holds about 670 inputs.
const MaxLockOutputs = 500

// LeastPart returns the smallest output that counts towards a registered amount without completing it.
func LeastPart(amount math.Int) math.Int {
	return ShareUp(amount, math.OneInt(), math.NewInt(MaxLockOutputs))
}

// maxPartsOfMinLock is the most parts in which a minimum lock can be paid to a pool's bridge.
const maxPartsOfMinLock = 10

// LeastPartOfReservation is LeastPart for a pool's bridge. A pool opens any number of bridges with its Operator
// offline, so the outputs that it may have to spend must be bounded by its collateral, and not for each bridge.
func LeastPartOfReservation(amount, minLock math.Int) math.Int {
	return math.MaxInt(LeastPart(amount), ShareUp(minLock, math.OneInt(), math.NewInt(maxPartsOfMinLock)))
}

// LeastPart returns the smallest output that counts towards the amount without completing it.
func (r Registration) LeastPart() math.Int {
	if r.Reservation != nil {
		return r.Reservation.LeastPart
	}
	return LeastPart(r.Amount)
}

// Unpaid returns the part of the reserved amount that no report has shown to be paid.
func (r Registration) Unpaid() math.Int { return r.Amount.Sub(math.MinInt(r.Paid, r.Amount)) }

// VoidingFee returns the part of the deposit that is burned if the registration ends now. It is in
// proportion to what is unpaid, rounded up.
func (r Registration) VoidingFee() math.Int { return ShareUp(r.Deposit, r.Unpaid(), r.Amount) }

// LeastOutput returns the smallest output that would count now: its LeastPart, or all that is left
// to pay if that is less.
func (r Registration) LeastOutput() math.Int {
	least := r.LeastPart()
	if rest := r.Unpaid(); rest.IsPositive() {
		return math.MinInt(least, rest)
	}
	return least
}

func (r Registration) withMorePaid(amount math.Int) Registration {
	r.Paid = r.Paid.Add(amount)
	return r
}

// CountLockOutputs takes the values that one transaction pays to the head, in the order of its outputs. It
// returns which of them can count towards the crossing, and their sum. On a registration they are
// taken largest first, so their order does not matter.
func (b Bridge) CountLockOutputs(values []int64) (counted []bool, sum math.Int) {
	order := make([]int, len(values))
	for i := range order {
		order[i] = i
	}
	registered := b.Status == BridgeRegistered
	if registered {
		slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(values[j], values[i]) })
	}
	counted, sum = make([]bool, len(values)), math.ZeroInt()
	for _, i := range order[:min(len(order), MaxLockOutputs)] {
		value := math.NewInt(values[i])
		if registered && value.LT(b.Registration.withMorePaid(sum).LeastOutput()) {
			break
		}
		counted[i], sum = true, sum.Add(value)
	}
	return counted, sum
}
