package web

import (
	"net/http"
	"slices"

	"cosmossdk.io/math"

	"github.com/wowbridge/wowbridge/internal/client/guide"
	"github.com/wowbridge/wowbridge/x/bridge/types"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

type tokensView struct {
	Peg     pegView     `json:"peg"`
	Tokens  []tokenView `json:"tokens,omitempty"`
	Partial bool        `json:"partial"`
}

type tokenView struct {
	Denom  string       `json:"denom"`
	Y      string       `json:"y"`
	Supply guide.Amount `json:"supply"`
	// Collateral and Shortfall are the sums over Bridges bridges, which are the whole queue unless Partial.
	Collateral math.Int       `json:"collateral"`
	Shortfall  guide.Amount   `json:"shortfall"`
	Bridges    int            `json:"bridges"`
	Partial    bool           `json:"partial"`
	Queue      []queuedBridge `json:"queue,omitempty"`
}

type queuedBridge struct {
	ID         uint64       `json:"id,string"`
	Locked     guide.Amount `json:"locked"`
	Collateral math.Int     `json:"collateral"`
	Shortfall  guide.Amount `json:"shortfall"`
}

func (s *site) showTokens(r *http.Request) (any, error) {
	p, err := s.readPeg(r)
	if err != nil {
		return nil, err
	}
	res, err := s.chain.Token.Tokens(r.Context(), &wowtypes.QueryTokensRequest{PegId: p.Peg.Id, Pagination: fullPage()})
	if err != nil {
		return nil, err
	}
	tokens := slices.DeleteFunc(res.Tokens, func(t wowtypes.TokenSupply) bool { return t.Supply.IsZero() })
	slices.SortStableFunc(tokens, func(a, b wowtypes.TokenSupply) int { return b.Supply.Amount.BigInt().Cmp(a.Supply.Amount.BigInt()) })
	view := tokensView{Peg: s.viewPeg(r.Context(), p), Partial: hasMore(res) || len(tokens) > maxTokens}
	for _, token := range first(tokens, maxTokens) {
		queue, err := s.chain.Bridge.Queue(r.Context(), &types.QueryQueueRequest{Denom: token.Token.Denom, Pagination: fullPage()})
		if err != nil {
			return nil, err
		}
		view.Tokens = append(view.Tokens, viewToken(token, queue))
	}
	return view, nil
}

func viewToken(token wowtypes.TokenSupply, queue *types.QueryQueueResponse) tokenView {
	view := tokenView{
		Denom: token.Token.Denom, Y: token.Token.Y, Supply: coins(token.Supply.Amount),
		Collateral: math.ZeroInt(), Shortfall: coins(math.ZeroInt()), Bridges: len(queue.Bridges), Partial: hasMore(queue),
	}
	for i, b := range queue.Bridges {
		view.Collateral, view.Shortfall = view.Collateral.Add(b.Collateral), coins(view.Shortfall.Add(b.Shortfall()))
		if i < maxRows {
			view.Queue = append(view.Queue, queuedBridge{b.Id, coins(b.Locked), b.Collateral, coins(b.Shortfall())})
		}
	}
	return view
}
