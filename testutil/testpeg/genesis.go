package testpeg

import (
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	"github.com/stretchr/testify/require"
)

// RestartFromExport exports the host chain and returns the world on a second one, imported from that. It
// checks that the raw stores of our modules and of x/bank agree. Both chains get one block.
func (w *World) RestartFromExport() *World {
	w.T.Helper()
	imported := w.OnChain(w.ExportImport())
	w.NextBlock(0)
	for _, store := range append([]string{banktypes.StoreKey}, Stores()...) {
		require.Equal(w.T, w.DumpStore(store), imported.DumpStore(store), "store %s", store)
	}
	return imported
}
