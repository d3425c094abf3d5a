package bridge

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"cosmossdk.io/math"
	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/cli/kit/txcmd"
	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

func lockBountyFlag(cmd *cobra.Command) *math.Int {
	bounty := new(math.ZeroInt())
	cmd.Flags().Var(kit.AmountFlag{Units: bounty}, "lock-bounty", "reward, out of the mint, for whoever reports the payment")
	return bounty
}

// payeeFlags say where the tokens of a crossing go, and where a refund should.
type payeeFlags struct{ recipient, refund string }

func addPayeeFlags(cmd *cobra.Command) *payeeFlags {
	p := &payeeFlags{}
	cmd.Flags().StringVar(&p.recipient, "recipient", "", "address or key that gets the tokens (default: the signer)")
	cmd.Flags().StringVar(&p.refund, "refund-address", "", "source address to which the Operator is asked to return a surplus or late payment")
	return p
}

func (p payeeFlags) read(c kit.Call, peg pegView, signer string) (recipient, refund string, err error) {
	recipient, err = c.Account(cmp.Or(p.recipient, signer))
	if err == nil && p.refund != "" {
		refund, err = display.ParseLaterPayee(peg.info.Network, "--refund-address", p.refund)
	}
	return recipient, refund, err
}

func registerCommand() *cobra.Command {
	cmd := kit.New("register BRIDGE AMOUNT", `Reserve a bridge, and learn where to pay.

AMOUNT is in source coins, such as 512.5. Pay it from any wallet, after this command
has succeeded and before the deadline. The reservation takes a small deposit in the
collateral coin, of which the share that you leave unpaid is burned.
"wowd cross" does this for you, and follows the crossing to its end.`,
		"wowd query bridge bridges --status open",
		"wowd tx bridge register 1 500 --from crosser")
	payees, bounty := addPayeeFlags(cmd), lockBountyFlag(cmd)
	return txcmd.New(cmd, func(ctx context.Context, s txcmd.Session[*types.MsgRegister]) error {
		amount, err := display.ParseAmount(s.Arg(1))
		if err != nil {
			return err
		}
		b, err := namedBridge(ctx, s.Call)
		if err != nil {
			return err
		}
		msg := &types.MsgRegister{Crosser: s.From, BridgeId: b.Id, Amount: amount, LockBounty: *bounty}
		if msg.Recipient, msg.RefundAddress, err = payees.read(s.Call, b.peg, s.From); err != nil {
			return err
		}
		shares, err := b.quote(types.CrossByRegistration, amount, *bounty)
		if err != nil {
			return err
		}
		check, err := checkPeg(ctx, s.Call, b.peg.info)
		if err != nil {
			return err
		}
		defer check.close()
		if err := b.peg.info.RefuseReserving(check.checkpoint); err != nil {
			return err
		}
		b.peg.warnOfSmallBalance(s.Call, shares.Received, b.Denom)

		// The head stays out of the intent: a payment to it before the registration can be lost.
		intent := fmt.Sprintf("Reserve bridge %d to lock %s and get %s at %s, against a deposit of %s.", b.Id, b.peg.coins(amount),
			b.tokens(shares.Received), msg.Recipient, b.peg.collateral(b.peg.Params.RegistrationDeposit(b.price, amount)))
		if _, err := txcmd.Send[*types.MsgRegisterResponse](ctx, s, intent, msg); err != nil {
			return err
		}
		if b, err = check.payable(ctx, s.Call, s.From, s.Last().Hash, b.Id); err != nil {
			return err
		}
		return s.Finish(slices.Concat([]string{fmt.Sprintf("Reserved bridge %d.", b.Id)}, b.lockLines(amount, msg.Recipient, shares), b.paymentTerms())...)
	})
}

func completeCommand() *cobra.Command {
	cmd := kit.New("complete BRIDGE", `End your registration now, and mint what has been reported so far.

A crossing paid in full completes by itself; this is for one paid in part. A payment
that is not yet reported will never mint, so check the amount that is shown. On a pool's
bridge only the recipient may do this, and such a payment counts as a later payment. If a
sponsor reserved for you, you repay the part of its deposit that is burned.`,
		"wowd tx bridge complete 1 --min-paid 300 --from crosser",
		"wowd tx bridge complete 1 --min-paid 0 --from crosser   # walk away, having paid nothing")
	var minPaid math.Int
	cmd.Flags().Var(kit.AmountFlag{Units: &minPaid}, "min-paid", "fail unless this much has been reported (default: fail only if nothing has)")
	return txcmd.New(cmd, func(ctx context.Context, s txcmd.Session[*types.MsgCompleteCrossing]) error {
		b, err := namedBridge(ctx, s.Call)
		if err != nil {
			return err
		}
		if b.Status != types.BridgeRegistered {
			return fmt.Errorf("bridge %d has no registration to complete: it is %s", b.Id, b.Status.Word())
		}
		paid := b.Registration.Paid
		if paid.IsZero() && minPaid.IsNil() {
			return fmt.Errorf("no payment to bridge %d has been reported: wait for the report, or give --min-paid 0 to walk away and lose the deposit", b.Id)
		}
		others := "will never mint"
		if b.Pool != nil {
			others = fmt.Sprintf("mints only if it is at least %s and the pool has room", b.peg.coins(b.MinLock))
		}
		intent := fmt.Sprintf("End the registration on bridge %d with %s of %s reported. Any other payment %s.",
			b.Id, b.peg.coins(paid), b.peg.coins(b.Registration.Amount), others)
		var repaid []string
		if r := b.Registration; b.Pool != nil && r.Crosser != s.From {
			fee := b.peg.collateral(r.VoidingFee())
			intent += fmt.Sprintf(" You repay %s, the part of its deposit that is burned, to %s.", fee, r.Crosser)
			repaid = []string{kit.Field("Repaid", "up to %s to %s, which reserved for you", fee, r.Crosser)}
		}
		if _, err := txcmd.Send[*types.MsgCompleteCrossingResponse](ctx, s, intent,
			&types.MsgCompleteCrossing{Crosser: s.From, BridgeId: b.Id, MinPaid: amountOr(minPaid, paid)}); err != nil {
			return err
		}
		return s.Finish(slices.Concat([]string{fmt.Sprintf("Ended the registration on bridge %d.", b.Id)}, b.peg.effects(s.Last()), repaid)...)
	})
}
