package regtest_test

import (
	"testing"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/wire"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/source/regtest"
	"github.com/wowbridge/wowbridge/internal/source/regtest/regtesttest"
	"github.com/wowbridge/wowbridge/internal/source/rpc"
	"github.com/wowbridge/wowbridge/internal/source/rpc/rpctest"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

const doge = wallet.DOGE

var network = nakamoto.DogecoinRegtest

// fixture is a funded network and a key to pay with.
type fixture struct {
	*regtesttest.Network
	t   *testing.T
	key *wallet.Key
}

func newFixture(t *testing.T, options regtest.Options) *fixture {
	return &fixture{regtesttest.StartFunded(t, options), t, regtesttest.NewKey(t)}
}

func (f *fixture) coin() wallet.Coin { return f.Fund(f.t, f.key, 1000*doge)[0] }

// spend pays a coin back to its key for a fee of 1 DOGE, signing after the edits.
func (f *fixture) spend(coin wallet.Coin, edits ...func(*wire.MsgTx)) *wire.MsgTx {
	tx := wire.NewMsgTx(1)
	tx.AddTxIn(wire.NewTxIn(&coin.OutPoint, nil, nil))
	tx.AddTxOut(wire.NewTxOut(coin.Value-doge, coin.Key.Script()))
	for _, edit := range edits {
		edit(tx)
	}
	for i := range tx.TxIn {
		require.NoError(f.t, coin.Key.Sign(tx, i))
	}
	return tx
}

func (f *fixture) outputOf(tx *wire.MsgTx) wallet.Coin { return wallet.CoinsOf(tx, f.key)[0] }

func extraFee(fee int64) func(*wire.MsgTx) { return func(tx *wire.MsgTx) { tx.TxOut[0].Value -= fee } }

func (f *fixture) send(tx *wire.MsgTx) *wire.MsgTx {
	f.t.Helper()
	txid, err := f.Client.SendTransaction(f.t.Context(), tx)
	require.NoError(f.t, err)
	require.Equal(f.t, tx.TxHash(), txid)
	return tx
}

func (f *fixture) refused(tx *wire.MsgTx, message string) {
	f.t.Helper()
	_, err := f.Client.SendTransaction(f.t.Context(), tx)
	requireMessage(f.t, err, message)
}

func requireMessage(t *testing.T, err error, message string) {
	t.Helper()
	var reported *rpc.Error
	require.ErrorAs(t, err, &reported)
	require.Equal(t, message, reported.Message)
}

func (f *fixture) requireMempool(txs ...*wire.MsgTx) {
	f.t.Helper()
	want := []chainhash.Hash{}
	for _, tx := range txs {
		want = append(want, tx.TxHash())
	}
	got, err := f.Client.Mempool(f.t.Context())
	require.NoError(f.t, err)
	require.Equal(f.t, want, got)
}

func (f *fixture) isUnspent(coin wallet.Coin) bool {
	_, found, err := f.Client.UnspentOutput(f.t.Context(), coin.OutPoint, false)
	require.NoError(f.t, err)
	return found
}

func (f *fixture) buildOn(parent chainhash.Hash, txs ...*wire.MsgTx) *nakamoto.Block {
	block, err := f.Node.BuildOn(parent, txs...)
	require.NoError(f.t, err)
	return block
}

// extend submits a block on any parent, and returns its hash.
func (f *fixture) extend(parent chainhash.Hash, txs ...*wire.MsgTx) chainhash.Hash {
	f.t.Helper()
	block := f.buildOn(parent, txs...)
	require.NoError(f.t, rpctest.SubmitBlock(f.t.Context(), f.Client, block))
	return block.Header.BlockHash()
}
