package keeper

import (
	"context"

	"cosmossdk.io/collections"
	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/x/wowtoken/types"
)

type queryServer struct{ k *Keeper }

// NewQueryServer returns the module's query service.
func NewQueryServer(k *Keeper) types.QueryServer { return queryServer{k} }

func (s queryServer) Tokens(ctx context.Context, req *types.QueryTokensRequest) (*types.QueryTokensResponse, error) {
	view := func(_ collections.Pair[uint64, string], token types.Token) (types.TokenSupply, error) {
		return s.withSupply(ctx, token), nil
	}
	var res types.QueryTokensResponse
	var err error
	if req.PegId == 0 {
		res.Tokens, res.Pagination, err = modkit.List(ctx, s.k.tokens, req.Pagination, view)
	} else {
		res.Tokens, res.Pagination, err = modkit.ListWithin(ctx, s.k.tokens, collections.PairPrefix[uint64, string](req.PegId), req.Pagination, view)
	}
	return &res, err
}

func (s queryServer) Token(ctx context.Context, req *types.QueryTokenRequest) (*types.QueryTokenResponse, error) {
	named, err := types.ParseDenom(req.Denom)
	if err != nil {
		return nil, modkit.BadField("denom", err)
	}
	token, err := modkit.Get(ctx, s.k.tokens, tokenKey(named), types.ErrTokenNotFound, "%s has never been minted", named.Denom)
	if err != nil {
		return nil, err
	}
	return &types.QueryTokenResponse{Token: s.withSupply(ctx, token)}, nil
}

func (s queryServer) withSupply(ctx context.Context, token types.Token) types.TokenSupply {
	return types.TokenSupply{Token: token, Supply: s.k.bank.GetSupply(ctx, token.Denom)}
}

func (s queryServer) Offers(ctx context.Context, req *types.QueryOffersRequest) (*types.QueryOffersResponse, error) {
	var read modkit.Fields
	coin := func(field, denom string) sdk.Coin {
		if denom != "" {
			read.Check(field, types.CheckOfferDenom(denom))
		}
		return sdk.Coin{Denom: denom}
	}
	tags := tagsOfOffer(types.Offer{
		Owner:  read.Account("owner", req.Owner),
		Give:   coin("give_denom", req.GiveDenom),
		Want:   coin("want_denom", req.WantDenom),
		Status: types.OfferStatus(read.Enum("status", int32(req.Status), types.OfferStatus_name)),
	})
	if read.Err != nil {
		return nil, read.Err
	}
	offers, page, err := modkit.ListTagged(ctx, s.k.offers, s.k.offerTags, tags, req.Pagination)
	return &types.QueryOffersResponse{Offers: offers, Pagination: page}, err
}

func (s queryServer) OffersByPrice(ctx context.Context, req *types.QueryOffersByPriceRequest) (*types.QueryOffersByPriceResponse, error) {
	var read modkit.Fields
	read.Check("give_denom", types.CheckOfferDenom(req.GiveDenom))
	read.Check("want_denom", types.CheckOfferDenom(req.WantDenom))
	minSize := read.Amount("min_size", req.MinSize)
	if read.Err != nil {
		return nil, read.Err
	}
	ids, page, err := s.k.byPrice.list(ctx, req.GiveDenom, req.WantDenom, minSize, req.Pagination)
	if err != nil {
		return nil, err
	}
	offers := make([]types.Offer, len(ids))
	for i, id := range ids {
		if offers[i], err = s.k.Offer(ctx, id); err != nil {
			return nil, err
		}
	}
	return &types.QueryOffersByPriceResponse{Offers: offers, Pagination: page}, nil
}

func (s queryServer) Offer(ctx context.Context, req *types.QueryOfferRequest) (*types.QueryOfferResponse, error) {
	offer, err := s.k.Offer(ctx, req.OfferId)
	if err != nil {
		return nil, err
	}
	return &types.QueryOfferResponse{Offer: offer, Left: offer.Left(), Price: offer.Price(offer.Left().Amount)}, nil
}
