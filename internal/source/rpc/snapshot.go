package rpc

import (
	"context"
	"errors"
	"fmt"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
)

// Bitcoin Core can start from a snapshot of the unspent outputs, which it calls assumeutxo. It then has every header,
// and calls itself neither pruned nor syncing, while it takes days to download the blocks up to the snapshot's.

// CheckBlocksFrom fails with ErrMissingBlocks if the node has yet to download some block from a height on.
func (c *Client) CheckBlocksFrom(ctx context.Context, height uint32) error {
	if !c.onBitcoin() {
		return nil
	}
	base, err := c.snapshotHeight(ctx)
	if _, declined := errors.AsType[*Error](err); declined || errors.Is(err, ErrUnauthorized) {
		// The node lacks the method or, with rpcwhitelist, forbids it. One block is the next best test.
		_, err = c.BlockAt(ctx, height)
		return err
	}
	if err != nil || base == 0 || base < height {
		return err
	}
	return fmt.Errorf("%w: %s started from a snapshot (assumeutxo), and has yet to download the blocks up to height %d; "+
		"wait until getchainstates shows one chain state", ErrMissingBlocks, c.name(ctx), base)
}

// snapshotHeight returns the height of the snapshot whose blocks the node is still downloading, or zero.
func (c *Client) snapshotHeight(ctx context.Context) (uint32, error) {
	answer, err := call[struct {
		ChainStates []struct {
			Snapshot  *hexHash `json:"snapshot_blockhash"`
			Validated bool
		}
	}](ctx, c, "getchainstates")
	if err != nil {
		return 0, err
	}
	for _, state := range answer.ChainStates {
		if state.Snapshot != nil && !state.Validated {
			base, err := c.describeHeader(ctx, chainhash.Hash(*state.Snapshot))
			return base.Height, err
		}
	}
	return 0, nil
}

// explainMissingBlock adds the likely causes to Core's error for a block of which it has only the header.
func (c *Client) explainMissingBlock(ctx context.Context, hash chainhash.Hash, err error) error {
	if !messageContains(err, "Block not available", "Block not found on disk") {
		return err
	}
	return fmt.Errorf("%w: %s has only the header of block %s; it is pruned, or started from a snapshot (assumeutxo) "+
		"and is still downloading older blocks: %w", ErrMissingBlocks, c.name(ctx), hash, err)
}
