package attacksearch

import (
	"bytes"
	"context"
	"reflect"
	"time"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/cosmos/cosmos-sdk/types/query"
	"github.com/cosmos/gogoproto/proto"

	"github.com/wowbridge/wowbridge/internal/client/evidence"
	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/internal/client/moves"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/pkg/rangetree"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

var kinds = map[string]relaytypes.Kind{"extend": relaytypes.KindExtension, "backtrack": relaytypes.KindBacktrack, "propose": relaytypes.KindProposal}

// submit offers a trace. If another submission has its place, it names that one as displaced.
func (g *game) submit(m Move) *transaction {
	kind, base := kinds[m.Verb], g.baseOf(m)
	rival := g.rivalOf(kind, base)
	if rival != nil && kind == relaytypes.KindProposal {
		return nil
	}
	proven := m.has("proven") || kind.IsBacktrack()
	l, last := g.trace(m, base, rival, proven)
	if l == nil {
		return nil
	}
	commitment, witness := l.run(base.Height, last), l.run(last, l.height())
	msg := got(evidence.Extension{RelayID: g.relay.Id, Base: base, Commitment: commitment.States, Witness: witness.States}.Submission(g.cheat().String()))
	msg.Kind = kind
	if rival != nil {
		msg.Displaces = rival.Id
		if height := rival.Last.Height; height <= last {
			msg.Divergence = new(l.prove(rangetree.Range{First: base.Height + 1, Last: last}, height))
		} else if height <= l.height() {
			msg.Divergence = new(l.prove(rangetree.Range{First: last + 1, Last: l.height()}, height))
		}
	}
	move := moves.Move{Msg: msg}
	if proven {
		move.Cites = []*evidence.Run{commitment, witness}
		// The chain looks at the evidence last, so this spares the headers of most moves that it would refuse.
		msg.EvidenceIds = []string{relaytypes.EvidenceID(g.relay.Id, base, base)}
		if _, err := g.state.try(msg); !relaytypes.ErrEvidenceNotFound.Is(err) {
			return nil
		}
	}
	tx := g.withEvidence(l, move, nil)
	if tx != nil {
		tx.line = l
	}
	return tx
}

func (g *game) history() []relaytypes.Commitment {
	return got(host.All(func(page *query.PageRequest) (*relaytypes.QueryHistoryResponse, error) {
		return g.queries.Relay.History(context.Background(), &relaytypes.QueryHistoryRequest{RelayId: g.relay.Id, Pagination: page})
	}, (*relaytypes.QueryHistoryResponse).GetCommitments))
}

// baseOf returns the state that a move builds on.
func (g *game) baseOf(m Move) nakamoto.State {
	if m.Verb == "extend" || m.has("history-tip") {
		return got(nakamoto.ParseState(g.relay.Tip.State))
	}
	var kept int
	switch r := g.referee; {
	case m.has("last-true"):
		kept = r.trueCount
	case m.has("lower"):
		kept = r.trueCount - 1
	case m.has("top"):
		kept = len(r.history) - 1
	case m.has("vacant"):
		// The relay lists its backtracks by base, lowest first.
		for _, s := range g.relay.Backtracks {
			if kept < len(r.history) && got(nakamoto.ParseState(s.Base)).Height+1 == r.history[kept].FirstHeight {
				kept++
			}
		}
	}
	if kept <= 0 {
		return network.Genesis()
	}
	return got(nakamoto.ParseState(g.referee.history[kept-1].LastState))
}

// rivalOf returns the pending submission that is in the place of a new one, or nil.
func (g *game) rivalOf(kind relaytypes.Kind, base nakamoto.State) *moves.Pending {
	for _, s := range moves.AllPending(g.relay) {
		if s.Kind == kind && !kind.IsBacktrack() || s.Kind.IsBacktrack() && kind.IsBacktrack() && bytes.Equal(s.Base, base.Bytes()) {
			return new(got(moves.Decode(s)))
		}
	}
	return nil
}

// lineOf returns the valid blocks that a move draws on.
func (g *game) lineOf(m Move) line {
	if m.has("private") {
		return g.fork
	}
	return g.truth
}

// lineTo returns the blocks that lead to a state of the history.
func (g *game) lineTo(state nakamoto.State) line {
	for _, l := range g.submitted {
		if !g.truth.holds(state) && l.holds(state) {
			return l.upTo(state.Height)
		}
	}
	return g.truth.upTo(min(state.Height, g.truth.height()))
}

// trace returns a line that ends in a witness, and the last height that it commits to. It has the move's
// valid blocks as far as those go, and then forged ones. The line is nil if it cannot be as the move says.
func (g *game) trace(m Move, base nakamoto.State, rival *moves.Pending, proven bool) (_ line, last uint32) {
	params, mined, l := g.relay.Params, g.lineOf(m), g.lineTo(base)
	madeUp := m.has("forged") || m.has("backdated")
	// True blocks also follow a false state that has a true block's hash.
	fits := base.Height <= mined.height() && mined[base.Height].state.Hash == base.Hash
	last = g.lastHeight(m, mined, base, rival)
	if l.tip() != base || last <= base.Height || !madeUp && !fits || proven && (madeUp || last+params.Confirmations > mined.height()) {
		return nil, 0
	}
	at := g.now()
	if m.has("backdated") {
		at = time.Time{}
	}
	// Made-up states can claim the work of the blocks that they lack.
	var lacking uint32
	if madeUp && m.has("least") {
		lacking, last = last-base.Height-1, base.Height+1
	}
	for height := base.Height + 1; height <= last+params.Confirmations; height++ {
		if madeUp || height > mined.height() || m.has("bluffed") && height > last {
			l = l.mine(forger, at, g.lock)
		} else {
			l = l.with(mined[height].block, true)
		}
		if height == base.Height+1 && m.has("inflated") {
			lacking = params.Recency
		}
		if height == base.Height+1 && lacking > 0 {
			l = l.claiming(relaytypes.WorkOfBlocks(lacking, base))
		}
	}
	if m.has("planted") {
		l[base.Height+1] = l.upTo(base.Height).mine(forger, at, g.lock)[base.Height+1]
	}
	if proven && !l.isValidAfter(base.Height) {
		return nil, 0
	}
	return l, last
}

// lastHeight returns how far a move commits, if its blocks have the work of the base.
func (g *game) lastHeight(m Move, mined line, base nakamoto.State, rival *moves.Pending) uint32 {
	params, tip := g.relay.Params, mined.height()
	switch {
	case m.has("recent"):
		// The oldest block that does not make the submission stale.
		return max(tip-min(tip, params.Confirmations+params.Recency-1), base.Height+1)
	case m.has("confirmed"):
		return tip - min(tip, params.Confirmations)
	case m.has("tip"):
		return tip
	case m.has("ahead"):
		return max(tip, base.Height) + 2*window
	case rival == nil:
		return base.Height + 1
	}
	claimed := relaytypes.WorkBetween(base, rival.Last)
	return base.Height + uint32(claimed.Div(claimed, base.BlockWork()).Uint64()) + params.Recency
}

// resigned returns a copy of a message with one account in the place of another.
func resigned(msg sdk.Msg, from, to testapp.Account) sdk.Msg {
	encoded := bytes.ReplaceAll(got(proto.Marshal(msg)), []byte(from.String()), []byte(to.String()))
	other, _ := reflect.New(reflect.TypeOf(msg).Elem()).Interface().(sdk.Msg)
	must(proto.Unmarshal(encoded, other))
	return other
}
