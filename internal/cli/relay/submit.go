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
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/x/relay/types"
)

func submitCommand() *cobra.Command {
	cmd := kit.New("submit", `Extend a relay's history as far as the source node allows.

The submission holds one deposit of yours until its window ends. A proven one
sends the headers first, as evidence, in as many transactions as that takes. An
unproven one can be challenged, and you must then defend it or lose the deposit.

A submission that is not stale when it is made asks the chain to refuse it, should it
be stale by the time that it runs. So a halt of the chain costs you no penalty.`,
		"wowd tx relay submit --from relayer",
		"wowd tx relay submit --proven --from relayer")
	proven := cmd.Flags().Bool("proven", false, "send evidence for every block (always so if the relay needs it)")
	return txcmd.New(sourcenode.WithFlags(kit.WithRelay(cmd)), func(ctx context.Context, s txcmd.Session[*types.MsgSubmit]) error {
		stake, err := loadStake(ctx, s.Call, s.From)
		if err != nil {
			return err
		}
		if pending := stake.relay.Submission; pending != nil {
			return fmt.Errorf("relay %d has submission %d in its window, until at least %s", stake.relay.Id, pending.Id, display.Time(pending.WindowEnd.Time))
		}
		tip, err := types.ParseState("tip", stake.relay.Tip.State)
		if err != nil {
			return err
		}
		return sendSubmission(ctx, s, stake, tip, func(own *evidence.Run) (moves.Move, evidence.Extension, error) {
			return moves.Submit(stake.relay, s.From, types.KindExtension, own, *proven)
		}, "")
	})
}

// sendSubmission reads the source node's chain above a base, and sends the submission that build makes
// of it. The suffix ends the description that the user is shown.
func sendSubmission(
	ctx context.Context, s txcmd.Session[*types.MsgSubmit], stake stake, base nakamoto.State,
	build func(*evidence.Run) (moves.Move, evidence.Extension, error), suffix string,
) error {
	if err := stake.checkFree("a submission"); err != nil {
		return err
	}
	source, err := relaymove.OpenSource(ctx, s.Call, stake.relay)
	if err != nil {
		return err
	}
	own, err := source.Chain.Run(ctx, base)
	if err != nil {
		return fmt.Errorf("follow relay %d from height %d: %w", stake.relay.Id, base.Height, err)
	}
	move, extension, err := build(own)
	if err != nil {
		return err
	}
	if msg, submits := move.Msg.(*types.MsgSubmit); submits && isNearlyStale(stake.relay, extension) {
		msg.UnlessStale = false
	}
	what := fmt.Sprintf("blocks %d to %d to relay %d", base.Height+1, extension.Last().Height, stake.relay.Id)
	if extension.Proven {
		what += ", proven by " + display.Count(len(extension.Commitment)+len(extension.Witness), "header")
	}
	what += suffix
	res, err := relaymove.Send[*types.MsgSubmitResponse](ctx, s, fmt.Sprintf("Submit %s, staking %s.", what, stake.required()), source, move)
	if errors.Is(err, types.ErrStale) {
		return fmt.Errorf("%w: nothing is staked, so run this again", err)
	} else if err != nil {
		return err
	}
	return s.Finish(
		fmt.Sprintf("Submitted %s.", what),
		kit.Field("Submission", "%d", res.SubmissionId),
		kit.Field("Window ends", "%s", display.Until(res.WindowEnd)),
	)
}

// isNearlyStale reports whether a submission could go stale on its way even if the host does not halt. It is then
// the best that a slow source allows, and a refusal would only make its sender run the command twice.
func isNearlyStale(relay types.RelayStatus, extension evidence.Extension) bool {
	const hostBlocksOnTheWay = 20
	return relay.Params.IsStale(extension.Base, extension.Last(), relay.Now.Time.Add(hostBlocksOnTheWay*relay.Params.HostBlockTime))
}
