package keeper

import (
	"context"
	"errors"
	"strings"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/x/challenge/types"
	"github.com/wowbridge/wowbridge/x/hostclock"
)

type queryServer struct{ k *Keeper }

// NewQueryServer returns the module's query service.
func NewQueryServer(k *Keeper) types.QueryServer { return queryServer{k} }

func (s queryServer) Disputes(ctx context.Context, req *types.QueryDisputesRequest) (*types.QueryDisputesResponse, error) {
	var read modkit.Fields
	tags := disputeFilter(types.QueryDisputesRequest{
		Open: req.Open, Judge: req.Judge, Scope: req.Scope,
		Party: read.Account("party", req.Party),
		Phase: types.Phase(read.Enum("phase", int32(req.Phase), types.Phase_name)),
	})
	if strings.ContainsRune(req.Judge, 0) {
		read.Check("judge", errors.New("a name cannot contain a zero byte"))
	}
	if read.Err != nil {
		return nil, read.Err
	}
	disputes, page, err := modkit.ListTagged(ctx, s.k.disputes, s.k.tags, tags, req.Pagination)
	if err != nil {
		return nil, err
	}
	res := &types.QueryDisputesResponse{Pagination: page}
	now, err := s.k.clock.Now(ctx)
	for _, dispute := range disputes {
		res.Disputes = append(res.Disputes, statusOf(dispute, now))
	}
	return res, err
}

func (s queryServer) Dispute(ctx context.Context, req *types.QueryDisputeRequest) (*types.QueryDisputeResponse, error) {
	dispute, err := s.k.Dispute(ctx, req.DisputeId)
	if err != nil {
		return nil, err
	}
	now, err := s.k.clock.Now(ctx)
	return &types.QueryDisputeResponse{Dispute: statusOf(dispute, now)}, err
}

func (s queryServer) Moves(ctx context.Context, req *types.QueryMovesRequest) (*types.QueryMovesResponse, error) {
	if _, err := s.k.Dispute(ctx, req.DisputeId); err != nil {
		return nil, err
	}
	moves, page, err := modkit.ListUnder(ctx, s.k.moves, req.DisputeId, req.Pagination)
	return &types.QueryMovesResponse{Moves: moves, Pagination: page}, err
}

func statusOf(dispute types.Dispute, now hostclock.Time) types.DisputeStatus {
	if dispute.Phase == types.PhaseOver {
		return types.DisputeStatus{Dispute: dispute}
	}
	return types.DisputeStatus{
		Dispute:    dispute,
		Turn:       dispute.Phase.Turn(),
		Mover:      dispute.Party(dispute.Phase.Turn()),
		TimeLeft:   max(dispute.Deadline.Time.Sub(now.Time), 0),
		BlocksLeft: max(dispute.Deadline.Height-now.Height, 0),
	}
}
