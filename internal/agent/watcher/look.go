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

// look reads the host and then the node, so the node has had time for any block that the host knows.
// A view that comes with an error lacks the parts that could not be read.
func (w *Watcher) look(ctx context.Context) (*view, error) {
	v := &view{me: w.env.Sender.Address(), config: w.config}
	if err := w.lookAtAccount(ctx, v); err != nil {
		return nil, err
	}
	if w.journal == nil {
		var err error
		if w.journal, err = openJournal(w.config.Dir, v.relay.Id, v.me); err != nil {
			return nil, err
		}
	}
	failure := w.settle(ctx, v)
	failure = errors.Join(failure, w.lookAtSource(ctx, v), w.lookAtGames(ctx, v))
	v.conviction, v.damage = w.journal.conviction(), w.journal.damage
	return v, failure
}

func (w *Watcher) lookAtAccount(ctx context.Context, v *view) (err error) {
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

func (w *Watcher) lookAtSource(ctx context.Context, v *view) (err error) {
	if w.env.CheckNode != nil {
		if err := w.env.CheckNode(ctx); err != nil {
			return err
		}
	}
	if !w.trusted {
		if err := w.env.Chain.CheckRelay(ctx, v.relay); err != nil {
			return err
		}
		w.trusted = true
	}
	v.trusted = true
	// Read first, the time can only make the states that follow seem staler than they are.
	if v.newest, err = w.env.Chain.NewestTime(ctx); err != nil {
		return err
	}
	if v.relay.Standing.CuttingFor != 0 {
		return nil // the relay takes no move until the cut is done
	}
	if v.history, err = w.audit(ctx, v.relay); err != nil {
		err = fmt.Errorf("check the history: %w", err)
	}
	for _, submission := range moves.AllPending(v.relay) {
		c, failure := w.lookAtCandidate(ctx, v, submission)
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
	return errors.Join(err, w.lookAtTakeovers(ctx, v))
}

func (w *Watcher) lookAtCandidate(ctx context.Context, v *view, submission relaytypes.Submission) (c candidate, err error) {
	c.due = submission.WindowEnd.Time
	if c.Pending, err = moves.Decode(submission); err != nil {
		return c, err
	}
	if v.history.verdict == unchecked {
		return c, w.lookAheadOfAudit(ctx, v, &c)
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

// lookAheadOfAudit reads what it takes to answer a submission before the whole history is checked, which
// can take many rounds. Any base that is on the node's chain will do.
func (w *Watcher) lookAheadOfAudit(ctx context.Context, v *view, c *candidate) (err error) {
	switch {
	case c.Kind.IsBacktrack():
		return w.loadDefenceSpan(ctx, v, c)
	case c.Kind == relaytypes.KindExtension:
		if c.own, err = w.runAfter(ctx, v.relay, c.BaseState); !isOffChain(err) {
			return err
		}
	}
	return nil
}

// isOffChain reports whether an error only says that the node's chain lacks a state.
func isOffChain(err error) bool {
	return errors.Is(err, evidence.ErrDiverged) || errors.Is(err, evidence.ErrBehind)
}

// loadDefenceSpan finds none for a backtrack that is defended into the false part of the history.
func (w *Watcher) loadDefenceSpan(ctx context.Context, v *view, c *candidate) error {
	span, err := moves.LoadDefenceSpan(ctx, w.env.Chain, w.env.Host.Relay, v.relay, c.Pending)
	if err == nil {
		c.span = &span
	} else if isOffChain(err) {
		return nil
	}
	return err
}

func (w *Watcher) lookAtTakeovers(ctx context.Context, v *view) (err error) {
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

func (w *Watcher) lookAtGames(ctx context.Context, v *view) (err error) {
	for _, contest := range v.relay.Contests {
		if contest.Challenger != v.me && contest.Submission.Relayer != v.me {
			continue
		}
		if failure := w.lookAtGame(ctx, v, contest); failure != nil {
			err = errors.Join(err, fmt.Errorf("read dispute %d: %w", contest.DisputeId, failure))
		}
	}
	return err
}

func (w *Watcher) lookAtGame(ctx context.Context, v *view, contest relaytypes.Contest) error {
	res, err := w.env.Host.Challenge.Dispute(ctx, &challengetypes.QueryDisputeRequest{DisputeId: contest.DisputeId})
	if err != nil || res.Dispute.Mover != v.me {
		return err
	}
	disputed, err := moves.Decode(contest.Submission)
	if err != nil {
		return err
	}
	g := game{DisputeStatus: res.Dispute, chain: w.env.Chain}
	if kept := w.journal.find(contest.Submission); kept != nil && g.Turn == challengetypes.Defender {
		if g.chain, err = kept.replay(w.env.Chain); err != nil {
			return err
		}
	}
	// A made-up witness may claim its work in fewer blocks than a true one needs.
	last := disputed.WitnessEnd.Height
	if g.Turn == challengetypes.Challenger {
		last += v.relay.Params.MaxExtension
	}
	g.own, err = g.chain.RunTo(ctx, disputed.BaseState, last)
	if isOffChain(err) {
		g.own, err = &evidence.Run{Base: disputed.BaseState}, nil
	}
	if err == nil {
		v.games = append(v.games, g)
	}
	return err
}
