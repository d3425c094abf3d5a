package keeper

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"cosmossdk.io/collections"
	"github.com/cosmos/cosmos-sdk/types/query"

	"github.com/wowbridge/wowbridge/internal/modkit"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

type tagKey = collections.Pair[string, uint64]

// tagIndex finds numbered records by the values of their fields, each field and value being a tag.
type tagIndex struct{ entries collections.KeySet[tagKey] }

func newTagIndex(schema *collections.SchemaBuilder, prefix collections.Prefix, name string) tagIndex {
	return tagIndex{collections.NewKeySet(schema, prefix, name, collections.PairKeyCodec(collections.StringKey, collections.Uint64Key))}
}

// tag returns nothing for a zero value, so that a filter left empty matches all.
func tag[V comparable](field string, value V) []string {
	if value == *new(V) {
		return nil
	}
	return []string{fmt.Sprint(field, "=", value)}
}

// tagsOfBridge and tagsOfWithdrawal put the tags first that fewest records are likely to share.
func tagsOfBridge(b types.Bridge) []string {
	return slices.Concat(tag("o", b.Operator), tag("s", int32(b.Status)), tag("p", b.PegId))
}

func tagsOfWithdrawal(w types.Withdrawal) []string {
	return slices.Concat(tag("b", w.BridgeId), tag("h", w.Hodler), tag("s", int32(w.Status)), tag("p", w.PegId))
}

// update writes only the tags that differ.
func (index tagIndex) update(ctx context.Context, number uint64, before, after []string) (err error) {
	for _, tag := range before {
		if !slices.Contains(after, tag) {
			err = errors.Join(err, index.entries.Remove(ctx, collections.Join(tag, number)))
		}
	}
	for _, tag := range after {
		if !slices.Contains(before, tag) {
			err = errors.Join(err, index.entries.Set(ctx, collections.Join(tag, number)))
		}
	}
	return err
}

// listTagged returns a page of the records that have all the tags. It walks the first tag's entries.
func listTagged[V any](
	ctx context.Context, records collections.Map[uint64, V], index tagIndex, tags []string, req *query.PageRequest,
) ([]V, *query.PageResponse, error) {
	if len(tags) == 0 {
		return modkit.List(ctx, records, req, modkit.AsStored[uint64, V])
	}
	page, err := modkit.Page(req)
	if err != nil {
		return nil, nil, err
	}
	// The SDK's offset would count the entries that the other tags rule out.
	offset, skipped := page.Offset, uint64(0)
	page.Offset = 0
	hasTheRest := func(entry tagKey, _ collections.NoValue) (bool, error) {
		for _, tag := range tags[1:] {
			if has, err := index.entries.Has(ctx, collections.Join(tag, entry.K2())); !has || err != nil {
				return false, err
			}
		}
		if skipped < offset {
			skipped++
			return false, nil
		}
		return true, nil
	}
	load := func(entry tagKey, _ collections.NoValue) (V, error) { return records.Get(ctx, entry.K2()) }
	found, res, err := query.CollectionFilteredPaginate(ctx, index.entries, page, hasTheRest, load,
		query.WithCollectionPaginationPairPrefix[string, uint64](tags[0]))
	if err == nil && page.CountTotal {
		res.Total += skipped
	}
	return found, res, err
}
