package keeper

import (
	"context"
	"fmt"
	"strings"

	"cosmossdk.io/math"
	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/internal/modkit"
	"github.com/wowbridge/wowbridge/x/bridge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

const maxNotes = 16

// report applies all that one source transaction means to one peg: first the withdrawals that it
// settles, then what it pays to heads, then what it spends. Each effect is recorded on its output,
// so reports commute and repeating one is harmless.
type report struct {
	*Keeper
	peg      peg
	tx       *wire.MsgTx
	txid     chainhash.Hash
	block    relaytypes.Inclusion
	reporter string
	memo     types.Memo

	// budget is the work that this message may still do.
	budget int
	// touched holds each bridge once, in the order met, and byID finds it.
	touched []touchedBridge
	byID    map[uint64]*bridge
	changed bool
	result  types.MsgReportResponse
}

type touchedBridge struct {
	*bridge
	heldBefore math.Int
}

func (k msgServer) Report(ctx context.Context, msg *types.MsgReport) (*types.MsgReportResponse, error) {
	reporter, err := k.vault.Payee("reporter", msg.Reporter)
	if err != nil {
		return nil, err
	}
	r := &report{Keeper: k.Keeper, reporter: reporter.String(), budget: reportBudget, byID: map[uint64]*bridge{}}
	if r.peg, err = k.loadPeg(ctx, msg.PegId); err != nil {
		return nil, err
	}
	if r.tx, r.block, err = k.relay.VerifyTransaction(ctx, r.peg.RelayId, msg.Proof); err != nil {
		return nil, err
	}
	r.txid = r.tx.TxHash()
	r.result.Txid = r.txid.String()
	if r.memo, err = types.ReadMemo(r.tx, r.peg.MemoTag); err != nil {
		r.note("%v", err)
	}

	for _, settlement := range r.memo.Settlements {
		if err := r.settle(ctx, settlement); err != nil {
			return nil, err
		}
	}
	if err := r.advance(ctx); err != nil {
		return nil, err
	}
	if !r.changed {
		return nil, types.ErrAlreadyReported.Wrap(strings.Join(append([]string{"transaction " + r.result.Txid}, r.result.Notes...), "; "))
	}
	if err := r.saveBridges(ctx); err != nil {
		return nil, err
	}
	return &r.result, modkit.Emit(ctx, &types.EventReported{
		PegId: r.peg.Id, Txid: r.result.Txid, Height: r.block.State.Height, Reporter: r.reporter,
		Notes: r.result.Notes, Unfinished: r.result.Unfinished,
	})
}

// note tells the Reporter why part of the transaction did not count. The rest still does.
func (r *report) note(format string, args ...any) {
	if len(r.result.Notes) < maxNotes {
		r.result.Notes = append(r.result.Notes, fmt.Sprintf(format, args...))
	}
}

// touch returns the one copy of a bridge that this report works on.
func (r *report) touch(ctx context.Context, bridgeID uint64) (*bridge, error) {
	if b, loaded := r.byID[bridgeID]; loaded {
		return b, nil
	}
	b, err := r.loadBridgeOf(ctx, r.peg, bridgeID)
	if err != nil {
		return nil, err
	}
	r.budget -= costOfBridge
	r.byID[bridgeID], r.touched = b, append(r.touched, touchedBridge{b, b.Held})
	return b, nil
}

func (r *report) saveBridges(ctx context.Context) error {
	for _, b := range r.touched {
		if err := r.saveBridge(ctx, b.bridge); err != nil {
			return err
		}
		if b.Held.Equal(b.heldBefore) {
			continue
		}
		if err := modkit.Emit(ctx, &types.EventHeadChanged{BridgeId: b.Id, Txid: r.result.Txid, Held: b.Held, Shortfall: b.Shortfall()}); err != nil {
			return err
		}
	}
	return nil
}

// updateOutput edits the record of an output, and keeps its head's holding in step.
func (r *report) updateOutput(ctx context.Context, point wire.OutPoint, edit func(*types.Output)) error {
	before, err := r.output(ctx, r.peg.Id, point)
	if err != nil {
		return err
	}
	after := before
	if edit(&after); after == before {
		return nil
	}
	r.changed = true
	if isHeld(before) != isHeld(after) {
		b, err := r.touch(ctx, after.BridgeId)
		if err != nil {
			return err
		}
		if isHeld(after) {
			b.Held = b.Held.AddRaw(after.Value)
		} else {
			b.Held = b.Held.SubRaw(before.Value)
		}
	}
	return r.saveOutput(ctx, point, before, after)
}

func (r *report) ownOutput(index uint32) wire.OutPoint {
	return wire.OutPoint{Hash: r.txid, Index: index}
}
