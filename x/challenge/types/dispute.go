package types

import (
	"errors"
	"slices"
	"time"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/pkg/rangetree"
)

// maxClock keeps every deadline within what a timer can store.
const maxClock = 20 * 365 * 24 * time.Hour

// Turn returns the side that must move in the phase.
func (p Phase) Turn() Side {
	switch p {
	case PhaseOpen, PhaseShowSample, PhaseShowAll:
		return Defender
	case PhasePoint, PhaseDecide:
		return Challenger
	default:
		return NoSide
	}
}

// Opponent returns the other side.
func (s Side) Opponent() Side {
	if s == Defender {
		return Challenger
	}
	return Defender
}

// Party returns the address that plays a side, or "".
func (d Dispute) Party(side Side) string {
	switch side {
	case Defender:
		return d.Defender
	case Challenger:
		return d.Challenger
	default:
		return ""
	}
}

// Range returns the positions of the whole trace. The claim must be valid.
func (c Claim) Range() rangetree.Range {
	return rangetree.Range{First: c.Segments[0].First, Last: c.Segments[len(c.Segments)-1].Last}
}

// RangesToOpen returns the nodes whose hashes the Defender owes in PhaseOpen, in order.
func (d Dispute) RangesToOpen() []rangetree.Range {
	var ranges []rangetree.Range
	for _, node := range d.Nodes {
		ranges = append(ranges, node.Range().Fan(FanDepth)...)
	}
	return ranges
}

// FlanksOfRun returns the nodes whose hashes go with evidence from the next position owed to last.
func (d Dispute) FlanksOfRun(last uint32) []rangetree.Range {
	run := rangetree.Range{First: max(d.Next-1, d.Claim.Range().First), Last: last}
	var trees []rangetree.Range
	for _, segment := range d.Claim.Segments {
		trees = append(trees, segment.Range())
	}
	return slices.Concat(rangetree.Flanks(trees, run))
}

// Validate checks that the segments are consecutive, and start after position 0 so that the base has a position.
func (c Claim) Validate() error {
	if len(c.Segments) == 0 || len(c.Segments) > maxSegments {
		return ErrInvalidDispute.Wrapf("a trace has 1 to %d segments, not %d", maxSegments, len(c.Segments))
	}
	if c.Segments[0].First == 0 {
		return ErrInvalidDispute.Wrap("a trace starts at position 1 or later")
	}
	return checkConsecutive(c.Segments)
}

func checkConsecutive(nodes []Node) error {
	if _, err := ParseNodes(nodes); err != nil {
		return err
	}
	for i, node := range nodes {
		if node.Last < node.First || i > 0 && uint64(node.First) != uint64(nodes[i-1].Last)+1 {
			return ErrInvalidDispute.Wrapf("the node of %d to %d leaves a gap or overlaps", node.First, node.Last)
		}
	}
	return nil
}

// Validate checks that the clocks of a dispute over that many states stay in range.
func (t Timing) Validate(states uint64) error {
	const grants = 4 // the response time is given at most three times; the steps take the fourth share
	switch {
	case t.ResponseTime <= 0 || t.StepTime <= 0 || t.HostBlockTime <= 0:
		return ErrInvalidDispute.Wrap("its times must be positive")
	case max(t.ResponseTime, t.HostBlockTime) > maxClock/grants || states > uint64(maxClock/grants/t.StepTime):
		return ErrInvalidDispute.Wrap("its clocks would run for years")
	}
	return nil
}

// Validate checks that the dispute can be played on from where it stands.
func (d Dispute) Validate() error {
	if err := d.Claim.Validate(); err != nil {
		return err
	}
	trace := d.Claim.Range()
	if err := errors.Join(
		d.Timing.Validate(trace.Len()),
		checkConsecutive(d.Nodes),
		modkit.CheckStoredAccount("defender", d.Defender),
		modkit.CheckStoredAccount("challenger", d.Challenger),
	); err != nil {
		return ErrInvalidDispute.Wrap(err.Error())
	}
	bisecting := d.Phase == PhaseOpen || d.Phase == PhasePoint
	switch {
	case d.Form != FormWhole && d.Form != FormBisection:
		return ErrInvalidDispute.Wrapf("form %d is unknown", d.Form)
	case d.Phase == PhaseOver && d.Party(d.Winner) != "":
		return nil
	case d.Phase.Turn() == NoSide:
		return ErrInvalidDispute.Wrap("it has neither a turn nor a winner")
	case bisecting && (len(d.Nodes) == 0 || !trace.Contains(d.Nodes[0].First) || !trace.Contains(d.Nodes[len(d.Nodes)-1].Last)),
		!bisecting && !trace.Contains(d.Next):
		return ErrInvalidDispute.Wrap("the part in question is not in the trace")
	}
	return nil
}
