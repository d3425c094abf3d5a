package watcher

import (
	"bytes"
	"context"
	"errors"

	"github.com/wowbridge/wowbridge/internal/client/evidence"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// One round checks about this much of the history, so that catching up does not hold up a dispute.
const (
	blocksPerCheck      = 20_000
	commitmentsPerCheck = 500
)

var errHistoryChanged = errors.New("the history was cut while it was being checked")

// checkHistory compares the commitments that have not been checked yet with the node's chain. It rebuilds each
// root, because a true last state says nothing about the states before it.
func (w *Watcher) checkHistory(ctx context.Context, relay relaytypes.RelayStatus) (history, error) {
	lastTrue, err := w.lastCheckedState(ctx, relay)
	if errors.Is(err, evidence.ErrBehind) {
		return history{}, nil
	} else if err != nil {
		return history{}, err
	}
	result := history{verdict: isTrue}
	for start, count := lastTrue.Height, 0; lastTrue.Height < relay.Tip.Height; count++ {
		if count == commitmentsPerCheck || lastTrue.Height-start >= blocksPerCheck {
			return history{}, w.journal.noteChecked(lastTrue, relay.Standing.Cuts)
		}
		res, err := w.commitmentAt(ctx, lastTrue.Height+1)
		if err != nil {
			return history{}, err
		}
		next := res.Commitment
		if next.FirstHeight != lastTrue.Height+1 || next.LastHeight > relay.Tip.Height {
			return history{}, errHistoryChanged
		}
		own, err := w.env.Chain.RunTo(ctx, lastTrue, next.LastHeight)
		if err != nil {
			return history{}, err
		}
		if !own.Holds(next.Range(), next.Root) {
			result = history{verdict: isFalse, firstFalse: next}
			break
		}
		lastTrue = own.Last()
	}
	if result.own, err = w.runAfter(ctx, relay, lastTrue); err != nil {
		return history{}, err
	}
	if result.verdict == isFalse && result.own.Holds(result.firstFalse.Range(), result.firstFalse.Root) {
		return history{}, nil // the node has just caught up
	}
	return result, w.journal.noteChecked(lastTrue, relay.Standing.Cuts)
}

// runAfter returns the node's chain from a base. It reads further than any unproven extension can reach, or a true
// extension would seem to go past the node's tip.
func (w *Watcher) runAfter(ctx context.Context, relay relaytypes.RelayStatus, base nakamoto.State) (*evidence.Run, error) {
	return w.env.Chain.RunTo(ctx, base, base.Height+max(relay.Params.MaxExtension+1, evidence.MaxProvenBlocks))
}

// lastCheckedState returns the end of the last commitment that was found true, and is still both in the
// history and on the node's chain.
func (w *Watcher) lastCheckedState(ctx context.Context, relay relaytypes.RelayStatus) (nakamoto.State, error) {
	mark := w.journal.checked
	noted, err := nakamoto.ParseState(mark.State)
	if err != nil || mark.Cuts > relay.Standing.Cuts {
		if mark.State != nil && w.journal.checkedIsFromDisk {
			w.journal.forgetChecked()
		}
		return relaytypes.ParseState("checkpoint", relay.Checkpoint.State)
	}
	state := noted
	if mark.Cuts < relay.Standing.Cuts {
		if state, err = w.belowCuts(ctx, state, mark.Cuts); err != nil {
			return state, err
		}
	}
	if state == noted && w.journal.checkedIsFromDisk {
		if fits, err := w.isBranchPoint(ctx, relay, noted); err != nil {
			return state, err
		} else if !fits {
			w.journal.forgetChecked()
			return relaytypes.ParseState("checkpoint", relay.Checkpoint.State)
		}
	}
	for {
		_, err := w.env.Chain.States(ctx, state, state.Height)
		if errors.Is(err, evidence.ErrDiverged) && state.Height > relay.Checkpoint.Height {
			if state, err = w.baseOf(ctx, state.Height); err == nil {
				continue
			}
		}
		if err != nil || state == noted {
			return state, err
		}
		// The state was just read from the history. It counts as checked only if no cut has come since the round began.
		now, err := w.env.Host.RelayStatus(ctx, relay.Id)
		if err == nil && (now.Standing.Cuts != relay.Standing.Cuts || now.Standing.CuttingFor != 0) {
			err = errHistoryChanged
		}
		return state, err
	}
}

// isBranchPoint reports whether a state is the checkpoint or the end of a commitment.
func (w *Watcher) isBranchPoint(ctx context.Context, relay relaytypes.RelayStatus, state nakamoto.State) (bool, error) {
	if state.Height <= relay.Checkpoint.Height || state.Height > relay.Tip.Height {
		return bytes.Equal(state.Bytes(), relay.Checkpoint.State), nil
	}
	res, err := w.commitmentAt(ctx, state.Height)
	return err == nil && bytes.Equal(state.Bytes(), res.Commitment.LastState), err
}

// belowCuts moves a state back to the lowest of the cuts that came after the first known ones, if that is below
// it.
func (w *Watcher) belowCuts(ctx context.Context, state nakamoto.State, known uint64) (nakamoto.State, error) {
	lowest, err := w.env.Host.LowestCut(ctx, w.config.RelayID, known)
	if err != nil || lowest >= state.Height {
		return state, err
	}
	return w.baseOf(ctx, lowest+1)
}

// baseOf returns the state before the commitment that covers a height.
func (w *Watcher) baseOf(ctx context.Context, height uint32) (nakamoto.State, error) {
	res, err := w.commitmentAt(ctx, height)
	if err != nil {
		return nakamoto.State{}, err
	}
	return relaytypes.ParseState("base", res.Base.State)
}

func (w *Watcher) commitmentAt(ctx context.Context, height uint32) (*relaytypes.QueryCommitmentResponse, error) {
	return w.env.Host.Relay.Commitment(ctx, &relaytypes.QueryCommitmentRequest{RelayId: w.config.RelayID, Height: height})
}
