package keeper

import (
	"context"

	"cosmossdk.io/collections"

	"github.com/wowbridge/wowbridge/internal/modkit"
	"github.com/wowbridge/wowbridge/x/challenge/types"
)

type queryServer struct{ k *Keeper }

// NewQueryServer returns the module's query service.
func NewQueryServer(k *Keeper) types.QueryServer { return queryServer{k} }

func (s queryServer) Disputes(ctx context.Context, req *types.QueryDisputesRequest) (*types.QueryDisputesResponse, error) {
	var res types.QueryDisputesResponse
	var err error
	if req.Open {
		res.Disputes, res.Pagination, err = modkit.List(ctx, s.k.open, req.Pagination,
			func(id uint64, _ collections.NoValue) (types.DisputeStatus, error) { return s.status(ctx, id) })
	} else {
		res.Disputes, res.Pagination, err = modkit.List(ctx, s.k.disputes, req.Pagination,
			func(id uint64, _ types.Dispute) (types.DisputeStatus, error) { return s.status(ctx, id) })
	}
	return &res, err
}

func (s queryServer) Dispute(ctx context.Context, req *types.QueryDisputeRequest) (*types.QueryDisputeResponse, error) {
	status, err := s.status(ctx, req.DisputeId)
	return &types.QueryDisputeResponse{Dispute: status}, err
}

func (s queryServer) status(ctx context.Context, disputeID uint64) (types.DisputeStatus, error) {
	dispute, err := s.k.Dispute(ctx, disputeID)
	if err != nil || dispute.Phase == types.PhaseOver {
		return types.DisputeStatus{Dispute: dispute}, err
	}
	now, err := s.k.clock.Now(ctx)
	return types.DisputeStatus{
		Dispute:    dispute,
		Turn:       dispute.Phase.Turn(),
		Mover:      dispute.Party(dispute.Phase.Turn()),
		TimeLeft:   max(dispute.Deadline.Time.Sub(now.Time), 0),
		BlocksLeft: max(dispute.Deadline.Height-now.Height, 0),
	}, err
}
