package relay

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/cli/kit/relaymove"
	"github.com/wowbridge/wowbridge/internal/cli/kit/sourcenode"
	"github.com/wowbridge/wowbridge/internal/cli/kit/txcmd"
	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/internal/client/evidence"
	"github.com/wowbridge/wowbridge/internal/client/moves"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
	"github.com/wowbridge/wowbridge/x/relay/types"
)

// chooseSubmission returns the pending submission that the first argument names. Without an argument it
// returns the only candidate. The noun says what kind of submission the candidates are.
func chooseSubmission(c kit.Call, relay types.RelayStatus, noun string, candidates ...*types.Submission) (moves.Pending, error) {
	if c.Arg(0) == "" {
		switch {
		case len(candidates) > 1:
			return moves.Pending{}, fmt.Errorf("relay %d has more than one %s in its window: name one", relay.Id, noun)
		case len(candidates) == 0 || candidates[0] == nil:
			return moves.Pending{}, fmt.Errorf("relay %d has no %s in its window", relay.Id, noun)
		}
		return moves.Decode(*candidates[0])
	}
	id, err := display.ParseNumber[uint64]("submission", c.Arg(0))
	if err != nil {
		return moves.Pending{}, err
	}
	for _, submission := range moves.AllPending(relay) {
		if submission.Id == id {
			return moves.Decode(submission)
		}
	}
	return moves.Pending{}, fmt.Errorf("relay %d has no submission %d in its window", relay.Id, id)
}

func challengeCommand() *cobra.Command {
	cmd := kit.New("challenge [SUBMISSION]", `Dispute an unproven extension, by default the one in its window.

The extension is dropped, and a dispute opens in which you stake one deposit: play
it with "wowd tx challenge". You lose if its blocks are valid, even if they are not
of the best chain, so this refuses one that the source node has or could displace.`,
		"wowd tx relay challenge --from relayer",
		"wowd tx relay challenge 7 --whole --from relayer")
	whole := cmd.Flags().Bool("whole", false, "demand evidence for every block, in place of a bisection")
	force := cmd.Flags().Bool("force", false, "do not ask the source node")
	return txcmd.New(sourcenode.WithFlags(kit.WithRelay(cmd)), func(ctx context.Context, s txcmd.Session[*types.MsgChallengeCommitment]) error {
		stake, err := loadStake(ctx, s.Call, s.From)
		if err != nil {
			return err
		}
		disputed, err := chooseSubmission(s.Call, stake.relay, "extension", stake.relay.Submission)
		if err == nil {
			err = stake.checkFree("a challenge")
		}
		if err == nil && !*force && !disputed.Proven && disputed.Kind == types.KindExtension {
			err = checkWinnable(ctx, s.Call, stake.relay, disputed)
		}
		if err != nil {
			return err
		}
		msg := &types.MsgChallengeCommitment{Challenger: s.From, RelayId: stake.relay.Id, SubmissionId: disputed.Id, Form: challengetypes.FormBisection}
		if *whole {
			msg.Form = challengetypes.FormWhole
		}
		what := fmt.Sprintf("submission %d on relay %d", disputed.Id, stake.relay.Id)
		res, err := txcmd.Send[*types.MsgChallengeCommitmentResponse](ctx, s, fmt.Sprintf("Challenge %s, staking %s.", what, stake.required()), msg)
		if err != nil {
			return err
		}
		return s.Finish("Challenged "+what+".", kit.Field("Dispute", "%d", res.DisputeId),
			kit.Field("Next", "see whose turn it is with `wowd query challenge dispute %d`", res.DisputeId))
	})
}

func checkWinnable(ctx context.Context, c kit.Call, relay types.RelayStatus, disputed moves.Pending) error {
	source, err := relaymove.OpenSource(ctx, c, relay)
	if err != nil {
		return err
	}
	own, err := source.Chain.Run(ctx, disputed.BaseState)
	switch {
	case errors.Is(err, evidence.ErrDiverged):
		return fmt.Errorf("the history itself is in doubt, so use `wowd tx relay backtrack`, or add --force: %w", err)
	case err != nil:
		return err
	}
	switch disputed.Judge(own) {
	case moves.SameChain:
		return fmt.Errorf("submission %d commits to the source node's own chain, so you would lose: add --force to challenge it all the same", disputed.Id)
	case moves.LighterFork:
		return fmt.Errorf("submission %d has less work than the source node's chain, and may be a valid fork: use `wowd tx relay displace`, or add --force", disputed.Id)
	}
	return nil
}

func displaceCommand() *cobra.Command {
	cmd := kit.New("displace [SUBMISSION]", `Replace a stale or forked submission by the source node's chain.

This is the range challenge. The default is the extension in its window; a backtrack
can be named too. Evidence is sent first if the replacement needs it.`,
		"wowd tx relay displace --from relayer")
	proven := cmd.Flags().Bool("proven", false, "send evidence for every block, even if that is not needed")
	return txcmd.New(sourcenode.WithFlags(kit.WithRelay(cmd)), func(ctx context.Context, s txcmd.Session[*types.MsgSubmit]) error {
		stake, err := loadStake(ctx, s.Call, s.From)
		if err != nil {
			return err
		}
		old, err := chooseSubmission(s.Call, stake.relay, "extension", stake.relay.Submission)
		if err != nil {
			return err
		}
		if old.Kind == types.KindProposal {
			return fmt.Errorf("submission %d is a proposal: use `wowd tx relay object`", old.Id)
		}
		if old.Relayer == s.From {
			stake.Held = stake.Held.Sub(stake.relay.Params.Deposit.Amount) // it is released first
		}
		return sendSubmission(ctx, s, stake, old.BaseState, func(own *evidence.Run) (moves.Move, evidence.Extension, error) {
			return moves.Displace(stake.relay, s.From, old, own, *proven)
		}, fmt.Sprintf(", in place of submission %d", old.Id))
	})
}

func objectCommand() *cobra.Command {
	cmd := kit.New("object [SUBMISSION]", `Stop a proposal, by default the one in its window.

It needs no reason and no deposit. Deep backtracks become possible some time later.`,
		"wowd tx relay object --from relayer")
	return txcmd.New(kit.WithRelay(cmd), func(ctx context.Context, s txcmd.Session[*types.MsgObject]) error {
		relay, err := s.Relay(ctx)
		if err != nil {
			return err
		}
		proposal, err := chooseSubmission(s.Call, relay, "proposal", relay.Proposal)
		if err != nil {
			return err
		}
		what := fmt.Sprintf("proposal %d on relay %d.", proposal.Id, relay.Id)
		msg := &types.MsgObject{Sender: s.From, RelayId: relay.Id, SubmissionId: proposal.Id}
		if _, err := txcmd.Send[*types.MsgObjectResponse](ctx, s, "Stop "+what, msg); err != nil {
			return err
		}
		return s.Finish("Stopped " + what)
	})
}
