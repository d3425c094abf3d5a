package watcher

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	errorsmod "cosmossdk.io/errors"
	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/agent/alerts"
	"github.com/wowbridge/wowbridge/internal/client/evidence"
	"github.com/wowbridge/wowbridge/internal/client/moves"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// step is a move with what the watcher needs in order to make it.
type step struct {
	moves.Move
	// what describes the move in the log. It must complete the phrase "cannot ...".
	what string
	// due is the move's deadline, by which the steps are ordered. The zero time goes first.
	due time.Time
	// routine marks an ordinary extension, which goes after all other moves.
	routine bool
	// needsDeposit says that the move ties up one deposit.
	needsDeposit bool
	// offered is the trace of a submission.
	offered *evidence.Extension
	// chain, if set, supplies the headers to cite, which the node may no longer have.
	chain *evidence.Chain
	// canWaitForProofs says that the move has time to wait for bulletproofs.
	canWaitForProofs bool
	// fallback is made instead if the move fails or needs more than one transaction.
	fallback *step
}

// plan is a round's steps, in order.
type plan struct {
	steps    []step
	warnings []alerts.Alert
	err      error
	// waiting says that something waits for the history to grow.
	waiting bool
}

// solver builds a plan from a view. It reads no clock, file or chain.
type solver struct {
	*view
	plan
}

func solve(v *view) plan {
	s := solver{view: v}
	if v.conviction != "" {
		s.alarm("THIS RELAYER WAS CONVICTED AND HAS STOPPED SUBMITTING: %s", v.conviction)
	}
	for _, damage := range v.damage {
		s.warn("%s", damage)
	}
	s.waiting = v.relay.Submission != nil || len(v.relay.Backtracks) > 0 || v.history.verdict == isFalse
	s.judgeProposal()
	switch v.history.verdict {
	case isTrue:
		if err := v.history.own.CheckTimes(v.relay); err != nil {
			s.warnings = append(s.warnings, alerts.Warning("block_from_future", "%v", err))
		}
		s.judgeExtension()
		s.extendHistory()
		s.defendHistory()
	case isFalse:
		s.repairHistory()
	case unchecked:
		if v.checkpointMatches && v.relay.Standing.CuttingFor == 0 {
			s.warn("the history is not checked against the source node yet, so it is neither extended nor repaired")
		}
		s.judgeExtension()
		s.defendHistory()
	}
	for _, c := range v.takeovers {
		s.judgeTakeover(&c)
	}
	for _, turn := range v.turns {
		s.moveInDispute(turn)
	}
	slices.SortStableFunc(s.steps, func(a, b step) int {
		switch {
		case a.routine == b.routine:
			return a.due.Compare(b.due)
		case a.routine:
			return 1
		}
		return -1
	})
	if v.checkpointMatches {
		s.topUpDeposit()
	}
	return s.plan
}

func (s *solver) add(next step) { s.steps = append(s.steps, next) }

func (s *solver) warn(format string, args ...any) {
	s.warnings = append(s.warnings, alerts.Warning("", format, args...))
}

func (s *solver) alarm(format string, args ...any) {
	s.warnings = append(s.warnings, alerts.Alarm("", format, args...))
}

// built reports whether a move could be built, and records the error unless the node merely lacks the blocks for
// it.
func (s *solver) built(err error) bool {
	if err != nil && !errorsmod.IsOf(err, evidence.ErrTooFewBlocks, relaytypes.ErrDoesNotDisplace, relaytypes.ErrDefenceShort, relaytypes.ErrBacktrackLight) {
		s.err = errors.Join(s.err, err)
	}
	return err == nil
}

// topUpDeposit adds whole deposits as needed, but never spends the whole balance. The top-up goes before the other
// steps only if one of them needs it.
func (s *solver) topUpDeposit() {
	one, safe := s.relay.Params.Deposit, s.relay.Params.MaxOpenDisputes+2
	needed := s.deposit.Held
	for _, next := range s.steps {
		if next.needsDeposit {
			needed = needed.Add(one.Amount)
		}
	}
	wanted := math.MaxInt(needed, one.Amount.MulRaw(int64(cmp.Or(s.config.Deposits, safe))))
	affordable := s.balance.SubRaw(1).Quo(one.Amount).Mul(one.Amount)
	posted := s.deposit.Amount
	if short := math.MinInt(wanted.Sub(posted), affordable); short.IsPositive() {
		amount := sdk.NewCoin(one.Denom, short)
		topUp := step{
			Move: moves.Move{Msg: &relaytypes.MsgAddDeposit{Relayer: s.me, RelayId: s.relay.Id, Amount: amount}},
			what: fmt.Sprintf("add %s to the deposit", amount),
		}
		place := len(s.steps)
		if needed.GT(posted) {
			place = 0
		}
		s.steps, posted = slices.Insert(s.steps, place, topUp), posted.Add(short)
	}
	if count := posted.Quo(one.Amount); count.LT(math.NewInt(int64(safe))) {
		s.warn("%s has %s of the %d deposits of %s that a watcher needs: a flood of submissions could tie them all up", s.me, count, safe, one)
	}
}
