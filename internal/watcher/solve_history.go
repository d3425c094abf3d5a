package watcher

import (
	"fmt"
	"slices"

	"github.com/wowbridge/wowbridge/internal/moves"
	"github.com/wowbridge/wowbridge/internal/source"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// defendHistory cancels the backtracks against a true history. It displaces none: the replacement
// could be cancelled too.
func (s *solver) defendHistory() {
	for _, c := range s.backtracks {
		if defence, _, possible := s.defence(&c); possible {
			s.add(defence)
		}
	}
}

func (s *solver) defence(c *candidate) (_ step, cancels, possible bool) {
	if c.ground == nil || c.Relayer == s.me {
		return step{}, false, false
	}
	move, cancels, err := moves.Defend(s.relay, s.me, c.Pending, *c.ground)
	return step{Move: move, what: fmt.Sprintf("defend the history against backtrack %d", c.Id), due: c.due}, cancels, s.built(err)
}

// repairHistory replaces all above the last true commitment. It leaves alone whatever builds on the
// false part: that is void once the repair is accepted, and may be valid from its made-up base.
func (s *solver) repairHistory() {
	lastTrue := s.history.own.Base.Height
	displacing := s.supportRepairs()
	if !s.isFresh() {
		s.alarm("the history above height %d is not the source node's chain, but the node has no recent block, so it is not repaired: check the node", lastTrue)
		return
	}
	s.alarm("the history above height %d is not the source node's chain", lastTrue)
	// A backtrack that stops short of both the tip and the false commitment's end could be cancelled by
	// the true part of that commitment.
	if reach := lastTrue + source.MaxProvenBlocks; s.history.own.Reaches(reach) && s.history.firstFalse.LastHeight >= reach {
		if s.relay.Proposal == nil {
			s.submit(relaytypes.KindProposal, "propose")
		}
		return
	}
	for _, c := range s.backtracks {
		if c.own != nil && !c.Matches(c.own) {
			displacing = s.answerFalseBacktrack(&c) || displacing
		}
	}
	if displacing || s.hasBacktrack(lastTrue, lastTrue) {
		return
	}
	params, standing := s.relay.Params, s.relay.Standing
	switch {
	case !params.IsDeep(s.history.firstFalse, s.relay.Now) || standing.AllowsDeep(params, s.relay.Now):
		s.submit(relaytypes.KindBacktrack, "backtrack with")
	case s.relay.Proposal == nil && standing.DeepFrom == nil:
		// Either it is accepted, or whoever stops it opens the way to a deep backtrack.
		s.submit(relaytypes.KindProposal, "propose")
	}
}

// supportRepairs answers the true backtracks that a false history depends on, and reports whether one is to be
// displaced. A stale one gives way to the watcher's own. Any other gets the work of each new block, so that
// no lighter fork can cancel or displace it.
func (s *solver) supportRepairs() (displacing bool) {
	lastTrue := s.history.own.Base.Height
	for i, c := range s.backtracks {
		base := c.BaseState.Height
		// With every place taken by lower bases, the relay refuses the watcher's own repair.
		crowdsOut := i == relaytypes.MaxBacktracks-1 && base < lastTrue
		switch {
		case c.own == nil || !c.Matches(c.own):
		case base == lastTrue && s.isFresh() && s.displaceIfStale(&c):
			displacing = true
		case base == lastTrue || c.Relayer == s.me || crowdsOut:
			if move, err := moves.Confirm(s.relay, s.me, c.Pending, c.own); s.built(err) {
				s.add(step{Move: move, what: fmt.Sprintf("confirm backtrack %d up to height %d", c.Id, c.own.Last().Height), due: c.due})
			}
		}
	}
	return displacing
}

// answerFalseBacktrack answers a fork from a true base, and reports whether it is to be displaced.
func (s *solver) answerFalseBacktrack(c *candidate) bool {
	defence, cancels, possible := s.defence(c)
	if possible && cancels {
		s.add(defence)
		return false
	}
	// If a repair from a higher base came first, our replacement would stand against a true history,
	// and be cancelled. The fork is then left for us to cancel.
	base, lastTrue := c.BaseState.Height, s.history.own.Base.Height
	outpaced := base < lastTrue && (c.Kind == relaytypes.KindDeepBacktrack || s.relay.Proposal != nil || s.hasBacktrack(base+1, lastTrue))
	if !outpaced && s.conviction == "" {
		if displacement, possible := s.displacement(c); possible {
			s.add(displacement)
			return true
		}
	}
	if possible {
		s.add(defence)
	}
	return false
}

// hasBacktrack reports whether one is pending on a base from one height to another.
func (s *solver) hasBacktrack(lowest, highest uint32) bool {
	return slices.ContainsFunc(s.backtracks, func(c candidate) bool { return lowest <= c.BaseState.Height && c.BaseState.Height <= highest })
}

// judgeProposal objects, which is free, to a proposal that the watcher cannot vouch for.
func (s *solver) judgeProposal() {
	if c := s.proposal; c != nil && s.objectsTo(c) {
		s.add(step{
			Move: moves.Move{Msg: &relaytypes.MsgObject{Sender: s.me, RelayId: s.relay.Id, SubmissionId: c.Id}},
			what: fmt.Sprintf("object to proposal %d", c.Id),
		})
	}
}

func (s *solver) objectsTo(c *candidate) bool {
	switch {
	case s.history.verdict == unchecked:
		return s.isLate(c)
	case c.own == nil:
		return true // it builds on a false commitment, or would cut a true history
	case !c.own.Reaches(c.Last.Height):
		return s.isLate(c)
	case !c.Matches(c.own):
		return true
	case s.isLate(c) && !s.isConfirmed(c, c.own):
		return true
	}
	// A backtrack outlives a proposal on a higher base, and would then stand against a true history.
	return slices.ContainsFunc(s.backtracks, func(b candidate) bool { return b.Relayer == s.me && b.BaseState.Height < c.BaseState.Height })
}
