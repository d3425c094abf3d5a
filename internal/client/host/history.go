package host

import (
	"context"
	"math"
	"time"

	"github.com/cosmos/cosmos-sdk/types/query"

	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// LowestCut returns the height up to which a relay's history is unchanged by recent backtracks. known is the
// number of cuts that the caller has already seen. If there has been no cut since, the result is
// math.MaxUint32.
func (q Queries) LowestCut(ctx context.Context, relayID, known uint64) (uint32, error) {
	cuts, err := All(func(page *query.PageRequest) (*relaytypes.QueryCutsResponse, error) {
		return q.Relay.Cuts(ctx, &relaytypes.QueryCutsRequest{RelayId: relayID, Pagination: page})
	}, (*relaytypes.QueryCutsResponse).GetCuts)
	lowest := uint32(math.MaxUint32)
	for _, cut := range cuts {
		if cut.Number > known {
			lowest = min(lowest, cut.Above)
		}
	}
	return lowest, err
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
		page.Key = res.Pagination.GetNextKey()
		if len(page.Key) == 0 {
			relay, err := q.RelayStatus(ctx, relayID)
			return relay.Checkpoint.Height, err
		}
	}
}
