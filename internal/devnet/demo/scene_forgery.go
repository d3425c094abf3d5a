package demo

import (
	"context"
	"errors"
	"fmt"
	"time"

	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/client/moves"
	"github.com/wowbridge/wowbridge/internal/devnet"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

const (
	secondCollateral = 10 * oneStake
	relayDeposit     = 1000 * oneStake
	reward           = relayDeposit / 100
)

// forgedLock has a cheat make up a block that pays a bridge, and the Relayer expose it.
func forgedLock(ctx context.Context, s *stage) (balances, error) {
	head, err := openSecondBridge(ctx, s)
	if err != nil {
		return nil, err
	}
	// The Relayer challenges only while its node has recent blocks. This one stays recent to the end.
	s.sourceTime.Store(time.Now().Add(timeLimit).Unix())
	if _, err := s.Miner.Mine(1); err != nil {
		return nil, err
	}
	forged, err := s.forge(ctx, head)
	if err != nil {
		return nil, fmt.Errorf("forge: %w", err)
	}
	deposit := &relaytypes.MsgAddDeposit{Relayer: s.cheat.Address(), RelayId: devnet.RelayID, Amount: sdk.NewInt64Coin(app.NativeDenom, relayDeposit)}
	if _, err := s.cheat.Send(ctx, deposit, forged.submission); err != nil {
		return nil, fmt.Errorf("submit the forgery: %w", err)
	}
	dispute, err := s.awaitDispute(ctx, challengetypes.PhaseOpen)
	if err != nil {
		return nil, err
	}
	s.step("The Operator opens a second bridge. The Cheat, who has no DOGE, makes up a block in which it pays that bridge %s, and submits it "+
		"against a deposit of %s. The host sees only a hash, and would accept it if nobody spoke up.", doge.format(locked), stake.format(relayDeposit))
	s.step("CHALLENGED. The Relayer also watches. Its own Dogecoin node has other blocks, so it stakes a deposit, and the submission is dropped.")

	if err := playDispute(ctx, s, dispute, forged); err != nil {
		return nil, err
	}
	if _, err := s.cheat.Send(ctx, forged.report); !errors.Is(err, relaytypes.ErrNotInHistory) {
		return nil, errors.Join(errors.New("the report of the forged lock was not refused as it should be"), err)
	}
	s.step("The Cheat reports its payment all the same. The host refuses: the history holds the true block, and nothing is minted.")
	return balances{{cheat, stake}: -relayDeposit, {relayer, stake}: reward, {operator, stake}: -secondCollateral}, nil
}

func openSecondBridge(ctx context.Context, s *stage) (*wallet.Key, error) {
	head, keyErr := wallet.NewKey()
	sender, senderErr := s.Host.Sender(devnet.OperatorAccount)
	first, err := s.bridge(ctx)
	if err := errors.Join(keyErr, senderErr, err); err != nil {
		return nil, err
	}
	_, err = sender.Send(ctx, &bridgetypes.MsgOpenBridge{
		Operator: sender.Address(), PegId: devnet.PegID, Y: first.Y, Head: s.address(head), Mode: bridgetypes.CrossByMemo,
		Collateral: sdk.NewInt64Coin(app.NativeDenom, secondCollateral),
	})
	return head, err
}

// playDispute has the Cheat play as far as it can.
func playDispute(ctx context.Context, s *stage, dispute challengetypes.Dispute, forged forgery) error {
	opening, err := moves.Open(dispute, forged.trace)
	if err == nil {
		_, err = s.cheat.Send(ctx, opening)
	}
	if err != nil {
		return fmt.Errorf("open the forged tree: %w", err)
	}
	if dispute, err = s.awaitDispute(ctx, challengetypes.PhaseShowSample); err != nil {
		return err
	}
	if _, err := s.cheat.Send(ctx, forged.evidence); !errors.Is(err, relaytypes.ErrInvalidHeader) {
		return errors.Join(errors.New("the forged header was not refused as it should be"), err)
	}
	s.step("The Cheat must reveal a hash for each of its %d blocks, and the Relayer points at the first that is wrong, number %d. "+
		"Now the Cheat must show that block's header. The host checks it, and finds no proof of work.", len(opening.Hashes), dispute.Next)

	if dispute, err = s.awaitDispute(ctx, challengetypes.PhaseOver); err != nil {
		return err
	}
	if dispute.Winner != challengetypes.Challenger {
		return errors.New("the Cheat won the dispute")
	}
	if _, err := s.relay(ctx, 0); err != nil {
		return err
	}
	s.step("Its clock runs out, and the Cheat is convicted. Of its deposit, %s go to the Relayer and %s are burned.",
		stake.format(reward), stake.format(relayDeposit-reward))
	return nil
}

// awaitDispute gives the Relayer rounds until the first dispute reaches a phase.
func (s *stage) awaitDispute(ctx context.Context, phase challengetypes.Phase) (dispute challengetypes.Dispute, err error) {
	err = s.await(ctx, func() (bool, error) {
		if err := s.Relayer.Round(ctx); err != nil {
			return false, err
		}
		res, err := s.Host.Challenge.Dispute(ctx, &challengetypes.QueryDisputeRequest{DisputeId: 1})
		if err != nil {
			return false, fmt.Errorf("read the dispute, which should have begun: %w", err)
		}
		dispute = res.Dispute.Dispute
		if dispute.Phase == challengetypes.PhaseOver && phase != challengetypes.PhaseOver {
			return false, fmt.Errorf("the dispute was over before %s", phase)
		}
		return dispute.Phase == phase, nil
	})
	return dispute, err
}
