package guide

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"cosmossdk.io/math"
	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/internal/source/follow"
	"github.com/wowbridge/wowbridge/internal/source/rpc"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

const (
	// maxLookBack bounds the blocks that are read at the start, should the relay be far behind.
	maxLookBack = 5000
	// maxMempool is the largest mempool that is searched, at one request for each transaction.
	maxMempool = 3000
)

// Sighting is a payment that the source node has. The host knows nothing of it until it is reported.
type Sighting struct {
	Txid   string `json:"txid"`
	Amount Amount `json:"amount"`
	// Height and Confirmations are zero in the mempool.
	Height        uint32 `json:"height"`
	Confirmations uint32 `json:"confirmations"`
	// Uncounted is the part of a payment to a head that is in outputs too small to count.
	Uncounted Amount `json:"uncounted,omitzero"`
	// outputs holds the values that make up a payment to a head.
	outputs []int64
	// withdrawal is the one that it pays, if any.
	withdrawal string
}

// Describe says what a payment waits for. It changes only when there is something new to wait for.
func (s Sighting) Describe(relay relaytypes.RelayStatus) string {
	switch {
	case s.Height == 0:
		return "is waiting for a block"
	case s.Height <= relay.Tip.Height:
		return "is relayed, and waits for a Reporter"
	case relay.SubmissionTip != nil && s.Height <= relay.SubmissionTip.Height:
		return "is submitted, and waits out the relay's challenge window"
	case s.Confirmations > relay.Params.Confirmations:
		return "is confirmed, and waits for a Relayer"
	}
	return fmt.Sprintf("has %d of %s", s.Confirmations, display.Count(relay.Params.Confirmations+1, "confirmation"))
}

// Lookout finds payments in a source node's blocks and mempool, with no index or wallet. It only
// informs: no outcome rests on it. A nil lookout sees nothing.
type Lookout struct {
	node    *rpc.Client
	match   func(*wire.MsgTx) []Sighting
	cursor  follow.Cursor
	mined   []Sighting
	waiting map[chainhash.Hash][]Sighting
	// crowded says that the mempool was past mempoolLimit at the last look, and so not searched.
	mempoolLimit int
	crowded      bool
}

// SeesMempool reports whether the last look would have found a payment that is in no block yet.
func (l *Lookout) SeesMempool() bool { return l != nil && !l.crowded }

// newLookout looks for payments made since a time of the host.
func (m Market) newLookout(ctx context.Context, node *rpc.Client, since time.Time, match func(*wire.MsgTx) []Sighting) *Lookout {
	if node == nil {
		return nil
	}
	base, err := m.chain.HistoryHeightAt(ctx, m.Relay.Id, since)
	if err != nil {
		base = m.Relay.Tip.Height // the caller's next query will say what is wrong
	}
	return &Lookout{node: node, match: match, cursor: follow.Cursor{Next: base + 1}, mempoolLimit: maxMempool}
}

// Look returns the payments found so far, even with an error. What it has no time to read, it reads
// at the next look.
func (l *Lookout) Look(ctx context.Context) ([]Sighting, error) {
	if l == nil {
		return nil, nil
	}
	ctx, cancel := context.WithTimeout(ctx, sourcePatience)
	defer cancel()
	// The mempool comes first, so that a payment which is being mined is found twice and not never.
	err := l.readMempool(ctx)
	if err == nil {
		err = l.readBlocks(ctx)
	}

	found := slices.Clone(l.mined)
	for i := range found {
		found[i].Confirmations = l.cursor.Next - found[i].Height
	}
	for txid, sightings := range l.waiting {
		if len(sightings) > 0 && !slices.ContainsFunc(l.mined, func(s Sighting) bool { return s.Txid == txid.String() }) {
			found = append(found, sightings...)
		}
	}
	slices.SortStableFunc(found, func(a, b Sighting) int { return strings.Compare(a.Txid, b.Txid) })
	return found, err
}

func (l *Lookout) readBlocks(ctx context.Context) error {
	tip, err := l.node.BlockCount(ctx)
	if err != nil {
		return err
	}
	l.cursor.DropAbove(tip)
	err = l.cursor.Rewind(ctx, l.node)
	l.mined = slices.DeleteFunc(l.mined, func(s Sighting) bool { return s.Height >= l.cursor.Next })
	if err != nil {
		return err
	}
	if len(l.cursor.Recent) == 0 && tip >= l.cursor.Next+maxLookBack {
		l.cursor.Next = tip - maxLookBack + 1
	}
	err = l.cursor.Read(ctx, l.node, tip, 1, func(height uint32, block *nakamoto.Block) {
		for _, tx := range block.Transactions {
			for _, s := range l.match(tx) {
				s.Height = height
				l.mined = append(l.mined, s)
			}
		}
	})
	if errors.Is(err, rpc.ErrReorganised) {
		return nil // the next look rewinds
	}
	return err
}

func (l *Lookout) readMempool(ctx context.Context) error {
	txids, err := l.node.Mempool(ctx)
	if err != nil {
		return err
	}
	// What is known is carried over first, so that running out of time forgets nothing.
	known := l.waiting
	l.waiting = map[chainhash.Hash][]Sighting{}
	for _, txid := range txids {
		if sightings, read := known[txid]; read {
			l.waiting[txid] = sightings
		}
	}
	if l.crowded = len(txids) > l.mempoolLimit; l.crowded {
		return nil
	}
	for _, txid := range txids {
		if _, read := l.waiting[txid]; read {
			continue
		}
		switch info, err := l.node.RawTransaction(ctx, txid); {
		case err == nil:
			l.waiting[txid] = l.match(info.Tx)
		case !rpc.HasCode(err, rpc.CodeNotFound):
			return err
		}
	}
	return nil
}

// NewSighting returns a payment that is in no block yet, given the values of its outputs.
func NewSighting(tx *wire.MsgTx, outputs ...int64) Sighting {
	sum := math.ZeroInt()
	for _, value := range outputs {
		sum = sum.AddRaw(value)
	}
	return Sighting{Txid: tx.TxHash().String(), Amount: Amount{sum}, Uncounted: Amount{math.ZeroInt()}, outputs: outputs}
}
