package watcher

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"

	errorsmod "cosmossdk.io/errors"
	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/client/evidence"
	"github.com/wowbridge/wowbridge/internal/client/host"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

const (
	// headersPerRound bounds the evidence that one step sends before the watcher reads the chains again.
	headersPerRound = 4096
	// minSendBlocks is the fewest host blocks that a step may take before it counts as slow, however short the
	// windows are.
	minSendBlocks = 20
)

var errNoTime = errors.New("there may be no time for its evidence")

// execute sends a step's move, or its fallback.
func (w *Watcher) execute(ctx context.Context, v *view, s step) error {
	made, err := w.attemptInTime(ctx, v, s)
	if err != nil && !s.routine && !errors.Is(err, errProving) {
		w.failures.note(s.what, err)
	}
	switch {
	case errors.Is(err, errProving):
		w.env.Log.Debug("proving the evidence to " + s.what)
	case err != nil && s.fallback != nil:
		w.env.Log.Warn("cannot "+s.what, "err", err.Error())
		return w.execute(ctx, v, *s.fallback)
	case errorsmod.IsOf(err, relaytypes.ErrNotListening, relaytypes.ErrWrongBase, relaytypes.ErrNotPending, relaytypes.ErrPaused,
		relaytypes.ErrStale, relaytypes.ErrNoTakeover, relaytypes.ErrBacktrackLight,
		challengetypes.ErrDisputeOver, challengetypes.ErrWrongRound, challengetypes.ErrOutOfTurn):
		w.env.Log.Log(ctx, s.logLevel(), "too late to "+s.what, "err", err.Error())
	case err != nil:
		return fmt.Errorf("cannot %s: %w", s.what, err)
	case !made:
		w.env.Log.Info("sent part of the evidence to " + s.what)
	default:
		w.env.Log.Log(ctx, s.logLevel(), "moved", "move", s.what)
	}
	return nil
}

func (s step) logLevel() slog.Level {
	if s.routine {
		return slog.LevelDebug
	}
	return slog.LevelInfo
}

// attemptInTime keeps a backlog in the mempool from delaying the next round, which may have a forgery to
// challenge. So even a routine move outbids the backlog. Bulletproofs take too much gas for that, so the watcher
// gives up waiting for such a transaction instead.
func (w *Watcher) attemptInTime(ctx context.Context, v *view, s step) (made bool, err error) {
	params := v.relay.Params
	limit := max(params.VerificationWindow()/4, minSendBlocks*params.HostBlockTime)
	if s.canWaitForProofs {
		ctx, cancel := context.WithTimeout(ctx, limit)
		defer cancel()
		return w.attempt(ctx, v, s)
	}
	defer w.alertAfter(limit, v, s)()
	return w.attempt(host.WithUrgency(ctx), v, s)
}

// attempt sends the evidence and then the message. If there is too much evidence for one round, it
// sends a part, and the move is not made.
func (w *Watcher) attempt(ctx context.Context, v *view, s step) (made bool, err error) {
	chain := cmp.Or(s.chain, w.env.Chain)
	splitter := evidence.Splitter(chain)
	if s.canWaitForProofs {
		splitter = chain.ForProofs()
	}
	missing, ready, err := s.Prepare(ctx, splitter, w.env.Host.Relay, v.relay.Id, headersPerRound)
	if err == nil {
		err = w.attachProofs(s, missing)
	}
	if err != nil {
		return false, err
	}
	bundles := evidence.Bundle(missing)
	if s.fallback != nil && len(bundles) > 1 {
		return false, errNoTime
	}
	var last []evidence.Piece
	if n := len(bundles) - 1; ready && n >= 0 {
		bundles, last = bundles[:n], bundles[n]
	}
	for _, bundle := range bundles {
		if err := evidence.SendBundle(ctx, w.env.Sender, bundle); err != nil {
			return false, err
		}
	}
	if !ready {
		return false, nil
	}
	return true, w.saveAndSend(ctx, v, s, last)
}

// saveAndSend writes a submission to the journal before sending it, so that the watcher can defend it after a
// crash.
func (w *Watcher) saveAndSend(ctx context.Context, v *view, s step, pieces []evidence.Piece) error {
	saved, err := w.submissionToSave(ctx, v, s)
	if err != nil {
		return err
	}
	if saved == nil {
		return w.send(ctx, v, s.Msg, pieces)
	}
	if err = w.journal.add(saved); err == nil {
		err = w.send(ctx, v, s.Msg, pieces)
	}
	saved.included = err == nil
	if err != nil && !errors.Is(err, host.ErrOutcomeUnknown) {
		err = errors.Join(err, w.journal.drop(saved))
	}
	return err
}

func (w *Watcher) send(ctx context.Context, v *view, msg sdk.Msg, pieces []evidence.Piece) error {
	err := evidence.SendBundle(ctx, w.env.Sender, pieces, msg)
	if topUp, is := msg.(*relaytypes.MsgAddDeposit); is && err == nil {
		v.deposit.Amount = v.deposit.Amount.Add(topUp.Amount.Amount)
		return w.journal.noteTopUp(topUp.Amount.Amount)
	}
	return err
}

// submissionToSave returns the journal's record of a step, or nil if the move cannot lead to a conviction.
func (w *Watcher) submissionToSave(ctx context.Context, v *view, s step) (*savedSubmission, error) {
	msg, submits := s.Msg.(*relaytypes.MsgSubmit)
	if !submits || msg.Kind == relaytypes.KindProposal || msg.Kind == relaytypes.KindExtension && s.offered.Proven {
		return nil, nil
	}
	saved := &savedSubmission{Made: v.relay.Now, CommitmentRoot: msg.Commitment.Root, WitnessRoot: msg.Witness.Root}
	if msg.Kind.IsBacktrack() {
		saved.Posted = new(v.deposit.Amount)
		return saved, nil
	}
	trace, err := w.env.Chain.Record(ctx, s.offered.Trace())
	saved.Trace = &trace
	return saved, err
}
