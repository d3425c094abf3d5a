package nakamoto

import (
	"math"
	"time"

	"github.com/btcsuite/btcd/wire"
)

// MaxFutureDrift is how far past a node's clock a header's time may be.
const MaxFutureDrift = 2 * time.Hour

// allAncestors is what a complete state knows.
const allAncestors = math.MaxUint32

// Step checks h against every header rule and returns the state after it.
//
// latest is the greatest header time allowed, in Unix seconds: usually a clock
// plus [MaxFutureDrift]. Any s is safe to pass. The error is a [*RuleError]; if
// h breaks several rules it names one, always the same.
func (n *Network) Step(s State, h *Header, latest int64) (State, error) {
	return n.fullStep(s, h, latest, n.checkWork)
}

// Steps returns what [Network.Step] would for each of consecutive headers, but is
// several times faster on one core and uses them all. It stops at the first bad
// header: with an error, that is headers[len(states)].
//
// It hashes every header before it judges the first. Pay for them all beforehand.
func (n *Network) Steps(s State, headers []*Header, latest int64) (states []State, err error) {
	states = make([]State, 0, len(headers))
	verdicts := n.checkWorks(headers)
	for i, h := range headers {
		if s, err = n.fullStep(s, h, latest, knownVerdict(verdicts[i])); err != nil {
			return states, err
		}
		states = append(states, s)
	}
	return states, nil
}

// A workCheck is checkWork, or its verdict from an earlier call.
type workCheck func(*Header) error

func knownVerdict(verdict error) workCheck { return func(*Header) error { return verdict } }

func (n *Network) fullStep(s State, h *Header, latest int64, checkWork workCheck) (State, error) {
	if err := n.checkState(s); err != nil {
		return State{}, err
	}
	next, _, err := n.step(s, allAncestors, h, latest, checkWork)
	return next, err
}

// step is Step for a state that was built from only the last known headers. It
// also returns the rules that it could not apply for lack of earlier ones.
func (n *Network) step(s State, known uint32, h *Header, latest int64, checkWork workCheck) (State, []Rule, error) {
	missed, err := n.checkContext(s, known, h, latest)
	if err != nil {
		return State{}, nil, err
	}
	// Work comes after the other rules, as scrypt costs far more than they do.
	if err := checkWork(h); err != nil {
		return State{}, nil, err
	}
	next := n.record(s, s.Height+1, &h.BlockHeader)
	if err := n.checkKnownBlock(next.Height, next.Hash); err != nil {
		return State{}, nil, err
	}
	work := s.Work()
	if work.Add(work, next.BlockWork()).BitLen() > 8*workSize {
		return State{}, nil, RuleState.errorf("the work since the checkpoint overflows")
	}
	work.FillBytes(next.ChainWork[:])
	return next, missed, nil
}

func (n *Network) checkState(s State) error {
	if s.Height == math.MaxUint32 {
		return RuleState.errorf("no height follows %d", s.Height)
	}
	if !n.legalBits(s.Bits) {
		return RuleState.errorf("the state's bits %08x are no legal target on %s", s.Bits, n.name)
	}
	return nil
}

// checkContext checks that h fits its place in the chain.
func (n *Network) checkContext(s State, known uint32, h *Header, latest int64) (missed []Rule, err error) {
	applies := func(rule Rule, ancestors uint32) bool {
		if known < ancestors {
			missed = append(missed, rule)
		}
		return known >= ancestors
	}
	if applies(RuleLink, 1) && h.PrevBlock != s.Hash {
		return nil, RuleLink.errorf("the header follows %s, not %s", h.PrevBlock, s.Hash)
	}
	if err := n.checkVersion(s.Height+1, h.Version); err != nil {
		return nil, err
	}
	if !n.legalBits(h.Bits) {
		return nil, RuleTarget.errorf("bits %08x are no legal target on %s", h.Bits, n.name)
	}
	when := unixTime(&h.BlockHeader)
	if want, ancestors := n.nextBits(s, when); applies(RuleDifficulty, ancestors) && h.Bits != want {
		return nil, RuleDifficulty.errorf("the bits are %08x, not %08x", h.Bits, want)
	}
	if median := s.MedianTime(); applies(RuleMedianTime, s.timeCount()) && when <= median {
		return nil, RuleMedianTime.errorf("time %d is not after the median time %d", when, median)
	}
	if int64(when) > latest {
		return nil, RuleFutureTime.errorf("time %d is after the latest allowed, %d", when, latest)
	}
	return missed, nil
}

// record returns the state, with zero work, of a chain that was prev and now
// ends in h. It checks nothing.
func (n *Network) record(prev State, height uint32, h *wire.BlockHeader) State {
	next := State{Height: height, Hash: blockHash(h), Bits: h.Bits}
	next.Times[0] = unixTime(h)
	copy(next.Times[1:], prev.Times[:])
	n.recordPeriod(&next, prev)
	return next
}
