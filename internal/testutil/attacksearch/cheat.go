package attacksearch

import (
	"context"
	"slices"
	"time"

	abci "github.com/cometbft/cometbft/abci/types"
	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/client/evidence"
	"github.com/wowbridge/wowbridge/internal/client/moves"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// periods gives the ticks between the turns of the moves that repeat by the clock.
var periods = map[string]int{"each-tick": 1, "every-2-ticks": 2, "every-3-ticks": 3, "every-5-ticks": 5}

// offChainVerbs take effect before a block is proposed.
var offChainVerbs = []string{"fork", "orphan", "delay", "halt", fillVerb}

// disputeVerbs go on after the cheat has retired, so that it does not lose what it could have won.
var disputeVerbs = []string{"answer", "concede", "take-over"}

// takesTurn reports whether a move is to be made in this block, and if so sets its next turn.
func (g *game) takesTurn(m *playedMove, closing bool) bool {
	if g.tick() < m.due || g.retired && !slices.Contains(disputeVerbs, m.Verb) {
		return false
	}
	switch repeat := m.repeat(); repeat {
	case "once":
		m.due = never
	case "at-closing":
		return closing
	case "when-watcher-sends":
		return g.waiting != nil
	default:
		m.due = g.tick() + periods[repeat]
	}
	return true
}

func (g *game) actOffChain(closing bool) {
	for i := range g.moves {
		if m := &g.moves[i]; slices.Contains(offChainVerbs, m.Verb) && g.takesTurn(m, closing) && m.verb().act(g, m.Move) != nil {
			if !m.landed || m.Verb != fillVerb {
				g.logf("cheat: %s", m.Move)
			}
			m.landed = true
		}
	}
}

// actOnChain adds to a block those of the cheat's moves for one place in it that the chain takes.
func (g *game) actOnChain(place string, closing bool, block []*transaction, events []abci.Event) ([]*transaction, []abci.Event) {
	for i := range g.moves {
		m := &g.moves[i]
		if !m.has(place) || slices.Contains(offChainVerbs, m.Verb) || !g.takesTurn(m, closing) {
			continue
		}
		tx := m.verb().act(g, m.Move)
		if tx == nil {
			continue
		}
		own, err := g.state.run(tx.msgs...)
		if err != nil {
			continue
		}
		g.readRelay()
		if tx.blocks != nil {
			g.submitted[slices.MaxFunc(moves.AllPending(g.relay), byID).Id] = tx.blocks
		}
		if g.referee != nil {
			g.referee.noteForgeries()
		}
		m.landed, g.lastLanded = true, g.tick()
		block, events = append(block, tx), append(events, own...)
		g.logf("cheat: %s", m.Move)
	}
	return block, events
}

func byID(a, b relaytypes.Submission) int { return int(a.Id) - int(b.Id) }

// The cheat submits from one account, and challenges from another.
func (g *game) cheat() testapp.Account      { return g.world.Stranger }
func (g *game) accomplice() testapp.Account { return g.world.Crosser }

func sentBy(signer testapp.Account, msgs ...sdk.Msg) *transaction {
	return &transaction{signer: signer, msgs: msgs}
}

// withEvidence returns a move's transaction, with the evidence that the relay lacks. It is nil if the
// move could not be built.
func (g *game) withEvidence(chain sourceChain, move moves.Move, err error) *transaction {
	if err != nil {
		return nil
	}
	missing, _, err := move.Prepare(context.Background(), evidence.New(&chain), g.queries.Relay, g.relay.Id, 0)
	if err != nil {
		return nil
	}
	tx := sentBy(g.cheat())
	for _, msg := range evidence.Messages(g.cheat().String(), missing) {
		tx.msgs = append(tx.msgs, msg)
	}
	tx.msgs = append(tx.msgs, move.Msg)
	return tx
}

func (g *game) challenge(m Move) *transaction {
	target := g.relay.Submission
	if target == nil || !m.has("any") && m.has("own") != (target.Relayer == g.cheat().String()) {
		return nil
	}
	form := challengetypes.FormBisection
	if m.has("whole") {
		form = challengetypes.FormWhole
	}
	return sentBy(g.accomplice(), &relaytypes.MsgChallengeCommitment{
		Challenger: g.accomplice().String(), RelayId: g.relay.Id, SubmissionId: target.Id, Form: form,
	})
}

// inDispute returns the first transaction that build makes for an open dispute and that the chain would take.
func (g *game) inDispute(build func(challengetypes.Dispute) *transaction) *transaction {
	for _, contest := range g.relay.Contests {
		res := mustGet(g.queries.Challenge.Dispute(context.Background(), &challengetypes.QueryDisputeRequest{DisputeId: contest.DisputeId}))
		if tx := build(res.Dispute.Dispute); tx != nil {
			if _, err := g.state.try(tx.msgs...); err == nil {
				return tx
			}
		}
	}
	return nil
}

func (g *game) answer(m Move) *transaction {
	return g.inDispute(func(d challengetypes.Dispute) *transaction {
		if d.Phase == challengetypes.PhaseOver || d.Party(d.Phase.Turn()) == g.world.Relayer.String() {
			return nil
		}
		switch d.Phase {
		case challengetypes.PhasePoint:
			node := d.Nodes[0]
			if m.has("high") {
				node = d.Nodes[len(d.Nodes)-1]
			}
			return sentBy(g.accomplice(), moves.PointAt(d, node.First))
		case challengetypes.PhaseDecide:
			return sentBy(g.accomplice(), &challengetypes.MsgDemandRest{Challenger: d.Challenger, DisputeId: d.Id, Round: d.Round})
		}
		chain := g.submitted[d.Claim.Subject]
		trace := chain.run(d.Claim.Range().First-1, chain.height())
		if d.Phase == challengetypes.PhaseOpen {
			return sentBy(g.cheat(), mustGet(moves.Open(d, trace)))
		}
		move, err := moves.Show(g.relay.Params, d, trace)
		return g.withEvidence(chain, move, err)
	})
}

func (g *game) concede(m Move) *transaction {
	side, account := challengetypes.Defender, g.cheat()
	if m.has("as-challenger") {
		side, account = challengetypes.Challenger, g.accomplice()
	}
	return g.inDispute(func(d challengetypes.Dispute) *transaction {
		if d.Party(side) != account.String() {
			return nil
		}
		return sentBy(account, &challengetypes.MsgConcede{Sender: account.String(), DisputeId: d.Id})
	})
}

func (g *game) takeOver(Move) *transaction {
	for _, contest := range g.relay.Contests {
		if contest.TakeoverEnd != nil {
			return sentBy(g.accomplice(), moves.TakeOver(g.accomplice().String(), contest.Submission))
		}
	}
	return nil
}

// confirm adds a chain's work to the first backtrack that it continues, whoever made that.
func (g *game) confirm(m Move) *transaction {
	for _, submission := range g.relay.Backtracks {
		chain, backtrack := g.chainOf(m), mustGet(moves.Decode(submission))
		if !chain.holds(backtrack.Last) {
			continue
		}
		last := chain.height()
		if m.has("one-more") {
			last = min(last, backtrack.Heaviest.Height+1)
		}
		move, err := moves.Confirm(g.relay, g.cheat().String(), backtrack, chain.run(backtrack.BaseState.Height, last))
		if tx := g.withEvidence(chain, move, err); tx != nil {
			return tx
		}
	}
	return nil
}

func (g *game) object(Move) *transaction {
	if g.relay.Proposal == nil {
		return nil
	}
	return sentBy(g.cheat(), &relaytypes.MsgObject{Sender: g.cheat().String(), RelayId: g.relay.Id, SubmissionId: g.relay.Proposal.Id})
}

// defend shows a chain as the history against the first backtrack that it answers.
func (g *game) defend(m Move) *transaction {
	chain := g.chainOf(m)
	for _, submission := range g.relay.Backtracks {
		backtrack := mustGet(moves.Decode(submission))
		span, err := moves.LoadDefenceSpan(context.Background(), evidence.New(&chain), g.queries.Relay, g.relay, backtrack)
		if err != nil {
			continue
		}
		move, _, err := moves.Defend(g.relay, g.cheat().String(), backtrack, span)
		if tx := g.withEvidence(chain, move, err); tx != nil {
			return tx
		}
	}
	return nil
}

// copyWatcher sends, as its own, what it sees of the watcher's in the mempool.
func (g *game) copyWatcher(m Move) *transaction {
	if g.waiting == nil {
		return nil
	}
	tx := sentBy(g.cheat())
	for _, msg := range g.waiting.msgs {
		if _, isEvidence := msg.(*relaytypes.MsgAddEvidence); isEvidence || m.has("everything") {
			tx.msgs = append(tx.msgs, withSigner(msg, g.world.Relayer, g.cheat()))
		}
	}
	if len(tx.msgs) == 0 {
		return nil
	}
	if _, submits := tx.msgs[len(tx.msgs)-1].(*relaytypes.MsgSubmit); submits {
		tx.blocks = slices.Clip(g.best)
	}
	return tx
}

// done is what a move off the chain returns if it took effect.
var done = &transaction{}

func (g *game) restartFork(m Move) *transaction {
	if m.has("source-tip") {
		g.fork = slices.Clip(g.best)
	} else {
		g.fork = g.chainTo(g.baseOf(m))
	}
	return done
}

// orphan has the source replace its last c − 1 blocks at the next tick, at most once in c ticks.
func (g *game) orphan(Move) *transaction {
	if g.tick() < g.orphanFrom {
		return nil
	}
	g.orphaning, g.orphanFrom = true, g.tick()+int(g.relay.Params.Confirmations)
	return done
}

// delay has the source's next block come a tick late, together with the one after.
func (g *game) delay(Move) *transaction {
	if g.delaying || g.owed > 0 {
		return nil
	}
	g.delaying = true
	return done
}

// halt stops the host, once in a game, with a transaction of the watcher's in the mempool. It lasts long
// enough to make any submission stale.
func (g *game) halt(Move) *transaction {
	if g.halted || g.waiting == nil {
		return nil
	}
	g.halted, g.pause = true, time.Duration(g.relay.Params.Confirmations+g.relay.Params.Recency+window)*tickLength
	return done
}
