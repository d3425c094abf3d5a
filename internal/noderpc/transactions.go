package noderpc

import (
	"context"
	"fmt"
	"slices"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// SendTransaction hands a signed transaction to the node. Sending it again
// succeeds while it is in the mempool. Once it is confirmed that fails with
// CodeAlreadyInChain, or with CodeMissingInputs if all its outputs are spent.
func (c *Client) SendTransaction(ctx context.Context, tx *wire.MsgTx) (chainhash.Hash, error) {
	txid, err := call[hexHash](ctx, c, "sendrawtransaction", transactionArgument(tx))
	return chainhash.Hash(txid), err
}

// Mempool returns the txids of the node's unconfirmed transactions.
func (c *Client) Mempool(ctx context.Context) ([]chainhash.Hash, error) {
	return plainHashes(call[[]hexHash](ctx, c, "getrawmempool", false))
}

// TransactionInfo is a transaction and where the node has it.
type TransactionInfo struct {
	Tx *wire.MsgTx
	// BlockHash is zero for a transaction in the mempool.
	BlockHash chainhash.Hash
	// Confirmations is zero in the mempool and off the best chain.
	Confirmations int64
}

// InMempool reports whether the transaction is waiting for a block.
func (i TransactionInfo) InMempool() bool { return i.BlockHash == chainhash.Hash{} }

// RawTransaction looks a transaction up. A node without a transaction index
// finds only those in its mempool or with an unspent output, and otherwise
// fails with CodeNotFound. FindTransaction looks further.
func (c *Client) RawTransaction(ctx context.Context, txid chainhash.Hash) (TransactionInfo, error) {
	found, err := call[struct {
		Hex           hexBytes
		BlockHash     hexHash
		Confirmations int64
	}](ctx, c, "getrawtransaction", txid.String(), true)
	if err != nil {
		return TransactionInfo{}, err
	}
	tx, err := nakamoto.ParseTransaction(found.Hex)
	if err != nil {
		return TransactionInfo{}, fmt.Errorf("%w: transaction %s: %w", ErrBadReply, txid, err)
	}
	if got := tx.TxHash(); got != txid {
		return TransactionInfo{}, fmt.Errorf("%w: asked for transaction %s, got %s", ErrBadReply, txid, got)
	}
	return TransactionInfo{Tx: tx, BlockHash: chainhash.Hash(found.BlockHash), Confirmations: found.Confirmations}, nil
}

// InMempool reports whether a transaction is in the node's mempool.
func (c *Client) InMempool(ctx context.Context, txid chainhash.Hash) (bool, error) {
	info, err := c.RawTransaction(ctx, txid)
	if HasCode(err, CodeNotFound) {
		return false, nil
	}
	return err == nil && info.InMempool(), err
}

// Location is the place of a transaction in the best chain.
type Location struct {
	Block *nakamoto.Block
	// Index is the transaction's position in Block.Transactions.
	Index         int
	Height        uint32
	Confirmations int64
}

// FindTransaction finds the block of the best chain that holds a transaction.
// If the node cannot say, it reads up to depth blocks back from the tip. It
// fails with ErrUnconfirmed or ErrTransactionNotFound.
func (c *Client) FindTransaction(ctx context.Context, txid chainhash.Hash, depth uint32) (Location, error) {
	info, err := c.RawTransaction(ctx, txid)
	switch {
	case err != nil && !HasCode(err, CodeNotFound):
		return Location{}, err
	case err == nil && info.InMempool():
		return Location{}, fmt.Errorf("%w: %s", ErrUnconfirmed, txid)
	case err == nil && info.Confirmations > 0:
		return c.scan(ctx, txid, info.BlockHash, 1)
	}
	chain, err := c.ChainInfo(ctx)
	if err != nil {
		return Location{}, err
	}
	return c.scan(ctx, txid, chain.BestHash, depth)
}

// scan searches a block and its ancestors, depth blocks in all.
func (c *Client) scan(ctx context.Context, txid, hash chainhash.Hash, depth uint32) (Location, error) {
	var searched uint32
	for ; searched < depth && hash != (chainhash.Hash{}); searched++ {
		block, err := c.Block(ctx, hash)
		if err != nil {
			return Location{}, err
		}
		index := slices.IndexFunc(block.Transactions, func(tx *wire.MsgTx) bool { return tx.TxHash() == txid })
		if index < 0 {
			hash = block.Header.PrevBlock
			continue
		}
		info, err := c.HeaderInfo(ctx, hash)
		if err != nil {
			return Location{}, err
		}
		if !info.OnBestChain() {
			return Location{}, fmt.Errorf("find transaction %s: %w", txid, ErrReorganised)
		}
		return Location{Block: block, Index: index, Height: info.Height, Confirmations: info.Confirmations}, nil
	}
	return Location{}, fmt.Errorf("%w: %s is not in the mempool or the last %d blocks", ErrTransactionNotFound, txid, searched)
}

// Output is an unspent transaction output.
type Output struct {
	OutPoint wire.OutPoint
	Value    int64
	Script   []byte
	// Confirmations is zero for an output of a transaction in the mempool.
	Confirmations int64
}

// UnspentOutput looks an output up, and reports false if it is spent or never
// existed. With withMempool, unconfirmed transactions count, both as creators
// and as spenders.
func (c *Client) UnspentOutput(ctx context.Context, point wire.OutPoint, withMempool bool) (Output, bool, error) {
	found, err := callNullable[struct {
		Value         koinu
		ScriptPubKey  struct{ Hex hexBytes }
		Confirmations int64
	}](ctx, c, "gettxout", point.Hash.String(), point.Index, withMempool)
	if err != nil || found == nil {
		return Output{}, false, err
	}
	return Output{point, int64(found.Value), found.ScriptPubKey.Hex, found.Confirmations}, true, nil
}
