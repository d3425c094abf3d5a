package keeper

import (
	"context"

	"cosmossdk.io/collections"
	"github.com/btcsuite/btcd/wire"
	"github.com/cosmos/cosmos-sdk/types/query"

	"github.com/wowbridge/wowbridge/internal/modkit"
	"github.com/wowbridge/wowbridge/x/bridge/types"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

type queryServer struct{ k *Keeper }

// NewQueryServer returns the module's query service.
func NewQueryServer(k *Keeper) types.QueryServer { return queryServer{k} }

func (s queryServer) Params(ctx context.Context, _ *types.QueryParamsRequest) (*types.QueryParamsResponse, error) {
	params, err := s.k.params.Get(ctx)
	return &types.QueryParamsResponse{Params: params}, err
}

func (s queryServer) Pegs(ctx context.Context, req *types.QueryPegsRequest) (*types.QueryPegsResponse, error) {
	pegs, page, err := modkit.List(ctx, s.k.pegs, req.Pagination, modkit.AsStored[uint64, types.Peg])
	return &types.QueryPegsResponse{Pegs: pegs, Pagination: page}, err
}

func (s queryServer) Peg(ctx context.Context, req *types.QueryPegRequest) (*types.QueryPegResponse, error) {
	p, err := s.k.loadPeg(ctx, req.PegId)
	return &types.QueryPegResponse{Peg: p.Peg}, err
}

func (s queryServer) Bridges(ctx context.Context, req *types.QueryBridgesRequest) (*types.QueryBridgesResponse, error) {
	operator, err := accountFilter("operator", req.Operator)
	if err != nil {
		return nil, err
	}
	tags := tagsOfBridge(types.Bridge{PegId: req.PegId, Operator: operator, Status: req.Status})
	bridges, page, err := listTagged(ctx, s.k.bridges, s.k.bridgeTags, tags, req.Pagination)
	return &types.QueryBridgesResponse{Bridges: bridges, Pagination: page}, err
}

func (s queryServer) Bridge(ctx context.Context, req *types.QueryBridgeRequest) (*types.QueryBridgeResponse, error) {
	b, err := s.k.storedBridge(ctx, req.BridgeId)
	if err != nil {
		return nil, err
	}
	return &types.QueryBridgeResponse{Bridge: b, Shortfall: b.Shortfall()}, nil
}

func (s queryServer) BridgeByHead(ctx context.Context, req *types.QueryBridgeByHeadRequest) (*types.QueryBridgeByHeadResponse, error) {
	p, err := s.k.loadPeg(ctx, req.PegId)
	if err != nil {
		return nil, err
	}
	head, err := types.ParseAddress(p.network, "head", req.Head)
	if err != nil {
		return nil, err
	}
	bridgeID, err := modkit.Get(ctx, s.k.heads, collections.Join(p.Id, head), types.ErrBridgeNotFound, "%s is no head on peg %d", head, p.Id)
	if err != nil {
		return nil, err
	}
	b, err := s.k.storedBridge(ctx, bridgeID)
	return &types.QueryBridgeByHeadResponse{Bridge: b}, err
}

func (s queryServer) HeldOutputs(ctx context.Context, req *types.QueryHeldOutputsRequest) (*types.QueryHeldOutputsResponse, error) {
	b, err := s.k.storedBridge(ctx, req.BridgeId)
	if err != nil {
		return nil, err
	}
	outputs, page, err := modkit.List(ctx, s.k.heldOutputs, req.Pagination,
		func(key outputKey, _ collections.NoValue) (types.Output, error) {
			return s.k.outputs.Get(ctx, collections.Join3(b.PegId, key.K2(), key.K3()))
		},
		func(options *query.CollectionsPaginateOptions[outputKey]) {
			options.Prefix = new(collections.TriplePrefix[uint64, []byte, uint32](b.Id))
		})
	return &types.QueryHeldOutputsResponse{Outputs: outputs, Pagination: page}, err
}

func (s queryServer) Output(ctx context.Context, req *types.QueryOutputRequest) (*types.QueryOutputResponse, error) {
	txid, err := types.ParseTxid(req.Txid)
	if err != nil {
		return nil, err
	}
	point := wire.OutPoint{Hash: txid, Index: req.Index}
	output, err := modkit.Get(ctx, s.k.outputs, keyOfOutput(req.PegId, point), types.ErrOutputNotFound, "no report has told peg %d of %s", req.PegId, point)
	return &types.QueryOutputResponse{Output: output}, err
}

func (s queryServer) Queue(ctx context.Context, req *types.QueryQueueRequest) (*types.QueryQueueResponse, error) {
	if _, err := wowtypes.ParseDenom(req.Denom); err != nil {
		return nil, err
	}
	bridges, page, err := modkit.List(ctx, s.k.queues, req.Pagination,
		func(_ queueKey, bridgeID uint64) (types.Bridge, error) { return s.k.storedBridge(ctx, bridgeID) },
		query.WithCollectionPaginationPairPrefix[string, uint64](req.Denom))
	return &types.QueryQueueResponse{Bridges: bridges, Pagination: page}, err
}

func (s queryServer) Withdrawals(ctx context.Context, req *types.QueryWithdrawalsRequest) (*types.QueryWithdrawalsResponse, error) {
	hodler, err := accountFilter("hodler", req.Hodler)
	if err != nil {
		return nil, err
	}
	tags := tagsOfWithdrawal(types.Withdrawal{PegId: req.PegId, BridgeId: req.BridgeId, Hodler: hodler, Status: req.Status})
	withdrawals, page, err := listTagged(ctx, s.k.withdrawals, s.k.withdrawalTags, tags, req.Pagination)
	return &types.QueryWithdrawalsResponse{Withdrawals: withdrawals, Pagination: page}, err
}

func (s queryServer) Withdrawal(ctx context.Context, req *types.QueryWithdrawalRequest) (*types.QueryWithdrawalResponse, error) {
	id, err := types.ParseWithdrawalID(req.WithdrawalId)
	if err != nil {
		return nil, err
	}
	withdrawal, found, err := s.k.findWithdrawal(ctx, id)
	switch {
	case err != nil:
		return nil, err
	case !found:
		return nil, types.ErrWithdrawalNotFound.Wrap(id.String())
	case withdrawal.Status != types.WithdrawalOpen:
		return &types.QueryWithdrawalResponse{Withdrawal: withdrawal}, nil
	}
	p, err := s.k.loadPeg(ctx, withdrawal.PegId)
	if err != nil {
		return nil, err
	}
	passes, err := s.k.passesAt(ctx, p, withdrawal.Deadline)
	return &types.QueryWithdrawalResponse{Withdrawal: withdrawal, PassesAt: &passes}, err
}

func (s queryServer) Audit(ctx context.Context, _ *types.QueryAuditRequest) (*types.QueryAuditResponse, error) {
	return s.k.Audit(ctx)
}

// accountFilter returns an address as it is stored, or "" for no filter.
func accountFilter(field, address string) (string, error) {
	if address == "" {
		return "", nil
	}
	account, err := modkit.QueryAccount(field, address)
	return account.String(), err
}
