package rpc

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/btcsuite/btcd/chaincfg/chainhash"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

const (
	headersPerBatch = 500
	maxHeaderReads  = 4
)

// ChainInfo describes a node's best chain.
type ChainInfo struct {
	// Chain is the node's own name for its network, such as main or regtest.
	Chain string
	// Height is the height of the last validated block, and Headers is that of the last known
	// header.
	Height, Headers uint32
	BestHash        chainhash.Hash
	MedianTime      time.Time
	// Syncing is set while the node is in its initial block download. btcd never sets it, and never
	// reports more headers than blocks, so call Ready to learn whether a node is current.
	Syncing bool
	// Pruned is set if the node discards old blocks, and their AuxPoW with them.
	Pruned bool
}

// ChainInfo returns the state of the node's best chain.
func (c *Client) ChainInfo(ctx context.Context) (ChainInfo, error) {
	info, err := call[struct {
		Chain                string
		Blocks, Headers      uint32
		BestBlockHash        hexHash
		MedianTime           int64
		InitialBlockDownload bool
		Pruned               bool
	}](ctx, c, "getblockchaininfo")
	if err != nil {
		return ChainInfo{}, err
	}
	return ChainInfo{
		Chain: info.Chain, Height: info.Blocks, Headers: info.Headers, BestHash: chainhash.Hash(info.BestBlockHash),
		MedianTime: time.Unix(info.MedianTime, 0), Syncing: info.InitialBlockDownload, Pruned: info.Pruned,
	}, nil
}

// BlockCount returns the height of the best chain's tip.
func (c *Client) BlockCount(ctx context.Context) (uint32, error) {
	return call[uint32](ctx, c, "getblockcount")
}

// BlockHash returns the hash at a height of the best chain. Past the tip it
// fails with CodeInvalidParameter.
func (c *Client) BlockHash(ctx context.Context, height uint32) (chainhash.Hash, error) {
	hash, err := call[hexHash](ctx, c, "getblockhash", height)
	return chainhash.Hash(hash), err
}

// Header returns a block's header with its AuxPoW, on the best chain or not.
func (c *Client) Header(ctx context.Context, hash chainhash.Hash) (*nakamoto.Header, error) {
	raw, err := call[hexBytes](ctx, c, "getblockheader", hash.String(), false)
	if err != nil {
		return nil, err
	}
	return c.parseHeader(raw, hash)
}

func (c *Client) parseHeader(raw []byte, hash chainhash.Hash) (*nakamoto.Header, error) {
	header, err := c.network.ParseHeader(raw)
	if err != nil {
		return nil, fmt.Errorf("%w: header %s: %w", ErrBadReply, hash, err)
	}
	if got := header.BlockHash(); got != hash {
		return nil, fmt.Errorf("%w: asked for header %s, got %s", ErrBadReply, hash, got)
	}
	return header, nil
}

// Headers returns the best chain's headers between two heights, both included. Each follows the one
// before, even if the node reorganises meanwhile.
func (c *Client) Headers(ctx context.Context, from, to uint32) ([]*nakamoto.Header, error) {
	if from > to {
		return nil, fmt.Errorf("the header range %d to %d runs backwards", from, to)
	}
	for range maxHeaderReads {
		if headers, err := c.readHeaders(ctx, from, to); !errors.Is(err, ErrReorganised) {
			return headers, err
		}
	}
	return nil, fmt.Errorf("read headers %d to %d: %w", from, to, ErrReorganised)
}

func (c *Client) readHeaders(ctx context.Context, from, to uint32) ([]*nakamoto.Header, error) {
	var headers []*nakamoto.Header
	size := uint64(headersPerBatch)
	for next := uint64(from); next <= uint64(to); {
		count := min(size, uint64(to)-next+1)
		run, err := c.headerBatch(ctx, next, count)
		// An AuxPoW may be nearly as large as a block.
		if errors.Is(err, errReplyTooLarge) && count > 1 {
			size = count / 2
			continue
		}
		if err != nil {
			return nil, err
		}
		for _, header := range run {
			if len(headers) > 0 && header.PrevBlock != headers[len(headers)-1].BlockHash() {
				return nil, ErrReorganised
			}
			headers = append(headers, header)
		}
		next += count
	}
	return headers, nil
}

func (c *Client) headerBatch(ctx context.Context, first, count uint64) ([]*nakamoto.Header, error) {
	params := make([][]any, count)
	for i := range count {
		params[i] = []any{first + i}
	}
	hashes, err := plainHashes(batch[hexHash](ctx, c, "getblockhash", params))
	if err != nil {
		return nil, err
	}
	for i, hash := range hashes {
		params[i] = []any{hash.String(), false}
	}
	raws, err := batch[hexBytes](ctx, c, "getblockheader", params)
	if err != nil {
		return nil, err
	}
	headers := make([]*nakamoto.Header, count)
	for i, raw := range raws {
		if headers[i], err = c.parseHeader(raw, hashes[i]); err != nil {
			return nil, err
		}
	}
	return headers, nil
}

// Block returns a block, on the best chain or not, after checking that it has
// the hash asked for and that its transactions give its Merkle root.
func (c *Client) Block(ctx context.Context, hash chainhash.Hash) (*nakamoto.Block, error) {
	raw, err := call[hexBytes](ctx, c, "getblock", hash.String(), c.verbosity(false))
	if err != nil {
		return nil, c.explainMissingBlock(ctx, hash, err)
	}
	block, err := c.network.ParseBlock(raw)
	if err != nil {
		return nil, fmt.Errorf("%w: block %s: %w", ErrBadReply, hash, err)
	}
	if got := block.Header.BlockHash(); got != hash {
		return nil, fmt.Errorf("%w: asked for block %s, got %s", ErrBadReply, hash, got)
	}
	if root, mutated := nakamoto.MerkleRoot(block.Transactions); mutated || root != block.Header.MerkleRoot {
		return nil, fmt.Errorf("%w: the transactions of block %s do not match its header", ErrBadReply, hash)
	}
	return block, nil
}

// BlockAt returns the block at a height of the best chain.
func (c *Client) BlockAt(ctx context.Context, height uint32) (*nakamoto.Block, error) {
	hash, err := c.BlockHash(ctx, height)
	if err != nil {
		return nil, err
	}
	return c.Block(ctx, hash)
}
