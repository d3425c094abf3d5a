package relay

import (
	"context"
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

func backtrackCommand() *cobra.Command {
	cmd := kit.New("backtrack BASE_HEIGHT", `Replace the history above a height by the source node's chain.

The base is the checkpoint or the end of the last true commitment. Evidence is sent
first, up to the node's tip. If the history was true, anyone can cancel the backtrack
and you lose your deposit, so this refuses a base whose next commitment is true.`,
		"wowd tx relay backtrack 260 --from relayer")
	force := cmd.Flags().Bool("force", false, "backtrack even if the next commitment is the source node's chain")
	return txcmd.New(sourcenode.WithFlags(kit.WithRelay(cmd)), func(ctx context.Context, s txcmd.Session[*types.MsgSubmit]) error {
		stake, err := loadStake(ctx, s.Call, s.From)
		if err != nil {
			return err
		}
		base, replaced, err := branchPoint(ctx, s.Call, stake.relay)
		if err == nil {
			err = checkCanBacktrack(stake.relay, base, replaced)
		}
		if err != nil {
			return err
		}
		return sendSubmission(ctx, s, stake, base, func(own *evidence.Run) (moves.Move, evidence.Extension, error) {
			if !*force && own.Holds(replaced.Range(), replaced.Root) {
				return moves.Move{}, evidence.Extension{}, fmt.Errorf(
					"the history is the source node's chain up to height %d at least, so you could lose your deposit: choose a higher base, or add --force", replaced.LastHeight)
			}
			return moves.Submit(stake.relay, s.From, types.KindBacktrack, own, true)
		}, ", as a backtrack")
	})
}

// checkCanBacktrack fails early if the chain would refuse the backtrack, before fees are spent on evidence.
func checkCanBacktrack(relay types.RelayStatus, base nakamoto.State, replaced *types.Commitment) error {
	if replaced == nil {
		return fmt.Errorf("height %d is the tip of the history, so there is nothing to replace: use `wowd tx relay submit`", base.Height)
	}
	for _, other := range relay.Backtracks {
		if pending, err := moves.Decode(other); err == nil && pending.BaseState == base {
			return fmt.Errorf("backtrack %d has this base: if it is false, use `wowd tx relay displace %[1]d`", other.Id)
		}
	}
	if relay.Params.IsDeep(*replaced, relay.Now) && !relay.Standing.AllowsDeep(relay.Params, relay.Now) {
		return fmt.Errorf("%w: use `wowd tx relay propose`, and come back %s after that is stopped", types.ErrTooDeep, relay.Params.DeepDelay)
	}
	return nil
}

func proposeCommand() *cobra.Command {
	cmd := kit.New("propose BASE_HEIGHT", `Propose, without evidence, the source node's chain from any depth.

The base is the checkpoint or the end of a commitment. The proposal is accepted after
the relay's deep window, unless anybody objects or another submission is accepted.`,
		"wowd tx relay propose 260 --from relayer")
	return txcmd.New(sourcenode.WithFlags(kit.WithRelay(cmd)), func(ctx context.Context, s txcmd.Session[*types.MsgSubmit]) error {
		stake, err := loadStake(ctx, s.Call, s.From)
		if err != nil {
			return err
		}
		if stake.relay.Params.RequireEvidence {
			return fmt.Errorf("relay %d requires evidence, so it takes no proposal: use `wowd tx relay backtrack`, from any depth", stake.relay.Id)
		}
		base, _, err := branchPoint(ctx, s.Call, stake.relay)
		if err != nil {
			return err
		}
		return sendSubmission(ctx, s, stake, base, func(own *evidence.Run) (moves.Move, evidence.Extension, error) {
			return moves.Submit(stake.relay, s.From, types.KindProposal, own, false)
		}, ", as a proposal")
	})
}

// branchPoint returns the history's state at the height in the first argument, and the commitment
// after it, if there is one.
func branchPoint(ctx context.Context, c kit.Call, relay types.RelayStatus) (base nakamoto.State, next *types.Commitment, err error) {
	height, err := display.ParseNumber[uint32]("height", c.Arg(0))
	if err != nil {
		return base, nil, err
	}
	if height < relay.Checkpoint.Height || height > relay.Tip.Height {
		return base, nil, fmt.Errorf("the history of relay %d runs from height %d to %d", relay.Id, relay.Checkpoint.Height, relay.Tip.Height)
	}
	block := relay.Tip
	if height < block.Height {
		res, err := c.Chain.Relay.Commitment(ctx, &types.QueryCommitmentRequest{RelayId: relay.Id, Height: height + 1})
		if err != nil {
			return base, nil, err
		}
		block, next = res.Base, &res.Commitment
		if block.Height != height {
			return base, nil, fmt.Errorf("height %d is inside a commitment: the nearest bases are %d and %d", height, block.Height, next.LastHeight)
		}
	}
	base, err = types.ParseState("base", block.State)
	return base, next, err
}

// loadBacktrack returns the pending backtrack that the first argument names, or the only one, with its
// relay and the source node's chain.
func loadBacktrack(ctx context.Context, c kit.Call) (relay types.RelayStatus, backtrack moves.Pending, source relaymove.Source, err error) {
	if relay, err = c.Relay(ctx); err != nil {
		return relay, backtrack, source, err
	}
	var all []*types.Submission
	for i := range relay.Backtracks {
		all = append(all, &relay.Backtracks[i])
	}
	backtrack, err = chooseSubmission(c, relay, "backtrack", all...)
	if err == nil && !backtrack.Kind.IsBacktrack() {
		err = fmt.Errorf("submission %d is not a backtrack", backtrack.Id)
	}
	if err == nil {
		source, err = relaymove.OpenSource(ctx, c, relay)
	}
	return relay, backtrack, source, err
}

func confirmCommand() *cobra.Command {
	cmd := kit.New("confirm [SUBMISSION]", `Add the source node's new blocks to the work of a backtrack, by default the only one.

A defence or a displacement must beat the most work that has been shown, so run this
at each new block to keep a lighter fork from overtaking a repair. It needs no deposit,
and changes neither the backtrack's commitment nor its window.`,
		"wowd tx relay confirm --from relayer")
	return txcmd.New(sourcenode.WithFlags(kit.WithRelay(cmd)), func(ctx context.Context, s txcmd.Session[*types.MsgConfirmBacktrack]) error {
		relay, backtrack, source, err := loadBacktrack(ctx, s.Call)
		if err != nil {
			return err
		}
		own, err := source.Chain.Run(ctx, backtrack.BaseState)
		if err != nil {
			return fmt.Errorf("follow backtrack %d from height %d: %w", backtrack.Id, backtrack.BaseState.Height, err)
		}
		move, err := moves.Confirm(relay, s.From, backtrack, own)
		if err != nil {
			return err
		}
		what := fmt.Sprintf("backtrack %d on relay %d up to height %d.", backtrack.Id, relay.Id, move.Cites[len(move.Cites)-1].Last().Height)
		if _, err := relaymove.Send[*types.MsgConfirmBacktrackResponse](ctx, s, "Confirm "+what, source, move); err != nil {
			return err
		}
		return s.Finish("Confirmed " + what)
	})
}

func defendCommand() *cobra.Command {
	cmd := kit.New("defend [SUBMISSION]", `Show the history against a backtrack, by default the only one.

Once the evidence has more work than the backtrack, that is cancelled and you get the
reward. It needs no deposit. A long defence takes more than one run of this command.`,
		"wowd tx relay defend --from relayer")
	return txcmd.New(sourcenode.WithFlags(kit.WithRelay(cmd)), func(ctx context.Context, s txcmd.Session[*types.MsgDefendHistory]) error {
		relay, backtrack, source, err := loadBacktrack(ctx, s.Call)
		if err != nil {
			return err
		}
		span, err := moves.LoadDefenceSpan(ctx, source.Chain, s.Chain.Relay, relay, backtrack)
		if err != nil {
			return err
		}
		move, _, err := moves.Defend(relay, s.From, backtrack, span)
		if err != nil {
			return err
		}
		intent := fmt.Sprintf("Defend the history of relay %d against backtrack %d.", relay.Id, backtrack.Id)
		res, err := relaymove.Send[*types.MsgDefendHistoryResponse](ctx, s, intent, source, move)
		switch {
		case err != nil:
			return err
		case res.Cancelled:
			return s.Finish(fmt.Sprintf("Cancelled backtrack %d. Its Relayer is convicted.", backtrack.Id))
		}
		return s.Finish(fmt.Sprintf("Defended the history up to height %d. Backtrack %d still stands: run this again.", res.DefendedTo, backtrack.Id))
	})
}
