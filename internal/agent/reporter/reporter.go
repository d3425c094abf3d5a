// Package reporter tells a peg of the locks, payments and missing coins in its relay's history. It
// reads whole blocks, so its node needs no transaction index.
package reporter

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync/atomic"

	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/internal/agent"
	"github.com/wowbridge/wowbridge/internal/agent/watchlist"
	"github.com/wowbridge/wowbridge/internal/client/evidence"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// blocksPerRound bounds how much reading a kill can waste.
const blocksPerRound = 5000

// Config says what a Reporter serves.
type Config struct {
	Peg bridgetypes.Peg
	// Dir is where it notes how far it has read. Without that note it reads the history again.
	Dir string
	// OwnOnly keeps it to the bridges that its own account operates.
	OwnOnly bool
	// OthersOnly leaves to an OwnOnly Reporter what concerns only those bridges.
	OthersOnly bool
	// From, if set, returns the first height to read when there is no note.
	From func() (height uint32, known bool)
	// Prices, if set, make it skip the reports on others' bridges that would not pay their gas.
	Prices *Prices
}

// Reporter reads each block of a peg's history and reports the transactions that concern the peg.
type Reporter struct {
	env    agent.Env
	config Config
	loader watchlist.Loader
	// followed names the head outputs whose spends it has looked for up to its bookmark.
	followed map[string]bool
	// outsized says whether each report of several parts is finished. The peg would take one again, and charge for it.
	outsized map[string]bool

	height, sent, skipped atomic.Uint64
}

// New returns a Reporter.
func New(env agent.Env, config Config) *Reporter {
	return &Reporter{env: env, config: config, outsized: map[string]bool{}}
}

// Progress is the last height that a Reporter has read, and its reports since it started.
type Progress struct{ Height, Sent, Skipped uint64 }

// Progress is safe to call during a round.
func (r *Reporter) Progress() Progress {
	return Progress{r.height.Load(), r.sent.Load(), r.skipped.Load()}
}

// round is one round's view of the peg, and its progress.
type round struct {
	agent.Env
	*Reporter
	peg   bridgetypes.Peg
	relay relaytypes.RelayStatus
	watch *watchlist.List
	mark  bookmark
	// following becomes followed once the bookmark is saved.
	following map[string]bool
	// completing names the small payments that a crossing now waits for.
	completing map[string]bool
	// commitment is the one that was rebuilt last.
	commitment *evidence.Commitment
	// bridges holds those of the withdrawals met so far.
	bridges map[uint64]bridgetypes.Bridge

	// timed holds the reports that serve a deadline, routine the others, and queued the occasions of both.
	timed, routine queue
	queued         map[string]bool
	// halted says that a transaction failed in a way that any other would.
	halted bool
}

// Round reports whatever is due in the history as it stands.
func (r *Reporter) Round(ctx context.Context) (err error) {
	this := round{
		Env: r.env, Reporter: r, peg: r.config.Peg,
		following: map[string]bool{}, completing: map[string]bool{}, queued: map[string]bool{}, bridges: map[uint64]bridgetypes.Bridge{},
	}
	if _, err := r.env.Ready(ctx); err != nil {
		return err
	}
	// The tip is read before the bridges, so no block up to it can pay a head that is opened in between.
	if this.relay, err = r.env.Host.RelayStatus(ctx, this.peg.RelayId); err != nil {
		return fmt.Errorf("read relay %d: %w", this.peg.RelayId, err)
	}
	name := "reporter"
	if r.config.OwnOnly {
		name = "operator-" + r.env.Sender.Address() + "-reports"
	}
	file, mark, err := agent.OpenState[bookmark](r.config.Dir, name, this.peg)
	if err != nil {
		return err
	}
	if err := this.resume(ctx, mark); errors.Is(err, errWait) {
		return nil
	} else if err != nil {
		return err
	}
	unfinished := errors.Join(this.readAgain(ctx), this.readOn(ctx), this.hunt(ctx), this.sendQueued(ctx))
	if err := file.Save(this.mark); err != nil {
		return errors.Join(unfinished, err)
	}
	r.followed = this.following
	r.height.Store(uint64(this.mark.Height))
	return unfinished
}

// readable returns the height up to which the relay takes reports.
func (r *round) readable() uint32 {
	if pause := r.relay.Standing.Pause; pause != nil {
		return min(pause.Above, r.relay.Tip.Height)
	}
	return r.relay.Tip.Height
}

