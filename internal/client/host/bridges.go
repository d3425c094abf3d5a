package host

import (
	"context"
	"errors"

	"github.com/btcsuite/btcd/wire"
	"github.com/cosmos/cosmos-sdk/types/query"

	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// IsCredited reports whether an output has counted towards a crossing.
func (q Queries) IsCredited(ctx context.Context, pegID uint64, point wire.OutPoint) (bool, error) {
	res, err := q.Bridge.Output(ctx, &bridgetypes.QueryOutputRequest{PegId: pegID, Txid: point.Hash.String(), Index: point.Index})
	if errors.Is(err, bridgetypes.ErrOutputNotFound) {
		return false, nil
	}
	return err == nil && res.Output.Credited, err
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
