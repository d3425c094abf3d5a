package watcher

import (
	"fmt"

	"github.com/wowbridge/wowbridge/internal/client/moves"
)

// judgeTakeover takes a contest over if the watcher would have challenged the submission itself.
func (s *solver) judgeTakeover(c *candidate) {
	if s.wouldHaveChallenged(c) {
		s.add(step{
			Move: moves.Move{Msg: moves.TakeOver(s.me, c.Submission)},
			what: fmt.Sprintf("take over the contest of submission %d", c.Id), due: c.due, needsDeposit: true,
		})
	}
}

// wouldHaveChallenged judges a submission by the node's chain as it stood during the submission's window.
func (s *solver) wouldHaveChallenged(c *candidate) bool {
	made := c.SubmittedAt.Time
	switch c.JudgeAsOf(c.own, made) {
	case moves.Invalid:
		return true
	case moves.SameChain:
		halfWindow := made.Add(s.relay.Params.VerificationWindow() / 2)
		return s.isFresh() && s.isLate(c) && !c.IsWitnessedBy(c.own) && !s.isConfirmed(c, c.own.AsOf(halfWindow))
	case moves.HeavyFork:
		return s.isFresh() && (c.own.Reaches(c.Last.Height) || s.isLate(c))
	}
	return false
}
