package rpc

import (
	"context"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/wire"
)

// SendTransaction hands a signed transaction to the node. Sending it again
// succeeds while it is in the mempool, and Core then announces it to its peers
// again. Once it is confirmed the error satisfies IsAlreadyKnown, or
// IsMissingInputs if all its outputs are spent.
func (c *Client) SendTransaction(ctx context.Context, tx *wire.MsgTx) (chainhash.Hash, error) {
	txid, err := call[hexHash](ctx, c, "sendrawtransaction", transactionArgument(tx))
	if messageContains(err, btcdInMempool) {
		return tx.TxHash(), nil
	}
	return chainhash.Hash(txid), err
}

// MempoolSize returns how many unconfirmed transactions the node has.
func (c *Client) MempoolSize(ctx context.Context) (int, error) {
	pool, err := call[struct{ Size int }](ctx, c, "getmempoolinfo")
	return pool.Size, err
}

// Mempool returns the txids of the node's unconfirmed transactions, in no order. A busy network's
// run to megabytes, so ask MempoolSize first.
func (c *Client) Mempool(ctx context.Context) ([]chainhash.Hash, error) {
	return plainHashes(call[[]hexHash](ctx, c, "getrawmempool", false))
}
