package web

import (
	"cmp"
	"context"
	"net/http"
	"slices"

	"cosmossdk.io/math"
	"github.com/cosmos/cosmos-sdk/types/query"

	"github.com/wowbridge/wowbridge/internal/client/guide"
	"github.com/wowbridge/wowbridge/x/bridge/types"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

// shownRecent is how many of the latest crossings and withdrawals are listed, beside those that are open.
const shownRecent = 5

// accountView holds an account's crossings and withdrawals on one peg, newest first, and its tokens of every peg.
type accountView struct {
	Collateral  math.Int           `json:"collateral"`
	Holdings    []holding          `json:"holdings,omitempty"`
	Crossings   []guide.Crossing   `json:"crossings,omitempty"`
	Withdrawals []guide.Withdrawal `json:"withdrawals,omitempty"`
}

type holding struct {
	Denom  string       `json:"denom"`
	PegID  uint64       `json:"peg_id,string"`
	Y      string       `json:"y"`
	Amount guide.Amount `json:"amount"`
}

func (s *site) showAccount(r *http.Request) (any, error) {
	ctx := r.Context()
	account, err := readAccount(r.PathValue("account"))
	if err != nil {
		return nil, err
	}
	p, err := s.readPeg(r)
	if err != nil {
		return nil, err
	}
	recent := &query.PageRequest{Limit: shownRecent, Reverse: true}
	collateral, collateralErr := s.chain.Balance(ctx, account, p.Peg.CollateralDenom)
	tokens, tokensErr := guide.HeldTokens(ctx, s.chain.Queries, account)
	reserved, reservedErr := s.openCrossings(ctx, p, account)
	crossed, crossedErr := s.crossingsOf(ctx, account, types.QueryBridgesRequest{PegId: p.Peg.Id, Pagination: recent})
	owed, owedErr := s.openWithdrawals(ctx, p, account)
	burned, burnedErr := s.chain.Bridge.Withdrawals(ctx, &types.QueryWithdrawalsRequest{PegId: p.Peg.Id, Hodler: account, Pagination: recent})
	if err := cmp.Or(collateralErr, tokensErr, reservedErr, crossedErr, owedErr, burnedErr); err != nil {
		return nil, err
	}

	view := accountView{Collateral: collateral.Amount}
	for _, coin := range tokens {
		if token, err := wowtypes.ParseDenom(coin.Denom); err == nil {
			view.Holdings = append(view.Holdings, holding{coin.Denom, token.PegId, token.Y, coins(coin.Amount)})
		}
	}
	for _, b := range newestFirst(append(first(crossed, shownRecent), reserved...), bridgeID) {
		view.Crossings = append(view.Crossings, p.CrossingOf(b, nil))
	}
	for _, w := range newestFirst(append(burned.Withdrawals, owed...), func(w types.Withdrawal) uint64 { return w.Number }) {
		view.Withdrawals = append(view.Withdrawals, p.WithdrawalOf(w, nil))
	}
	return view, nil
}

func (s *site) openCrossings(ctx context.Context, p guide.PegInfo, account string) ([]types.Bridge, error) {
	return s.crossingsOf(ctx, account, types.QueryBridgesRequest{PegId: p.Peg.Id, Status: types.BridgeRegistered, Pagination: &query.PageRequest{Limit: maxRows}})
}

// crossingsOf returns a page of the bridges that an account reserved, with a page of those that mint for it.
func (s *site) crossingsOf(ctx context.Context, account string, filter types.QueryBridgesRequest) ([]types.Bridge, error) {
	byCrosser, byRecipient := filter, filter
	byCrosser.Crosser, byRecipient.Recipient = account, account
	reserved, reservedErr := s.chain.Bridge.Bridges(ctx, &byCrosser)
	receiving, receivingErr := s.chain.Bridge.Bridges(ctx, &byRecipient)
	return newestFirst(append(reserved.GetBridges(), receiving.GetBridges()...), bridgeID), cmp.Or(reservedErr, receivingErr)
}

func bridgeID(b types.Bridge) uint64 { return b.Id }

func (s *site) openWithdrawals(ctx context.Context, p guide.PegInfo, account string) ([]types.Withdrawal, error) {
	res, err := s.chain.Bridge.Withdrawals(ctx, &types.QueryWithdrawalsRequest{
		PegId: p.Peg.Id, Hodler: account, Status: types.WithdrawalOpen, Pagination: &query.PageRequest{Limit: maxRows},
	})
	return res.GetWithdrawals(), err
}

// newestFirst sorts records by falling number, and drops duplicates.
func newestFirst[T any](records []T, number func(T) uint64) []T {
	slices.SortStableFunc(records, func(a, b T) int { return cmp.Compare(number(b), number(a)) })
	return slices.CompactFunc(records, func(a, b T) bool { return number(a) == number(b) })
}
