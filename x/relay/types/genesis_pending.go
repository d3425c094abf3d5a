package types

import (
	"errors"
	"fmt"
	"slices"

	"cosmossdk.io/math"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// hold notes that a Relayer's deposit must hold an amount.
func (c genesisCheck) hold(relayID uint64, relayer string, amount func(RelayParams) math.Int) {
	owner := depositOwner{relayID, relayer}
	c.held[owner] = modkit.OrZero(c.held[owner]).Add(amount(c.genesis.Relays[relayID-1].Params))
}

func wholeDeposit(params RelayParams) math.Int { return params.Deposit.Amount }

// staked checks a submission that is pending or disputed, notes the stakes that it holds, and returns its base.
func (c genesisCheck) staked(s Submission) (nakamoto.State, error) {
	base, baseErr := ParseState("base", s.Base)
	last, lastErr := ParseState("commitment_last", s.CommitmentLast)
	witness, witnessErr := ParseState("witness_last", s.WitnessLast)
	_, rootErr := ParseHash("commitment_root", s.CommitmentRoot)
	_, witnessRootErr := ParseHash("witness_root", s.WitnessRoot)
	_, heaviestErr := ParseState("confirmed_last", s.HeaviestState())
	if err := errors.Join(baseErr, lastErr, witnessErr, rootErr, witnessRootErr, heaviestErr, c.submitted(s.RelayId, s.Id, s.Relayer)); err != nil {
		return base, err
	}
	if last.Height <= base.Height || witness.Height <= last.Height {
		return base, ErrInvalidTrace.Wrap("its heights do not rise")
	}
	if len(s.ConfirmedLast) > 0 && !s.Kind.IsBacktrack() {
		return base, errors.New("only a backtrack has confirmed_last")
	}
	c.hold(s.RelayId, s.Relayer, wholeDeposit)
	for _, relayer := range s.Penalized {
		c.hold(s.RelayId, relayer, RelayParams.Penalty)
	}
	return base, nil
}

func (c genesisCheck) submission(s Submission) error {
	base, err := c.staked(s)
	if err != nil {
		return err
	}
	// A relay has one place for an extension, one for a proposal and one for each base's backtrack.
	type place struct {
		relayID uint64
		kind    Kind
		height  uint32
	}
	taken := place{relayID: s.RelayId, kind: s.Kind}
	switch {
	case s.Kind < KindExtension || s.Kind > KindProposal:
		return fmt.Errorf("kind %d is unknown", s.Kind)
	case !c.branchPoints[branchPoint{s.RelayId, base}], s.Kind == KindExtension && base != c.tips[s.RelayId]:
		return ErrWrongBase
	case s.Kind.IsBacktrack():
		taken.kind, taken.height = KindBacktrack, base.Height
	}
	return c.once(s.RelayId, taken)
}

func (c genesisCheck) contest(contest Contest) error {
	if _, err := c.staked(contest.Submission); err != nil {
		return err
	}
	if contest.TakeoverEnd == nil {
		c.hold(contest.Submission.RelayId, contest.Challenger, wholeDeposit)
	}
	return nil
}

func (c genesisCheck) cut(cut Cut) error {
	c.cuts[cut.RelayId]++
	if cut.Number != c.cuts[cut.RelayId] {
		return fmt.Errorf("its number is %d, not %d", cut.Number, c.cuts[cut.RelayId])
	}
	return c.once(cut.RelayId, cut)
}

func (c genesisCheck) standing(standing Standing) error {
	type standingOf uint64
	isPending := func(matches func(Submission) bool) bool {
		return slices.ContainsFunc(c.genesis.Submissions, func(s Submission) bool { return s.RelayId == standing.RelayId && matches(s) })
	}
	cutting := isPending(func(s Submission) bool { return s.Id == standing.CuttingFor })
	// In an export of format 1 a deep backtrack has no pause. It gets one on import.
	mustPause := cutting || isPending(func(s Submission) bool { return s.Kind == KindBacktrack })
	mayPause := mustPause || isPending(func(s Submission) bool { return s.Kind == KindDeepBacktrack })
	switch {
	case standing.Cuts != c.cuts[standing.RelayId]:
		return fmt.Errorf("it counts %d cuts, and %d are listed", standing.Cuts, c.cuts[standing.RelayId])
	case cutting != (standing.CuttingFor != 0):
		return fmt.Errorf("submission %d, which the history is being cut for, is not listed", standing.CuttingFor)
	case standing.Pause == nil && mustPause, standing.Pause != nil && !mayPause:
		return errors.New("it must be paused if, and only if, a backtrack or a cut is under way")
	}
	delete(c.cuts, standing.RelayId)
	return c.once(standing.RelayId, standingOf(standing.RelayId))
}
