package cheats

import (
	"context"
	"fmt"

	"github.com/btcsuite/btcd/chaincfg/chainhash"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/testutil/testsource"
)

// Node serves the arena's source as a node would.
type Node struct {
	// Stuck, if set, is served in place of the true chain.
	Stuck *testsource.Chain
	// Down, if set, is the answer to every call.
	Down error
	// Served counts the headers that have been read.
	Served int

	arena *Arena
}

func (n *Node) chain() *testsource.Chain {
	if n.Stuck != nil {
		return n.Stuck
	}
	return n.arena.Source
}

// Network implements [evidence.Node].
func (n *Node) Network() *nakamoto.Network { return n.chain().Network }

// BlockCount implements [evidence.Node].
func (n *Node) BlockCount(context.Context) (uint32, error) { return n.chain().Height(), n.Down }

// BlockHash implements [evidence.Node].
func (n *Node) BlockHash(_ context.Context, height uint32) (chainhash.Hash, error) {
	if err := n.check(height); err != nil {
		return chainhash.Hash{}, err
	}
	return n.chain().State(height).Hash, nil
}

// Headers implements [evidence.Node].
func (n *Node) Headers(_ context.Context, from, to uint32) (headers []*nakamoto.Header, err error) {
	if err := n.check(to); err != nil {
		return nil, err
	}
	for height := from; height <= to; height++ {
		if height == 0 {
			headers = append(headers, n.Network().GenesisHeader())
		} else {
			headers = append(headers, n.chain().Block(height).Header)
		}
	}
	n.Served += len(headers)
	return headers, nil
}

func (n *Node) check(height uint32) error {
	if n.Down == nil && height > n.chain().Height() {
		return fmt.Errorf("the node has no block at height %d", height)
	}
	return n.Down
}
