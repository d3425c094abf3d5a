package types

import (
	"time"

	"cosmossdk.io/math"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
	"github.com/wowbridge/wowbridge/x/hostclock"
)

// The rules here are pure, so that a watcher can work out what the chain will say.

// IsBacktrack reports whether the kind is a backtrack, deep or not.
func (k Kind) IsBacktrack() bool { return k == KindBacktrack || k == KindDeepBacktrack }

// HeaviestState returns the encoded state whose work a defence or a displacement has to beat.
func (s Submission) HeaviestState() []byte {
	if len(s.ConfirmedLast) > 0 {
		return s.ConfirmedLast
	}
	return s.WitnessLast
}

// VerificationWindow returns d - k block intervals.
func (p RelayParams) VerificationWindow() time.Duration {
	return time.Duration(p.Recency-p.Margin) * p.BlockInterval
}

// Window returns how long a submission of the kind waits to be accepted.
func (p RelayParams) Window(kind Kind) time.Duration {
	if kind == KindProposal || kind == KindDeepBacktrack {
		return p.DeepWindow
	}
	return p.VerificationWindow()
}

// WindowEnd returns when a window of length d that begins at start is over, on both host clocks.
func (p RelayParams) WindowEnd(start hostclock.Time, d time.Duration) hostclock.Time {
	return start.After(d, p.HostBlockTime)
}

// IsConfirmedBy reports whether the blocks after one state, up to another, have at least c times the work of the
// base block.
func (p RelayParams) IsConfirmedBy(base, from, to nakamoto.State) bool {
	return WorkBetween(from, to).Cmp(WorkOfBlocks(p.Confirmations, base)) >= 0
}

// IsLongerByRecency reports whether one state leads another by at least d times the work of the base block.
func (p RelayParams) IsLongerByRecency(base, shorter, longer nakamoto.State) bool {
	return WorkBetween(shorter, longer).Cmp(WorkOfBlocks(p.Recency, base)) >= 0
}

// IsStale reports whether a commitment made now is short and ends more than c + d block intervals ago.
//
// A commitment is short if it has fewer than d blocks, or fewer than half of those that the cap allows beside the
// witness. The witness does not count: nobody disputes the witness of a true commitment, so a made-up one could
// pad a single block to the cap.
func (p RelayParams) IsStale(base, last nakamoto.State, now time.Time) bool {
	short := last.Height-base.Height < max(p.Recency, (p.MaxExtension-p.Confirmations)/2)
	age := now.Sub(time.Unix(int64(last.Time()), 0))
	return short && age > time.Duration(p.Confirmations+p.Recency)*p.BlockInterval
}

// TraceEnds are the last state that a submission commits to, and the state with the most work that it shows.
type TraceEnds struct{ Commitment, Heaviest nakamoto.State }

// DisplacesStale reports whether a submission made now, from the same base, displaces an old one because that is stale.
func (p RelayParams) DisplacesStale(old Submission, base nakamoto.State, oldEnds, ends TraceEnds, now time.Time) bool {
	switch {
	case old.Kind.IsBacktrack() && p.IsStale(base, ends.Commitment, now):
		// If one stale backtrack could displace another, a Relayer could renew the window again and again with a
		// few more true blocks, and keep a repair out.
		return false
	case old.Proven && WorkBetween(oldEnds.Heaviest, ends.Heaviest).Sign() < 0:
		// The old submission has more work, so the two could displace each other for ever.
		return false
	}
	return old.Stale && p.IsLongerByRecency(base, oldEnds.Commitment, ends.Commitment)
}

// HasEnoughLead reports whether a trace from the same base is heavy enough to displace an old submission as a fork.
//
// A private chain can lower its difficulty until blocks cost nothing, and two proven forks could then displace
// each other for ever. Half a block's work still lets one honest block decide after the difficulty has dipped.
func HasEnoughLead(old Submission, base, oldHeaviest, end nakamoto.State) bool {
	lead := WorkBetween(oldHeaviest, end)
	return lead.Sign() > 0 && (!old.Proven || lead.Lsh(lead, 1).Cmp(WorkOfBlocks(1, base)) >= 0)
}

// IsDeep reports whether a backtrack would be a deep one, given the first commitment that it replaces.
func (p RelayParams) IsDeep(replaced Commitment, now hostclock.Time) bool {
	return now.Reached(p.WindowEnd(replaced.AcceptedAt, time.Duration(p.MaxExtension)*p.BlockInterval))
}

// AllowsDeep reports whether the relay takes a deep backtrack now.
func (s Standing) AllowsDeep(params RelayParams, now hostclock.Time) bool {
	return params.RequireEvidence || s.DeepFrom != nil && now.Reached(*s.DeepFrom)
}

func (p RelayParams) partOfDeposit(bps uint32) math.Int {
	return p.Deposit.Amount.MulRaw(int64(bps)).QuoRaw(modkit.WholeBps)
}

// Penalty returns what a stale submission costs once its replacement is accepted.
func (p RelayParams) Penalty() math.Int { return p.partOfDeposit(p.PenaltyBps) }

// Reward returns what the winner of a dispute gets from the loser.
func (p RelayParams) Reward() math.Int { return p.partOfDeposit(p.RewardBps) }

// DisputeFee returns what is burned from a Challenger who loses.
func (p RelayParams) DisputeFee() math.Int { return p.partOfDeposit(p.DisputeFeeBps) }

// BlockFee returns what a Challenger who loses pays for each block shown. It is the most that lets
// one deposit cover the longest extension.
func (p RelayParams) BlockFee() math.Int {
	return p.Deposit.Amount.Sub(p.Reward()).Sub(p.DisputeFee()).QuoRaw(int64(p.MaxExtension))
}

// DisputeTiming returns the clocks of the relay's disputes.
func (p RelayParams) DisputeTiming() challengetypes.Timing {
	return challengetypes.Timing{ResponseTime: p.ResponseTime, StepTime: p.EvidenceTime, HostBlockTime: p.HostBlockTime}
}
