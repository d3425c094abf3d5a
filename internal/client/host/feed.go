package host

import (
	"context"
	"errors"
	"math"

	"github.com/cosmos/cosmos-sdk/types/query"

	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// BridgeFeed follows the bridges of one peg, at a cost that depends only on how many have changed. The zero value
// starts from the peg's first bridge. It is not safe for concurrent use.
type BridgeFeed struct{ since int64 }

// ErrNodeBehind says that a node has an older state than an earlier reading showed.
var ErrNodeBehind = errors.New("the host node is behind an earlier reading of the bridges")

// Next returns the bridges that have changed since the last call that succeeded, in the order of their changes. The
// first call returns them all. A bridge may come again, in one call or the next, and the later record is the newer.
func (f *BridgeFeed) Next(ctx context.Context, chain Queries, pegID uint64) ([]bridgetypes.Bridge, error) {
	// The pages may come from different blocks, or nodes, so only the oldest of them is known to be complete.
	oldest := int64(math.MaxInt64)
	changed, err := All(func(page *query.PageRequest) (*bridgetypes.QueryChangedBridgesResponse, error) {
		res, err := chain.Bridge.ChangedBridges(ctx, &bridgetypes.QueryChangedBridgesRequest{PegId: pegID, Since: f.since, Pagination: page})
		if err == nil {
			oldest = min(oldest, res.NextSince)
		}
		return res, err
	}, (*bridgetypes.QueryChangedBridgesResponse).GetBridges)
	switch {
	case err != nil:
		return nil, err
	case oldest < f.since:
		return nil, ErrNodeBehind
	}
	f.since = oldest
	return changed, nil
}
