package demo

import (
	"context"
	"errors"
	"fmt"
	"io"

	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/agent"
	"github.com/wowbridge/wowbridge/internal/agent/prover"
	relayrole "github.com/wowbridge/wowbridge/internal/agent/relayer"
	"github.com/wowbridge/wowbridge/internal/agent/watcher"
	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/internal/devnet"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// disputedBlocks counts one committed block and its witness. Each takes seconds to prove.
const disputedBlocks = 2

// RunProof plays a false challenge that is answered by bulletproofs. It is otherwise like Run.
func RunProof(ctx context.Context, out io.Writer) error {
	return onStage(ctx, out, "wowbridge: a false challenge, answered by a bulletproof", func(ctx context.Context, s *stage) error {
		if err := s.loadKeys(ctx); err != nil {
			return err
		}
		relay, err := startSlowRelay(ctx, s)
		if err != nil {
			return fmt.Errorf("start a relay: %w", err)
		}
		env, err := s.AgentEnv(devnet.RelayerAccount)
		if err != nil {
			return err
		}
		sent := &evidenceTally{Sender: env.Sender}
		env.Sender = sent
		s.Relayer = relayrole.New(env, relayrole.Config{Config: watcher.Config{RelayID: relay.Id, Evidence: prover.Proof}})
		if err := falseChallenge(ctx, s, relay, sent); err != nil {
			return err
		}
		if err := s.audit(ctx); err != nil {
			return err
		}
		s.heading("The end")
		s.say("The host never saw a header. To have the devnet's Relayer answer this way, set relayer.evidence to proof in config.yml.")
		return nil
	})
}

// startSlowRelay creates a relay from the source's tip. Its clocks outlast the demo, so a slow machine
// changes nothing.
func startSlowRelay(ctx context.Context, s *stage) (relay relaytypes.RelayStatus, err error) {
	checkpoint, chainErr := s.Chain.Checkpoint(ctx, s.Miner.Tip().Height)
	creator, err := s.Host.Sender("validator")
	if err := errors.Join(chainErr, err); err != nil {
		return relay, err
	}
	network := s.Source.Network()
	params := relaytypes.DefaultRelayParams(network)
	params.Confirmations = disputedBlocks - 1
	result, err := creator.Send(ctx, &relaytypes.MsgCreateRelay{Creator: creator.Address(), Network: network.Name(), Checkpoint: checkpoint.Bytes(), Params: params})
	if err != nil {
		return relay, err
	}
	created, err := host.Response[*relaytypes.MsgCreateRelayResponse](result)
	if err != nil {
		return relay, err
	}
	return s.Host.RelayStatus(ctx, created.RelayId)
}

func falseChallenge(ctx context.Context, s *stage, relay relaytypes.RelayStatus, sent *evidenceTally) error {
	if _, err := s.Miner.Mine(disputedBlocks); err != nil {
		return err
	}
	if err := s.Relayer.Round(ctx); err != nil {
		return err
	}
	relay, err := s.Host.RelayStatus(ctx, relay.Id)
	if err != nil {
		return err
	}
	s.step("A Relayer tells the host of %d new Dogecoin blocks. It sends only hashes, and stakes a deposit of %s on them.",
		disputedBlocks, stake.format(relayDeposit))
	before, err := s.balances(ctx)
	if err != nil {
		return err
	}

	deposit := sdk.NewInt64Coin(app.NativeDenom, relayDeposit)
	if _, err := s.cheat.Send(ctx,
		&relaytypes.MsgAddDeposit{Relayer: s.cheat.Address(), RelayId: relay.Id, Amount: deposit},
		&relaytypes.MsgChallengeCommitment{
			Challenger: s.cheat.Address(), RelayId: relay.Id, SubmissionId: relay.Submission.GetId(), Form: challengetypes.FormWhole,
		},
	); err != nil {
		return fmt.Errorf("challenge: %w", err)
	}
	s.step("CHALLENGED. The blocks are true, but a Cheat stakes as much that they are not, and demands to see them all.")
	s.step("The Relayer proves in the background that it knows valid headers, scrypt and all. That takes some seconds for each.")

	dispute, err := s.awaitDispute(ctx, challengetypes.PhaseOver)
	switch {
	case err != nil:
		return err
	case dispute.Winner != challengetypes.Defender || dispute.Ending != challengetypes.EndingShown:
		return fmt.Errorf("the dispute ended as %s, won by %s", dispute.Ending, dispute.Winner)
	case sent.headers > 0 || sent.proofs == 0:
		return fmt.Errorf("the Relayer answered with %d raw headers and %d proofs", sent.headers, sent.proofs)
	}
	s.step("PROVED. It sends %d bulletproofs, of %d bytes in all. The host verifies them as one batch, and the Relayer wins.", sent.proofs, sent.bytes)

	paid := reward + disputedBlocks*relay.Params.BlockFee().Int64()
	burned := relay.Params.DisputeFee().Int64()
	return challengerPays(ctx, s, relay.Id, before, paid, burned)
}

func challengerPays(ctx context.Context, s *stage, relayID uint64, before balances, paid, burned int64) error {
	left, err := s.Host.Relay.Deposit(ctx, &relaytypes.QueryDepositRequest{RelayId: relayID, Relayer: s.cheat.Address()})
	if err != nil {
		return err
	}
	rest := sdk.NewCoin(app.NativeDenom, left.Deposit.Amount)
	if _, err := s.cheat.Send(ctx, &relaytypes.MsgWithdrawDeposit{Relayer: s.cheat.Address(), RelayId: relayID, Amount: rest}); err != nil {
		return fmt.Errorf("withdraw the rest of the Cheat's deposit: %w", err)
	}
	after, err := s.balances(ctx)
	if err != nil {
		return err
	}
	s.step("The Challenger pays: %s to the Relayer, and %s more are burned. It takes back the rest of its deposit.", stake.format(paid), stake.format(burned))
	s.showChanges(before, after)
	return checkChanges(before, after, balances{{relayer, stake}: paid, {cheat, stake}: -paid - burned})
}

// evidenceTally counts the evidence that the host has taken from a sender.
type evidenceTally struct {
	agent.Sender
	headers, proofs, bytes int
}

func (t *evidenceTally) Send(ctx context.Context, msgs ...sdk.Msg) (host.Result, error) {
	result, err := t.Sender.Send(ctx, msgs...)
	for _, msg := range msgs {
		if evidence, is := msg.(*relaytypes.MsgAddEvidence); is && err == nil {
			t.headers, t.proofs = t.headers+len(evidence.Headers), t.proofs+len(evidence.Proofs)
			for _, proof := range evidence.Proofs {
				t.bytes += len(proof)
			}
		}
	}
	return result, err
}
