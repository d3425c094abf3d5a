package watchlist

import (
	"context"
	"fmt"

	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// Head is a bridge, and what the peg believes its head holds.
type Head struct {
	bridgetypes.Bridge
	Script  []byte
	Outputs []Held
}

// Held is a reported output with no reported spend.
type Held struct {
	bridgetypes.Output
	Point wire.OutPoint
}

// Follower keeps a List in line with the host, at a cost that depends only on the bridges that have changed. The
// list holds the bridges that are not closed, and the closed bridges of pools, since those take later payments.
type Follower struct {
	*List
	peg      bridgetypes.Peg
	operator string
	feed     host.BridgeFeed
	// pending holds the changed bridges that a failed update left unread.
	pending map[uint64]bridgetypes.Bridge
}

// NewFollower returns a Follower of a peg's heads. If operator is not empty, it follows only that Operator's.
func NewFollower(peg bridgetypes.Peg, operator string) *Follower {
	return &Follower{List: New(peg.MemoTag), peg: peg, operator: operator}
}

// Update reads the bridges that have changed, which at first are all of them, and passes each to visit. A head that
// leaves the list is visited too, with no outputs. After a failure, the next update visits the heads that are left.
func (f *Follower) Update(ctx context.Context, chain host.Queries, visit func(*Head) error) error {
	network, err := nakamoto.NetworkByName(f.peg.Network)
	if err != nil {
		return err
	}
	changed, err := f.feed.Next(ctx, chain, f.peg.Id)
	if err != nil {
		return fmt.Errorf("list the changed bridges: %w", err)
	}
	if f.pending == nil {
		f.pending = map[uint64]bridgetypes.Bridge{}
	}
	for _, bridge := range changed {
		if f.operator == "" || bridge.Operator == f.operator {
			f.pending[bridge.Id] = bridge
		}
	}
	for id, bridge := range f.pending {
		head, err := f.refresh(ctx, chain, network, bridge)
		if err != nil {
			return fmt.Errorf("read the head of bridge %d: %w", id, err)
		}
		if err := visit(head); err != nil {
			return fmt.Errorf("watch bridge %d: %w", id, err)
		}
		delete(f.pending, id)
	}
	f.pending = nil // an emptied map would keep its size
	return nil
}

func (f *Follower) refresh(ctx context.Context, chain host.Queries, network *nakamoto.Network, bridge bridgetypes.Bridge) (*Head, error) {
	head := &Head{Bridge: bridge}
	if bridge.Status == bridgetypes.BridgeClosed && !bridge.TakesLaterPayments() {
		f.remove(bridge.Id)
		return head, nil
	}
	if err := head.load(ctx, chain, network); err != nil {
		return nil, err
	}
	f.Put(head)
	return head, nil
}

func (h *Head) load(ctx context.Context, chain host.Queries, network *nakamoto.Network) (err error) {
	h.Script, err = network.AddressScript(h.Head)
	if err != nil || h.Held.IsZero() {
		return err
	}
	held, err := chain.HeldOutputs(ctx, h.Id)
	if err != nil {
		return err
	}
	for _, output := range held {
		txid, err := bridgetypes.ParseTxid(output.Txid)
		if err != nil {
			return err
		}
		h.Outputs = append(h.Outputs, Held{output, wire.OutPoint{Hash: txid, Index: output.Index}})
	}
	return nil
}
