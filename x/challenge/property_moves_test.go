package challenge_test

import (
	"time"

	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/testutil/testsource"
	"github.com/wowbridge/wowbridge/x/challenge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

func (m *melee) pass() {
	m.MineEmpty(m.random.IntN(3))
	m.note(m.Advance(pick(m, 0, time.Minute, time.Minute, 3*time.Minute, 20*time.Minute), 1+m.random.IntN(4)))
}

func (m *melee) moveDeposit() {
	party, amount := m.party(), pick(m, 1, deposit/2, deposit, 2*deposit)
	if m.oneIn(3) {
		m.try(party, m.withdrawMsg(party, amount))
	} else {
		m.fund(party, amount)
	}
}

// invent returns a claim on a base: true or on a branch of its own, proven or not, perhaps forged.
func (m *melee) invent(rawBase []byte, kind relaytypes.Kind, blocks uint32) *claim {
	base, err := relaytypes.ParseState("base", rawBase)
	if err != nil {
		m.t.Fatal(err)
	}
	view, end := m.as(m.party()), base.Height+blocks+2
	if base.Height > m.Source.Height() || m.Source.State(base.Height) != base || m.oneIn(5) {
		view.Source = testsource.From(m.t, m.Source.Network, base)
		// A payment sets this branch apart from any other on the same base.
		view.Source.Mine(m.Now().Add(-pick(m, 0, time.Hour)), m.Source.Fund())
	}
	for view.Source.Height() < end {
		view.Source.Mine(m.Now().Add(-pick(m, 0, time.Hour)))
	}
	states := view.Source.States(base.Height+1, end)
	if m.oneIn(5) {
		states[m.random.IntN(len(states))].Hash[0] ^= 1
	}
	c := view.claimStates(base, states, end-2).ofKind(kind)
	if kind.IsBacktrack() != m.oneIn(10) || kind == relaytypes.KindExtension && m.oneIn(3) {
		c.proven()
	}
	return c
}

func (m *melee) offer(c *claim) {
	if result, taken := m.try(c.by.Relayer, c.MsgSubmit); taken {
		c.took(result)
		m.claims[c.id] = c
	}
}

func (m *melee) submit() {
	kind := pick(m, relaytypes.KindExtension, relaytypes.KindExtension, relaytypes.KindExtension, relaytypes.KindBacktrack, relaytypes.KindProposal)
	bases := [][]byte{m.Source.Checkpoint().Bytes()}
	for _, commitment := range m.history() {
		bases = append(bases, commitment.LastState)
	}
	if kind == relaytypes.KindExtension && !m.oneIn(10) {
		bases = bases[len(bases)-1:]
	}
	longest := uint32(6)
	if kind.IsBacktrack() {
		longest = 16 // it has to outweigh any proven commitments
	}
	m.offer(m.invent(pick(m, bases...), kind, 1+m.random.Uint32N(longest)))
}

// target returns a pending claim, or nil.
func (m *melee) target() *claim {
	if pending := pendingOn(m.Relay()); len(pending) > 0 {
		return m.claims[pick(m, pending...).Id]
	}
	return nil
}

func (m *melee) displace() {
	if old := m.target(); old != nil {
		m.offer(m.invent(old.Base, old.Kind, old.last-old.base.Height+m.random.Uint32N(8)).displacing(old))
	}
}

// answer challenges, objects or defends, mostly as suits the target.
func (m *melee) answer() {
	c := m.target()
	if c == nil {
		return
	}
	kind, party := c.Kind, m.party()
	if m.oneIn(6) {
		kind = pick(m, relaytypes.KindExtension, relaytypes.KindBacktrack, relaytypes.KindProposal)
	}
	switch kind {
	case relaytypes.KindExtension:
		m.try(party, c.challengeMsg(party, pick(m, forms...)))
	case relaytypes.KindProposal:
		m.try(m.Stranger, m.objectMsg(c))
	default:
		if m.oneIn(4) {
			c.by.Source.MineEmpty(m.Now(), 1)
			m.try(m.Watcher, c.by.confirmMsg(c, c.end, c.by.Source.Height()))
			return
		}
		msg := &relaytypes.MsgDefendHistory{Sender: party.String(), RelayId: m.RelayID, BaseHeight: c.base.Height}
		for _, commitment := range m.history() {
			if shown := m.claims[commitment.SubmissionId]; commitment.FirstHeight > c.base.Height && !m.oneIn(8) {
				msg.EvidenceIds = append(msg.EvidenceIds, shown.by.evidence(shown.base.Height, shown.last)...)
			}
		}
		m.try(party, msg)
	}
}

func (m *melee) playDispute() {
	contests := m.Relay().Contests
	if len(contests) == 0 {
		m.answer()
		return
	}
	contest := pick(m, contests...)
	c := m.claims[contest.Submission.Id]
	if contest.TakeoverEnd != nil {
		party := m.party()
		m.try(party, c.takeoverMsg(party))
		return
	}
	g := &game{arena: c.by, id: contest.DisputeId, tree: c.trace.Tree(), claim: c}
	d, mover := g.dispute(), g.mover()
	var move sdk.Msg
	switch party := m.party(); {
	case m.oneIn(8):
		move, mover = g.concedeMsg(party), party
	case d.Phase == types.PhaseOpen:
		move = g.openMsg()
	case d.Phase == types.PhasePoint:
		move = g.pointMsg(c.base.Height + m.random.Uint32N(c.end-c.base.Height+2))
	case d.Phase == types.PhaseDecide:
		move = g.demandMsg()
	default:
		move = g.showMsg(pick(m, d.Next, c.end, c.end))
	}
	m.try(mover, move)
	if m.oneIn(5) {
		m.try(mover, move)
	}
}
