package keeper

import (
	"context"

	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

func (s queryServer) BurnQuote(ctx context.Context, req *types.QueryBurnQuoteRequest) (*types.QueryBurnQuoteResponse, error) {
	var read modkit.Fields
	offer := sdk.Coin{Denom: req.Denom, Amount: read.PositiveAmount("amount", req.Amount)}
	if read.Err != nil {
		return nil, read.Err
	}
	p, err := s.pegOfDenom(ctx, req.Denom)
	if err != nil {
		return nil, err
	}
	shares, left, err := s.k.splitBurn(ctx, p, offer)
	if err != nil {
		return nil, err
	}
	deadline, err := s.k.newDeadline(ctx, p, p.Params.UnlockWindow)
	quote := &types.QueryBurnQuoteResponse{
		Burned: offer.SubAmount(left), Unburned: sdk.Coin{Denom: offer.Denom, Amount: left},
		UnlockWindow: p.Params.UnlockWindow, PayBy: deadline.Due,
	}
	for _, share := range shares {
		quote.Shares = append(quote.Shares, types.BurnShare{
			BridgeId: share.bridge.Id, Operator: share.bridge.Operator, Amount: share.amount,
			Escrow: p.Collateral(share.bridge.price.Worth(share.amount)), TooSmall: share.tooSmall,
		})
	}
	return quote, err
}
