package guide

import (
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/internal/source/follow"
	"github.com/wowbridge/wowbridge/internal/source/rpc"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

const (
	// maxLookBack limits the blocks that the first scan reads if the relay is far behind.
	maxLookBack = 5000
	// maxMempool is the largest mempool that is searched, at one request for each transaction.
	maxMempool = 3000
)

// PaymentScanner finds payments in a source node's blocks and mempool, with no index or wallet. Its results
// are only shown to the user: no outcome on the chain rests on them. A nil scanner finds nothing.
type PaymentScanner struct {
	node    *rpc.Client
	match   func(*wire.MsgTx) []Payment
	cursor  follow.Cursor
	mined   []Payment
	waiting map[chainhash.Hash][]Payment
	// mempoolTooLarge says that the mempool was over mempoolLimit at the last scan, and so was not searched.
	mempoolLimit    int
	mempoolTooLarge bool
}

// SeesMempool reports whether the last scan would have found a payment that is in no block yet.
func (ps *PaymentScanner) SeesMempool() bool { return ps != nil && !ps.mempoolTooLarge }

// Notice returns what to tell the user if the last scan left the mempool out, and otherwise "".
func (ps *PaymentScanner) Notice() string {
	if ps == nil || !ps.mempoolTooLarge {
		return ""
	}
	return "The source node's mempool is too large to search, so a payment may not show until it is in a block."
}

// newScanner returns a scanner for the payments made since a time on the host's clock, or nil without a node.
func (p PegInfo) newScanner(ctx context.Context, node *rpc.Client, since time.Time, match func(*wire.MsgTx) []Payment) *PaymentScanner {
	if node == nil {
		return nil
	}
	base, err := p.chain.HistoryHeightAt(ctx, p.Relay.Id, since)
	if err != nil {
		base = p.Relay.Tip.Height // the caller's next query will say what is wrong
	}
	return &PaymentScanner{node: node, match: match, cursor: follow.Cursor{Next: base + 1}, mempoolLimit: maxMempool}
}

// Scan returns the payments found so far, even with an error. What it has no time to read, it reads
// at the next scan.
func (ps *PaymentScanner) Scan(ctx context.Context) ([]Payment, error) {
	if ps == nil {
		return nil, nil
	}
	ctx, cancel := context.WithTimeout(ctx, sourceTimeout)
	defer cancel()
	// The mempool comes first, so that a payment which is being mined may be found twice but is never missed.
	err := ps.readMempool(ctx)
	if err == nil {
		err = ps.readBlocks(ctx)
	}

	found := slices.Clone(ps.mined)
	for i := range found {
		found[i].Confirmations = ps.cursor.Next - found[i].Height
	}
	for txid, payments := range ps.waiting {
		if len(payments) > 0 && !slices.ContainsFunc(ps.mined, func(s Payment) bool { return s.Txid == txid.String() }) {
			found = append(found, payments...)
		}
	}
	slices.SortStableFunc(found, func(a, b Payment) int { return strings.Compare(a.Txid, b.Txid) })
	return found, err
}

func (ps *PaymentScanner) readBlocks(ctx context.Context) error {
	tip, err := ps.node.BlockCount(ctx)
	if err != nil {
		return err
	}
	ps.cursor.DropAbove(tip)
	err = ps.cursor.Rewind(ctx, ps.node)
	ps.mined = slices.DeleteFunc(ps.mined, func(s Payment) bool { return s.Height >= ps.cursor.Next })
	if err != nil {
		return err
	}
	if len(ps.cursor.Recent) == 0 && tip >= ps.cursor.Next+maxLookBack {
		ps.cursor.Next = tip - maxLookBack + 1
	}
	err = ps.cursor.Read(ctx, ps.node, tip, 1, func(height uint32, block *nakamoto.Block) {
		for _, tx := range block.Transactions {
			for _, s := range ps.match(tx) {
				s.Height = height
				ps.mined = append(ps.mined, s)
			}
		}
	})
	if errors.Is(err, rpc.ErrReorganised) {
		return nil // the next scan rewinds
	}
	return err
}

func (ps *PaymentScanner) readMempool(ctx context.Context) error {
	size, err := ps.node.MempoolSize(ctx)
	if err != nil {
		return err
	}
	if ps.mempoolTooLarge = size > ps.mempoolLimit; ps.mempoolTooLarge {
		return ps.recheckWaiting(ctx)
	}
	txids, err := ps.node.Mempool(ctx)
	if err != nil {
		return err
	}
	// What is known is carried over first, so that running out of time forgets nothing.
	known := ps.waiting
	ps.waiting = map[chainhash.Hash][]Payment{}
	for _, txid := range txids {
		if payments, read := known[txid]; read {
			ps.waiting[txid] = payments
		}
	}
	for _, txid := range txids {
		if _, read := ps.waiting[txid]; read {
			continue
		}
		switch info, err := ps.node.RawTransaction(ctx, txid); {
		case err == nil:
			ps.waiting[txid] = ps.match(info.Tx)
		case !rpc.HasCode(err, rpc.CodeNotFound):
			return err
		}
	}
	return nil
}

// recheckWaiting drops the payments that have left a mempool which is too large to list.
func (ps *PaymentScanner) recheckWaiting(ctx context.Context) error {
	for txid, payments := range ps.waiting {
		if len(payments) == 0 {
			continue
		}
		switch info, err := ps.node.RawTransaction(ctx, txid); {
		case err != nil && !rpc.IsNotFound(err):
			return err
		case err != nil || !info.InMempool():
			delete(ps.waiting, txid)
		}
	}
	return nil
}
