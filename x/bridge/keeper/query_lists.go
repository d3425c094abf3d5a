package keeper

import (
	"context"

	"cosmossdk.io/collections"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/x/bridge/types"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

func (s queryServer) Pegs(ctx context.Context, req *types.QueryPegsRequest) (*types.QueryPegsResponse, error) {
	pegs, page, err := modkit.ListTagged(ctx, s.k.pegs, s.k.pegTags, tagsOfPeg(types.Peg{RelayId: req.RelayId}), req.Pagination)
	return &types.QueryPegsResponse{Pegs: pegs, Pagination: page}, err
}

func (s queryServer) Bridges(ctx context.Context, req *types.QueryBridgesRequest) (*types.QueryBridgesResponse, error) {
	var read modkit.Fields
	tags := bridgeFilter(types.QueryBridgesRequest{
		PegId:     req.PegId,
		PoolId:    req.PoolId,
		Y:         rateFilter(&read, req.Y),
		Operator:  read.Account("operator", req.Operator),
		Crosser:   read.Account("crosser", req.Crosser),
		Recipient: read.Account("recipient", req.Recipient),
		Status:    types.BridgeStatus(read.Enum("status", int32(req.Status), types.BridgeStatus_name)),
		Mode:      types.CrossingMode(read.Enum("mode", int32(req.Mode), types.CrossingMode_name)),
	})
	if read.Err != nil {
		return nil, read.Err
	}
	bridges, page, err := modkit.ListTagged(ctx, s.k.bridges, s.k.bridgeTags, tags, req.Pagination)
	return &types.QueryBridgesResponse{Bridges: bridges, Pagination: page}, err
}

func (s queryServer) Withdrawals(ctx context.Context, req *types.QueryWithdrawalsRequest) (*types.QueryWithdrawalsResponse, error) {
	var read modkit.Fields
	tags := withdrawalFilter(types.QueryWithdrawalsRequest{
		PegId:    req.PegId,
		BridgeId: req.BridgeId,
		Y:        rateFilter(&read, req.Y),
		Hodler:   read.Account("hodler", req.Hodler),
		Operator: read.Account("operator", req.Operator),
		Status:   types.WithdrawalStatus(read.Enum("status", int32(req.Status), types.WithdrawalStatus_name)),
	})
	if req.Denom != "" {
		token, err := wowtypes.ParseDenom(req.Denom)
		read.Check("denom", err)
		// Peg 0 never exists, but as a filter it would match every peg.
		if err == nil && token.PegId == 0 {
			return &types.QueryWithdrawalsResponse{}, read.Err
		}
		tags = append(tags, withdrawalFilter(types.QueryWithdrawalsRequest{PegId: token.PegId, Y: token.Y})...)
	}
	if read.Err != nil {
		return nil, read.Err
	}
	withdrawals, page, err := modkit.ListTagged(ctx, s.k.withdrawals, s.k.withdrawalTags, tags, req.Pagination)
	return &types.QueryWithdrawalsResponse{Withdrawals: withdrawals, Pagination: page}, err
}

// rateFilter returns y as it is stored, or "" for no filter.
func rateFilter(read *modkit.Fields, text string) string {
	if text == "" {
		return ""
	}
	y, err := wowtypes.ParseRate(text)
	read.Check("y", err)
	return y.String()
}

func (s queryServer) HeldOutputs(ctx context.Context, req *types.QueryHeldOutputsRequest) (*types.QueryHeldOutputsResponse, error) {
	b, err := s.k.storedBridge(ctx, req.BridgeId)
	if err != nil {
		return nil, err
	}
	outputs, page, err := modkit.ListWithin(ctx, s.k.heldOutputs, collections.TriplePrefix[uint64, []byte, uint32](b.Id), req.Pagination,
		func(key outputKey, _ collections.NoValue) (types.Output, error) {
			return s.k.outputs.Get(ctx, collections.Join3(b.PegId, key.K2(), key.K3()))
		})
	return &types.QueryHeldOutputsResponse{Outputs: outputs, Pagination: page}, err
}

func (s queryServer) Queue(ctx context.Context, req *types.QueryQueueRequest) (*types.QueryQueueResponse, error) {
	if _, err := s.pegOfDenom(ctx, req.Denom); err != nil {
		return nil, err
	}
	bridges, page, err := modkit.ListWithin(ctx, s.k.queues, collections.PairPrefix[string, uint64](req.Denom), req.Pagination,
		func(_ queueKey, bridgeID uint64) (types.Bridge, error) { return s.k.storedBridge(ctx, bridgeID) })
	return &types.QueryQueueResponse{Bridges: bridges, Pagination: page}, err
}

func (s queryServer) pegOfDenom(ctx context.Context, denom string) (peg, error) {
	token, err := wowtypes.ParseDenom(denom)
	if err != nil {
		return peg{}, modkit.BadField("denom", err)
	}
	return s.k.loadPeg(ctx, token.PegId)
}
