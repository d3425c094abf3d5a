package keeper

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/x/bridge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

const maxNotes = 16

// report applies all that one source transaction means to one peg: first the withdrawals that it
// settles, then what it pays to heads, then what it spends. Each effect is recorded on its output,
// so reports commute and repeating one is harmless.
type report struct {
	*headBatch
	tx       *wire.MsgTx
	txid     chainhash.Hash
	block    relaytypes.Inclusion
	reporter string
	memo     types.Memo
	// cuts is how often the relay's history has been cut.
	cuts   uint64
	result types.MsgReportResponse
}

func (k msgServer) Report(ctx context.Context, msg *types.MsgReport) (*types.MsgReportResponse, error) {
	reporter, err := k.vault.Payee("reporter", msg.Reporter)
	if err != nil {
		return nil, err
	}
	p, err := k.loadPeg(ctx, msg.PegId)
	if err != nil {
		return nil, err
	}
	r := &report{headBatch: k.newHeadBatch(p, reportBudget), reporter: reporter.String()}
	if r.tx, r.block, err = k.relay.VerifyTransaction(ctx, r.peg.RelayId, msg.Proof); err != nil {
		return nil, err
	}
	r.txid = r.tx.TxHash()
	r.result.Txid = r.txid.String()
	if err := r.apply(ctx); err != nil {
		return nil, err
	}
	if !r.changed && msg.AllowUnchanged {
		r.result.Unchanged = true
		return &r.result, nil
	}
	if !r.changed {
		return nil, types.ErrAlreadyReported.Wrap(strings.Join(append([]string{"transaction " + r.result.Txid}, r.result.Notes...), "; "))
	}
	if err := r.saveBridges(ctx, r.result.Txid); err != nil {
		return nil, err
	}
	return &r.result, modkit.Emit(ctx, &types.EventReported{
		PegId: r.peg.Id, Txid: r.result.Txid, Height: r.block.State.Height, Reporter: r.reporter,
		Notes: r.result.Notes, Unfinished: r.result.Unfinished,
	})
}

func (r *report) apply(ctx context.Context) error {
	standing, err := r.relay.Standing(ctx, r.peg.RelayId)
	if err != nil {
		return err
	}
	r.cuts = standing.Cuts
	// A report that has to catch up with a cut does nothing else, so that the next has a whole budget for the
	// transaction.
	if err := r.catchUp(ctx, r.cuts); r.changed || err != nil {
		r.result.Unfinished = true
		return err
	}
	if r.memo, err = types.ReadMemo(r.tx, r.peg.MemoTag); err != nil {
		r.note("%v", err)
	}
	for _, settlement := range r.memo.Settlements {
		if err := r.settle(ctx, settlement); err != nil {
			return err
		}
	}
	return r.advance(ctx)
}

// shownAt returns the height to record for a fact that this report shows. Only a bogus history shows
// one twice; the lower height is kept, so that a cut of the higher block does not lose it.
func (r *report) shownAt(recorded uint32) uint32 {
	return min(cmp.Or(recorded, r.block.State.Height), r.block.State.Height)
}

// note tells the Reporter why part of the transaction did not count. The rest still does. Notes are part of the
// message's response, so their wording is subject to consensus.
func (r *report) note(format string, args ...any) {
	if len(r.result.Notes) < maxNotes {
		r.result.Notes = append(r.result.Notes, fmt.Sprintf(format, args...))
	}
}

func (r *report) ownOutput(index uint32) wire.OutPoint {
	return wire.OutPoint{Hash: r.txid, Index: index}
}