// readAgain goes back to the blocks that are not done with.
func (r *round) readAgain(ctx context.Context) (err error) {
	for _, height := range slices.Sorted(maps.Keys(r.mark.Again)) {
		if height > min(r.mark.Height, r.readable()) {
			break
		}
		delete(r.mark.Again, height)
		failure := r.readBlock(ctx, height, func(watchlist.Finding) bool { return true })
		if failure != nil {
			r.mark.Again[height] = true
		}
		if !errors.Is(failure, errWait) {
			err = errors.Join(err, failure)
		}
	}
	return err
}

// readOn moves the bookmark as far as it can. A report that fails is left for readAgain, so that one
// bad transaction holds up no other.
func (r *round) readOn(ctx context.Context) (failures error) {
	for last := min(r.readable(), r.mark.Height+blocksPerRound); r.mark.Height < last; {
		height := r.mark.Height + 1
		delete(r.mark.Again, height)
		err := r.readBlock(ctx, height, func(found watchlist.Finding) bool {
			for _, paid := range found.Paid {
				r.following[paid.String()] = true
			}
			return true
		})
		if errors.Is(err, errWait) {
			break
		}
		if failures = errors.Join(failures, err); err != nil && !errors.Is(err, errReport) {
			break
		}
		r.mark.Height, r.mark.Hash = height, r.commitment.State(height).Hash.String()
	}
	return failures
}

var (
	// errReport marks the failure of a report, as opposed to a failure to read its block.
	errReport = errors.New("cannot report")
	// errWait means that there is nothing to do yet, as when a backtrack has just put a block in question.
	errWait = errors.New("not yet")
)

// readBlock queues the reports of what it finds and pick chooses.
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
	for _, found := range r.watch.Scan(block.Transactions) {
		if !pick(found) {
			continue
		}
		for _, paid := range found.Paid {
			if paid.Bridge.Status == bridgetypes.BridgeOpen && paid.Bridge.Mode == bridgetypes.CrossByRegistration {
				r.mark.noteEarly(paid.Bridge.Id, height)
			}
		}
		if failure := r.enqueue(ctx, height, block, found); failure != nil {
			r.mark.Again[height] = true
			if mustWait(failure) {
				return errWait
			}
			err = errors.Join(err, reportFailure(block.Transactions[found.Index].TxHash(), failure))
		}
	}
	return err
}

// enqueue queues a report if it is worth sending. It tries each alone first, so that a transaction
// holds none that the peg has or would refuse.
func (r *round) enqueue(ctx context.Context, height uint32, block *nakamoto.Block, found watchlist.Finding) error {
	tx := block.Transactions[found.Index]
	next := &report{txid: tx.TxHash(), height: height, occasion: r.occasion(tx, found)}
	if r.outsized[next.occasion] || r.queued[next.occasion] {
		return nil
	}
	settled, err := r.settledBy(ctx, tx, found.Memo)
	if err != nil {
		return err
	}
	interest, err := r.interestIn(ctx, height, tx, found, settled)
	if err != nil {
		return err
	}
	if interest == never {
		r.skip(next)
		return nil
	}
	q := &r.routine
	if next.due = r.dueOf(found, settled); !next.due.IsZero() {
		q = &r.timed
	}
	if q.isFull() {
		r.mark.Again[height] = true
		return nil
	}

	next.msg = bridgetypes.MsgReport{Reporter: r.Sender.Address(), PegId: r.peg.Id}
	if next.msg.Proof, err = r.commitment.TransactionProof(height, block, found.Index); err != nil {
		return err
	}
	fee, err := r.Sender.Fee(r.withUrgency(ctx, next.due), &next.msg)
	if errors.Is(err, bridgetypes.ErrAlreadyReported) {
		return nil
	} else if err != nil {
		return err
	}
	if interest == ifItPays {
		if pays, err := r.pays(fee, found, settled); err != nil {
			return err
		} else if !pays {
			r.skip(next)
			return nil
		}
	}
	next.load, r.queued[next.occasion] = estimateLoad(&next.msg, tx, found), true
	q.add(next)
	return nil
}

func (r *round) skip(skipped *report) {
	r.skipped.Add(1)
	r.Log.Debug("skipped a report", "txid", skipped.txid.String())
}

// occasion names a transaction with all that could make a second report of it count: a cut, or a registration.
func (r *round) occasion(tx *wire.MsgTx, found watchlist.Finding) string {
	var registered []uint64
	for _, paid := range found.Paid {
		if paid.Bridge.Status == bridgetypes.BridgeRegistered {
			registered = append(registered, paid.Bridge.Id)
		}
	}
	return fmt.Sprint(tx.TxHash(), r.relay.Standing.Cuts, slices.Compact(registered))
}
