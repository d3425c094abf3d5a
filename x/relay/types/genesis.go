package types

import (
	"errors"
	"fmt"

	"cosmossdk.io/math"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// DefaultGenesis returns the state with no relay.
func DefaultGenesis() *GenesisState { return &GenesisState{Params: DefaultParams()} }

// Validate checks each record, and that the records agree with one another.
func (g *GenesisState) Validate() error {
	if err := g.Params.Validate(); err != nil {
		return err
	}
	check := genesisCheck{
		genesis: g, tips: map[uint64]nakamoto.State{}, branchPoints: map[branchPoint]bool{},
		cuts: map[uint64]uint64{}, held: map[depositOwner]math.Int{}, listed: map[any]bool{},
	}
	if err := modkit.FirstError(
		func() error { return modkit.CheckEach("relays", g.Relays, check.relay) },
		func() error { return modkit.CheckEach("history", g.History, check.commitment) },
		func() error { return modkit.CheckEach("submissions", g.Submissions, check.submission) },
		func() error { return modkit.CheckEach("contests", g.Contests, check.contest) },
		func() error { return modkit.CheckEach("cuts", g.Cuts, check.cut) },
		func() error { return modkit.CheckEach("standings", g.Standings, check.standing) },
		func() error { return modkit.CheckEach("deposits", g.Deposits, check.deposit) },
		func() error { return modkit.CheckEach("evidence", g.Evidence, check.evidence) },
	); err != nil {
		return err
	}
	if len(check.held) > 0 {
		return errors.New("a submission or a dispute has no deposit")
	}
	if len(check.cuts) > 0 {
		return errors.New("a relay has cuts and no standing")
	}
	return nil
}

type depositOwner struct {
	relayID uint64
	relayer string
}

// branchPoint is a relay's checkpoint or the end of one of its commitments.
type branchPoint struct {
	relayID uint64
	state   nakamoto.State
}

// genesisCheck remembers the records checked so far, so that later ones can be checked against them.
type genesisCheck struct {
	genesis      *GenesisState
	tips         map[uint64]nakamoto.State
	branchPoints map[branchPoint]bool
	cuts         map[uint64]uint64
	held         map[depositOwner]math.Int
	listed       map[any]bool
}

// once checks that a record belongs to a known relay, and that no earlier record has its key.
func (c genesisCheck) once(relayID uint64, key any) error {
	if _, known := c.tips[relayID]; !known {
		return ErrRelayNotFound.Wrapf("relay %d", relayID)
	}
	if c.listed[key] {
		return errors.New("it is listed twice")
	}
	c.listed[key] = true
	return nil
}

func (c genesisCheck) relay(relay Relay) (err error) {
	if want := uint64(len(c.tips)) + 1; relay.Id != want {
		return fmt.Errorf("its id is %d, not %d", relay.Id, want)
	}
	if err := relay.Validate(); err != nil {
		return err
	}
	c.tips[relay.Id], err = ParseState("checkpoint", relay.Checkpoint)
	c.branchPoints[branchPoint{relay.Id, c.tips[relay.Id]}] = true
	return err
}

func (c genesisCheck) commitment(commitment Commitment) error {
	last, err := ParseState("last_state", commitment.LastState)
	_, rootErr := ParseHash("root", commitment.Root)
	if err := errors.Join(err, rootErr, c.submitted(commitment.RelayId, commitment.SubmissionId, commitment.Relayer)); err != nil {
		return err
	}
	tip := c.tips[commitment.RelayId]
	if last.Height <= tip.Height || commitment.FirstHeight != tip.Height+1 || commitment.LastHeight != last.Height {
		return fmt.Errorf("it does not run from height %d to its last state", tip.Height+1)
	}
	c.tips[commitment.RelayId], c.branchPoints[branchPoint{commitment.RelayId, last}] = last, true
	return nil
}

// submitted checks the fields that a commitment and a submission have in common.
func (c genesisCheck) submitted(relayID, submissionID uint64, relayer string) error {
	if submissionID == 0 || submissionID > c.genesis.LastSubmissionId {
		return fmt.Errorf("submission %d is not from 1 to last_submission_id", submissionID)
	}
	return errors.Join(c.once(relayID, submissionID), modkit.CheckStoredAccount("relayer", relayer))
}

func (c genesisCheck) deposit(deposit Deposit) error {
	owner := depositOwner{deposit.RelayId, deposit.Relayer}
	if err := errors.Join(
		c.once(deposit.RelayId, owner),
		modkit.CheckStoredAccount("relayer", deposit.Relayer),
		modkit.CheckAmount("amount", deposit.Amount),
		modkit.CheckAmount("held", deposit.Held),
	); err != nil {
		return err
	}
	if want := modkit.OrZero(c.held[owner]); !deposit.Held.Equal(want) || deposit.Amount.LT(want) {
		return fmt.Errorf("it must hold %s for what is pending", want)
	}
	delete(c.held, owner)
	return nil
}

func (c genesisCheck) evidence(evidence Evidence) error {
	return errors.Join(c.once(evidence.RelayId, evidence.Id), evidence.Validate())
}
