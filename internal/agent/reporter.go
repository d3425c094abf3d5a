package agent

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/internal/host"
	"github.com/wowbridge/wowbridge/internal/source"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// ReporterConfig says what a Reporter serves.
type ReporterConfig struct {
	PegID uint64
	// Dir is where it notes how far it has read. Without that note it reads the whole history again.
	Dir string
}

// Reporter reads each block of a peg's history and reports the transactions that concern the peg.
type Reporter struct {
	env    Env
	config ReporterConfig
	// watched holds the head outputs whose spends it has looked for up to its bookmark.
	watched map[wire.OutPoint]bool
}

// NewReporter returns a Reporter.
func NewReporter(env Env, config ReporterConfig) *Reporter {
	return &Reporter{env: env, config: config}
}

// reporterRound is one round's view of the peg, and its progress.
type reporterRound struct {
	Env
	peg   bridgetypes.Peg
	relay relaytypes.RelayStatus
	watch watchlist
	mark  bookmark
	// commitment is the one that was rebuilt last.
	commitment *source.Commitment
}

// Round reports whatever is due in the history as it stands.
func (r *Reporter) Round(ctx context.Context) (err error) {
	round := reporterRound{Env: r.env}
	if round.peg, err = r.env.Host.Peg(ctx, r.config.PegID); err != nil {
		return fmt.Errorf("read peg %d: %w", r.config.PegID, err)
	}
	// The tip is read before the bridges, so no block up to it can pay a head that is opened in between.
	if round.relay, err = r.env.Host.RelayStatus(ctx, round.peg.RelayId); err != nil {
		return fmt.Errorf("read relay %d: %w", round.peg.RelayId, err)
	}
	file, mark, err := openState[bookmark](r.config.Dir, "reporter", round.peg)
	if err != nil {
		return err
	}
	if err := round.resume(ctx, mark, r.watched); err != nil {
		return err
	}
	unfinished := errors.Join(round.readAgain(ctx), round.readOn(ctx))
	if err := file.save(round.mark); err != nil {
		return errors.Join(unfinished, err)
	}
	r.watched = round.watch.outputs
	return unfinished
}

// readable returns the height up to which the relay takes reports.
func (r *reporterRound) readable() uint32 {
	if pause := r.relay.Standing.Pause; pause != nil {
		return min(pause.Above, r.relay.Tip.Height)
	}
	return r.relay.Tip.Height
}

// readAgain goes back to the blocks that are not done with.
func (r *reporterRound) readAgain(ctx context.Context) (err error) {
	for _, height := range slices.Sorted(maps.Keys(r.mark.Again)) {
		if height > min(r.mark.Height, r.readable()) {
			break
		}
		if failure := r.readBlock(ctx, height); !errors.Is(failure, errWait) {
			err = errors.Join(err, failure)
		}
	}
	return err
}

// readOn moves the bookmark as far as it can. A report that fails ends the round, and is left for
// readAgain, so that one bad transaction cannot hold up the rest for ever.
func (r *reporterRound) readOn(ctx context.Context) error {
	for r.mark.Height < r.readable() {
		height := r.mark.Height + 1
		err := r.readBlock(ctx, height)
		if errors.Is(err, errWait) {
			return nil
		}
		if err == nil || errors.Is(err, errReport) {
			r.mark.Height, r.mark.Hash = height, r.commitment.State(height).Hash.String()
		}
		if err != nil {
			return err
		}
	}
	return nil
}

var (
	// errReport marks the failure of a report, as opposed to a failure to read its block.
	errReport = errors.New("cannot report")
	// errWait means that a backtrack has put a block in question since the round began.
	errWait = errors.New("the history is paused")
)

func (r *reporterRound) readBlock(ctx context.Context, height uint32) (err error) {
	if r.commitment == nil || !r.commitment.Range().Contains(height) {
		if r.commitment, err = r.Chain.Commitment(ctx, r.Host.Relay, r.relay.Id, height); err != nil {
			return err
		}
	}
	block, err := r.Node.Block(ctx, r.commitment.State(height).Hash)
	if err != nil {
		return fmt.Errorf("read the source block at height %d: %w", height, err)
	}
	delete(r.mark.Again, height)
	for _, found := range r.watch.scan(block.Transactions) {
		for _, bridge := range found.paid {
			if bridge.Status == bridgetypes.BridgeOpen && bridge.Mode == bridgetypes.CrossByRegistration {
				r.mark.noteEarly(bridge.Id, height)
			}
		}
		proof, failure := r.commitment.TransactionProof(height, block, found.index)
		if failure == nil {
			failure = r.report(ctx, proof)
		}
		if failure != nil {
			r.mark.Again[height] = true
			if errors.Is(failure, relaytypes.ErrPaused) || errors.Is(failure, bridgetypes.ErrUnsettled) {
				return errWait
			}
			err = errors.Join(err, fmt.Errorf("%w transaction %s: %w", errReport, block.Transactions[found.index].TxHash(), failure))
		}
	}
	return err
}

// report sends a report until the peg has applied all of it.
func (r *reporterRound) report(ctx context.Context, proof relaytypes.TransactionProof) error {
	for {
		result, err := r.Sender.Send(ctx, &bridgetypes.MsgReport{Reporter: r.Sender.Address(), PegId: r.peg.Id, Proof: proof})
		if errors.Is(err, bridgetypes.ErrAlreadyReported) {
			return nil
		} else if err != nil {
			return err
		}
		done, err := host.Response[*bridgetypes.MsgReportResponse](result)
		if err != nil {
			return err
		}
		r.Log.Info("reported", "txid", done.Txid, "crossed", done.CrossedBridgeIds, "settled", done.SettledWithdrawalIds, "notes", done.Notes)
		if !done.Unfinished {
			return nil
		}
	}
}
