package coinbook

import (
	"context"
	"fmt"

	"github.com/btcsuite/btcd/wire"
	"golang.org/x/sync/errgroup"

	"github.com/wowbridge/wowbridge/internal/source/rpc"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

const (
	blocksPerFetch = 24
	// fetchers leaves one of the node's four workers free.
	fetchers = 3
)

// Read brings the book onto the node's best chain, and reads on up to a height. After an error the book
// is whole, as far as it has got.
func (b *Book) Read(ctx context.Context, node *rpc.Client, search Search, last uint32) error {
	if err := b.leaveOrphans(ctx, node); err != nil {
		return err
	}
	byPoint := make(map[wire.OutPoint]*Coin, len(b.Coins))
	for _, coin := range b.Coins {
		byPoint[coin.OutPoint()] = coin
	}
	for b.Next <= last {
		blocks, err := fetch(ctx, node, b.Next, min(last-b.Next+1, blocksPerFetch))
		if err != nil {
			return err
		}
		for _, block := range blocks {
			if len(b.Recent) > 0 && block.Header.PrevBlock != b.Recent[len(b.Recent)-1] {
				return rpc.ErrReorganised
			}
			b.add(search, byPoint, block)
		}
		b.prune(search, blocks[len(blocks)-1].Header.Timestamp)
	}
	return nil
}

// leaveOrphans undoes the blocks that the node has replaced. If it cannot undo them all, it starts over.
// A node that is only behind has replaced nothing, and is waited for.
func (b *Book) leaveOrphans(ctx context.Context, node *rpc.Client) error {
	for ; len(b.Recent) > 0; b.undo() {
		hash, err := node.BlockHash(ctx, b.Next-1)
		if rpc.IsNotFound(err) {
			return fmt.Errorf("the source node is behind block %d, which was read before", b.Next-1)
		} else if err != nil {
			return fmt.Errorf("read the source block at height %d: %w", b.Next-1, err)
		}
		if hash == b.Recent[len(b.Recent)-1] {
			return nil
		}
	}
	*b = Book{From: b.From, Next: b.From, Keys: b.Keys}
	return nil
}

func fetch(ctx context.Context, node *rpc.Client, first, count uint32) ([]*nakamoto.Block, error) {
	blocks := make([]*nakamoto.Block, count)
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(fetchers)
	for i := range count {
		group.Go(func() (err error) {
			if blocks[i], err = node.BlockAt(ctx, first+i); err != nil {
				return fmt.Errorf("read the source block at height %d: %w", first+i, err)
			}
			return nil
		})
	}
	return blocks, group.Wait()
}
