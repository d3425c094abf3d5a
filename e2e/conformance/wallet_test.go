//go:build e2e

package conformance

import (
	"math/big"
	"testing"

	"github.com/btcsuite/btcd/wire"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/source/rpc"
	"github.com/wowbridge/wowbridge/internal/testutil/realnode"
)

// stranger is an address of no node's wallet.
const stranger = "mzf3QWR3SJcEehnmH7JZKiDrYPEvRLfmfU"

// Two wallets never have the same keys, so no shadow compares these replies.
func TestTheNodesWallet(t *testing.T) {
	t.Parallel()
	parallel(t, "embedded", func(t *testing.T) { testWallet(t, embedded(t)) })
	parallel(t, "dogecoind", func(t *testing.T) {
		testWallet(t, realnode.Dogecoin(t, realnode.MiningAddress("2N3oefVeg6stiTb5Kh3ozCSkaqmx91FDbsm")))
	})
	parallel(t, "btcd", func(t *testing.T) { requireNoWallet(t, realnode.Bitcoin(t, realnode.Empty())) })
	parallel(t, "dogecoind without one", func(t *testing.T) {
		requireNoWallet(t, realnode.Dogecoin(t, realnode.Empty(), realnode.Args("-disablewallet")))
	})
}

func testWallet(t *testing.T, n *realnode.Node) {
	c, ctx := n.Client, t.Context()
	own, script := must(c.NewAddress(ctx)), must(n.Network.AddressScript(stranger))
	requireCode(t, rpc.CodeInsufficientFunds, errorOf(c.SendToAddress(ctx, stranger, coin)))
	requireCode(t, rpc.CodeWallet, errorOf(c.SendWithMemo(ctx, stranger, coin, []byte("memo"))))

	// A wallet counts a stranger's payment once it confirms, and a coinbase 60 blocks on.
	n.Pay(wire.NewTxOut(1000*coin+1, must(n.Network.AddressScript(own))))
	require.Zero(t, must(c.Balance(ctx)).Sign())
	n.Mine(1)
	n.MineTo(own, 1)
	must(c.GenerateToAddress(ctx, 59, n.MiningAddress, false))
	require.Equal(t, big.NewInt(1000*coin+1), must(c.Balance(ctx)))
	n.Mine(1)
	require.Equal(t, big.NewInt(501_000*coin+1), must(c.Balance(ctx)))
	listed := must(c.ListUnspent(ctx, 62))
	require.Len(t, listed, 1)
	require.Equal(t, []any{own, int64(1000*coin + 1), true}, []any{listed[0].Address, listed[0].Value, listed[0].Spendable})

	// Without a rescan it knows of its own earlier payment, but not of a stranger's.
	must(c.SendToAddress(ctx, stranger, 1234567891))
	n.Pay(wire.NewTxOut(3*coin, script))
	n.Mine(1)
	require.NoError(t, c.ImportAddress(ctx, stranger, false))
	txid := must(c.SendWithMemo(ctx, stranger, 2*coin, memo(80).PkScript[3:]))
	require.Equal(t, []*wire.TxOut{wire.NewTxOut(2*coin, script), memo(80)}, must(c.RawTransaction(ctx, txid)).Tx.TxOut[:2])
	watched := func(minConfirmations int) (values []int64) {
		for _, output := range must(c.ListUnspent(ctx, minConfirmations, stranger)) {
			require.Equal(t, []any{stranger, script, false}, []any{output.Address, output.Script, output.Spendable})
			values = append(values, output.Value)
		}
		return values
	}
	require.ElementsMatch(t, []int64{1234567891, 2 * coin}, watched(0))
	require.NoError(t, c.ImportAddress(ctx, stranger, true))
	require.ElementsMatch(t, []int64{1234567891, 3 * coin}, watched(1))

	requireCode(t, rpc.CodeWallet, c.ImportAddress(ctx, own, false))
	requireCode(t, rpc.CodeWallet, errorOf(c.SendToAddress(ctx, stranger, n.Network.MinPayment()-1)))
	requireCode(t, rpc.CodeNotFound, errorOf(c.SendToAddress(ctx, "DH5yaieqoZN36fDVciNyRueRGvGLR3mr7L", coin)))
	requireCode(t, rpc.CodeInsufficientFunds, errorOf(c.SendToAddress(ctx, stranger, n.Network.MaxAmount()-1)))
	requireCode(t, rpc.CodeType, errorOf(c.SendToAddress(ctx, stranger, n.Network.MaxAmount())))
	must(c.SendToAddress(ctx, stranger, n.Network.MinPayment()))
}

func requireNoWallet(t *testing.T, n *realnode.Node) {
	c, ctx := n.Client, t.Context()
	for _, err := range []error{
		errorOf(c.NewAddress(ctx)), errorOf(c.Balance(ctx)), errorOf(c.ListUnspent(ctx, 1)), c.ImportAddress(ctx, stranger, false),
		errorOf(c.SendToAddress(ctx, stranger, coin)), errorOf(c.SendWithMemo(ctx, stranger, coin, []byte("memo"))),
	} {
		require.ErrorIs(t, err, rpc.ErrNoWallet)
	}
}
