package host

import (
	"context"
	"math"

	"github.com/cosmos/cosmos-sdk/types/query"

	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// LowestCut returns the height up to which a relay's history has stood since it had been cut that
// many times. If there has been no cut since, it is the greatest of heights.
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
