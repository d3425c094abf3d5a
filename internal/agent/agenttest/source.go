package agenttest

import (
	"time"

	"github.com/btcsuite/btcd/wire"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/source/rpc/rpctest"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// Mine mines source blocks, starting with what the mempool holds.
func (w *World) Mine(blocks int) {
	_, err := w.Miner.Mine(blocks)
	require.NoError(w.T, err)
}

// MineWith mines one source block that holds only the given transactions.
func (w *World) MineWith(txs ...*wire.MsgTx) {
	w.T.Helper()
	_, err := w.Miner.MineWith(txs...)
	require.NoError(w.T, err)
}

// SetSourceClock stops the source's clock some time ahead of the host's.
func (w *World) SetSourceClock(ahead time.Duration) {
	require.NoError(w.T, rpctest.SetMockTime(w.Ctx, w.Source, time.Now().Add(ahead)))
}

// Head returns the key of a head of the devnet's Operator.
func (w *World) Head(id uint64) *wallet.Key {
	key, known := w.Operator.Keys().Head(w.Bridge(id).Head)
	require.True(w.T, known)
	return key
}

// Address returns a key's address on the source chain.
func (w *World) Address(key *wallet.Key) string { return key.Address(w.Source.Network()) }

// Pay puts a payment from the faucet in the mempool, with any further outputs.
func (w *World) Pay(to *wallet.Key, amount int64, more ...*wire.TxOut) *wire.MsgTx {
	tx, err := w.Miner.Pay(append([]*wire.TxOut{wire.NewTxOut(amount, to.Script())}, more...)...)
	require.NoError(w.T, err)
	return tx
}

// MemoOutput returns the output that carries a memo for the devnet's peg.
func (w *World) MemoOutput(memo bridgetypes.Memo) *wire.TxOut {
	data, err := memo.Encode(w.Peg.MemoTag)
	require.NoError(w.T, err)
	output, err := wallet.MemoOutput(data)
	require.NoError(w.T, err)
	return output
}

// LockByMemo pays the memo bridge, and names the user as the recipient.
func (w *World) LockByMemo(amount int64) {
	lock := &bridgetypes.LockMemo{Recipient: sdk.MustAccAddressFromBech32(w.User.Address())}
	w.Pay(w.Head(MemoBridge), amount, w.MemoOutput(bridgetypes.Memo{Lock: lock}))
}

// Sweep moves all of one key's coins, less the fee, to another key.
func (w *World) Sweep(from, to *wallet.Key) {
	signed, err := wallet.Pay(wallet.Payment{
		Coins: w.Miner.Coins(from), Outputs: []*wire.TxOut{wire.NewTxOut(w.SourceBalance(from)-wallet.DOGE, to.Script())}, Change: to.Script(),
	})
	require.NoError(w.T, err)
	require.NoError(w.T, w.Miner.SubmitTransaction(signed.Tx))
}

// SourceBalance returns what a key holds on the source chain, counting the mempool.
func (w *World) SourceBalance(key *wallet.Key) (total int64) {
	for _, coin := range w.Miner.Coins(key) {
		total += coin.Value
	}
	return total
}
