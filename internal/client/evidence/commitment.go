package evidence

import (
	"bytes"
	"context"
	"fmt"

	"google.golang.org/grpc"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// History is the part of the relay's query client that proofs need.
type History interface {
	Commitment(ctx context.Context, req *relaytypes.QueryCommitmentRequest, opts ...grpc.CallOption) (*relaytypes.QueryCommitmentResponse, error)
}

// Commitment is one commitment of a relay's history, with its tree rebuilt from the node's chain.
type Commitment struct {
	relaytypes.Commitment
	states []nakamoto.State
	trace  *relaytypes.Trace
}

// Commitment rebuilds the commitment that covers a height. It fails with the relay's ErrNotInHistory
// if there is none, and with ErrDiverged if the node's chain does not give its root.
func (c *Chain) Commitment(ctx context.Context, history History, relayID uint64, height uint32) (*Commitment, error) {
	res, err := history.Commitment(ctx, &relaytypes.QueryCommitmentRequest{RelayId: relayID, Height: height})
	if err != nil {
		return nil, err
	}
	base, err := relaytypes.ParseState("base", res.Base.State)
	if err != nil {
		return nil, err
	}
	held := res.Commitment
	states, err := c.States(ctx, base, held.LastHeight)
	if err != nil {
		return nil, fmt.Errorf("rebuild the history of relay %d from height %d to %d: %w", relayID, held.FirstHeight, held.LastHeight, err)
	}
	trace, err := relaytypes.NewTrace(states)
	if err != nil {
		return nil, err
	}
	root, err := trace.Tree().Root(held.Range())
	if err != nil {
		return nil, err
	}
	if !bytes.Equal(root[:], held.Root) {
		return nil, fmt.Errorf("%w from the history of relay %d between heights %d and %d, where the node ends in block %s and the history in %s",
			ErrDiverged, relayID, held.FirstHeight, held.LastHeight, states[len(states)-1].Hash, res.Last.Hash)
	}
	return &Commitment{Commitment: held, states: states, trace: trace}, nil
}

// State returns the state at a height, which must be in the commitment's range.
func (c *Commitment) State(height uint32) nakamoto.State { return c.states[height-c.FirstHeight] }

// HeaderProof proves that a header is the commitment's block at a height.
func (c *Commitment) HeaderProof(height uint32, header *nakamoto.Header) (relaytypes.HeaderProof, error) {
	state, err := c.trace.Prove(c.Range(), height)
	if err != nil {
		return relaytypes.HeaderProof{}, err
	}
	if held, hash := c.State(height).Hash, header.BlockHash(); held != hash {
		return relaytypes.HeaderProof{}, fmt.Errorf("%w: the history has block %s at height %d, not %s", ErrDiverged, held, height, hash)
	}
	return relaytypes.HeaderProof{Header: header.PureBytes(), State: state}, nil
}

// TransactionProof proves that the transaction at an index of a block is in the commitment.
func (c *Commitment) TransactionProof(height uint32, block *nakamoto.Block, index int) (relaytypes.TransactionProof, error) {
	header, err := c.HeaderProof(height, block.Header)
	if err != nil {
		return relaytypes.TransactionProof{}, err
	}
	return relaytypes.NewTransactionProof(block, index, header.State)
}

// HeaderProof proves that the node's block at a height is in a relay's history. It fails as [Chain.Commitment]
// does.
func (c *Chain) HeaderProof(ctx context.Context, history History, relayID uint64, height uint32) (relaytypes.HeaderProof, error) {
	commitment, err := c.Commitment(ctx, history, relayID, height)
	if err != nil {
		return relaytypes.HeaderProof{}, err
	}
	headers, err := c.headers(ctx, height, height)
	if err != nil {
		return relaytypes.HeaderProof{}, err
	}
	return commitment.HeaderProof(height, headers[0])
}

// TransactionProof proves that a transaction is in a relay's history. The transaction is given by its block,
// that block's height and its index in the block. It fails as [Chain.Commitment] does.
func (c *Chain) TransactionProof(
	ctx context.Context, history History, relayID uint64, height uint32, block *nakamoto.Block, index int,
) (relaytypes.TransactionProof, error) {
	commitment, err := c.Commitment(ctx, history, relayID, height)
	if err != nil {
		return relaytypes.TransactionProof{}, err
	}
	return commitment.TransactionProof(height, block, index)
}
