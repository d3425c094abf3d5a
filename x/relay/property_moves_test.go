package relay_test

import (
	"time"

	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/testutil/relaytest"
	"github.com/wowbridge/wowbridge/testutil/testsource"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
	"github.com/wowbridge/wowbridge/x/relay/types"
)

func (m *randomRun) pass() {
	m.MineEmpty(m.random.IntN(3))
	m.note(m.Advance(pick(m, 0, time.Minute, time.Minute, 3*time.Minute, 20*time.Minute), 1+m.random.IntN(4)))
}

func (m *randomRun) moveDeposit() {
	party, amount := m.party(), pick(m, 1, relaytest.Deposit/2, relaytest.Deposit, 2*relaytest.Deposit)
	if m.oneIn(3) {
		m.try(party, m.WithdrawDepositMsg(party, amount))
	} else {
		m.Fund(party, amount)
	}
}

// invent returns a claim on a base: true or on a branch of its own, proven or not, perhaps forged.
func (m *randomRun) invent(rawBase []byte, kind types.Kind, blocks uint32) *relaytest.Submission {
	base, err := types.ParseState("base", rawBase)
	if err != nil {
		m.TB.Fatal(err)
	}
	view, end := m.As(m.party()), base.Height+blocks+2
	if base.Height > m.Source.Height() || m.Source.State(base.Height) != base || m.oneIn(5) {
		view.Source = testsource.From(m.TB, m.Source.Network, base)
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
	c := view.ExtensionOf(base, states, end-2).OfKind(kind)
	if kind.IsBacktrack() != m.oneIn(10) || kind == types.KindExtension && m.oneIn(3) {
		c.Proven()
	}
	return c
}

func (m *randomRun) offer(c *relaytest.Submission) {
	if result, taken := m.try(c.World.Relayer, c.MsgSubmit); taken {
		c.Record(result)
		m.claims[c.ID] = c
	}
}

func (m *randomRun) submit() {
	kind := pick(m, types.KindExtension, types.KindExtension, types.KindExtension, types.KindBacktrack, types.KindProposal)
	bases := [][]byte{m.Source.Checkpoint().Bytes()}
	for _, commitment := range m.History() {
		bases = append(bases, commitment.LastState)
	}
	if kind == types.KindExtension && !m.oneIn(10) {
		bases = bases[len(bases)-1:]
	}
	longest := uint32(6)
	if kind.IsBacktrack() {
		longest = 16 // it has to outweigh any proven commitments
	}
	m.offer(m.invent(pick(m, bases...), kind, 1+m.random.Uint32N(longest)))
}

// target returns a pending claim, or nil.
func (m *randomRun) target() *relaytest.Submission {
	if pending := pendingOn(m.Relay()); len(pending) > 0 {
		return m.claims[pick(m, pending...).Id]
	}
	return nil
}

func (m *randomRun) displace() {
	if old := m.target(); old != nil {
		m.offer(m.invent(old.Base, old.Kind, old.Last-old.BaseState.Height+m.random.Uint32N(8)).Displacing(old))
	}
}

// answer challenges, objects or defends, mostly as suits the target.
func (m *randomRun) answer() {
	c := m.target()
	if c == nil {
		return
	}
	kind, party := c.Kind, m.party()
	if m.oneIn(6) {
		kind = pick(m, types.KindExtension, types.KindBacktrack, types.KindProposal)
	}
	switch kind {
	case types.KindExtension:
		m.try(party, c.ChallengeMsg(party, pick(m, relaytest.Forms...)))
	case types.KindProposal:
		m.try(m.Stranger, m.ObjectMsg(c))
	default:
		if m.oneIn(4) {
			c.World.Source.MineEmpty(m.Now(), 1)
			m.try(m.Watcher, c.World.ConfirmMsg(c, c.End, c.World.Source.Height()))
			return
		}
		msg := &types.MsgDefendHistory{Sender: party.String(), RelayId: m.RelayID, BaseHeight: c.BaseState.Height}
		for _, commitment := range m.History() {
			if shown := m.claims[commitment.SubmissionId]; commitment.FirstHeight > c.BaseState.Height && !m.oneIn(8) {
				msg.EvidenceIds = append(msg.EvidenceIds, shown.World.Evidence(shown.BaseState.Height, shown.Last)...)
			}
		}
		m.try(party, msg)
	}
}

func (m *randomRun) playDispute() {
	contests := m.Relay().Contests
	if len(contests) == 0 {
		m.answer()
		return
	}
	contest := pick(m, contests...)
	c := m.claims[contest.Submission.Id]
	if contest.TakeoverEnd != nil {
		party := m.party()
		m.try(party, c.TakeoverMsg(party))
		return
	}
	g := &relaytest.Game{World: c.World, ID: contest.DisputeId, Tree: c.Trace.Tree(), Submission: c}
	d, mover := g.Dispute(), g.Mover()
	var move sdk.Msg
	switch party := m.party(); {
	case m.oneIn(8):
		move, mover = g.ConcedeMsg(party), party
	case d.Phase == challengetypes.PhaseOpen:
		move = g.OpenMsg()
	case d.Phase == challengetypes.PhasePoint:
		move = g.PointMsg(c.BaseState.Height + m.random.Uint32N(c.End-c.BaseState.Height+2))
	case d.Phase == challengetypes.PhaseDecide:
		move = g.DemandMsg()
	default:
		move = g.ShowMsg(pick(m, d.Next, c.End, c.End))
	}
	m.try(mover, move)
	if m.oneIn(5) {
		m.try(mover, move)
	}
}
