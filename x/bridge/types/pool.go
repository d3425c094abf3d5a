package types

import (
	"slices"
	"strings"
	"time"

	"cosmossdk.io/math"

	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

const hoursInDay = 24

// Word returns the status in lower case.
func (s PoolStatus) Word() string {
	return strings.ToLower(strings.TrimPrefix(s.String(), "POOL_STATUS_"))
}

// PoolPrice returns the price at which the bridges of one of this peg's pools mint and pay out.
func (p Peg) PoolPrice(pool Pool) (Price, error) {
	y, err := wowtypes.ParseRate(pool.Y)
	return NewPrice(y, p.CollateralDecimals), err
}

func hourOf(t time.Time) int64 { return t.Unix() / int64(time.Hour/time.Second) }

// useInLastDay returns the present hour's use and that of the 24 before. A shorter span would let the pool commit
// more than its limit in some 24 hours.
func (p Pool) useInLastDay(now time.Time) []HourlyUse {
	return slices.DeleteFunc(slices.Clone(p.Recent), func(use HourlyUse) bool { return use.Hour < hourOf(now)-hoursInDay })
}

// CommittedInLastDay returns the collateral that counts against the daily limit at a time of the host.
func (p Pool) CommittedInLastDay(now time.Time) math.Int {
	sum := math.ZeroInt()
	for _, use := range p.useInLastDay(now) {
		sum = sum.Add(use.Collateral)
	}
	return sum
}

// Available returns the collateral that the pool can commit at a time of the host: what is free, as far as the
// daily limit allows.
func (p Pool) Available(now time.Time) math.Int {
	if p.Terms.DailyLimit.IsZero() {
		return p.Free
	}
	left := p.Terms.DailyLimit.Sub(p.CommittedInLastDay(now))
	return math.MinInt(p.Free, math.MaxInt(left, math.ZeroInt()))
}

// Commit takes collateral that is Available, and counts it against the daily limit.
func (p *Pool) Commit(now time.Time, collateral math.Int) {
	p.Free, p.Recent = p.Free.Sub(collateral), p.useInLastDay(now)
	if last := len(p.Recent) - 1; last >= 0 && p.Recent[last].Hour >= hourOf(now) {
		p.Recent[last].Collateral = p.Recent[last].Collateral.Add(collateral)
	} else {
		p.Recent = append(p.Recent, HourlyUse{Hour: hourOf(now), Collateral: collateral})
	}
}

// CollateralShortOf returns how much more collateral the bridge needs to back an amount.
func (b Bridge) CollateralShortOf(price Price, amount math.Int) math.Int {
	return math.MaxInt(price.Backing(amount).Sub(b.Collateral), math.ZeroInt())
}

// DrawFor moves collateral to one of the pool's bridges, until that backs the amount, and reports whether any moved.
// The pool must have room for it.
func (p *Pool) DrawFor(b *Bridge, price Price, amount math.Int, now time.Time) bool {
	needed := b.CollateralShortOf(price, amount)
	if needed.IsZero() {
		return false
	}
	p.Commit(now, needed)
	b.Collateral = b.Collateral.Add(needed)
	return true
}

// Room returns the most that one reservation can take from the pool at a time of the host.
func (p Pool) Room(peg PegParams, price Price, now time.Time) math.Int {
	return peg.CappedCapacity(price, p.Available(now))
}

// RoomAt returns how much more one of the pool's bridges can mint at a time of the host. What a bridge owes counts
// towards the peg's limit, whose purpose is to bound the payments that can fall due at once.
func (p Pool) RoomAt(b Bridge, peg PegParams, price Price, now time.Time) math.Int {
	if p.Status != PoolOpen {
		return math.ZeroInt()
	}
	backed := peg.CappedCapacity(price, p.Available(now).Add(b.Collateral))
	most := math.MinInt(backed, peg.MaxCapacity().Sub(b.Ledger.Owed))
	return math.MaxInt(most.Sub(b.Locked), math.ZeroInt())
}

// CappedCapacity returns the most that the collateral can back on one bridge of the peg.
func (p PegParams) CappedCapacity(price Price, collateral math.Int) math.Int {
	if collateral.GTE(price.Backing(p.MaxCapacity())) {
		return p.MaxCapacity()
	}
	return price.Capacity(collateral)
}
