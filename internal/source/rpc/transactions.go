package rpc

import (
	"context"
	"fmt"
	"slices"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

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
// finds those in its mempool and, on Dogecoin alone, those with an unspent
// output. Otherwise the error satisfies IsNotFound. FindTransaction looks further.
func (c *Client) RawTransaction(ctx context.Context, txid chainhash.Hash) (TransactionInfo, error) {
	found, err := call[struct {
		Hex           hexBytes
		BlockHash     hexHash
		Confirmations int64
	}](ctx, c, "getrawtransaction", txid.String(), c.verbosity(true))
	if err != nil {
		return TransactionInfo{}, err
	}
	tx, err := parseTransaction(found.Hex, txid)
	if err != nil {
		return TransactionInfo{}, err
	}
	return TransactionInfo{Tx: tx, BlockHash: chainhash.Hash(found.BlockHash), Confirmations: found.Confirmations}, nil
}

func parseTransaction(raw []byte, txid chainhash.Hash) (*wire.MsgTx, error) {
	tx, err := nakamoto.ParseTransaction(raw)
	if err != nil {
		return nil, fmt.Errorf("%w: transaction %s: %w", ErrBadReply, txid, err)
	}
	if got := tx.TxHash(); got != txid {
		return nil, fmt.Errorf("%w: asked for transaction %s, got %s", ErrBadReply, txid, got)
	}
	return tx, nil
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
	case err != nil && !IsNotFound(err):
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
