package watcher

import (
	"fmt"
	"slices"

	"github.com/wowbridge/wowbridge/internal/client/evidence"
	"github.com/wowbridge/wowbridge/internal/client/moves"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// defendHistory cancels the backtracks against a true history. It displaces none of them, because the watcher's
// own backtrack could then be cancelled in turn.
func (s *solver) defendHistory() {
	for _, c := range s.backtracks {
		if defence, _, possible := s.defence(&c); possible {
			s.add(defence)
		}
	}
}

func (s *solver) defence(c *candidate) (_ step, cancels, possible bool) {
	if c.span == nil || c.Relayer == s.me {
		return step{}, false, false
	}
	move, cancels, err := moves.Defend(s.relay, s.me, c.Pending, *c.span)
	// All defences share one due time, so that they stay in order, lowest base first. The highest backtrack
	// may be evicted before a defence against it arrives.
	due := slices.MinFunc(s.backtracks, func(a, b candidate) int { return a.due.Compare(b.due) }).due
	return step{Move: move, what: fmt.Sprintf("defend the history against backtrack %d", c.Id), due: due}, cancels, s.built(err)
}

// repairHistory replaces everything above the last true commitment. It ignores submissions that build on the false
// part: they become void once the repair is accepted, and they may be valid from their made-up base.
func (s *solver) repairHistory() {
	lastTrue := s.history.own.Base.Height
	s.supportRepairs()
	if !s.isFresh() {
		s.alarm("the history above height %d is not the source node's chain, but the node has no recent block, so it is not repaired: check the node", lastTrue)
		return
	}
	s.alarm("the history above height %d is not the source node's chain", lastTrue)
	// A backtrack that stops short of both the tip and the false commitment's end could be cancelled by
	// the true part of that commitment.
	if reach := lastTrue + evidence.MaxProvenBlocks; s.history.own.Reaches(reach) && s.history.firstFalse.LastHeight >= reach {
		if s.relay.Proposal == nil {
			s.submit(relaytypes.KindProposal, "propose")
		}
		return
	}
	for _, c := range s.backtracks {
		if c.own != nil && !s.isRepair(&c) {
			s.answerRival(&c)
		}
	}
	switch {
	case slices.ContainsFunc(s.backtracks, func(c candidate) bool { return c.BaseState == s.repairBase() }):
	case s.mayBacktrack():
		s.submit(relaytypes.KindBacktrack, "backtrack with")
	case s.relay.Proposal == nil && s.relay.Standing.DeepFrom == nil:
		// Either the proposal is accepted, or the objection that stops it allows a deep backtrack.
		s.submit(relaytypes.KindProposal, "propose")
	}
}

// mayBacktrack reports whether the false history is recent enough for a backtrack, or deep ones are allowed.
func (s *solver) mayBacktrack() bool {
	params := s.relay.Params
	return !params.IsDeep(s.history.firstFalse, s.relay.Now) || s.relay.Standing.AllowsDeep(params, s.relay.Now)
}

// supportRepairs helps the true backtracks that would repair a false history. The watcher replaces a stale one on
// the last true state with its own. It adds the work of each new block to any other, so that no lighter fork can
// cancel or displace it.
func (s *solver) supportRepairs() {
	for _, c := range s.backtracks {
		switch {
		case !s.isRepair(&c):
		case c.BaseState == s.history.own.Base && s.isFresh() && s.displaceIfStale(&c):
		default:
			if move, err := moves.Confirm(s.relay, s.me, c.Pending, c.own); s.built(err) {
				s.add(step{Move: move, what: fmt.Sprintf("confirm backtrack %d up to height %d", c.Id, c.own.Last().Height), due: c.due})
			}
		}
	}
}

// repairBase returns the only base on which the watcher submits a backtrack, since a second one on a higher base
// could outweigh the first and have it convicted. Normally this is the last true state. If that is too deep for a
// new backtrack, it is the highest true base that has a backtrack already, which the watcher may still displace.
func (s *solver) repairBase() nakamoto.State {
	var highest *candidate
	for _, c := range s.backtracks {
		switch {
		case c.own == nil:
		case c.Relayer == s.me:
			return c.BaseState
		case highest == nil || c.BaseState.Height > highest.BaseState.Height:
			highest = &c
		}
	}
	if highest == nil || s.mayBacktrack() {
		return s.history.own.Base
	}
	return highest.BaseState
}

// isRepair reports whether a backtrack matches the node's chain and builds on the repair's base.
func (s *solver) isRepair(c *candidate) bool {
	return c.own != nil && c.BaseState == s.repairBase() && c.Matches(c.own)
}

// answerRival answers a backtrack from a true base that is not the repair. If it is below the repair, showing the
// history between the two outweighs it. That takes no deposit, and makes room for the repair.
func (s *solver) answerRival(c *candidate) {
	defence, cancels, possible := s.defence(c)
	inTheWay := c.BaseState == s.repairBase()
	if inTheWay && (!possible || !cancels) && s.conviction == "" {
		if displacement, possible := s.displacement(c); possible {
			s.add(displacement)
			return
		}
	}
	if possible {
		s.add(defence)
	}
}

// judgeProposal objects to any proposal that the watcher cannot confirm to be true. Objecting risks no deposit.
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
	case s.history.verdict == isTrue && (c.Stale || s.extension != nil && s.extension.Last.Height > c.Last.Height):
		return true // it would void a longer extension
	}
	// A backtrack outlives a proposal on a higher base, and would then stand against a true history.
	return slices.ContainsFunc(s.backtracks, func(b candidate) bool { return b.Relayer == s.me && b.BaseState.Height < c.BaseState.Height })
}
