package rpc

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
)

const (
	medianTimeSpan = 11
	// maxSideBranch bounds the walk from a stale block to the best chain.
	maxSideBranch = 10_000
)

// HeaderInfo says where a block stands in a node's view.
type HeaderInfo struct {
	Height uint32
	// Confirmations is 1 for the tip and -1 for a block off the best chain.
	Confirmations    int64
	Time, MedianTime time.Time
	// Previous is the parent's hash, and zero for the genesis block.
	Previous chainhash.Hash
}

// OnBestChain reports whether the block is part of the best chain.
func (i HeaderInfo) OnBestChain() bool { return i.Confirmations > 0 }

// HeaderInfo locates a block. For an unknown one the error satisfies IsNotFound.
func (c *Client) HeaderInfo(ctx context.Context, hash chainhash.Hash) (HeaderInfo, error) {
	info, err := c.describeHeader(ctx, hash)
	if messageContains(err, btcdOffBestChain) {
		info, err = c.describeStaleHeader(ctx, hash)
	}
	if err == nil && info.MedianTime.Unix() == 0 { // btcd leaves it out
		info.MedianTime, err = c.medianTime(ctx, info)
	}
	if err != nil {
		return HeaderInfo{}, err
	}
	return info, nil
}

// HeightBefore returns a height, no greater than last, below which the best chain holds no block
// that was mined after the given time.
func (c *Client) HeightBefore(ctx context.Context, since time.Time, last uint32) (uint32, error) {
	// Median times never fall, unlike the blocks' own.
	first := uint32(0)
	for first < last {
		middle := first + (last-first)/2
		hash, err := c.BlockHash(ctx, middle)
		if err != nil {
			return 0, err
		}
		info, err := c.HeaderInfo(ctx, hash)
		if err != nil {
			return 0, err
		}
		if info.MedianTime.Before(since) {
			first = middle + 1
		} else {
			last = middle
		}
	}
	// The median time lags behind the latest of the blocks that it is taken from.
	return first - min(first, medianTimeSpan), nil
}

func (c *Client) describeHeader(ctx context.Context, hash chainhash.Hash) (HeaderInfo, error) {
	info, err := call[struct {
		Height                          uint32
		Confirmations, Time, MedianTime int64
		PreviousBlockHash               hexHash
	}](ctx, c, "getblockheader", hash.String(), true)
	return HeaderInfo{
		Height: info.Height, Confirmations: info.Confirmations, Previous: chainhash.Hash(info.PreviousBlockHash),
		Time: time.Unix(info.Time, 0), MedianTime: time.Unix(info.MedianTime, 0),
	}, err
}

// describeStaleHeader finds the height of a block off the best chain by walking back to that chain.
// btcd returns such a block's raw header, but not its verbose form.
func (c *Client) describeStaleHeader(ctx context.Context, hash chainhash.Hash) (HeaderInfo, error) {
	header, err := c.Header(ctx, hash)
	if err != nil {
		return HeaderInfo{}, err
	}
	info := HeaderInfo{Confirmations: -1, Previous: header.PrevBlock, Time: header.Timestamp, MedianTime: time.Unix(0, 0)}
	for steps := uint32(1); steps <= maxSideBranch; steps++ {
		fork, err := c.describeHeader(ctx, header.PrevBlock)
		if !messageContains(err, btcdOffBestChain) {
			info.Height = fork.Height + steps
			return info, err
		}
		if header, err = c.Header(ctx, header.PrevBlock); err != nil {
			return HeaderInfo{}, err
		}
	}
	return HeaderInfo{}, fmt.Errorf("block %s is over %d blocks from the best chain", hash, maxSideBranch)
}

// medianTime follows hashes, not heights, so a reorganisation cannot mislead it.
func (c *Client) medianTime(ctx context.Context, info HeaderInfo) (time.Time, error) {
	times := []time.Time{info.Time}
	for hash := info.Previous; len(times) < medianTimeSpan && hash != (chainhash.Hash{}); {
		header, err := c.Header(ctx, hash)
		if err != nil {
			return time.Time{}, err
		}
		times, hash = append(times, header.Timestamp), header.PrevBlock
	}
	slices.SortFunc(times, time.Time.Compare)
	return times[len(times)/2], nil
}
