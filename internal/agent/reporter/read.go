package reporter

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/wowbridge/wowbridge/internal/agent/watchlist"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

var (
	// errReport marks the failure of a report, as opposed to a failure to read its block.
	errReport = errors.New("cannot report")
	// errWait means that there is nothing to do yet, as when a backtrack has just put a block in question.
	errWait = errors.New("not yet")
)

// reportableHeight returns the height up to which the relay takes reports.
func (r *round) reportableHeight() uint32 {
	if pause := r.relay.Standing.Pause; pause != nil {
		return min(pause.Above, r.relay.Tip.Height)
	}
	return r.relay.Tip.Height
}

// rereadBlocks goes back to the earlier blocks that still have something to report.
func (r *round) rereadBlocks(ctx context.Context) (err error) {
	for _, height := range slices.Sorted(maps.Keys(r.scan.Reread)) {
		if height > min(r.scan.Height, r.reportableHeight()) {
			break
		}
		delete(r.scan.Reread, height)
		failure := r.readBlock(ctx, height, func(watchlist.Finding) bool { return true })
		if failure != nil {
			r.scan.Reread[height] = true
		}
		if !errors.Is(failure, errWait) {
			err = errors.Join(err, failure)
		}
	}
	return err
}

// readNewBlocks reads as far into the history as it can. A report that fails is left for rereadBlocks, so that one
// bad transaction holds up no other.
func (r *round) readNewBlocks(ctx context.Context) (failures error) {
	for last := min(r.reportableHeight(), r.scan.Height+blocksPerRound); r.scan.Height < last; {
		height := r.scan.Height + 1
		delete(r.scan.Reread, height)
		err := r.readBlock(ctx, height, func(found watchlist.Finding) bool {
			for _, paid := range found.Paid {
				r.justRead[paid.OutPoint] = true
			}
			return true
		})
		if errors.Is(err, errWait) {
			break
		}
		failures = errors.Join(failures, err)
		if err != nil && !errors.Is(err, errReport) {
			break
		}
		r.scan.Height, r.scan.Hash = height, r.commitment.State(height).Hash.String()
		r.unsavedSteps++
	}
	return failures
}

// readBlock scans a block, and queues a report for each finding that pick accepts.
func (r *round) readBlock(ctx context.Context, height uint32, pick func(watchlist.Finding) bool) (err error) {
	if r.commitment == nil || !r.commitment.Range().Contains(height) {
		if r.commitment, err = r.Chain.Commitment(ctx, r.Host.Relay, r.relay.Id, height); err != nil {
			return err
		}
	}
	block, err := r.Node.Block(ctx, r.commitment.State(height).Hash)
	if err != nil {
		return fmt.Errorf("read the source block at height %d: %w", height, err)
	}
	for _, found := range r.heads.Scan(block.Transactions) {
		if !pick(found) {
			continue
		}
		for _, paid := range found.Paid {
			if paid.Bridge.Status == bridgetypes.BridgeOpen && paid.Bridge.Mode == bridgetypes.CrossByRegistration {
				r.scan.noteEarly(paid.Bridge.Id, height)
			}
		}
		if failure := r.enqueue(ctx, height, block, found); failure != nil {
			r.scan.Reread[height] = true
			if mustWait(failure) {
				return errWait
			}
			err = errors.Join(err, reportFailure(block.Transactions[found.Index].TxHash(), failure))
		}
	}
	return err
}
