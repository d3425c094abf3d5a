package noderpc

import (
	"context"
	"errors"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/wire"
)

const transactionsPerBatch = 500

// SendTransaction hands a signed transaction to the node. Sending it again
// succeeds while it is in the mempool. Once it is confirmed the error satisfies
// IsAlreadyKnown, or IsMissingInputs if all its outputs are spent.
func (c *Client) SendTransaction(ctx context.Context, tx *wire.MsgTx) (chainhash.Hash, error) {
	txid, err := call[hexHash](ctx, c, "sendrawtransaction", transactionArgument(tx))
	if says(err, btcdInMempool) {
		return tx.TxHash(), nil
	}
	return chainhash.Hash(txid), err
}

// Mempool returns the txids of the node's unconfirmed transactions, in no order.
func (c *Client) Mempool(ctx context.Context) ([]chainhash.Hash, error) {
	return plainHashes(call[[]hexHash](ctx, c, "getrawmempool", false))
}

// MempoolTransactions fetches transactions that Mempool listed, in batches and
// in the order given. It leaves out those that the node no longer finds. One
// that a block has taken since may still be among them.
func (c *Client) MempoolTransactions(ctx context.Context, txids []chainhash.Hash) ([]*wire.MsgTx, error) {
	txs := make([]*wire.MsgTx, 0, len(txids))
	for size := transactionsPerBatch; len(txids) > 0; {
		size = min(size, len(txids))
		found, err := c.transactionBatch(ctx, txids[:size])
		switch {
		case errors.Is(err, errReplyTooLarge) && size > 1:
			size /= 2
		case err != nil:
			return nil, err
		default:
			txs, txids = append(txs, found...), txids[size:]
		}
	}
	return txs, nil
}

func (c *Client) transactionBatch(ctx context.Context, txids []chainhash.Hash) ([]*wire.MsgTx, error) {
	params := make([][]any, len(txids))
	for i, txid := range txids {
		params[i] = []any{txid.String(), c.verbosity(false)}
	}
	raws, err := batchExcusing[*hexBytes](ctx, c, "getrawtransaction", params, IsNotFound)
	if err != nil {
		return nil, err
	}
	var txs []*wire.MsgTx
	for i, raw := range raws {
		if raw == nil {
			continue
		}
		tx, err := parseTransaction(*raw, txids[i])
		if err != nil {
			return nil, err
		}
		txs = append(txs, tx)
	}
	return txs, nil
}
