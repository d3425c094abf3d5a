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
			what: fmt.Sprintf("take over the contest of submission %d", c.Id), due: c.due, stakes: true,
		})
	}
}

// wouldHaveChallenged goes by the node's chain as it stood in the submission's window. By now the chain may
// have outgrown a forgery, which would then pass for a valid fork.
func (s *solver) wouldHaveChallenged(c *candidate) bool {
	made := c.SubmittedAt.Time
	switch {
	case c.IsRefutedBy(c.own):
		return true
	case !s.isFresh():
		return false
	case c.Matches(c.own):
		return s.isLate(c) && !c.IsWitnessedBy(c.own) && !s.isConfirmed(c, c.own.AsOf(made.Add(s.relay.Params.VerificationWindow()/2)))
	}
	return !c.IsLighterThan(c.own.AsOf(made)) && (c.own.Reaches(c.Last.Height) || s.isLate(c))
}
