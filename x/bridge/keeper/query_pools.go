package keeper

import (
	"context"
	"errors"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

func (s queryServer) Pools(ctx context.Context, req *types.QueryPoolsRequest) (*types.QueryPoolsResponse, error) {
	var read modkit.Fields
	tags := tagsOfPool(types.Pool{
		PegId:    req.PegId,
		Y:        rateFilter(&read, req.Y),
		Operator: read.Account("operator", req.Operator),
		Status:   types.PoolStatus(read.Enum("status", int32(req.Status), types.PoolStatus_name)),
	})
	if read.Err != nil {
		return nil, read.Err
	}
	pools, page, err := modkit.ListTagged(ctx, s.k.pools, s.k.poolTags, tags, req.Pagination)
	return &types.QueryPoolsResponse{Pools: pools, Pagination: page}, err
}

func (s queryServer) Pool(ctx context.Context, req *types.QueryPoolRequest) (*types.QueryPoolResponse, error) {
	p, err := s.k.loadPool(ctx, req.PoolId)
	if err != nil {
		return nil, err
	}
	return &types.QueryPoolResponse{Pool: p.Pool, Room: p.room(ctx)}, nil
}

func (s queryServer) PoolQuote(ctx context.Context, req *types.QueryPoolQuoteRequest) (*types.QueryPoolQuoteResponse, error) {
	var read modkit.Fields
	request := poolRequest{
		amount:      read.PositiveAmount("amount", req.Amount),
		lockBounty:  read.Amount("lock_bounty", req.LockBounty),
		sponsorFee:  read.Amount("sponsor_fee", req.SponsorFee),
		minReceived: read.Amount("min_received", req.MinReceived),
		rates:       readRateLimit(&read, req.Y, req.MaxY),
		pegID:       req.PegId,
		poolID:      req.PoolId,
	}
	crosser := read.Account("crosser", req.Crosser)
	if req.PegId == 0 && req.PoolId == 0 {
		read.Check("peg_id", errors.New("give either peg_id or pool_id"))
	}
	if read.Err != nil {
		return nil, read.Err
	}
	offer, partial, err := s.k.choosePool(ctx, request, maxQuoteSteps)
	if err != nil {
		return nil, err
	}
	window := offer.peg.Params.LockWindow
	deadline, err := s.k.newDeadline(ctx, offer.peg, window)
	return &types.QueryPoolQuoteResponse{
		Pool: offer.Pool, Amount: request.amount, Partial: partial,
		RelayTax: offer.shares.RelayTax, LockBounty: offer.shares.LockBounty, CrossingFee: offer.shares.CrossingFee,
		SponsorFee: request.sponsorFee, Received: offer.received,
		Deposit: offer.peg.Collateral(offer.deposit(crosser, request.amount)), LockWindow: window, PayBy: deadline.Due,
	}, err
}
