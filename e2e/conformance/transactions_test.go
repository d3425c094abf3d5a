//go:build e2e

package conformance

import (
	"slices"
	"testing"

	"github.com/btcsuite/btcd/wire"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/source/rpc"
	"github.com/wowbridge/wowbridge/internal/source/rpc/rpctest"
)

func TestTheLifeOfATransaction(t *testing.T) {
	t.Parallel()
	onEveryNode(t, func(t *testing.T, n node) {
		c, ctx, from := n.Client, t.Context(), n.coins(1)[0]
		tx := n.spend(from, final, coin-n.fee(), memo(80))
		txid, child := tx.TxHash(), n.spend(point(tx, 0), final, coin-2*n.fee())
		require.True(t, rpc.IsNotFound(errorOf(c.RawTransaction(ctx, txid))))
		require.False(t, must(rpctest.InMempool(ctx, c, txid)))
		n.requireUnspent(from, true, true)
		n.requireUnspent(point(tx, 0), false, false)
		n.refused("missing", child)

		n.send(n.send(tx))
		n.MineEmpty(1)
		n.requireMempool(tx)
		require.True(t, must(rpctest.InMempool(ctx, c, txid)))
		require.Equal(t, tx.WitnessHash(), must(c.RawTransaction(ctx, txid)).Tx.WitnessHash())
		require.ErrorIs(t, errorOf(c.FindTransaction(ctx, txid, 5)), rpc.ErrUnconfirmed)
		n.requireUnspent(from, true, false)
		n.requireUnspent(point(tx, 0), false, true)
		n.requireUnspent(point(tx, 1), false, false) // the memo
		n.requireUnspent(point(tx, 2), false, false) // past the outputs
		n.refused("conflict", n.spend(from, final, coin-5*n.fee()))

		n.send(child)
		n.requireUnspent(point(tx, 0), false, false)

		n.MineWith(tx)
		n.requireMempool(child)
		require.False(t, must(rpctest.InMempool(ctx, c, txid)))
		n.requireUnspent(from, false, false)
		n.requireUnspent(point(tx, 0), true, false)
		n.requireUnspent(point(tx, 1), false, false)
		output, _, err := c.UnspentOutput(ctx, point(tx, 0), false)
		require.Equal(t, rpc.Output{OutPoint: point(tx, 0), Value: coin - n.fee(), Script: tx.TxOut[0].PkScript, Confirmations: 1}, must(output, err))
		n.refused("known", tx)
		n.refused("missing", n.spend(from, final, coin-5*n.fee()))

		n.Mine(1)
		n.requireMempool()
		n.refused("missing", tx) // all its outputs are spent
		found := must(c.FindTransaction(ctx, txid, 2))
		require.Equal(t, []any{n.Height() - 1, 1, int64(2)}, []any{found.Height, found.Index, found.Confirmations})
	})
}

func TestFeesAndReplacement(t *testing.T) {
	t.Parallel()
	onEveryNode(t, func(t *testing.T, n node) {
		c, ctx := n.Client, t.Context()
		// A node that has seen no payment has no estimate, and gives its floor.
		floor := map[bool]int64{false: coin / 1000, true: 1000}[n.isBitcoin()]
		require.Equal(t, floor, must(c.FeeRate(ctx, 1)))
		require.Equal(t, floor, must(c.FeeRate(ctx, 1000)))

		coins := n.coins(3)
		paying := func(from wire.OutPoint, fee int64) *wire.MsgTx { return n.spend(from, replaceable, coin-fee) }
		first := n.send(paying(coins[0], n.fee()))
		child := n.send(n.spend(point(first, 0), final, coin-2*n.fee()))
		n.refused("fee", paying(coins[0], n.fee()-1))
		n.refused("fee", paying(coins[0], 2*n.fee())) // it must also pay for the child, and for itself
		other := n.send(paying(coins[1], n.fee()))
		withNewParent := paying(coins[0], 5*n.fee())
		withNewParent.AddTxIn(n.input(point(other, 0), final))
		withNewParent.TxOut[0].Value += coin - n.fee()
		n.refused("conflict", withNewParent)
		n.requireMempool(first, child, other)

		second := n.send(paying(coins[0], 3*n.fee()))
		n.requireMempool(second, other)
		n.refused("fee", first)
		require.True(t, rpc.IsNotFound(errorOf(c.RawTransaction(ctx, first.TxHash()))))

		// A miner may still confirm the version that was replaced.
		n.MineWith(first)
		n.requireMempool(other)
		n.refused("missing", second)
		n.refused("known", first)

		n.send(n.spend(coins[2], final-1, coin-n.fee()))
		n.refused("conflict", paying(coins[2], 5*n.fee()))
	})
}

func TestFeeRateFollowsARealNodesEstimate(t *testing.T) {
	t.Parallel()
	onRealNodes(t, func(t *testing.T, start starter) {
		n := node{start(t), t}
		var paid int64
		for coins := range slices.Chunk(n.coins(800), 80) {
			for _, from := range coins {
				tx := n.send(n.spend(from, final, coin-n.fee()))
				paid = n.fee() * 1000 / int64((3*tx.SerializeSizeStripped()+tx.SerializeSize()+3)/4)
			}
			n.Mine(1)
		}
		require.InEpsilon(t, paid, must(n.Client.FeeRate(t.Context(), 1)), 0.02)
	})
}

func TestAmountsAreExact(t *testing.T) {
	t.Parallel()
	onEveryNode(t, func(t *testing.T, n node) {
		// btcd writes the small ones with an exponent. No float64 holds the Dogecoin one.
		tx := &wire.MsgTx{Version: 1, TxOut: []*wire.TxOut{n.output(0), n.output(1), n.output(99), n.output(999*coin - 1)}}
		coinbases := uint32(20)
		if !n.isBitcoin() {
			tx.TxOut[3].Value, coinbases = 100_000_000*coin+1, 260
			must(n.Client.GenerateToAddress(t.Context(), 220, n.MiningAddress, true))
		}
		for height := range coinbases {
			input := wire.NewTxIn(new(point(must(n.Client.BlockAt(t.Context(), height+1)).Transactions[0], 0)), append([]byte{1}, alwaysTrue...), nil)
			tx.AddTxIn(input)
		}
		n.MineWith(tx)
		for i, want := range tx.TxOut {
			output, unspent, err := n.Client.UnspentOutput(t.Context(), point(tx, i), true)
			require.True(t, must(unspent, err))
			require.Equal(t, want.Value, output.Value)
		}
	})
}
