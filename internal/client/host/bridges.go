package host

import (
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/btcsuite/btcd/wire"

	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// LiveBridges returns the bridges of a peg that are not closed, oldest first. With an Operator's
// address, it returns only that one's.
func (q Queries) LiveBridges(ctx context.Context, pegID uint64, operator string) ([]bridgetypes.Bridge, error) {
	byID := map[uint64]bridgetypes.Bridge{}
	// This is the order of a bridge's life, so one that moves on meanwhile is met again, never missed.
	for _, status := range []bridgetypes.BridgeStatus{
		bridgetypes.BridgeOpen, bridgetypes.BridgeRegistered, bridgetypes.BridgeClosing, bridgetypes.BridgeCrossed, bridgetypes.BridgeEmptied,
	} {
		bridges, err := q.Bridges(ctx, bridgetypes.QueryBridgesRequest{PegId: pegID, Operator: operator, Status: status})
		if err != nil {
			return nil, err
		}
		for _, bridge := range bridges {
			byID[bridge.Id] = bridge
		}
	}
	live := make([]bridgetypes.Bridge, 0, len(byID))
	for _, id := range slices.Sorted(maps.Keys(byID)) {
		live = append(live, byID[id])
	}
	return live, nil
}

// IsCredited reports whether an output has counted towards a crossing.
func (q Queries) IsCredited(ctx context.Context, pegID uint64, point wire.OutPoint) (bool, error) {
	res, err := q.Bridge.Output(ctx, &bridgetypes.QueryOutputRequest{PegId: pegID, Txid: point.Hash.String(), Index: point.Index})
	if errors.Is(err, bridgetypes.ErrOutputNotFound) {
		return false, nil
	}
	return err == nil && res.Output.Credited, err
}
