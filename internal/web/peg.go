package web

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"cosmossdk.io/math"
	"github.com/cosmos/cosmos-sdk/types/query"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/market"
	"github.com/wowbridge/wowbridge/internal/modkit"
	"github.com/wowbridge/wowbridge/x/bridge/types"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

const (
	// maxRows is how many open bridges, or bridges of one y-queue, are shown.
	maxRows = 50
	// maxTokens is how many of a peg's tokens are shown, the largest first.
	maxTokens = 12
)

// unit is how people count a bank coin.
type unit struct {
	Denom    string `json:"denom"`
	Name     string `json:"name"`
	Decimals uint32 `json:"decimals"`
}

func unitOf(currency kit.Currency) unit {
	u := unit{Denom: currency.Denom(), Name: currency.Unit()}
	if decimals, known := currency.Decimals(); known {
		u.Decimals = decimals
	}
	switch {
	case u.Denom == app.NativeDenom && u.Decimals > 0:
		u.Name = strings.ToUpper(u.Name)
	case u.Name != u.Denom:
		// Another chain may call its voucher anything, even STAKE.
		u.Name = fmt.Sprintf("%s (%.12s)", u.Name, u.Denom)
	}
	return u
}

type pegView struct {
	ID         uint64 `json:"id,string"`
	Network    string `json:"network"`
	ChainName  string `json:"chain_name"`
	Coin       string `json:"coin"`
	Collateral unit   `json:"collateral"`
	// WholeCollateral is the base units of collateral that y is the price of.
	WholeCollateral math.Int      `json:"whole_collateral"`
	RelayTax        market.Amount `json:"relay_tax"`
	MinBurn         market.Amount `json:"min_burn"`
	Relay           relayView     `json:"relay"`
	Checkpoint      string        `json:"checkpoint"`
	Warnings        []string      `json:"warnings,omitempty"`
}

func (s *site) viewPeg(ctx context.Context, m market.Market) pegView {
	check := s.source.check(ctx, m.Relay)
	return pegView{
		ID: m.Peg.Id, Network: m.Network.Name(), ChainName: m.ChainName(), Coin: m.Network.Coin(),
		Collateral: unitOf(m.Currency), WholeCollateral: math.NewIntWithDecimal(1, int(m.Peg.CollateralDecimals)),
		RelayTax: coins(m.Peg.Params.RelayTax), MinBurn: coins(m.Peg.Params.MinBurn), Relay: viewRelay(m.Relay),
		Checkpoint: check.Result, Warnings: append(check.Warnings(m.Relay.Id), kit.PegWarnings(m.Peg, m.Relay)...),
	}
}

func coins(units math.Int) market.Amount { return market.Amount{Int: units} }

// openBridge lacks the head: a payment before the registration can be lost.
type openBridge struct {
	ID       uint64        `json:"id,string"`
	Y        string        `json:"y"`
	ByMemo   bool          `json:"by_memo"`
	MinLock  market.Amount `json:"min_lock"`
	Capacity market.Amount `json:"capacity"`
	FlatFee  market.Amount `json:"flat_fee"`
	FeeBps   uint32        `json:"fee_bps"`
}

type bridgesView struct {
	Peg     pegView      `json:"peg"`
	Bridges []openBridge `json:"bridges,omitempty"`
	Partial bool         `json:"partial"`
}

func (s *site) showBridges(r *http.Request) (any, error) {
	m, err := s.readPeg(r)
	if err != nil {
		return nil, err
	}
	res, err := s.chain.Bridge.Bridges(r.Context(), &types.QueryBridgesRequest{PegId: m.Peg.Id, Status: types.BridgeOpen, Pagination: fullPage()})
	if err != nil {
		return nil, err
	}
	slices.SortStableFunc(res.Bridges, func(a, b types.Bridge) int {
		switch {
		case market.IsHigher(a.Y, b.Y):
			return 1
		case a.Y != b.Y:
			return -1
		}
		return cmp.Or(cmp.Compare(a.Mode, b.Mode), cmp.Compare(a.Fee.Bps, b.Fee.Bps), a.Fee.Flat.BigInt().Cmp(b.Fee.Flat.BigInt()))
	})
	view := bridgesView{Peg: s.viewPeg(r.Context(), m), Partial: hasMore(res) || len(res.Bridges) > maxRows}
	for _, b := range first(res.Bridges, maxRows) {
		view.Bridges = append(view.Bridges, openBridge{b.Id, b.Y, b.Mode == types.CrossByMemo, coins(b.MinLock), coins(b.Capacity), coins(b.Fee.Flat), b.Fee.Bps})
	}
	return view, nil
}

type tokensView struct {
	Peg     pegView     `json:"peg"`
	Tokens  []tokenView `json:"tokens,omitempty"`
	Partial bool        `json:"partial"`
}

type tokenView struct {
	Denom  string        `json:"denom"`
	Y      string        `json:"y"`
	Supply market.Amount `json:"supply"`
	// Collateral and Shortfall are the sums over Bridges bridges, which are the whole queue unless Partial.
	Collateral math.Int       `json:"collateral"`
	Shortfall  market.Amount  `json:"shortfall"`
	Bridges    int            `json:"bridges"`
	Partial    bool           `json:"partial"`
	Queue      []queuedBridge `json:"queue,omitempty"`
}

type queuedBridge struct {
	ID         uint64        `json:"id,string"`
	Locked     market.Amount `json:"locked"`
	Collateral math.Int      `json:"collateral"`
	Shortfall  market.Amount `json:"shortfall"`
}

func (s *site) showTokens(r *http.Request) (any, error) {
	m, err := s.readPeg(r)
	if err != nil {
		return nil, err
	}
	res, err := s.chain.Token.Tokens(r.Context(), &wowtypes.QueryTokensRequest{PegId: m.Peg.Id, Pagination: fullPage()})
	if err != nil {
		return nil, err
	}
	tokens := slices.DeleteFunc(res.Tokens, func(t wowtypes.TokenSupply) bool { return t.Supply.IsZero() })
	slices.SortStableFunc(tokens, func(a, b wowtypes.TokenSupply) int { return b.Supply.Amount.BigInt().Cmp(a.Supply.Amount.BigInt()) })
	view := tokensView{Peg: s.viewPeg(r.Context(), m), Partial: hasMore(res) || len(tokens) > maxTokens}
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

func fullPage() *query.PageRequest { return &query.PageRequest{Limit: modkit.MaxPageSize} }

func first[T any](list []T, count int) []T { return list[:min(len(list), count)] }
