package relay_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/relaytest"
	"github.com/wowbridge/wowbridge/x/relay/keeper"
	"github.com/wowbridge/wowbridge/x/relay/types"
)

// A relay of format 1 has no index of unproven commitments, and no pause for a deep backtrack.
func TestFormat1GainsTheIndexAndThePauseOfADeepBacktrack(t *testing.T) {
	const standingsPrefix, unprovenPrefix = 12, 16
	w := relaytest.New(t, 20, relaytest.WithCap(10))
	w.Extension(0, 3, 5).Proven().Accept()
	w.RelayEach(3, 6, 9)
	w.AllowDeep()
	require.Equal(t, types.KindDeepBacktrack, w.Repair(3).Submit().Kind)
	want := w.DumpStore(types.StoreKey)

	t.Run("by migration", func(t *testing.T) {
		ctx := w.Context()
		standing := w.Relay().Standing
		standing.Pause = nil
		unpaused, err := standing.Marshal()
		require.NoError(t, err)
		store := ctx.KVStore(w.App.StoreKey(types.StoreKey))
		store.Set([]byte{standingsPrefix, 0, 0, 0, 0, 0, 0, 0, 1}, unpaused)
		for _, height := range []byte{6, 9} {
			store.Delete([]byte{unprovenPrefix, 0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0, height})
		}
		require.Len(t, w.DumpStoreIn(ctx, types.StoreKey), len(want)-2)

		require.NoError(t, keeper.NewMigrator(w.App.RelayKeeper).Migrate1to2(ctx))
		require.Equal(t, want, w.DumpStoreIn(ctx, types.StoreKey))
	})

	t.Run("by import", func(t *testing.T) {
		ctx := w.Context()
		genesis, err := w.App.RelayKeeper.ExportGenesis(ctx)
		require.NoError(t, err)
		genesis.Standings[0].Pause = nil
		require.NoError(t, genesis.Validate())
		require.NoError(t, w.App.RelayKeeper.InitGenesis(ctx, genesis))
		standing, err := w.App.RelayKeeper.Standing(ctx, w.RelayID)
		require.NoError(t, err)
		require.EqualValues(t, 3, standing.Pause.GetAbove())
	})
}
