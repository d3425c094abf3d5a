package keeper

import (
	"context"

	"cosmossdk.io/collections"
	storetypes "cosmossdk.io/store/types"
	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

type queryServer struct{ k *Keeper }

// NewQueryServer returns the module's query service.
func NewQueryServer(k *Keeper) types.QueryServer { return queryServer{k} }

func (s queryServer) Params(ctx context.Context, _ *types.QueryParamsRequest) (*types.QueryParamsResponse, error) {
	params, err := s.k.params.Get(ctx)
	return &types.QueryParamsResponse{Params: params}, err
}

func (s queryServer) Peg(ctx context.Context, req *types.QueryPegRequest) (*types.QueryPegResponse, error) {
	p, err := s.k.loadPeg(ctx, req.PegId)
	return &types.QueryPegResponse{Peg: p.Peg}, err
}

func (s queryServer) Bridge(ctx context.Context, req *types.QueryBridgeRequest) (*types.QueryBridgeResponse, error) {
	b, err := s.k.loadBridge(ctx, req.BridgeId)
	if err != nil {
		return nil, err
	}
	res := &types.QueryBridgeResponse{Bridge: b.Bridge, Shortfall: b.Shortfall()}
	if b.stored.deadline == nil {
		return res, nil
	}
	passes, err := s.k.passesAt(ctx, b.peg, *b.stored.deadline)
	res.PassesAt = &passes
	return res, err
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
	bridgeID, err := modkit.Get(ctx, s.k.heads, collections.Join(p.Id, head), types.ErrBridgeNotFound, "%s is not the head of a bridge on peg %d", head, p.Id)
	if err != nil {
		return nil, err
	}
	b, err := s.k.storedBridge(ctx, bridgeID)
	return &types.QueryBridgeByHeadResponse{Bridge: b}, err
}

func (s queryServer) Output(ctx context.Context, req *types.QueryOutputRequest) (*types.QueryOutputResponse, error) {
	txid, err := types.ParseTxid(req.Txid)
	if err != nil {
		return nil, modkit.BadField("txid", err)
	}
	point := wire.OutPoint{Hash: txid, Index: req.Index}
	output, err := modkit.Get(ctx, s.k.outputs, keyOfOutput(req.PegId, point), types.ErrOutputNotFound, "no report to peg %d has shown %s", req.PegId, point)
	return &types.QueryOutputResponse{Output: output}, err
}

func (s queryServer) Withdrawal(ctx context.Context, req *types.QueryWithdrawalRequest) (*types.QueryWithdrawalResponse, error) {
	id, err := types.ParseWithdrawalID(req.WithdrawalId)
	if err != nil {
		return nil, modkit.BadField("withdrawal_id", err)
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

// Audit is the only query whose work grows with the chain, so its error for running out of gas says what to do.
func (s queryServer) Audit(ctx context.Context, _ *types.QueryAuditRequest) (books *types.QueryAuditResponse, err error) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case storetypes.ErrorOutOfGas:
			err = types.ErrAuditTooLarge.Wrap("ask a node with a higher query-gas-limit in its app.toml, or 0 for none")
		default:
			panic(cause)
		}
	}()
	return s.k.auditBooks(ctx)
}
