package safety

import (
	"fmt"
	"time"

	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

const (
	// A watcher treats its node as stale after half a window without a block. With fewer block intervals in a
	// window than this, chance alone causes that in more than 1 check in 400.
	minWindowIntervals  = 12
	minWindow           = 10 * time.Minute
	minWindowHostBlocks = 50
	minHostBlockTime    = time.Second
	minCapTime          = 3 * day
	minResponseTime     = 30 * time.Minute
	minEvidenceTime     = time.Second
	minEvidenceLifetime = 6 * time.Hour
	minDeepTime         = 12 * time.Hour
	// A deposit, fee, reward or penalty may be stakesBelow times lower than its default, and the deposit may be
	// depositAbove times higher.
	stakesBelow, depositAbove = 10, 100
	// An idle Relayer submits only now and then, so a lag of some hours means nothing.
	maxIdleTime = 2 * day
)

// CheckRelay returns what makes a relay unsafe, as far as can be told without a source node. now is the host's
// time, as in relay.Now.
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
	for _, warning := range append(blockWarnings(relay, network, now), statusWarnings(relay, network, now)...) {
		warnings = append(warnings, r.subject+" "+warning+".")
	}
	defaults, _ := Defaults(network)
	r.warnIf(defaults.RequireEvidence && !relay.Params.RequireEvidence, "require_evidence",
		"takes blocks without evidence: if no watcher challenges within %s, a forgery that needed no mining enters its history",
		display.Duration(relay.Params.VerificationWindow()))
	r.checkWindows(relay.Params, defaults)
	r.checkStakes(relay.Params, defaults)
	r.checkRepairs(relay.Params)
	return append(warnings, r.result(network)...)
}

// statusWarnings returns what is wrong with a relay at present but may be temporary.
func statusWarnings(relay relaytypes.RelayStatus, network *nakamoto.Network, now time.Time) (warnings []string) {
	// On regtest, blocks come only when somebody asks for them.
	if lag := Lag(relay, now); lag > UsualLag(relay.Params)+maxIdleTime && !isRegtest(network) {
		warnings = append(warnings, fmt.Sprintf("is %s behind: if no Relayer serves it, no payment counts and nobody stops a forgery", display.Duration(lag)))
	}
	if len(relay.Backtracks) > 0 || relay.Proposal != nil {
		warnings = append(warnings, "has a backtrack or a proposal pending: somebody may believe that its history is false")
	}
	return warnings
}

func (r *review) checkWindows(p, defaults relaytypes.RelayParams) {
	window := p.VerificationWindow()
	r.warnIf(p.Confirmations < defaults.Confirmations, "confirmations",
		"accepts a block after too few confirmations, %d and not %d: a short fork could mint coins that were never paid", p.Confirmations, defaults.Confirmations)
	r.warnIf(window < minWindow || p.Recency-p.Margin < minWindowIntervals, "recency",
		"leaves only %s to challenge a forged block, and a watcher needs %s", display.Duration(window), display.Duration(max(minWindow, minWindowIntervals*p.BlockInterval)))
	switch blocks := window / p.HostBlockTime; {
	case blocks < minWindowHostBlocks:
		r.warnIf(true, "host_block_time", "leaves fewer than %d blocks of this chain to challenge a forgery after a halt", minWindowHostBlocks)
	case p.HostBlockTime < minHostBlockTime:
		r.warnIf(true, "host_block_time", "expects a block of this chain every %s, so its windows may last far longer than they say", display.Duration(p.HostBlockTime))
	}
	r.warnIf(p.ResponseTime < minResponseTime, "response_time",
		"convicts an honest Relayer who is away for %s", display.Duration(p.ResponseTime))
	r.warnIf(p.EvidenceTime < minEvidenceTime, "evidence_time",
		"gives an honest Relayer only %s for each block that it must show", display.Duration(p.EvidenceTime))
}

func (r *review) checkStakes(p, defaults relaytypes.RelayParams) {
	if p.Deposit.Denom != defaults.Deposit.Denom {
		r.warnIf(true, "deposit", "takes its deposits in %s: whoever cannot get that coin cannot challenge a forgery", p.Deposit.Denom)
		return
	}
	usual := defaults.Deposit.Amount
	r.warnIf(p.Deposit.Amount.LT(usual.QuoRaw(stakesBelow)), "deposit",
		"stakes only %s on a submission, so a forgery costs little to try", p.Deposit)
	r.warnIf(p.Deposit.Amount.GT(usual.MulRaw(depositAbove)), "deposit",
		"asks %s for a challenge, which few watchers can afford", p.Deposit)
	// Showing a header costs much the same on every network.
	blockFee := relaytypes.DefaultRelayParams(nakamoto.Dogecoin).BlockFee()
	r.warnIf(p.BlockFee().LT(blockFee.QuoRaw(stakesBelow)), "max_extension",
		"has too small a deposit for its longest extension: a Relayer who wins a dispute gets %s%s for each of up to %d blocks, which may not pay its gas",
		p.BlockFee(), p.Deposit.Denom, p.MaxExtension)
	r.warnIf(p.Reward().LT(defaults.Reward().QuoRaw(stakesBelow)), "reward_bps",
		"rewards a true challenge with %s%s, which may not pay its gas", p.Reward(), p.Deposit.Denom)
	r.warnIf(p.DisputeFee().LT(defaults.DisputeFee().QuoRaw(stakesBelow)), "dispute_fee_bps",
		"can be stalled with false challenges for %s%s each", p.DisputeFee(), p.Deposit.Denom)
	r.warnIf(p.Penalty().LT(defaults.Penalty().QuoRaw(stakesBelow)), "penalty_bps",
		"can be held back with stale submissions for %s%s each", p.Penalty(), p.Deposit.Denom)
}

func (r *review) checkRepairs(p relaytypes.RelayParams) {
	// The comparison is in hours, because the product may not fit in a Duration.
	r.warnIf(float64(p.MaxExtension)*p.BlockInterval.Hours() < minCapTime.Hours(), "max_extension",
		"makes a forgery slow to repair once it is %d blocks old, and the watchers may be away for longer", p.MaxExtension)
	r.warnIf(p.EvidenceLifetime < minEvidenceLifetime, "evidence_lifetime",
		"forgets evidence after %s, which may be too soon to send all of a repair", display.Duration(p.EvidenceLifetime))
	r.warnIf(p.DeepWindow < minDeepTime, "deep_window",
		"lets anyone rewrite its whole history unless somebody answers within %s", display.Duration(p.DeepWindow))
	r.warnIf(p.DeepDelay < minDeepTime, "deep_delay",
		"allows a deep backtrack only %s after a proposal was stopped, before people have time to look", display.Duration(p.DeepDelay))
}
