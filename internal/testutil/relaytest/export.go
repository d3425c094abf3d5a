package relaytest

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// clockOffsets are the only keys that depend on the height at which a chain starts.
var clockOffsets = map[string]string{challengetypes.StoreKey: "00", relaytypes.StoreKey: "01"}

// ExportAndImport returns the world on a chain imported from this one, and checks that their raw stores agree.
// Both chains get one block. With fromZero, the new chain's heights start again.
func (w *World) ExportAndImport(fromZero bool) *World {
	w.TB.Helper()
	genesis, err := w.App.Export(app.ExportOptions{ForZeroHeight: fromZero})
	require.NoError(w.TB, err)
	imported := *w
	imported.World = w.OnChain(w.Import(genesis))
	w.NextBlock(0)
	require.Equal(w.TB, w.Clock(), imported.Clock())
	for _, store := range testpeg.Stores() {
		want, got := w.DumpStore(store), imported.DumpStore(store)
		if fromZero {
			delete(want, clockOffsets[store])
			delete(got, clockOffsets[store])
		}
		require.Equal(w.TB, want, got, "store %s", store)
	}
	return &imported
}

// RequireValidExport checks that x/challenge, x/relay and x/bridge each export a valid genesis state.
func (w *World) RequireValidExport() {
	w.TB.Helper()
	disputes, err := w.App.ChallengeKeeper.ExportGenesis(w.Context())
	require.NoError(w.TB, err)
	require.NoError(w.TB, disputes.Validate())
	relays, err := w.App.RelayKeeper.ExportGenesis(w.Context())
	require.NoError(w.TB, err)
	require.NoError(w.TB, relays.Validate())
	pegs, err := w.App.BridgeKeeper.ExportGenesis(w.Context())
	require.NoError(w.TB, err)
	require.NoError(w.TB, pegs.Validate())
}

// AtEachInitialHeight runs a subtest for each value of ExportAndImport's fromZero.
func AtEachInitialHeight(t *testing.T, test func(t *testing.T, fromZero bool)) {
	t.Parallel()
	for _, fromZero := range []bool{false, true} {
		t.Run(fmt.Sprint("from height zero: ", fromZero), func(t *testing.T) { test(t, fromZero) })
	}
}
