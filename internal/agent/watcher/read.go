package watcher

import (
	"context"
	"errors"
	"fmt"

	"github.com/wowbridge/wowbridge/internal/client/evidence"
	"github.com/wowbridge/wowbridge/internal/client/moves"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// readView reads the host and then the source node, so that the node has had time to get any block that the host
// knows of. A view that comes with an error lacks the parts that could not be read.
func (w *Watcher) readView(ctx context.Context) (*view, error) {
	v := &view{me: w.env.Sender.Address(), config: w.config}
	if err := w.readAccount(ctx, v); err != nil {
		return nil, err
	}
	if w.journal == nil {
		var err error
		if w.journal, err = openJournal(w.config.Dir, v.relay.Id, v.me); err != nil {
			return nil, err
		}
	}
	failure := w.checkForConvictions(ctx, v)
	failure = errors.Join(failure, w.readSource(ctx, v), w.readDisputes(ctx, v))
	v.conviction, v.damage = w.journal.conviction(), w.journal.damage
	return v, failure
}

func (w *Watcher) readAccount(ctx context.Context, v *view) (err error) {
	if v.relay, err = w.env.Host.RelayStatus(ctx, w.config.RelayID); err != nil {
		return fmt.Errorf("read relay %d: %w", w.config.RelayID, err)
	}
	deposit, err := w.env.Host.Relay.Deposit(ctx, &relaytypes.QueryDepositRequest{RelayId: v.relay.Id, Relayer: v.me})
	if err != nil {
		return fmt.Errorf("read the deposit: %w", err)
	}
	balance, err := w.env.Host.Balance(ctx, v.me, v.relay.Params.Deposit.Denom)
	if err != nil {
		return fmt.Errorf("read the balance: %w", err)
	}
	v.deposit, v.balance = deposit.Deposit, balance.Amount.Sub(w.env.GasReserve.AmountOf(balance.Denom))
	return nil
}

func (w *Watcher) readSource(ctx context.Context, v *view) (err error) {
	if w.env.CheckNode != nil {
		if err := w.env.CheckNode(ctx); err != nil {
			return err
		}
	}
	if !w.checkpointMatches {
		if err := w.env.Chain.CheckRelay(ctx, v.relay); err != nil {
			return err
		}
		w.checkpointMatches = true
	}
	v.checkpointMatches = true
	// The time is read before the states. If a block arrives in between, the node seems staler than it is, never fresher.
	if v.newest, err = w.env.Chain.NewestTime(ctx); err != nil {
		return err
	}
	if v.relay.Standing.CuttingFor != 0 {
		return nil // the relay takes no move until the cut is done
	}
	if v.history, err = w.checkHistory(ctx, v.relay); err != nil {
		err = fmt.Errorf("check the history: %w", err)
	}
	for _, submission := range moves.AllPending(v.relay) {
		c, failure := w.readCandidate(ctx, v, submission)
		switch {
		case failure != nil:
			err = errors.Join(err, fmt.Errorf("check submission %d: %w", submission.Id, failure))
		case c.Kind == relaytypes.KindExtension:
			v.extension = &c
		case c.Kind == relaytypes.KindProposal:
			v.proposal = &c
		default:
			v.backtracks = append(v.backtracks, c)
		}
	}
	return errors.Join(err, w.readTakeovers(ctx, v))
}

func (w *Watcher) readCandidate(ctx context.Context, v *view, submission relaytypes.Submission) (c candidate, err error) {
	c.due = submission.WindowEnd.Time
	if c.Pending, err = moves.Decode(submission); err != nil {
		return c, err
	}
	if v.history.verdict == unchecked {
		return c, w.readBeforeHistoryCheck(ctx, v, &c)
	}
	switch lastTrue := v.history.own.Base; {
	case c.BaseState == lastTrue:
		c.own = v.history.own
		return c, nil
	case c.BaseState.Height >= lastTrue.Height:
		return c, nil
	case v.history.verdict == isFalse:
		if c.own, err = w.env.Chain.Run(ctx, c.BaseState); err != nil {
			return c, err
		}
	}
	if c.Kind.IsBacktrack() {
		err = w.loadDefenceSpan(ctx, v, &c)
	}
	return c, err
}

// readBeforeHistoryCheck reads what is needed to answer a submission before the whole history is checked, which
// can take many rounds. It accepts any base that is on the node's chain.
func (w *Watcher) readBeforeHistoryCheck(ctx context.Context, v *view, c *candidate) (err error) {
	switch {
	case c.Kind.IsBacktrack():
		return w.loadDefenceSpan(ctx, v, c)
	case c.Kind == relaytypes.KindExtension:
		c.own, err = w.runAfter(ctx, v.relay, c.BaseState)
		if !isOffChain(err) {
			return err
		}
	}
	return nil
}

// isOffChain reports whether an error only says that the node's chain lacks a state.
func isOffChain(err error) bool {
	return errors.Is(err, evidence.ErrDiverged) || errors.Is(err, evidence.ErrBehind)
}

// loadDefenceSpan loads the part of the history that can be shown against a backtrack. It leaves the span nil if
// the defence so far has gone into the false part of the history.
func (w *Watcher) loadDefenceSpan(ctx context.Context, v *view, c *candidate) error {
	span, err := moves.LoadDefenceSpan(ctx, w.env.Chain, w.env.Host.Relay, v.relay, c.Pending)
	if err == nil {
		c.span = &span
	} else if isOffChain(err) {
		return nil
	}
	return err
}

func (w *Watcher) readTakeovers(ctx context.Context, v *view) (err error) {
	for _, contest := range v.relay.Contests {
		if contest.TakeoverEnd == nil || contest.Submission.Relayer == v.me {
			continue
		}
		disputed, failure := moves.Decode(contest.Submission)
		c := candidate{Pending: disputed, due: contest.TakeoverEnd.Time}
		if failure == nil {
			c.own, failure = w.runAfter(ctx, v.relay, c.BaseState)
		}
		if failure == nil {
			v.takeovers = append(v.takeovers, c)
		} else if !isOffChain(failure) {
			err = errors.Join(err, fmt.Errorf("check submission %d: %w", c.Id, failure))
		}
	}
	return err
}

func (w *Watcher) readDisputes(ctx context.Context, v *view) (err error) {
	for _, contest := range v.relay.Contests {
		if contest.Challenger != v.me && contest.Submission.Relayer != v.me {
			continue
		}
		if failure := w.readDispute(ctx, v, contest); failure != nil {
			err = errors.Join(err, fmt.Errorf("read dispute %d: %w", contest.DisputeId, failure))
		}
	}
	return err
}

func (w *Watcher) readDispute(ctx context.Context, v *view, contest relaytypes.Contest) error {
	res, err := w.env.Host.Challenge.Dispute(ctx, &challengetypes.QueryDisputeRequest{DisputeId: contest.DisputeId})
	if err != nil || res.Dispute.Mover != v.me {
		return err
	}
	disputed, err := moves.Decode(contest.Submission)
	if err != nil {
		return err
	}
	turn := disputeTurn{DisputeStatus: res.Dispute, chain: w.env.Chain}
	if kept := w.journal.find(contest.Submission); kept != nil && turn.Turn == challengetypes.Defender {
		if turn.chain, err = kept.replay(w.env.Chain); err != nil {
			return err
		}
	}
	// A made-up witness may claim its work in fewer blocks than a true one needs.
	last := disputed.WitnessEnd.Height
	if turn.Turn == challengetypes.Challenger {
		last += v.relay.Params.MaxExtension
	}
	turn.own, err = turn.chain.RunTo(ctx, disputed.BaseState, last)
	if isOffChain(err) {
		turn.own, err = &evidence.Run{Base: disputed.BaseState}, nil
	}
	if err == nil {
		v.turns = append(v.turns, turn)
	}
	return err
}
