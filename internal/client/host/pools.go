package host

import (
	"context"

	"github.com/cosmos/cosmos-sdk/types/query"

	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// Pool returns a pool.
func (q Queries) Pool(ctx context.Context, id uint64) (bridgetypes.Pool, error) {
	res, err := q.Bridge.Pool(ctx, &bridgetypes.QueryPoolRequest{PoolId: id})
	if err != nil {
		return bridgetypes.Pool{}, err
	}
	return res.Pool, nil
}

// Pools returns all the pools that match the filter, oldest first.
func (q Queries) Pools(ctx context.Context, filter bridgetypes.QueryPoolsRequest) ([]bridgetypes.Pool, error) {
	return All(func(page *query.PageRequest) (*bridgetypes.QueryPoolsResponse, error) {
		filter.Pagination = page
		return q.Bridge.Pools(ctx, &filter)
	}, (*bridgetypes.QueryPoolsResponse).GetPools)
}
