package cheats

import (
	"context"
	"errors"
	"math"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/client/evidence"
	"github.com/wowbridge/wowbridge/internal/client/moves"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// Cheat is a rich account that submits any branch, and plays its disputes as far as they can be played.
type Cheat struct {
	testapp.Account
	// MaxMoves is how many moves it makes in a dispute before it falls silent.
	MaxMoves int
	// NodeChoice picks the node that it points at as a Challenger, from 0 for the first to 1 for the last.
	NodeChoice float64

	arena *Arena
	// branches holds what it has submitted, by submission id. made counts its moves in each dispute.
	branches map[uint64]*Branch
	made     map[uint64]int
}

// NewCheat makes a cheat of an account, with more deposits than it can use.
func (a *Arena) NewCheat(account testapp.Account) *Cheat {
	deposits := a.RelayParams.Deposit
	deposits.Amount = deposits.Amount.MulRaw(1000)
	a.MustDeliver(account, &relaytypes.MsgAddDeposit{Relayer: account.String(), RelayId: a.RelayID, Amount: deposits})
	return &Cheat{Account: account, MaxMoves: math.MaxInt, arena: a, branches: map[uint64]*Branch{}, made: map[uint64]int{}}
}

// Offer is how a branch is submitted. The zero value is an unproven extension.
type Offer struct {
	Kind      relaytypes.Kind
	Proven    bool
	Displaces uint64
}

// Try submits a branch, all but its last few blocks as the commitment.
func (c *Cheat) Try(b *Branch, offer Offer) (uint64, error) {
	a, run, committed := c.arena, b.run(), b.committed()
	commitment, witness := run.Part(b.base.Height, committed.Last), run.Part(committed.Last, run.Last().Height)
	msg := a.SubmitStatesMsg(b.base, commitment.States, witness.States)
	msg.Relayer, msg.Kind, msg.Displaces = c.String(), offer.Kind, offer.Displaces
	if offer.Proven || offer.Kind.IsBacktrack() {
		var err error
		if msg.EvidenceIds, err = c.prove(b, commitment, witness); err != nil {
			return 0, err
		}
	}
	result, err := a.Try(c.Account, msg)
	if err != nil {
		return 0, err
	}
	id := testapp.Response[*relaytypes.MsgSubmitResponse](a.T, result).SubmissionId
	c.branches[id] = b.After(b.base.Height)
	return id, nil
}

// Submit is Try, which must succeed.
func (c *Cheat) Submit(b *Branch, offer Offer) uint64 {
	c.arena.T.Helper()
	id, err := c.Try(b, offer)
	require.NoError(c.arena.T, err)
	return id
}

// prove sends the headers of runs of a branch, which fails at any that is invalid.
func (c *Cheat) prove(b *Branch, runs ...*evidence.Run) (ids []string, err error) {
	a := c.arena
	for _, run := range runs {
		msg := &relaytypes.MsgAddEvidence{Sender: c.String(), RelayId: a.RelayID, Start: run.Base.Bytes(), LatestTime: relaytypes.LatestTimeAt(a.Now())}
		for _, state := range run.States {
			msg.Headers = append(msg.Headers, b.blocks[state.Height-b.base.Height-1].Header.Bytes())
		}
		if _, err := a.Try(c.Account, msg); err != nil && !errors.Is(err, relaytypes.ErrEvidenceExists) {
			return nil, err
		}
		ids = append(ids, relaytypes.EvidenceID(a.RelayID, run.Base, run.Last()))
	}
	return ids, nil
}

// Challenge disputes the pending extension, whatever it holds.
func (c *Cheat) Challenge(form challengetypes.Form) error {
	a := c.arena
	_, err := a.Try(c.Account, &relaytypes.MsgChallengeCommitment{
		Challenger: c.String(), RelayId: a.RelayID, SubmissionId: a.Relay().Submission.GetId(), Form: form,
	})
	return err
}

// Concede gives up a dispute, as whichever side the cheat is on.
func (c *Cheat) Concede(disputeID uint64) error {
	_, err := c.arena.Try(c.Account, &challengetypes.MsgConcede{Sender: c.String(), DisputeId: disputeID})
	return err
}

// TakeOver disputes again a submission whose contest allows that.
func (c *Cheat) TakeOver(disputed relaytypes.Submission) error {
	_, err := c.arena.Try(c.Account, moves.TakeOver(c.String(), disputed))
	return err
}

// Confirm shows a branch as work above a backtrack's commitment.
func (c *Cheat) Confirm(backtrackID uint64, b *Branch) error {
	ids, err := c.prove(b, b.run())
	if err == nil {
		_, err = c.arena.Try(c.Account, &relaytypes.MsgConfirmBacktrack{
			Sender: c.String(), RelayId: c.arena.RelayID, SubmissionId: backtrackID, EvidenceIds: ids,
		})
	}
	return err
}

// Object stops the pending proposal.
func (c *Cheat) Object() error {
	a := c.arena
	_, err := a.Try(c.Account, &relaytypes.MsgObject{Sender: c.String(), RelayId: a.RelayID, SubmissionId: a.Relay().Proposal.GetId()})
	return err
}

// Defend shows a branch from a backtrack's base as the history, in the hope of convicting its Relayer.
func (c *Cheat) Defend(b *Branch) error {
	a, run := c.arena, b.run()
	var runs []*evidence.Run
	after := b.base.Height
	for _, commitment := range a.History() {
		if end := commitment.LastHeight; after < end && end < run.Last().Height {
			runs, after = append(runs, run.Part(after, end)), end
		}
	}
	ids, err := c.prove(b, append(runs, run.Part(after, run.Last().Height))...)
	if err == nil {
		_, err = a.Try(c.Account, &relaytypes.MsgDefendHistory{Sender: c.String(), RelayId: a.RelayID, BaseHeight: b.base.Height, EvidenceIds: ids})
	}
	return err
}

// Play makes a move in each dispute where it is the cheat's turn. If a move fails, it abandons that dispute.
func (c *Cheat) Play() {
	a := c.arena
	for _, contest := range a.Relay().Contests {
		res, err := challengetypes.NewQueryClient(a.Conn()).Dispute(context.Background(), &challengetypes.QueryDisputeRequest{DisputeId: contest.DisputeId})
		require.NoError(a.T, err)
		if d := res.Dispute.Dispute; res.Dispute.Mover == c.String() && c.made[d.Id] < c.MaxMoves {
			c.made[d.Id]++
			msg, err := c.move(d)
			if err == nil {
				_, err = a.Try(c.Account, msg)
			}
			if err != nil {
				c.made[d.Id] = math.MaxInt
			}
		}
	}
}

func (c *Cheat) move(d challengetypes.Dispute) (sdk.Msg, error) {
	b := c.branches[d.Claim.Subject]
	if b == nil && d.Phase.Turn() == challengetypes.Defender {
		return nil, moves.ErrOtherTrace
	}
	switch d.Phase {
	case challengetypes.PhasePoint:
		return moves.PointAt(d, d.Nodes[int(c.NodeChoice*float64(len(d.Nodes)-1))].First), nil
	case challengetypes.PhaseDecide:
		return &challengetypes.MsgDemandRest{Challenger: c.String(), DisputeId: d.Id, Round: d.Round}, nil
	case challengetypes.PhaseOpen:
		return moves.Open(d, b.run())
	}
	move, err := moves.Show(c.arena.RelayParams, d, b.run())
	if show, is := move.Msg.(*challengetypes.MsgShowEvidence); is && err == nil {
		show.EvidenceIds, err = c.prove(b, move.Cites...)
	}
	return move.Msg, err
}
