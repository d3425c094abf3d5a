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
	// headersPerRound bounds the evidence that one step sends before the watcher looks again.
	headersPerRound = 4096
	// minSendBlocks is the least that a step is given before it counts as slow, however short the windows are.
	minSendBlocks = 20
)

var errNoTime = errors.New("there may be no time for its evidence")

// take makes a step's move, or its fallback.
func (w *Watcher) take(ctx context.Context, v *view, s step) error {
	made, err := w.attemptInTime(ctx, v, s)
	if err != nil && !s.routine && !errors.Is(err, errProving) {
		w.failures.note(s.what, err)
	}
	switch {
	case errors.Is(err, errProving):
		w.env.Log.Debug("proving the evidence to " + s.what)
	case err != nil && s.fallback != nil:
		w.env.Log.Warn("cannot "+s.what, "err", err.Error())
		return w.take(ctx, v, *s.fallback)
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

// attemptInTime keeps a backlog of transactions from holding up the next round, in which there may be a
// forgery to challenge. So even a routine move outbids the backlog. Bulletproofs take too much gas for that,
// and the watcher stops waiting for them instead.
func (w *Watcher) attemptInTime(ctx context.Context, v *view, s step) (made bool, err error) {
	params := v.relay.Params
	limit := max(params.VerificationWindow()/4, minSendBlocks*params.HostBlockTime)
	if s.patient {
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
	cutter := evidence.Cutter(chain)
	if s.patient {
		cutter = chain.ForProofs()
	}
	missing, ready, err := s.Prepare(ctx, cutter, w.env.Host.Relay, v.relay.Id, headersPerRound)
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
	return true, w.sendNoted(ctx, v, s, last)
}

// sendNoted puts a stake on disk before it can be on the chain.
func (w *Watcher) sendNoted(ctx context.Context, v *view, s step, pieces []evidence.Piece) error {
	noted, err := w.stakeOf(ctx, v, s)
	if err != nil {
		return err
	}
	if noted == nil {
		return w.send(ctx, v, s.Msg, pieces)
	}
	if err = w.journal.add(noted); err == nil {
		err = w.send(ctx, v, s.Msg, pieces)
	}
	noted.landed = err == nil
	if err != nil && !errors.Is(err, host.ErrOutcomeUnknown) {
		err = errors.Join(err, w.journal.drop(noted))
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

// stakeOf returns nil for a move that cannot lead to a conviction.
func (w *Watcher) stakeOf(ctx context.Context, v *view, s step) (*stake, error) {
	msg, submits := s.Msg.(*relaytypes.MsgSubmit)
	if !submits || msg.Kind == relaytypes.KindProposal || msg.Kind == relaytypes.KindExtension && s.offered.Proven {
		return nil, nil
	}
	noted := &stake{Made: v.relay.Now, CommitmentRoot: msg.Commitment.Root, WitnessRoot: msg.Witness.Root}
	if msg.Kind.IsBacktrack() {
		noted.Posted = new(v.deposit.Amount)
		return noted, nil
	}
	trace, err := w.env.Chain.Record(ctx, s.offered.Trace())
	noted.Trace = &trace
	return noted, err
}
