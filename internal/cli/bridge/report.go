package bridge

import (
	"context"
	"errors"
	"fmt"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/cosmos/gogoproto/proto"
	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/cli/kit/sourcenode"
	"github.com/wowbridge/wowbridge/internal/cli/kit/txcmd"
	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

func reportCommand() *cobra.Command {
	cmd := kit.New("report TXID", `Tell a peg of a source transaction: a lock, a payment, or a spend from a head.

Anyone may report, once the block is in the relay's history. The proof is built from
the source node. A very large transaction is reported in as many parts as it takes.`,
		`wowd tx bridge report "$TXID" --from reporter`)
	return txcmd.New(sourcenode.WithProofFlags(kit.WithPeg(cmd)), func(ctx context.Context, s txcmd.Session[*types.MsgReport]) error {
		peg, err := chosenPeg(ctx, s.Call)
		if err != nil {
			return err
		}
		proof, err := sourcenode.ProveTransaction(ctx, s.Call, peg.info.Relay, s.Arg(0))
		if err != nil {
			return err
		}
		what := fmt.Sprintf("%s to peg %d.", s.Arg(0), peg.Id)
		lines := []string{"Reported " + what}
		for part := 0; ; part++ {
			res, err := txcmd.Send[*types.MsgReportResponse](ctx, s, "Report "+what, &types.MsgReport{Reporter: s.From, PegId: peg.Id, Proof: proof})
			switch {
			case part > 0 && errors.Is(err, types.ErrAlreadyReported): // another Reporter did the rest
				return s.Finish(lines...)
			case part > 0 && err != nil:
				return errors.Join(fmt.Errorf("the report is unfinished, so run it again: %w", err), s.Finish(lines...))
			case errors.Is(err, types.ErrAlreadyReported):
				return fmt.Errorf("%w: it has been reported already, or means nothing to peg %d", err, peg.Id)
			case err != nil:
				return err
			}
			lines = append(lines, peg.effects(s.Last())...)
			if !res.Unfinished {
				return s.Finish(lines...)
			}
		}
	})
}

// effects describes what a transaction did to the peg, in order.
func (p pegView) effects(result host.Result) (lines []string) {
	for _, raw := range result.Events {
		// The SDK's own events have no type, and do not parse.
		if event, err := sdk.ParseTypedEvent(raw); err == nil {
			lines = append(lines, p.effect(event)...)
		}
	}
	return lines
}

func (p pegView) effect(event proto.Message) (lines []string) {
	add := func(label, format string, args ...any) { lines = append(lines, kit.Field(label, format, args...)) }
	switch e := event.(type) {
	case *types.EventLockCredited:
		add("Locked", "%s in bridge %d", p.coins(e.Amount), e.BridgeId)
	case *types.EventRegistrationEnded:
		add("Deposit", "%s returned to the Crosser, %s burned", p.collateral(e.Refunded.Amount), p.collateral(e.VoidingFee.Amount))
	case *types.EventCrossed:
		lines = mintLines(e.Minted.Denom, e.Recipient,
			types.MintShares{RelayTax: e.RelayTax, LockBounty: e.LockBounty, CrossingFee: e.CrossingFee, Received: e.Received})
		if e.Surplus.IsPositive() {
			add("Surplus", "%s beyond the capacity minted nothing; only the Operator can return it", p.coins(e.Surplus))
		}
	case *types.EventLaterPaymentsMinted:
		add("Locked", "%s more in bridge %d, as a later payment", p.coins(e.Minted.Amount), e.BridgeId)
		lines = append(lines, mintLines(e.Minted.Denom, e.Recipient,
			types.MintShares{RelayTax: e.RelayTax, LockBounty: e.LockBounty, CrossingFee: e.CrossingFee, Received: e.Received})...)
	case *types.EventSponsorshipEnded:
		add("Sponsor", "%s got a fee of %s, and its gift of %s went to %s", e.Sponsor, display.Tokens(e.Fee.Amount, e.Fee.Denom), e.Gift, e.GiftTo)
	case *types.EventWithdrawalPaid:
		add("Settled", "withdrawal %s, for a bounty of %s", e.WithdrawalId, p.collateral(e.BurnBounty.Amount))
	case *types.EventHeadChanged:
		add("Head", "that of bridge %d holds %s", e.BridgeId, p.coins(e.Held))
		if e.Shortfall.IsPositive() {
			add("Missing", "%s; a Hodler may run `wowd tx bridge claim-missing %d`", p.coins(e.Shortfall), e.BridgeId)
		}
	case *types.EventBridgeClosed:
		add("Closed", "bridge %d, returning %s to its Operator or its pool", e.BridgeId, p.collateral(e.Returned.Amount))
	case *types.EventReported:
		for _, note := range e.Notes {
			add("Note", "%s", note)
		}
	}
	return lines
}

func mintLines(denom, recipient string, shares types.MintShares) []string {
	return []string{
		kit.Field("Minted", "%s (denom %s) to %s", display.Tokens(shares.Received, denom), denom, recipient),
		kit.Field("Fees", "%s", describeFees(shares)),
	}
}
