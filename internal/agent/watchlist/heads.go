package watchlist

import (
	"context"
	"fmt"

	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// Head is a bridge that is not closed, and what the peg believes its head holds.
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

// Loader reads a peg's heads from the host. The zero value is ready for use.
type Loader struct {
	tip  string
	last map[uint64]*Head
}

// Load returns the heads of a peg, or of one Operator on it. It asks for a head's outputs again only
// if the bridge's record shows a change, or if the history has a new tip.
func (l *Loader) Load(ctx context.Context, chain host.Queries, peg bridgetypes.Peg, operator, tip string) ([]*Head, error) {
	network, err := nakamoto.NetworkByName(peg.Network)
	if err != nil {
		return nil, err
	}
	bridges, err := chain.LiveBridges(ctx, peg.Id, operator)
	if err != nil {
		return nil, fmt.Errorf("list the bridges: %w", err)
	}
	heads, byID := make([]*Head, len(bridges)), make(map[uint64]*Head, len(bridges))
	for i, bridge := range bridges {
		head := &Head{Bridge: bridge}
		if last := l.last[bridge.Id]; last != nil && l.tip == tip && last.Held.Equal(bridge.Held) && bridge.Status != bridgetypes.BridgeRegistered {
			head.Script, head.Outputs = last.Script, last.Outputs
		} else if err := head.load(ctx, chain, network); err != nil {
			return nil, fmt.Errorf("read the head of bridge %d: %w", bridge.Id, err)
		}
		heads[i], byID[bridge.Id] = head, head
	}
	l.tip, l.last = tip, byID
	return heads, nil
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
