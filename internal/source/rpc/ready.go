package rpc

import (
	"context"
	"fmt"
	"time"

	"github.com/wowbridge/wowbridge/internal/source/networks"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// maxHeaderLead allows for blocks that are announced and still on their way.
const maxHeaderLead = 2

// Ready returns the state of the node's best chain if the node can be relied
// on. If not, it fails with ErrWrongNetwork, ErrPruned or ErrSyncing, and says
// what to do. It makes at most four small requests of a healthy node.
func (c *Client) Ready(ctx context.Context) (ChainInfo, error) {
	if err := c.CheckNetwork(ctx); err != nil {
		return ChainInfo{}, err
	}
	info, err := c.ChainInfo(ctx)
	switch {
	case err != nil:
		return ChainInfo{}, err
	case info.Pruned:
		return ChainInfo{}, fmt.Errorf("%w: %s discards old blocks, which proofs are made from; "+
			"remove its prune setting and let it download the chain again", ErrPruned, c.name(ctx))
	case info.Syncing && c.OnRegtest() && info.Headers <= info.Height:
		return ChainInfo{}, c.syncing(ctx, "has no block from the last day; mine one")
	case info.Syncing:
		return ChainInfo{}, c.syncing(ctx, "is in its initial download, at block %d of %d; wait for it to finish", info.Height, info.Headers)
	}
	if err := c.checkHeaderLead(ctx, info); err != nil {
		return ChainInfo{}, err
	}
	if !c.OnRegtest() {
		if err := c.checkCurrent(ctx, info); err != nil {
			return ChainInfo{}, err
		}
	}
	return info, nil
}

// OnRegtest reports whether the client is for a local test network.
func (c *Client) OnRegtest() bool {
	return c.network == nakamoto.DogecoinRegtest || c.network == nakamoto.BitcoinRegtest
}

// CheckNetwork fails with ErrWrongNetwork, naming the node's network, unless
// the node's genesis block is that of the configured one.
func (c *Client) CheckNetwork(ctx context.Context) error {
	genesis, err := c.BlockHash(ctx, 0)
	if err != nil || genesis == c.network.Genesis().Hash {
		return err
	}
	actual, err := networks.OfNode(c.name(ctx), genesis)
	if err != nil {
		return fmt.Errorf("%w: %w", ErrWrongNetwork, err)
	}
	return fmt.Errorf("%w: %s is on %s, not %s", ErrWrongNetwork, c.name(ctx), actual.Name(), c.network.Name())
}

func (c *Client) syncing(ctx context.Context, format string, args ...any) error {
	return fmt.Errorf("%w: %s %s", ErrSyncing, c.name(ctx), fmt.Sprintf(format, args...))
}

// checkHeaderLead refuses a node that knows of blocks it has yet to fetch. Dogecoin Core goes on
// counting the headers of a branch that it has found invalid, so only the other branches are
// considered.
func (c *Client) checkHeaderLead(ctx context.Context, info ChainInfo) error {
	if info.Headers <= info.Height+maxHeaderLead {
		return nil
	}
	tips, err := call[[]struct {
		Height uint32
		Status string
	}](ctx, c, "getchaintips")
	if err != nil {
		return err
	}
	for _, tip := range tips {
		if tip.Status != "invalid" && tip.Height > info.Height+maxHeaderLead {
			return c.syncing(ctx, "has %d blocks but knows of %d; wait for it to catch up", info.Height, tip.Height)
		}
	}
	return nil
}

// checkCurrent catches what a node does not report: Core never returns to its
// initial download once it has left it, and btcd has no such flag.
func (c *Client) checkCurrent(ctx context.Context, info ChainInfo) error {
	peers, err := call[int](ctx, c, "getconnectioncount")
	if err != nil {
		return err
	}
	if peers == 0 {
		return c.syncing(ctx, "has no peers, so it hears of no new block; check its network connection")
	}
	tip, err := c.Header(ctx, info.BestHash)
	if err != nil {
		return err
	}
	// Twelve intervals pass without a block once in 160,000 blocks. The hour
	// is for miners' clocks.
	limit := time.Hour + 12*c.network.BlockInterval()
	if age := time.Since(tip.Timestamp); age > limit {
		return c.syncing(ctx, "is at block %d, which is %s old, over the limit of %s; wait for it to catch up, or check this machine's clock and the node's",
			info.Height, age.Round(time.Minute), limit)
	}
	return nil
}
