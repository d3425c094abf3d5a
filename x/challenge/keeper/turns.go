package keeper

import (
	"context"
	"time"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/x/challenge/types"
	"github.com/wowbridge/wowbridge/x/hostclock"
)

// game is a dispute that has been loaded for one move. Its timer is stopped until it is saved.
type game struct {
	types.Dispute
	judge types.Judge
	now   hostclock.Time
	// storedTags are the tags that the index holds for the dispute.
	storedTags []string
}

// Open starts a dispute with the Defender to move, and returns its id. The Judge that the claim
// names must already hold both stakes.
func (k *Keeper) Open(ctx context.Context, claim types.Claim, defender, challenger string, form types.Form, timing types.Timing) (uint64, error) {
	g := &game{Dispute: types.Dispute{
		Claim: claim, Defender: defender, Challenger: challenger, Form: form, Timing: timing,
		Phase: types.PhaseOpen, Nodes: claim.Segments, DefenderClock: timing.ResponseTime, ChallengerClock: timing.ResponseTime,
	}}
	err := g.Validate()
	if err != nil {
		return 0, err
	}
	if g.judge, err = k.judgeOf(g.Dispute); err != nil {
		return 0, err
	}
	if g.now, err = k.clock.Now(ctx); err != nil {
		return 0, err
	}
	if g.Id, err = modkit.NextNumber(ctx, k.count); err != nil {
		return 0, err
	}
	if form == types.FormWhole {
		g.Nodes, g.Next = nil, claim.Range().First
		g.oweAll()
	}
	if err := modkit.Emit(ctx, &types.EventDisputeOpened{
		DisputeId: g.Id, Judge: claim.Judge, Subject: claim.Subject, Scope: claim.Scope, Defender: defender, Challenger: challenger, Form: form,
	}); err != nil {
		return 0, err
	}
	return g.Id, k.save(ctx, g, step{types.MoveChallenge, types.Challenger, claim.Range()})
}

// resume loads an open dispute and stops its timer.
func (k *Keeper) resume(ctx context.Context, disputeID uint64) (*game, error) {
	dispute, err := k.Dispute(ctx, disputeID)
	if err != nil {
		return nil, err
	}
	if dispute.Phase == types.PhaseOver {
		return nil, types.ErrDisputeOver.Wrapf("%s won dispute %d", dispute.Party(dispute.Winner), disputeID)
	}
	g := &game{Dispute: dispute, storedTags: tagsOfDispute(dispute)}
	if g.judge, err = k.judgeOf(dispute); err != nil {
		return nil, err
	}
	if g.now, err = k.clock.Now(ctx); err != nil {
		return nil, err
	}
	return g, k.deadlines.Cancel(ctx, disputeID, dispute.Deadline)
}

// save records a step, then starts the next turn or has the Judge enforce the verdict.
func (k *Keeper) save(ctx context.Context, g *game, s step) error {
	if err := k.record(ctx, g, s); err != nil {
		return err
	}
	if g.Phase == types.PhaseOver {
		if err := k.store(ctx, g.Dispute, g.storedTags); err != nil {
			return err
		}
		if err := modkit.Emit(ctx, &types.EventDisputeEnded{DisputeId: g.Id, Winner: g.Winner, Ending: g.Ending, Shown: g.Shown}); err != nil {
			return err
		}
		return g.judge.Enforce(ctx, g.Dispute)
	}
	g.TurnStart, g.Deadline = g.now, g.now.After(*g.runningClock(), g.Timing.HostBlockTime)
	if err := k.store(ctx, g.Dispute, g.storedTags); err != nil {
		return err
	}
	return modkit.Emit(ctx, &types.EventTurnStarted{
		DisputeId: g.Id, Round: g.Round, Phase: g.Phase, Mover: g.Party(g.Phase.Turn()), Deadline: g.Deadline,
	})
}

func (k *Keeper) timeOut(ctx context.Context, disputeID uint64) error {
	g, err := k.resume(ctx, disputeID)
	if err != nil {
		return err
	}
	late := g.Phase.Turn()
	g.end(late.Opponent(), types.EndingOutOfTime)
	return k.save(ctx, g, step{kind: types.MoveTimeOut, side: late})
}

func (g *game) runningClock() *time.Duration {
	if g.Phase.Turn() == types.Defender {
		return &g.DefenderClock
	}
	return &g.ChallengerClock
}

// stopClock takes the time of this turn off the mover's clock, and refuses a move that is late.
func (g *game) stopClock() error {
	if g.now.Reached(g.Deadline) {
		return types.ErrOutOfTime.Wrapf("%s had until %s", g.Party(g.Phase.Turn()), g.Deadline.Time.Format(time.RFC3339))
	}
	*g.runningClock() -= g.now.Since(g.TurnStart, g.Timing.HostBlockTime)
	return nil
}

// oweAll makes the Defender owe every state from the next to the last, and adds the time for them to its clock.
func (g *game) oweAll() {
	g.Phase = types.PhaseShowAll
	g.DefenderClock += time.Duration(g.Claim.Range().Last-g.Next+1) * g.Timing.StepTime
}

func (g *game) end(winner types.Side, ending types.Ending) {
	g.Phase, g.Winner, g.Ending, g.Nodes = types.PhaseOver, winner, ending, nil
}
