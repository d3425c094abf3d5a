// Package host is a client of the host, which is our own Cosmos chain. It queries the chain, sends transactions
// and waits for their outcome. Whatever the chain refuses matches its registered error under errors.Is.
package host

import (
	"context"
	"fmt"
	"time"

	"github.com/cosmos/cosmos-sdk/client"
)

// Client adds to Queries the access to a node's blocks that sending a transaction needs.
type Client struct {
	Queries
	context client.Context
}

// New returns a client of the context's node.
func New(clientCtx client.Context) *Client {
	return &Client{Queries: NewQueries(clientCtx), context: clientCtx}
}

// CheckSynced fails while the node is catching up with the chain, because its answers are then out of date.
func (c *Client) CheckSynced(ctx context.Context) error {
	node, err := c.context.GetNode()
	if err != nil {
		return err
	}
	status, err := node.Status(ctx)
	if err != nil {
		return fmt.Errorf("read the host's status: %w", err)
	}
	if status.SyncInfo.CatchingUp {
		return fmt.Errorf("the host node is still catching up, at height %d", status.SyncInfo.LatestBlockHeight)
	}
	return nil
}

// Height returns the height of the last block whose effects queries can see.
func (c *Client) Height(ctx context.Context) (int64, error) {
	node, err := c.context.GetNode()
	if err != nil {
		return 0, err
	}
	info, err := node.ABCIInfo(ctx)
	if err != nil {
		return 0, fmt.Errorf("read the host's height: %w", err)
	}
	return info.Response.LastBlockHeight, nil
}

const (
	// stallTimeout is how long the chain may show no new block before a wait is given up.
	stallTimeout = 2 * time.Minute

	firstPoll, slowestPoll = 10 * time.Millisecond, 500 * time.Millisecond
	// racingPoll is the longest pause of a sender that races others into the mempool after a block.
	racingPoll = 25 * time.Millisecond
)

// AwaitHeight waits until queries can see the block at a height. It outlasts a short outage of the node.
func (c *Client) AwaitHeight(ctx context.Context, height int64) error {
	return c.pollForHeight(ctx, height, slowestPoll)
}

func (c *Client) pollForHeight(ctx context.Context, height int64, longestPause time.Duration) error {
	var last int64
	for progress := time.Now(); ; {
		reached, err := bounded(ctx, c.Height)
		waited := time.Since(progress)
		switch {
		case reached >= height:
			return nil
		case reached > last:
			last, progress, waited = reached, time.Now(), 0
		case waited > stallTimeout && err != nil:
			return err
		case waited > stallTimeout:
			return fmt.Errorf("the host has made no block since height %d, %s ago", last, stallTimeout)
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(min(firstPoll+waited/8, longestPause)):
		}
	}
}

// ChainID asks the node which chain it is on.
func (c *Client) ChainID(ctx context.Context) (string, error) {
	node, err := c.context.GetNode()
	if err != nil {
		return "", err
	}
	status, err := node.Status(ctx)
	if err != nil {
		return "", fmt.Errorf("read the host's status: %w", err)
	}
	return status.NodeInfo.Network, nil
}
