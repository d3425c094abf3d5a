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
	chain, last := g.trace(m, base, rival, proven)
	if chain == nil {
		return nil
	}
	commitment, witness := chain.run(base.Height, last), chain.run(last, chain.height())
	msg := mustGet(evidence.Extension{RelayID: g.relay.Id, Base: base, Commitment: commitment.States, Witness: witness.States}.Submission(g.cheat().String()))
	msg.Kind = kind
	if rival != nil {
		msg.Displaces = rival.Id
		if height := rival.Last.Height; height <= last {
			msg.Divergence = new(chain.prove(rangetree.Range{First: base.Height + 1, Last: last}, height))
		} else if height <= chain.height() {
			msg.Divergence = new(chain.prove(rangetree.Range{First: last + 1, Last: chain.height()}, height))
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
	tx := g.withEvidence(chain, move, nil)
	if tx != nil {
		tx.blocks = chain
	}
	return tx
}

func (g *game) history() []relaytypes.Commitment {
	return mustGet(host.All(func(page *query.PageRequest) (*relaytypes.QueryHistoryResponse, error) {
		return g.queries.Relay.History(context.Background(), &relaytypes.QueryHistoryRequest{RelayId: g.relay.Id, Pagination: page})
	}, (*relaytypes.QueryHistoryResponse).GetCommitments))
}

// baseOf returns the state that a move builds on.
func (g *game) baseOf(m Move) nakamoto.State {
	if m.Verb == "extend" || m.has("history-tip") {
		return mustGet(nakamoto.ParseState(g.relay.Tip.State))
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
			if kept < len(r.history) && mustGet(nakamoto.ParseState(s.Base)).Height+1 == r.history[kept].FirstHeight {
				kept++
			}
		}
	}
	if kept <= 0 {
		return network.Genesis()
	}
	return mustGet(nakamoto.ParseState(g.referee.history[kept-1].LastState))
}

// rivalOf returns the pending submission that is in the place of a new one, or nil.
func (g *game) rivalOf(kind relaytypes.Kind, base nakamoto.State) *moves.Pending {
	for _, s := range moves.AllPending(g.relay) {
		if s.Kind == kind && !kind.IsBacktrack() || s.Kind.IsBacktrack() && kind.IsBacktrack() && bytes.Equal(s.Base, base.Bytes()) {
			return new(mustGet(moves.Decode(s)))
		}
	}
	return nil
}

// chainOf returns the valid blocks that a move draws on.
func (g *game) chainOf(m Move) sourceChain {
	if m.has("private") {
		return g.fork
	}
	return g.best
}

// chainTo returns the blocks that lead to a state of the history.
func (g *game) chainTo(state nakamoto.State) sourceChain {
	for _, chain := range g.submitted {
		if !g.best.holds(state) && chain.holds(state) {
			return chain.upTo(state.Height)
		}
	}
	return g.best.upTo(min(state.Height, g.best.height()))
}

// trace returns a chain that ends in a witness, and the last height that it commits to. It has the move's
// valid blocks as far as those go, and then forged ones. The chain is nil if it cannot be as the move says.
func (g *game) trace(m Move, base nakamoto.State, rival *moves.Pending, proven bool) (_ sourceChain, last uint32) {
	params, mined, chain := g.relay.Params, g.chainOf(m), g.chainTo(base)
	madeUp := m.has("forged") || m.has("backdated")
	// True blocks also follow a false state that has a true block's hash.
	fits := base.Height <= mined.height() && mined[base.Height].state.Hash == base.Hash
	last = g.lastHeight(m, mined, base, rival)
	if chain.tip() != base || last <= base.Height || !madeUp && !fits || proven && (madeUp || last+params.Confirmations > mined.height()) {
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
			chain = chain.mine(forger, at, g.lock)
		} else {
			chain = chain.with(mined[height].block, true)
		}
		if height == base.Height+1 && m.has("inflated") {
			lacking = params.Recency
		}
		if height == base.Height+1 && lacking > 0 {
			chain = chain.claiming(relaytypes.WorkOfBlocks(lacking, base))
		}
	}
	if m.has("planted") {
		chain[base.Height+1] = chain.upTo(base.Height).mine(forger, at, g.lock)[base.Height+1]
	}
	if proven && !chain.isValidAfter(base.Height) {
		return nil, 0
	}
	return chain, last
}

// lastHeight returns how far a move commits, if its blocks have the work of the base.
func (g *game) lastHeight(m Move, mined sourceChain, base nakamoto.State, rival *moves.Pending) uint32 {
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

// withSigner returns a copy of a message with one account in the place of another.
func withSigner(msg sdk.Msg, from, to testapp.Account) sdk.Msg {
	encoded := bytes.ReplaceAll(mustGet(proto.Marshal(msg)), []byte(from.String()), []byte(to.String()))
	other, _ := reflect.New(reflect.TypeOf(msg).Elem()).Interface().(sdk.Msg)
	must(proto.Unmarshal(encoded, other))
	return other
}
