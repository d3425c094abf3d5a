package modkit_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"cosmossdk.io/collections"
	storetypes "cosmossdk.io/store/types"
	"github.com/cosmos/cosmos-sdk/runtime"
	"github.com/cosmos/cosmos-sdk/testutil"
	"github.com/cosmos/cosmos-sdk/types/query"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
)

func TestPagesHoldEveryMatchWhetherTagsAreDenseOrSparse(t *testing.T) {
	t.Parallel()
	key := storetypes.NewKVStoreKey("records")
	ctx := testutil.DefaultContext(key, storetypes.NewTransientStoreKey("unused"))
	schema := collections.NewSchemaBuilder(runtime.NewKVStoreService(key))
	records := collections.NewMap(schema, collections.NewPrefix(0), "records", collections.Uint64Key, collections.Uint64Value)
	index := modkit.NewTagIndex(schema, collections.NewPrefix(1), "tags")

	const count = 600
	random, names := rand.New(rand.NewPCG(1, 2)), []string{"all", "half", "some", "few"}
	oneIn, tagsOf := []int{1, 2, 8, 40}, map[uint64][]string{}
	for number := uint64(1); number <= count; number += 1 + random.Uint64N(2) {
		for i, name := range names {
			if random.IntN(oneIn[i]) == 0 {
				tagsOf[number] = append(tagsOf[number], name)
			}
		}
		require.NoError(t, records.Set(ctx, number, number))
		require.NoError(t, index.Update(ctx, number, nil, tagsOf[number]))
	}

	for _, first := range names {
		for _, second := range names {
			var want []uint64
			for number := range uint64(count + 1) {
				if slices.Contains(tagsOf[number], first) && slices.Contains(tagsOf[number], second) {
					want = append(want, number)
				}
			}
			for _, reverse := range []bool{false, true} {
				var got []uint64
				for next, more := []byte(nil), true; more; more = len(next) > 0 {
					page, res, err := modkit.ListTagged(ctx, records, index, []string{first, second}, &query.PageRequest{Key: next, Limit: 7, Reverse: reverse})
					require.NoError(t, err)
					got, next = append(got, page...), res.NextKey
				}
				require.Equal(t, want, got, "%s and %s, reverse: %t", first, second, reverse)
				slices.Reverse(want)
			}
		}
	}

	require.NoError(t, records.Remove(ctx, 1))
	_, _, err := modkit.ListTagged(ctx, records, index, []string{"all"}, nil)
	require.ErrorIs(t, err, collections.ErrNotFound, "a tag without its record must not show the next one")
}
