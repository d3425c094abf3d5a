package nakamoto

import (
	"math/big"

	"github.com/btcsuite/btcd/blockchain"
)

const (
	// digiShieldHeight is the first Dogecoin block to retarget by DigiShield.
	digiShieldHeight = 145_000
	// lateDigiShieldHeight is the first DigiShield block on Dogecoin's testnet
	// that is easy when it is late.
	lateDigiShieldHeight = 157_501
)

// NextBits returns the bits that the block after s must have. Its time, in Unix
// seconds, matters on the testnets only. The error is [RuleState].
func (n *Network) NextBits(s State, time uint32) (uint32, error) {
	if err := n.checkState(s); err != nil {
		return 0, err
	}
	bits, _ := n.nextBits(s, time)
	if !n.legalBits(bits) {
		return 0, RuleState.errorf("the state leads to bits %08x, which are no legal target", bits)
	}
	return bits, nil
}

// nextBits also returns how many of the headers that end at s the answer rests on.
func (n *Network) nextBits(s State, time uint32) (bits, ancestors uint32) {
	height := s.Height + 1
	late := n.lateBlocksEasy && int64(time) > int64(s.Time())+2*n.spacing
	switch {
	case n.fixedDifficulty:
		return n.limitBits, 0
	case !n.periodic(s.Height):
		if late && height >= lateDigiShieldHeight {
			return n.limitBits, 1
		}
		return n.digiShield(s), 2
	case height%n.period == 0:
		return n.periodicRetarget(s), n.periodAncestors(s.Height)
	case late:
		return n.limitBits, 1
	case n.lateBlocksEasy && s.PeriodBits == 0:
		return 0, s.Height%n.period + 1 // no header so far has shown the period's bits
	case n.lateBlocksEasy:
		return s.PeriodBits, 1
	default:
		return s.Bits, 1
	}
}

// periodic reports whether the block after the given height belongs to an era
// that retargets once a period.
func (n *Network) periodic(height uint32) bool {
	return !n.fixedDifficulty && (!n.isDogecoin() || height < digiShieldHeight-1)
}

// periodAncestors counts the headers from the one whose time is PeriodStart up
// to the given height. Bitcoin measures from a period's first block; Dogecoin
// from the block before that, if there is one.
func (n *Network) periodAncestors(height uint32) uint32 {
	count := height%n.period + 1
	if n.isDogecoin() && height >= n.period {
		count++
	}
	return count
}

// recordPeriod fills in what periodic retargeting needs in next, the child of prev.
func (n *Network) recordPeriod(next *State, prev State) {
	if !n.periodic(next.Height) {
		return
	}
	first := next.Height%n.period == 0
	next.PeriodStart = prev.PeriodStart
	if first {
		next.PeriodStart = next.Times[n.periodAncestors(next.Height)-1]
	}
	if n.lateBlocksEasy {
		next.PeriodBits = prev.PeriodBits
		if first || next.Bits != n.limitBits {
			next.PeriodBits = next.Bits
		}
	}
}

func (n *Network) periodicRetarget(s State) uint32 {
	aim := int64(n.period) * n.spacing
	shortest := aim / 4
	if n.isDogecoin() { // its first blocks let the difficulty climb faster
		switch height := s.Height + 1; {
		case height <= 5000:
			shortest = aim / 16
		case height <= 10_000:
			shortest = aim / 8
		}
	}
	span := int64(s.Time()) - int64(s.PeriodStart)
	return n.scaleTarget(s.Bits, min(max(span, shortest), 4*aim), aim)
}

func (n *Network) digiShield(s State) uint32 {
	aim := n.spacing
	span := int64(s.Times[0]) - int64(s.Times[1])
	damped := aim + (span-aim)/8 // rounds toward zero, which a shift would not
	return n.scaleTarget(s.Bits, min(max(damped, aim-aim/4), aim+aim/2), aim)
}

// scaleTarget multiplies a target by span/aim, up to the limit.
func (n *Network) scaleTarget(bits uint32, span, aim int64) uint32 {
	target := blockchain.CompactToBig(bits)
	target.Mul(target, big.NewInt(span)).Quo(target, big.NewInt(aim))
	if target.Cmp(n.limit) > 0 {
		return n.limitBits
	}
	return blockchain.BigToCompact(target)
}
