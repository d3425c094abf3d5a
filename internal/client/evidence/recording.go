package evidence

import (
	"context"
	"fmt"
	"time"

	"github.com/btcsuite/btcd/chaincfg/chainhash"

	"github.com/wowbridge/wowbridge/internal/source/rpc"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// Recording is a run's headers, kept so that it can be shown after the node has dropped it.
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

// NewestTime returns the latest time in the node's last few blocks. The tip's alone would let one
// backdated block make the node look stuck.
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

// Spans cuts the run where pieces of evidence always end.
func (r *Run) Spans() (spans []*Run) {
	for after, last := r.Base.Height, r.Last().Height; after < last; {
		end := min(last, (after+1)|(pieceSpan-1))
		spans, after = append(spans, r.Part(after, end)), end
	}
	return spans
}
