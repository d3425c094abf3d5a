package guide

import (
	"testing"

	"github.com/btcsuite/btcd/wire"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/source/follow"
	"github.com/wowbridge/wowbridge/internal/source/regtest"
	"github.com/wowbridge/wowbridge/internal/source/regtest/regtesttest"
	"github.com/wowbridge/wowbridge/internal/source/rpc/rpctest"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

func TestTheScannerFollowsAPaymentThroughAReorganisation(t *testing.T) {
	source := regtesttest.StartFunded(t, regtest.Options{})
	key := regtesttest.NewKey(t)
	match, err := PegInfo{Network: nakamoto.DogecoinRegtest}.paymentsTo(key.Address(nakamoto.DogecoinRegtest))
	require.NoError(t, err)
	scanner := &PaymentScanner{node: source.Client, match: match, cursor: follow.Cursor{Next: regtesttest.FundedHeight - 2}, mempoolLimit: maxMempool}
	seen, err := scanner.Scan(t.Context())
	require.NoError(t, err)
	require.Empty(t, seen)
	requireConfirmations := func(want uint32) {
		t.Helper()
		seen, err := scanner.Scan(t.Context())
		require.NoError(t, err)
		require.Len(t, seen, 1)
		require.Equal(t, "5", seen[0].Amount.String())
		require.Equal(t, want, seen[0].Confirmations)
	}

	_, err = source.Node.Pay(wire.NewTxOut(200_000_000, key.Script()), wire.NewTxOut(300_000_000, key.Script()))
	require.NoError(t, err)
	scanner.mempoolLimit = 0
	seen, err = scanner.Scan(t.Context())
	require.NoError(t, err)
	require.Empty(t, seen)
	require.False(t, scanner.SeesMempool(), "it must not pass for a sign that nothing was paid")

	scanner.mempoolLimit = maxMempool
	requireConfirmations(0)
	require.True(t, scanner.SeesMempool())
	source.Mine(t, 3)
	requireConfirmations(3)

	first, err := source.Client.BlockHash(t.Context(), regtesttest.FundedHeight+1)
	require.NoError(t, err)
	require.NoError(t, rpctest.InvalidateBlock(t.Context(), source.Client, first))
	requireConfirmations(0)
	source.Mine(t, 1)
	requireConfirmations(1)
}
