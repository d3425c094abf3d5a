package evidence

import (
	"context"
	"fmt"

	"github.com/btcsuite/btcd/chaincfg/chainhash"

	"github.com/wowbridge/wowbridge/internal/source/rpc"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// Recording holds a run's headers, so that they can be sent as evidence even after the node has dropped that
// chain.
type Recording struct {
	Base    []byte   `json:"base"`
	Headers [][]byte `json:"headers"`
}

// Record reads the headers of a run of at least one state.
func (c *Chain) Record(ctx context.Context, run *Run) (Recording, error) {
	last := run.Last()
	headers, err := c.headers(ctx, run.Base.Height+1, last.Height)
	if err != nil {
		return Recording{}, err
	}
	if headers[len(headers)-1].BlockHash() != last.Hash {
		return Recording{}, fmt.Errorf("at height %d: %w", last.Height, rpc.ErrReorganised)
	}
	recording := Recording{Base: run.Base.Bytes()}
	for _, header := range headers {
		recording.Headers = append(recording.Headers, header.Bytes())
	}
	return recording, nil
}

// Replay returns a chain of the same network that holds a recording and nothing else.
func (c *Chain) Replay(recording Recording) (*Chain, error) {
	base, err := nakamoto.ParseState(recording.Base)
	if err != nil {
		return nil, err
	}
	node := replayed{network: c.node.Network(), base: base}
	for _, raw := range recording.Headers {
		header, err := node.network.ParseHeader(raw)
		if err != nil {
			return nil, err
		}
		node.headers = append(node.headers, header)
	}
	return New(node), nil
}

type replayed struct {
	network *nakamoto.Network
	base    nakamoto.State
	headers []*nakamoto.Header
}

func (n replayed) Network() *nakamoto.Network { return n.network }

func (n replayed) BlockCount(context.Context) (uint32, error) {
	return n.base.Height + uint32(len(n.headers)), nil
}

func (n replayed) BlockHash(ctx context.Context, height uint32) (chainhash.Hash, error) {
	if height == n.base.Height {
		return n.base.Hash, nil
	}
	headers, err := n.Headers(ctx, height, height)
	if err != nil {
		return chainhash.Hash{}, err
	}
	return headers[0].BlockHash(), nil
}

func (n replayed) Headers(_ context.Context, from, to uint32) ([]*nakamoto.Header, error) {
	if from <= n.base.Height || to < from || int(to-n.base.Height) > len(n.headers) {
		return nil, fmt.Errorf("heights %d to %d were not recorded", from, to)
	}
	return n.headers[from-n.base.Height-1 : to-n.base.Height], nil
}
