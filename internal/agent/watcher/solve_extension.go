package watcher

import (
	"fmt"

	"github.com/wowbridge/wowbridge/internal/client/evidence"
	"github.com/wowbridge/wowbridge/internal/client/moves"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// extendHistory makes a routine extension of a true history, if the relay is listening.
func (s *solver) extendHistory() {
	if s.relay.Submission != nil {
		return
	}
	if possible, err := s.history.own.Extension(s.relay, s.relay.ProvenOnly); err == nil && s.isWanted(possible) {
		s.waiting = true
	}
	if !s.config.WatchOnly {
		s.submit(relaytypes.KindExtension, "submit")
	}
}

// judgeExtension answers the pending extension, if it builds on the node's chain.
func (s *solver) judgeExtension() {
	c := s.extension
	if c == nil || c.own == nil {
		return
	}
	switch c.Judge(c.own) {
	case moves.SameChain:
		s.answerTrueCommitment(c)
	case moves.Invalid:
		s.add(s.challenge(c))
	case moves.LighterFork, moves.HeavyFork:
		s.answerFork(c)
	}
}

// answerTrueCommitment answers a commitment to the node's own blocks. A witness that differs from the node's chain
// may be a valid orphan, which would win a dispute. So the watcher goes by the work that the node has above the
// commitment.
func (s *solver) answerTrueCommitment(c *candidate) {
	unconfirmed := !c.Proven && s.isLate(c) && !s.isConfirmed(c, c.own)
	switch {
	case c.Relayer == s.me:
	case unconfirmed && s.isFresh():
		s.add(s.challenge(c))
	case unconfirmed:
		s.alarm("submission %d lacks its confirmations on the source node, but the node has no recent block, so it is not challenged: check the node", c.Id)
	default:
		s.displaceIfStale(c)
	}
}

// displaceIfStale answers a submission of the node's own blocks that stops far short of its tip.
func (s *solver) displaceIfStale(c *candidate) bool {
	if !c.Stale || c.Relayer == s.me || s.conviction != "" {
		return false
	}
	displacement, possible := s.displacement(c)
	if possible {
		s.add(displacement)
	}
	return possible
}

// answerFork answers a commitment to other blocks than the node's. If they are lighter they may be
// valid, and would win a dispute, so a commitment challenge is then the last resort.
func (s *solver) answerFork(c *candidate) {
	late := s.isLate(c)
	disputable := !c.Proven && c.Relayer != s.me && s.isFresh()
	if displacement, possible := s.displacement(c); possible {
		if late && disputable {
			displacement.fallback = new(s.challenge(c))
		}
		s.add(displacement)
		return
	}
	switch {
	case !late && (c.IsLighterThan(c.own) || !c.own.Reaches(c.Last.Height)):
		// The node's next blocks may show which chain is the best.
	case disputable:
		s.add(s.challenge(c))
	case !s.isFresh():
		s.alarm("submission %d is not of the source node's chain, but the node has no recent block, so it is not challenged: check the node", c.Id)
	default:
		s.alarm("submission %d is valid and has as much work as the source node's chain, from which it differs", c.Id)
	}
}

func (s *solver) challenge(c *candidate) step {
	return step{
		Move: moves.Move{Msg: &relaytypes.MsgChallengeCommitment{
			Challenger: s.me, RelayId: s.relay.Id, SubmissionId: c.Id, Form: challengetypes.FormBisection,
		}},
		what: fmt.Sprintf("challenge submission %d", c.Id), due: c.due, needsDeposit: true,
	}
}

// displacement returns a range challenge. After a conviction it is proven, and so risks nothing.
func (s *solver) displacement(c *candidate) (step, bool) {
	move, offered, err := moves.Displace(s.relay, s.me, c.Pending, c.own, s.config.Proven || s.conviction != "")
	if !s.built(err) {
		return step{}, false
	}
	what := fmt.Sprintf("displace submission %d with %s", c.Id, describe(offered))
	return step{Move: move, what: what, due: c.due, needsDeposit: true, offered: &offered}, true
}

// submit offers the node's chain from the end of the last true commitment.
func (s *solver) submit(kind relaytypes.Kind, verb string) {
	if s.conviction != "" {
		return
	}
	own, routine := s.history.own, kind == relaytypes.KindExtension
	if routine {
		own = s.chainToSubmit()
	}
	move, offered, err := moves.Submit(s.relay, s.me, kind, own, s.config.Proven)
	if s.built(err) && (!routine || s.isWanted(offered)) {
		s.add(step{
			Move: move, what: verb + " " + describe(offered), routine: routine, needsDeposit: true, offered: &offered,
			canWaitForProofs: routine && s.hasTimeToProveExtension(offered),
		})
	}
}

// isWanted reports whether a routine extension is worth its gas. One of the greatest length always is: the history
// must stay within one extension of the source, or a crossing after a quiet time would wait for many windows.
func (s *solver) isWanted(e evidence.Extension) bool {
	full := len(e.Commitment)+len(e.Witness) >= int(s.relay.Params.MaxExtension)
	return s.config.Wanted == nil || full || s.config.Wanted(e.Base, e.Last())
}

func describe(e evidence.Extension) string {
	blocks := fmt.Sprintf("blocks %d to %d", e.Base.Height+1, e.Last().Height)
	if e.Proven {
		return "proven " + blocks
	}
	return blocks
}
