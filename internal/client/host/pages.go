package host

import (
	"context"
	"time"

	"github.com/cosmos/cosmos-sdk/types/query"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// Page is the response to a paginated query.
type Page interface{ GetPagination() *query.PageResponse }

// All returns the entries of every page of a list. The pages may be read at different heights.
func All[P Page, T any](fetch func(*query.PageRequest) (P, error), entries func(P) []T) ([]T, error) {
	var all []T
	for key := []byte(nil); ; {
		page, err := fetch(&query.PageRequest{Key: key, Limit: modkit.MaxPageSize})
		if err != nil {
			return nil, err
		}
		all = append(all, entries(page)...)
		if key = page.GetPagination().GetNextKey(); len(key) == 0 {
			return all, nil
		}
	}
}

// Bridges returns all the bridges that match the filter, oldest first.
func (q Queries) Bridges(ctx context.Context, filter bridgetypes.QueryBridgesRequest) ([]bridgetypes.Bridge, error) {
	return All(func(page *query.PageRequest) (*bridgetypes.QueryBridgesResponse, error) {
		filter.Pagination = page
		return q.Bridge.Bridges(ctx, &filter)
	}, (*bridgetypes.QueryBridgesResponse).GetBridges)
}

// Withdrawals returns all the withdrawals that match the filter, oldest first.
func (q Queries) Withdrawals(ctx context.Context, filter bridgetypes.QueryWithdrawalsRequest) ([]bridgetypes.Withdrawal, error) {
	return All(func(page *query.PageRequest) (*bridgetypes.QueryWithdrawalsResponse, error) {
		filter.Pagination = page
		return q.Bridge.Withdrawals(ctx, &filter)
	}, (*bridgetypes.QueryWithdrawalsResponse).GetWithdrawals)
}

// HeldOutputs returns all the reported outputs of a bridge's head that have no reported spend.
func (q Queries) HeldOutputs(ctx context.Context, bridgeID uint64) ([]bridgetypes.Output, error) {
	return All(func(page *query.PageRequest) (*bridgetypes.QueryHeldOutputsResponse, error) {
		return q.Bridge.HeldOutputs(ctx, &bridgetypes.QueryHeldOutputsRequest{BridgeId: bridgeID, Pagination: page})
	}, (*bridgetypes.QueryHeldOutputsResponse).GetOutputs)
}

// HistoryHeightAt returns the height that a relay's history had reached before a host time.
func (q Queries) HistoryHeightAt(ctx context.Context, relayID uint64, t time.Time) (uint32, error) {
	for page := (query.PageRequest{Reverse: true}); ; {
		res, err := q.Relay.History(ctx, &relaytypes.QueryHistoryRequest{RelayId: relayID, Pagination: &page})
		if err != nil {
			return 0, err
		}
		for _, commitment := range res.Commitments {
			if commitment.AcceptedAt.Time.Before(t) {
				return commitment.LastHeight, nil
			}
		}
		if page.Key = res.Pagination.GetNextKey(); len(page.Key) == 0 {
			relay, err := q.RelayStatus(ctx, relayID)
			return relay.Checkpoint.Height, err
		}
	}
}
