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

// Mempool returns the txids of the node's unconfirmed transactions, in no order.
func (c *Client) Mempool(ctx context.Context) ([]chainhash.Hash, error) {
	return plainHashes(call[[]hexHash](ctx, c, "getrawmempool", false))
}
