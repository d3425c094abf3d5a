package evidence

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/btcsuite/btcd/chaincfg/chainhash"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

var (
	// ErrDiverged means that the host holds a block or state that is not on the node's best chain.
	ErrDiverged = errors.New("the source node's chain differs")
	// ErrBehind means that the node has not reached a height yet.
	ErrBehind = errors.New("the source node is behind")
	// ErrTooFewBlocks means that there is nothing to submit yet.
	ErrTooFewBlocks = errors.New("too few source blocks to submit")
)

// Node is the part of an [rpc.Client] that this package needs.
type Node interface {
	Network() *nakamoto.Network
	BlockCount(ctx context.Context) (uint32, error)
	BlockHash(ctx context.Context, height uint32) (chainhash.Hash, error)
	Headers(ctx context.Context, from, to uint32) ([]*nakamoto.Header, error)
}

// Chain is a node's best chain, seen as states. It is safe for concurrent use.
type Chain struct {
	node  Node
	steps stepCache
}

// New returns the chain of a node.
func New(node Node) *Chain { return &Chain{node: node} }

// Checkpoint returns the state at a height, with zero work, for a new relay to start from.
func (c *Chain) Checkpoint(ctx context.Context, height uint32) (nakamoto.State, error) {
	if err := c.checkReached(ctx, height); err != nil {
		return nakamoto.State{}, err
	}
	network := c.node.Network()
	first := height + 1 - network.AncestorsNeeded(height)
	headers, err := c.headers(ctx, first, height)
	if err != nil {
		return nakamoto.State{}, err
	}
	return network.Checkpoint(first, headers)
}

// CheckRelay checks that a relay follows the node's network and starts from a true checkpoint. It compares the
// whole state, because a true hash with false times or difficulty would let a false chain in.
func (c *Chain) CheckRelay(ctx context.Context, relay relaytypes.RelayStatus) error {
	if err := c.checkNetwork(relay); err != nil {
		return err
	}
	claimed, err := relaytypes.ParseState("checkpoint", relay.Checkpoint.State)
	if err != nil {
		return err
	}
	own, err := c.Checkpoint(ctx, claimed.Height)
	switch {
	case err != nil:
		return fmt.Errorf("check the checkpoint of relay %d: %w", relay.Id, err)
	case own.Hash != claimed.Hash:
		return fmt.Errorf("%w: the checkpoint of relay %d is block %s, and the node has %s at height %d",
			ErrDiverged, relay.Id, claimed.Hash, own.Hash, own.Height)
	case own != claimed:
		return fmt.Errorf("%w: the checkpoint of relay %d gives block %s false times or difficulty", ErrDiverged, relay.Id, own.Hash)
	}
	return nil
}

func (c *Chain) checkNetwork(relay relaytypes.RelayStatus) error {
	if own := c.node.Network().Name(); relay.Network != own {
		return fmt.Errorf("%w: relay %d follows %s, and the node %s", ErrDiverged, relay.Id, relay.Network, own)
	}
	return nil
}

func (c *Chain) checkReached(ctx context.Context, height uint32) error {
	tip, err := c.tip(ctx)
	if err == nil && tip < height {
		return fmt.Errorf("%w: it has reached height %d, not %d", ErrBehind, tip, height)
	}
	return err
}

func (c *Chain) tip(ctx context.Context) (uint32, error) {
	tip, err := c.node.BlockCount(ctx)
	if err != nil {
		return 0, fmt.Errorf("read the source node's height: %w", err)
	}
	return tip, nil
}

func (c *Chain) headers(ctx context.Context, first, last uint32) ([]*nakamoto.Header, error) {
	headers, err := c.node.Headers(ctx, first, last)
	if err != nil {
		return nil, fmt.Errorf("read the source headers from height %d to %d: %w", first, last, err)
	}
	for _, header := range headers {
		dropWitness(header.AuxPoW)
	}
	return headers, nil
}

// dropWitness removes the SegWit data from the parent coinbase, which no hash covers. Any peer can pad that
// data until the header fits in no host transaction, and Dogecoin Core keeps a block as it first arrived.
func dropWitness(aux *nakamoto.AuxPoW) {
	if aux == nil || !aux.Coinbase.HasWitness() {
		return
	}
	for _, in := range aux.Coinbase.TxIn {
		in.Witness = nil
	}
}

// Network returns the node's network.
func (c *Chain) Network() *nakamoto.Network { return c.node.Network() }

// NewestTime returns the latest timestamp among the node's last few blocks. If it used only the tip's, one
// backdated block would make the node look stuck.
func (c *Chain) NewestTime(ctx context.Context) (newest time.Time, err error) {
	const blocks = 6
	tip, err := c.tip(ctx)
	if err != nil || tip == 0 {
		return newest, err
	}
	headers, err := c.headers(ctx, max(tip, blocks)-blocks+1, tip)
	for _, header := range headers {
		if header.Timestamp.After(newest) {
			newest = header.Timestamp
		}
	}
	return newest, err
}
