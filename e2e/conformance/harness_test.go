//go:build e2e

package conformance

import (
	"testing"
	"time"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/txscript"
	"github.com/btcsuite/btcd/wire"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/realnode"
)

func TestTheHarnessGivesReorganisedTransactionsTheChosenFate(t *testing.T) {
	onRealNodes(t, func(t *testing.T, start starter) {
		n, ctx := start(t), t.Context()
		tx := n.Pay(wire.NewTxOut(0, []byte{txscript.OP_RETURN, txscript.OP_DATA_2, 1, 2}))
		requireFate := func(confirmations int64, mempool ...chainhash.Hash) {
			t.Helper()
			change, _, err := n.Client.UnspentOutput(ctx, wire.OutPoint{Hash: tx.TxHash(), Index: 1}, false)
			require.NoError(t, err)
			require.Equal(t, confirmations, change.Confirmations)
			waiting, err := n.Client.Mempool(ctx)
			require.NoError(t, err)
			require.ElementsMatch(t, mempool, waiting)
		}
		n.MineEmpty(1)
		requireFate(0, tx.TxHash())
		n.Mine(2)
		requireFate(2)
		n.Reorganise(2, 1, realnode.Remined)
		requireFate(3)
		n.Reorganise(3, 1, realnode.ToMempool)
		requireFate(0, tx.TxHash())
		n.MineTo("mzf3QWR3SJcEehnmH7JZKiDrYPEvRLfmfU", 1)
		requireFate(1)
		branch := n.Reorganise(1, 2, realnode.Forgotten)
		requireFate(0)

		info, err := n.Client.Ready(ctx)
		require.NoError(t, err)
		require.Equal(t, branch[2], info.BestHash)
		require.WithinDuration(t, time.Now(), info.MedianTime, 10*time.Minute)
	})
}
