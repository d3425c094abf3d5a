package moves

import (
	"time"

	"github.com/wowbridge/wowbridge/internal/client/evidence"
)

// Verdict is what the source node's chain shows about a submission's commitment, and so whether a
// commitment challenge is worth its deposit.
type Verdict int

const (
	// SameChain means that it commits to the node's own blocks. A Challenger would lose, unless the
	// witness is false.
	SameChain Verdict = iota
	// Invalid means that it ends in one of the node's blocks and yet differs from the node's chain.
	// Only one valid trace ends in any block, so a Challenger would win, however stale the node is.
	Invalid
	// LighterFork means that it commits to other blocks with less work. They may be valid and would then
	// win a dispute, so the answer is to displace them.
	LighterFork
	// HeavyFork means that it claims at least the node's work for blocks that the node lacks. It is a
	// forgery unless the node is behind.
	HeavyFork
)

// Judge compares the submission with own, the node's chain from the submission's base.
func (p Pending) Judge(own *evidence.Run) Verdict { return p.judge(own, own) }

// JudgeAsOf is like Judge, but counts only the work that the node's chain had at the given time. After a
// submission's window, the chain may have outgrown a forgery, which would then look like a lighter fork.
func (p Pending) JudgeAsOf(own *evidence.Run, at time.Time) Verdict {
	return p.judge(own, own.AsOf(at))
}

func (p Pending) judge(own, weighed *evidence.Run) Verdict {
	switch {
	case p.Matches(own):
		return SameChain
	case own.Reaches(p.Last.Height) && own.State(p.Last.Height).Hash == p.Last.Hash:
		return Invalid
	case p.IsLighterThan(weighed):
		return LighterFork
	}
	return HeavyFork
}
