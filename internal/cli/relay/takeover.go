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
	"github.com/wowbridge/wowbridge/x/relay/types"
)

func takeOverCommand() *cobra.Command {
	cmd := kit.New("take-over [SUBMISSION]", `Dispute again a submission whose Relayer won without showing every block.

A forger can challenge itself and let itself win, so such a contest waits for one
response time. The default is the only one that waits. You stake one deposit, the
Relayer must show every block, and you cannot concede. You lose if the blocks are
valid, so this refuses a submission that the source node has, or that may be a fork.`,
		"wowd tx relay take-over --from relayer",
		"wowd tx relay take-over 7 --force --from relayer")
	force := cmd.Flags().Bool("force", false, "do not ask the source node")
	return txcmd.New(sourcenode.WithFlags(kit.WithRelay(cmd)), func(ctx context.Context, s txcmd.Session[*types.MsgChallengeCommitment]) error {
		stake, err := loadStake(ctx, s.Call, s.From)
		if err != nil {
			return err
		}
		disputed, err := waitingContest(s.Call, stake.relay)
		if err == nil {
			err = stake.checkFree("a takeover")
		}
		if err == nil && !*force {
			err = checkWorthTakingOver(ctx, s.Call, stake.relay, disputed)
		}
		if err != nil {
			return err
		}
		what := fmt.Sprintf("the contest of submission %d on relay %d", disputed.Id, stake.relay.Id)
		intent := fmt.Sprintf("Take over %s, staking %s. You cannot concede.", what, stake.required())
		res, err := txcmd.Send[*types.MsgChallengeCommitmentResponse](ctx, s, intent, moves.TakeOver(s.From, disputed.Submission))
		if err != nil {
			return err
		}
		return s.Finish("Took over "+what+".", kit.Field("Dispute", "%d", res.DisputeId),
			kit.Field("Next", "the Relayer must show every block: follow it with `wowd query challenge dispute %d`", res.DisputeId))
	})
}

// waitingContest returns the submission of the waiting contest that the first argument names, or of the only one.
func waitingContest(c kit.Call, relay types.RelayStatus) (disputed moves.Pending, err error) {
	named, wanted := c.Arg(0) != "", uint64(0)
	if named {
		if wanted, err = display.ParseNumber[uint64]("submission", c.Arg(0)); err != nil {
			return disputed, err
		}
	}
	var waiting []types.Submission
	for _, contest := range relay.Contests {
		if contest.TakeoverEnd != nil && (!named || contest.Submission.Id == wanted) {
			waiting = append(waiting, contest.Submission)
		}
	}
	switch {
	case len(waiting) == 1:
		return moves.Decode(waiting[0])
	case len(waiting) > 1:
		return disputed, fmt.Errorf("relay %d has more than one contest that waits to be taken over: name its submission, as `wowd status` shows", relay.Id)
	case named:
		return disputed, fmt.Errorf("relay %d has no contest of submission %d that waits to be taken over", relay.Id, wanted)
	}
	return disputed, fmt.Errorf("relay %d has no contest that waits to be taken over", relay.Id)
}

func checkWorthTakingOver(ctx context.Context, c kit.Call, relay types.RelayStatus, disputed moves.Pending) error {
	source, err := relaymove.OpenSource(ctx, c, relay)
	if err != nil {
		return err
	}
	own, err := source.Chain.Run(ctx, disputed.BaseState)
	switch {
	case errors.Is(err, evidence.ErrDiverged):
		return fmt.Errorf("the source node cannot judge submission %d: add --force to take it over all the same: %w", disputed.Id, err)
	case err != nil:
		return err
	}
	switch disputed.JudgeAsOf(own, disputed.SubmittedAt.Time) {
	case moves.SameChain:
		return fmt.Errorf("submission %d commits to the source node's own chain, so you would lose: add --force to take it over all the same", disputed.Id)
	case moves.LighterFork:
		return fmt.Errorf("submission %d had less work than the source node's chain, and may be a valid fork: add --force to take it over all the same", disputed.Id)
	}
	return nil
}
