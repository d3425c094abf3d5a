package keeper

import (
	"context"

	"cosmossdk.io/collections"
	"github.com/cosmos/cosmos-sdk/types/query"

	"github.com/wowbridge/wowbridge/internal/modkit"
	"github.com/wowbridge/wowbridge/x/wowtoken/types"
)

type queryServer struct{ k *Keeper }

// NewQueryServer returns the module's query service.
func NewQueryServer(k *Keeper) types.QueryServer { return queryServer{k} }

func (s queryServer) Tokens(ctx context.Context, req *types.QueryTokensRequest) (*types.QueryTokensResponse, error) {
	ofPeg := func(*query.CollectionsPaginateOptions[collections.Pair[uint64, string]]) {}
	if req.PegId != 0 {
		ofPeg = query.WithCollectionPaginationPairPrefix[uint64, string](req.PegId)
	}
	tokens, page, err := modkit.List(ctx, s.k.tokens, req.Pagination,
		func(_ collections.Pair[uint64, string], token types.Token) (types.TokenSupply, error) {
			return s.withSupply(ctx, token), nil
		}, ofPeg)
	return &types.QueryTokensResponse{Tokens: tokens, Pagination: page}, err
}

func (s queryServer) Token(ctx context.Context, req *types.QueryTokenRequest) (*types.QueryTokenResponse, error) {
	named, err := types.ParseDenom(req.Denom)
	if err != nil {
		return nil, err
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
