package host

import (
	"github.com/cosmos/cosmos-sdk/types/query"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
)

// Page is the response to a paginated query.
type Page interface{ GetPagination() *query.PageResponse }

// All returns the entries of every page of a list. The pages may be read at different heights.
func All[P Page, T any](fetch func(*query.PageRequest) (P, error), entries func(P) []T) ([]T, error) {
	var all []T
	for key := []byte(nil); ; {
		page, err := fetch(&query.PageRequest{Key: key, Limit: modkit.MaxPageSize})
		if err != nil {
			return nil, err
		}
		all = append(all, entries(page)...)
		key = page.GetPagination().GetNextKey()
		if len(key) == 0 {
			return all, nil
		}
	}
}
