package modkit

import (
	"cmp"
	"context"

	"cosmossdk.io/collections"
	"github.com/cosmos/cosmos-sdk/types/query"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

// MaxPageSize is the most entries that one page of a list holds.
const MaxPageSize = 1000

// Page returns the request with a bounded size. It also stops the SDK from counting the whole list
// for a request that names no size.
func Page(req *query.PageRequest) (*query.PageRequest, error) {
	var page query.PageRequest
	if req != nil {
		page = *req
	}
	if len(page.Key) == 0 {
		page.Key = nil
	} else if page.Offset > 0 {
		return nil, status.Error(codes.InvalidArgument, "pagination: give a key or an offset, not both")
	}
	page.Limit = min(cmp.Or(page.Limit, query.DefaultLimit), MaxPageSize)
	return &page, nil
}

// List returns a page of a collection, each entry as view shows it.
func List[K, V, T any](
	ctx context.Context, all query.Collection[K, V], req *query.PageRequest, view func(K, V) (T, error),
	opts ...func(*query.CollectionsPaginateOptions[K]),
) ([]T, *query.PageResponse, error) {
	page, err := Page(req)
	if err != nil {
		return nil, nil, err
	}
	return query.CollectionPaginate(ctx, all, page, view, opts...)
}

// ListUnder returns a page of the values whose keys start with the prefix.
func ListUnder[K1, K2, V any](
	ctx context.Context, all collections.Map[collections.Pair[K1, K2], V], prefix K1, req *query.PageRequest,
) ([]V, *query.PageResponse, error) {
	return List(ctx, all, req, AsStored[collections.Pair[K1, K2], V], query.WithCollectionPaginationPairPrefix[K1, K2](prefix))
}

// AsStored is the view that shows a value as it is.
func AsStored[K, V any](_ K, value V) (V, error) { return value, nil }
