package testapp

import (
	"slices"

	"github.com/cosmos/cosmos-sdk/types/query"
	"github.com/stretchr/testify/require"
)

// Lister runs a paged query, and returns a value that identifies each entry of the page.
type Lister[E any] func(*query.PageRequest) ([]E, *query.PageResponse, error)

// RequirePages checks that a query lists exactly the wanted entries however a client pages through
// it: by key or by offset, forwards or backwards, with a total or without.
func RequirePages[E any](t T, want []E, list Lister[E]) {
	t.Helper()
	for _, reverse := range []bool{false, true} {
		ordered := append([]E(nil), want...)
		if reverse {
			slices.Reverse(ordered)
		}
		for _, limit := range []uint64{1, 2, 100} {
			for _, countTotal := range []bool{false, true} {
				first := query.PageRequest{Limit: limit, Reverse: reverse, CountTotal: countTotal}
				require.Equal(t, ordered, readPages(t, list, first, false, len(want)), "by key from %+v", first)
				require.Equal(t, ordered, readPages(t, list, first, true, len(want)), "by offset from %+v", first)
			}
		}
	}
}

func readPages[E any](t T, list Lister[E], req query.PageRequest, byOffset bool, total int) (all []E) {
	t.Helper()
	for range total + 1 {
		entries, page, err := list(&req)
		require.NoError(t, err)
		require.LessOrEqual(t, uint64(len(entries)), req.Limit)
		if req.CountTotal && req.Key == nil {
			require.EqualValues(t, total, page.Total, "the total for %+v", req)
		}
		all = append(all, entries...)
		switch {
		case len(page.NextKey) == 0:
			return all
		case byOffset:
			req.Offset += req.Limit
		default:
			req.Key = page.NextKey
		}
	}
	require.Fail(t, "the pages never end")
	return nil
}

// MapPage applies name to each entry of a page, which gives the values that a Lister returns.
func MapPage[V, E any](entries []V, name func(V) E) []E {
	names := make([]E, len(entries))
	for i, entry := range entries {
		names[i] = name(entry)
	}
	return names
}
