package keeper

import (
	"bytes"
	"context"
	"time"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/pkg/rangetree"
	"github.com/wowbridge/wowbridge/x/challenge/types"
)

// show checks evidence for the next states that the Defender owes, and changes the phase once enough has been
// shown.
func (g *game) show(ctx context.Context, evidenceIDs []string, flanks [][]byte) error {
	run, err := types.Chain(evidenceIDs, func(id string) (types.Run, error) { return g.judge.Evidence(ctx, g.Claim.Subject, id) })
	if err != nil {
		return err
	}
	modkit.ChargeHashes(ctx, len(run.Nodes)+len(flanks), "evidence nodes")
	if err := g.checkInTrace(run, flanks); err != nil {
		return err
	}
	shown := run.Range()
	g.Shown += uint32(shown.Len())
	if shown.Last == g.Claim.Range().Last {
		g.end(types.Defender, types.EndingShown)
		return nil
	}
	g.Next = shown.Last + 1
	if g.Phase == types.PhaseShowAll {
		return nil
	}

	// Only the Judge knows how long a sample must be, so the Defender gains the time for each state as it shows
	// it.
	g.DefenderClock += time.Duration(shown.Len()) * g.Timing.StepTime
	if len(g.SampleBase) == 0 {
		g.SampleBase = run.Start
	}
	enough, err := g.judge.IsEnough(ctx, g.Claim.Subject, g.SampleBase, run.End)
	if enough {
		g.Phase = types.PhaseDecide
	}
	return err
}

// checkInTrace checks that the run's states are those of the claimed trace from the next position owed, and that
// the run starts from the trace's state before that position.
func (g *game) checkInTrace(run types.Run, rawFlanks [][]byte) error {
	if first := run.Range().First; first != g.Next {
		return types.ErrWrongEvidence.Wrapf("it starts at position %d, and %d is owed next", first, g.Next)
	}
	nodes := run.Nodes
	if g.Next > g.Claim.Range().First {
		before := rangetree.Node{Range: rangetree.Range{First: g.Next - 1, Last: g.Next - 1}, Hash: rangetree.Leaf(run.Start)}
		nodes = append([]rangetree.Node{before}, nodes...)
	} else if !bytes.Equal(run.Start, g.Claim.Base) {
		return types.ErrWrongEvidence.Wrap("it does not start from the base")
	}
	flanks, err := modkit.ParseHashes[rangetree.Hash](rawFlanks, types.MaxFlanks)
	if err != nil {
		return types.ErrMalformed.Wrapf("flanks: %v", err)
	}
	segments, err := types.ParseNodes(g.Claim.Segments)
	if err != nil {
		return err
	}
	if err := rangetree.VerifyRun(segments, nodes, flanks); err != nil {
		return types.ErrWrongEvidence.Wrap(err.Error())
	}
	return nil
}
