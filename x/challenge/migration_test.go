package challenge_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/x/relay/keeper"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// A relay of format 1 has no index of unproven commitments, and no pause for a deep backtrack.
func TestFormat1GainsTheIndexAndThePauseOfADeepBacktrack(t *testing.T) {
	const standingsPrefix, unprovenPrefix = 12, 16
	a := newArena(t, 20, withCap(10))
	a.extension(0, 3, 5).proven().accept()
	a.relay(3, 6, 9)
	a.allowDeep()
	require.Equal(t, relaytypes.KindDeepBacktrack, a.repair(3).submit().Kind)
	want := a.DumpStore(relaytypes.StoreKey)

	t.Run("by migration", func(t *testing.T) {
		ctx := a.Context()
		standing := a.Relay().Standing
		standing.Pause = nil
		unpaused, err := standing.Marshal()
		require.NoError(t, err)
		store := ctx.KVStore(a.App.StoreKey(relaytypes.StoreKey))
		store.Set([]byte{standingsPrefix, 0, 0, 0, 0, 0, 0, 0, 1}, unpaused)
		for _, height := range []byte{6, 9} {
			store.Delete([]byte{unprovenPrefix, 0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0, height})
		}
		require.Len(t, a.DumpStoreIn(ctx, relaytypes.StoreKey), len(want)-2)

		require.NoError(t, keeper.NewMigrator(a.App.RelayKeeper).Migrate1to2(ctx))
		require.Equal(t, want, a.DumpStoreIn(ctx, relaytypes.StoreKey))
	})

	t.Run("by import", func(t *testing.T) {
		ctx := a.Context()
		genesis, err := a.App.RelayKeeper.ExportGenesis(ctx)
		require.NoError(t, err)
		genesis.Standings[0].Pause = nil
		require.NoError(t, genesis.Validate())
		require.NoError(t, a.App.RelayKeeper.InitGenesis(ctx, genesis))
		standing, err := a.App.RelayKeeper.Standing(ctx, a.RelayID)
		require.NoError(t, err)
		require.EqualValues(t, 3, standing.Pause.GetAbove())
	})
}
