//go:build e2e

package e2e

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	errorsmod "cosmossdk.io/errors"
	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/client/evidence"
	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/internal/client/moves"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
	"github.com/wowbridge/wowbridge/internal/testutil/cheats"
	"github.com/wowbridge/wowbridge/testutil/testsource"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

const (
	// cheatRest lets the history move between tricks.
	cheatRest = 45 * time.Second
	// cheatPoll is quicker than the Relayer's, so that the cheat can get in first.
	cheatPoll = 500 * time.Millisecond
	// forgedBlocks keeps a forgery heavier than the true chain throughout its window.
	forgedBlocks = 200
)

// soakCheat opens bridges and never pays, forges extensions, and challenges true ones.
type soakCheat struct {
	*soak
	account *host.Sender
	// forgeries holds its traces by submission.
	forgeries map[uint64]*evidence.Run
	retiring  atomic.Bool
	// err is set before done is closed.
	done chan struct{}
	err  error
}

func (s *soak) startCheat(bridges int) *soakCheat {
	c := &soakCheat{soak: s, account: s.sender("cheat"), forgeries: map[uint64]*evidence.Run{}, done: make(chan struct{})}
	deposits := s.relay().Params.Deposit
	deposits.Amount = deposits.Amount.MulRaw(100)
	msgs := []sdk.Msg{&relaytypes.MsgAddDeposit{Relayer: c.account.Address(), RelayId: 1, Amount: deposits}}
	for range bridges {
		head, err := wallet.NewKey()
		require.NoError(s.t, err)
		msgs = append(msgs, &bridgetypes.MsgOpenBridge{
			Operator: c.account.Address(), PegId: 1, Head: head.Address(s.source.Network), Y: "1/10", Mode: bridgetypes.CrossByRegistration,
			Collateral: sdk.NewInt64Coin(app.NativeDenom, 5_000_000), Fee: bridgetypes.CrossingFee{Flat: math.NewInt(hundredth)}, MinLock: math.NewInt(soakMinLock),
		})
	}
	_, err := c.account.Send(s.ctx, msgs...)
	require.NoError(s.t, err)
	go func() {
		defer close(c.done)
		c.err = c.play()
	}()
	s.t.Cleanup(func() { <-c.done })
	return c
}

func (c *soakCheat) isDone() bool {
	select {
	case <-c.done:
		return true
	default:
		return false
	}
}

func (c *soakCheat) failure() error {
	if c.isDone() {
		return c.err
	}
	return nil
}

// retire asks the cheat to stop once it has played each trick, and reports whether it has.
func (c *soakCheat) retire() bool {
	c.retiring.Store(true)
	return c.isDone() && c.err == nil
}

// A trick reports whether it could be played at this point.
type trick func(relaytypes.RelayStatus) (bool, error)

func (c *soakCheat) play() error {
	tricks := []trick{c.forge(cheats.NoWork), c.challenge, c.forge(cheats.WrongBits), c.forge(cheats.BrokenLink)}
	next := time.Now().Add(cheatRest)
	for played := 0; played < len(tricks) || !c.retiring.Load(); {
		relay, err := c.look()
		if err == nil {
			err = c.defend(relay)
		}
		if err == nil && time.Now().After(next) && !relay.ProvenOnly {
			var worked bool
			worked, err = tricks[played%len(tricks)](relay)
			if worked {
				played, next = played+1, time.Now().Add(cheatRest)
			}
		}
		// The Relayer may move first.
		if err != nil && !errorsmod.IsOf(err, relaytypes.ErrNotListening, relaytypes.ErrWrongBase, relaytypes.ErrNotPending) {
			return fmt.Errorf("the cheat: %w", err)
		}
	}
	return nil
}

// look waits a moment, and reads the relay.
func (c *soakCheat) look() (relaytypes.RelayStatus, error) {
	select {
	case <-c.ctx.Done():
		return relaytypes.RelayStatus{}, context.Cause(c.ctx)
	case <-time.After(cheatPoll):
		return c.chain.RelayStatus(c.ctx, 1)
	}
}

// forge submits a long branch that starts with a flaw, and waits until that is no longer pending.
func (c *soakCheat) forge(flaw cheats.Flaw) trick {
	return func(relay relaytypes.RelayStatus) (bool, error) {
		if relay.Submission != nil || !c.watched.TryLock() {
			return false, nil
		}
		defer c.watched.Unlock()
		base, err := relaytypes.ParseState("tip", relay.Tip.State)
		if err != nil {
			return false, err
		}
		run := &evidence.Run{Base: base}
		for next := flaw; len(run.States) < forgedBlocks; next = nil {
			block := cheats.Forge(testsource.From(c.t, c.source.Network, run.Last()), relay.Now.Time, next)
			run.States = append(run.States, cheats.Claim(run.Last(), block.Header))
		}
		extension, err := run.Extension(relay, false)
		if err != nil {
			return false, err
		}
		msg, err := extension.Submission(c.account.Address())
		if err != nil {
			return false, err
		}
		result, err := c.account.Send(c.ctx, msg)
		if err != nil {
			return false, err
		}
		id := result.Responses[0].(*relaytypes.MsgSubmitResponse).SubmissionId
		c.forgeries[id] = run
		c.flood.SetFee(surgeFee)
		defer c.flood.SetFee(fillerFee)
		for {
			relay, err = c.look()
			if err != nil || relay.Submission.GetId() != id {
				break
			}
		}
		if err == nil && relay.Tip.Height == extension.Last().Height {
			err = errors.New("its forgery was accepted")
		}
		return true, err
	}
}

func (c *soakCheat) challenge(relay relaytypes.RelayStatus) (bool, error) {
	if relay.Submission == nil || relay.Submission.Proven {
		return false, nil
	}
	_, err := c.account.Send(c.ctx, &relaytypes.MsgChallengeCommitment{
		Challenger: c.account.Address(), RelayId: 1, SubmissionId: relay.Submission.Id, Form: challengetypes.FormWhole,
	})
	return err == nil, err
}

// defend opens the nodes of its forgeries. It falls silent when headers are due.
func (c *soakCheat) defend(relay relaytypes.RelayStatus) error {
	for _, contest := range relay.Contests {
		run := c.forgeries[contest.Submission.Id]
		if run == nil {
			continue
		}
		res, err := c.chain.Challenge.Dispute(c.ctx, &challengetypes.QueryDisputeRequest{DisputeId: contest.DisputeId})
		if err != nil {
			return err
		}
		if d := res.Dispute.Dispute; d.Phase == challengetypes.PhaseOpen {
			msg, err := moves.Open(d, run)
			if err == nil {
				_, err = c.account.Send(c.ctx, msg)
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}
