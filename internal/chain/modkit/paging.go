package modkit

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"

	"cosmossdk.io/collections"
	storetypes "cosmossdk.io/store/types"
	"github.com/cosmos/cosmos-sdk/types/query"
)

const (
	// MaxPageSize is the most entries that one page of a list holds.
	MaxPageSize = 1000
	// MaxOffset is the most entries that a request may skip, and the longest list whose total is counted.
	MaxOffset = 10_000
)

var errBadPageKey = BadField("pagination.key", errors.New("it is not a next_key of this list"))

// CheckPage checks what can be checked of a request without its list.
func CheckPage(page *query.PageRequest) error {
	switch {
	case len(page.Key) > 0 && page.Offset > 0:
		return BadField("pagination", errors.New("give a key or an offset, not both"))
	case page.Offset > MaxOffset:
		return BadField("pagination.offset", fmt.Errorf("it is above %d: page by key", MaxOffset))
	}
	return nil
}

// pager decides, for each entry of a list, whether a request skips it, shows it or only counts it.
type pager struct {
	query.PageRequest
	seen uint64
	res  query.PageResponse
}

func newPager(req *query.PageRequest) (*pager, error) {
	p := &pager{}
	if req != nil {
		p.PageRequest = *req
	}
	if err := CheckPage(&p.PageRequest); err != nil {
		return nil, err
	}
	p.Limit = min(cmp.Or(p.Limit, query.DefaultLimit), MaxPageSize)
	p.CountTotal = p.CountTotal && len(p.Key) == 0
	return p, nil
}

// next counts one more entry. It reports whether the entry belongs on the page, and whether to read on.
func (p *pager) next(key []byte) (show, more bool) {
	p.seen++
	end := p.Offset + p.Limit
	if p.seen == end+1 {
		p.res.NextKey = key
	}
	return p.seen > p.Offset && p.seen <= end, p.seen <= end || p.CountTotal && p.seen <= MaxOffset
}

// finish returns the response once the list has ended.
func (p *pager) finish() *query.PageResponse {
	if p.CountTotal {
		p.res.Total = p.seen
	}
	return &p.res
}

// List returns a page of a collection, each entry as view shows it.
func List[K, V, T any](
	ctx context.Context, all query.Collection[K, V], req *query.PageRequest, view func(K, V) (T, error),
) ([]T, *query.PageResponse, error) {
	return list(ctx, all, nil, req, view)
}

// ListWithin is like List, but lists only the entries whose keys start with a partial key.
func ListWithin[K, V, T any](
	ctx context.Context, all query.Collection[K, V], partial K, req *query.PageRequest, view func(K, V) (T, error),
) ([]T, *query.PageResponse, error) {
	prefix, err := collections.EncodeKeyWithPrefix(nil, all.KeyCodec(), partial)
	if err != nil {
		return nil, nil, err
	}
	return list(ctx, all, prefix, req, view)
}

// ListUnder returns a page of the values whose keys start with the prefix.
func ListUnder[K1, K2, V any](
	ctx context.Context, all collections.Map[collections.Pair[K1, K2], V], prefix K1, req *query.PageRequest,
) ([]V, *query.PageResponse, error) {
	return ListWithin(ctx, all, collections.PairPrefix[K1, K2](prefix), req, AsStored[collections.Pair[K1, K2], V])
}

// AsStored is the view that shows a value as it is.
func AsStored[K, V any](_ K, value V) (V, error) { return value, nil }

// list replaces the SDK's paginator, which accepts any bytes as a page key and counts totals without a bound.
func list[K, V, T any](
	ctx context.Context, all query.Collection[K, V], prefix []byte, req *query.PageRequest, view func(K, V) (T, error),
) ([]T, *query.PageResponse, error) {
	p, err := newPager(req)
	if err != nil {
		return nil, nil, err
	}
	entries, err := iterateFrom(ctx, all, prefix, p.Key, p.Reverse)
	if err != nil {
		return nil, nil, err
	}
	defer entries.Close()
	var page []T
	for ; entries.Valid(); entries.Next() {
		entry, err := entries.KeyValue()
		if err != nil {
			return nil, nil, err
		}
		key, err := collections.EncodeKeyWithPrefix(nil, all.KeyCodec(), entry.Key)
		if err != nil {
			return nil, nil, err
		}
		show, more := p.next(key)
		if !more {
			return page, &p.res, nil
		}
		if show {
			shown, err := view(entry.Key, entry.Value)
			if err != nil {
				return nil, nil, err
			}
			page = append(page, shown)
		}
	}
	return page, p.finish(), nil
}

// iterateFrom goes through the entries with a prefix, starting at a page key if there is one.
func iterateFrom[K, V any](ctx context.Context, all query.Collection[K, V], prefix, key []byte, reverse bool) (collections.Iterator[K, V], error) {
	start, end := prefix, storetypes.PrefixEndBytes(prefix)
	if len(key) > 0 {
		if read, _, err := all.KeyCodec().Decode(key); err != nil || read != len(key) || !bytes.HasPrefix(key, prefix) {
			return collections.Iterator[K, V]{}, errBadPageKey
		}
		if reverse {
			end = append(bytes.Clone(key), 0)
		} else {
			start = key
		}
	}
	if reverse {
		return all.IterateRaw(ctx, start, end, collections.OrderDescending)
	}
	return all.IterateRaw(ctx, start, end, collections.OrderAscending)
}
