package safety

import (
	"fmt"
	"time"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

const (
	// A watcher takes its node for stale after half a window without a block. With fewer intervals
	// than this, chance alone does that in more than one look of 400.
	minWindowIntervals  = 12
	minWindow           = 10 * time.Minute
	minWindowHostBlocks = 50
	minHostBlockTime    = time.Second
	minCapTime          = 3 * day
	minResponseTime     = 30 * time.Minute
	minEvidenceTime     = time.Second
	minEvidenceLifetime = 6 * time.Hour
	minDeepTime         = 12 * time.Hour
	// The stakes may be this many times below the defaults, and the deposit this many times above.
	stakesBelow, depositAbove = 10, 100
	// An idle Relayer submits only now and then, so a lag of some hours means nothing.
	maxIdleTime = 2 * day
)

// CheckRelay returns what makes a relay unsafe, as far as that shows without a source node. The time
// is the host's, as in relay.Now.
func CheckRelay(relay relaytypes.RelayStatus, now time.Time) []string {
	r := review{subject: subject("Relay", relay.Id)}
	network, err := nakamoto.NetworkByName(relay.Network)
	if err != nil {
		return []string{fmt.Sprintf("%s follows a network that this program does not know, %.40q.", r.subject, relay.Network)}
	}
	if err := relay.Params.Validate(network); err != nil {
		return []string{fmt.Sprintf("%s has parameters that the chain would refuse: %v.", r.subject, err)}
	}
	var warnings []string
	if !isMainnet(network) {
		warnings = append(warnings, fmt.Sprintf("%s follows %s, a test network: its coins are worthless, and anyone can mine its blocks.",
			r.subject, network.Name()))
	}
	for _, doubt := range append(doubtBlocks(relay, network, now), doubtStanding(relay, network, now)...) {
		warnings = append(warnings, r.subject+" "+doubt+".")
	}
	defaults, _ := Defaults(network)
	r.flag(defaults.RequireEvidence && !relay.Params.RequireEvidence, "require_evidence",
		"takes blocks without evidence: if no watcher challenges within %s, a forgery that needed no mining enters its history",
		Span(relay.Params.VerificationWindow()))
	r.checkWindows(relay.Params, defaults)
	r.checkStakes(relay.Params, defaults)
	r.checkRepairs(relay.Params)
	return append(warnings, r.result(network)...)
}

// doubtStanding returns what is wrong at present, and may pass.
func doubtStanding(relay relaytypes.RelayStatus, network *nakamoto.Network, now time.Time) (doubts []string) {
	// On regtest, blocks come only when somebody asks for them.
	if lag := Lag(relay, now); lag > UsualLag(relay.Params)+maxIdleTime && !isRegtest(network) {
		doubts = append(doubts, fmt.Sprintf("is %s behind: if no Relayer serves it, no payment counts and nobody stops a forgery", Span(lag)))
	}
	if len(relay.Backtracks) > 0 || relay.Proposal != nil {
		doubts = append(doubts, "has a backtrack or a proposal pending: somebody may hold that its history is false")
	}
	return doubts
}

func (r *review) checkWindows(p, defaults relaytypes.RelayParams) {
	window := p.VerificationWindow()
	r.flag(p.Confirmations < defaults.Confirmations, "confirmations",
		"takes a block after too few confirmations, %d and not %d: a short fork could mint coins that were never paid", p.Confirmations, defaults.Confirmations)
	r.flag(window < minWindow || p.Recency-p.Margin < minWindowIntervals, "recency",
		"leaves only %s to challenge a forged block, and a watcher needs %s", Span(window), Span(max(minWindow, minWindowIntervals*p.BlockInterval)))
	switch blocks := window / p.HostBlockTime; {
	case blocks < minWindowHostBlocks:
		r.flag(true, "host_block_time", "leaves fewer than %d blocks of this chain to challenge a forgery after a halt", minWindowHostBlocks)
	case p.HostBlockTime < minHostBlockTime:
		r.flag(true, "host_block_time", "expects a block of this chain every %s, so its windows may last far longer than they say", Span(p.HostBlockTime))
	}
	r.flag(p.ResponseTime < minResponseTime, "response_time",
		"convicts an honest Relayer who is away for %s", Span(p.ResponseTime))
	r.flag(p.EvidenceTime < minEvidenceTime, "evidence_time",
		"gives an honest Relayer only %s for each block that it must show", Span(p.EvidenceTime))
}

func (r *review) checkStakes(p, defaults relaytypes.RelayParams) {
	if p.Deposit.Denom != defaults.Deposit.Denom {
		r.flag(true, "deposit", "takes its deposits in %s: whoever cannot get that coin cannot challenge a forgery", p.Deposit.Denom)
		return
	}
	usual := defaults.Deposit.Amount
	r.flag(p.Deposit.Amount.LT(usual.QuoRaw(stakesBelow)), "deposit",
		"stakes only %s on a submission, so a forgery costs little to try", p.Deposit)
	r.flag(p.Deposit.Amount.GT(usual.MulRaw(depositAbove)), "deposit",
		"asks %s for a challenge, which few watchers can afford", p.Deposit)
	// Showing a header costs much the same on every network.
	blockFee := relaytypes.DefaultRelayParams(nakamoto.Dogecoin).BlockFee()
	r.flag(p.BlockFee().LT(blockFee.QuoRaw(stakesBelow)), "max_extension",
		"has too small a deposit for its longest extension: a Relayer who wins a dispute gets %s%s for each of up to %d blocks, which may not pay its gas",
		p.BlockFee(), p.Deposit.Denom, p.MaxExtension)
	r.flag(p.Reward().LT(defaults.Reward().QuoRaw(stakesBelow)), "reward_bps",
		"rewards a true challenge with %s%s, which may not pay its gas", p.Reward(), p.Deposit.Denom)
	r.flag(p.DisputeFee().LT(defaults.DisputeFee().QuoRaw(stakesBelow)), "dispute_fee_bps",
		"can be stalled with false challenges for %s%s each", p.DisputeFee(), p.Deposit.Denom)
	r.flag(p.Penalty().LT(defaults.Penalty().QuoRaw(stakesBelow)), "penalty_bps",
		"can be held back with stale submissions for %s%s each", p.Penalty(), p.Deposit.Denom)
}

func (r *review) checkRepairs(p relaytypes.RelayParams) {
	// In hours, as the product may not fit a Duration.
	r.flag(float64(p.MaxExtension)*p.BlockInterval.Hours() < minCapTime.Hours(), "max_extension",
		"makes a forgery slow to repair once it is %d blocks old, and the watchers may be away for longer", p.MaxExtension)
	r.flag(p.EvidenceLifetime < minEvidenceLifetime, "evidence_lifetime",
		"forgets evidence after %s, which may be too soon to send all of a repair", Span(p.EvidenceLifetime))
	r.flag(p.DeepWindow < minDeepTime, "deep_window",
		"lets anyone rewrite its whole history unless somebody answers within %s", Span(p.DeepWindow))
	r.flag(p.DeepDelay < minDeepTime, "deep_delay",
		"allows a deep backtrack only %s after a proposal was stopped, before people have time to look", Span(p.DeepDelay))
}
