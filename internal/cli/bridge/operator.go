package bridge

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"cosmossdk.io/math"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/cli/kit/txcmd"
	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/x/bridge/types"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

const flatFeeFlag, feeBpsFlag, minLockFlag = "flat-fee", "fee-bps", "min-lock"

// bridgeTerms are the flags of open.
type bridgeTerms struct {
	byMemo     bool
	fee        types.CrossingFee
	minLock    math.Int
	burnBounty string
}

func openCommand() *cobra.Command {
	cmd := kit.New("open COLLATERAL Y HEAD", `Open a bridge, as its Operator.

Y is source coins per whole collateral coin, such as 1000 or 1/2. The bridge can
take COLLATERAL times Y, and its token is safe while a collateral coin is worth at
least Y. HEAD is a fresh source address of yours, used for nothing else: whatever
leaves it other than to pay a withdrawal can be claimed from your collateral.`,
		`wowd tx bridge open 10stake 1000 "$HEAD" --from operator`,
		`wowd tx bridge open 10000000ustake 1000 "$HEAD" --flat-fee 2 --fee-bps 10 --burn-bounty 0.1stake --from operator`)
	t := &bridgeTerms{fee: types.CrossingFee{Flat: math.ZeroInt()}}
	f := cmd.Flags()
	lockTermFlags(f, &t.fee, &t.minLock)
	f.StringVar(&t.burnBounty, "burn-bounty", "", "collateral prepaid to those who report your payments, such as 0.1stake")
	f.BoolVar(&t.byMemo, "by-memo", false, "be crossed by memo, which trusts the Operator, and everyone else, not to get in first")
	return txcmd.New(kit.WithPeg(cmd), t.open)
}

// lockTermFlags adds the flags for the terms that bridges and pools have in common.
func lockTermFlags(f *pflag.FlagSet, fee *types.CrossingFee, minLock *math.Int) {
	f.Var(kit.AmountFlag{Units: &fee.Flat}, flatFeeFlag, "crossing fee, in source coins")
	f.Uint32Var(&fee.Bps, feeBpsFlag, 0, "further crossing fee, in 1/10,000 of the amount")
	f.Var(kit.AmountFlag{Units: minLock}, minLockFlag, "the least that it takes, in source coins (default: the peg's)")
}

func (t *bridgeTerms) open(ctx context.Context, s txcmd.Session[*types.MsgOpenBridge]) error {
	peg, err := chosenPeg(ctx, s.Call)
	if err != nil {
		return err
	}
	collateral, collateralErr := peg.info.Currency.Parse(s.Arg(0))
	y, rateErr := wowtypes.ParseRate(s.Arg(1))
	head, headErr := display.ParseAddress(peg.info.Network, "head", s.Arg(2))
	if err := errors.Join(collateralErr, rateErr, headErr); err != nil {
		return err
	}
	msg := &types.MsgOpenBridge{
		Operator: s.From, PegId: peg.Id, Collateral: collateral, Y: y.String(), Head: head,
		Mode: types.CrossByRegistration, Fee: t.fee, MinLock: amountOr(t.minLock, peg.Params.MinLock), BurnBounty: math.ZeroInt(),
	}
	if t.burnBounty != "" {
		bounty, err := peg.info.Currency.Parse(t.burnBounty)
		if err != nil {
			return fmt.Errorf("--burn-bounty: %w", err)
		}
		msg.BurnBounty = bounty.Amount
	}
	peg.warn(s.Call)
	way := "registration"
	if t.byMemo {
		msg.Mode, way = types.CrossByMemo, "memo"
		s.Note(MemoWarning)
	}

	token := wowtypes.NewToken(peg.Id, y)
	intent := fmt.Sprintf("Open a bridge for %s on peg %d behind %s, posting %s and a burn bounty of %s.",
		token.Symbol(), peg.Id, head, peg.collateral(collateral.Amount), peg.collateral(msg.BurnBounty))
	res, err := txcmd.Send[*types.MsgOpenBridgeResponse](ctx, s, intent, msg)
	if err != nil {
		return err
	}
	return s.Finish(
		fmt.Sprintf("Opened bridge %d, on peg %d, to be crossed by %s.", res.BridgeId, peg.Id, way),
		kit.Field("Takes", "from %s to %s", peg.coins(msg.MinLock), peg.coins(res.Capacity)),
		kit.Field("Mints", "%s (denom %s)", token.Symbol(), token.Denom),
		kit.Field("Head", "%s", head),
	)
}

func closeCommand() *cobra.Command {
	cmd := kit.New("close BRIDGE", `Give notice on an uncrossed bridge of yours, to get its collateral back.

Registration stops at once. A crossing that completes during the notice cancels it.`,
		"wowd tx bridge close 3 --from operator")
	return txcmd.New(cmd, func(ctx context.Context, s txcmd.Session[*types.MsgCloseBridge]) error {
		b, err := namedBridge(ctx, s.Call)
		if err != nil {
			return err
		}
		res, err := txcmd.Send[*types.MsgCloseBridgeResponse](ctx, s, fmt.Sprintf("Give notice on bridge %d.", b.Id),
			&types.MsgCloseBridge{Operator: s.From, BridgeId: b.Id})
		if err != nil {
			return err
		}
		return s.Finish(
			fmt.Sprintf("Gave notice on bridge %d.", b.Id),
			kit.Field("Closes", "%s after the relay's history passes %s, unless crossed first", b.peg.Params.GracePeriod, display.Time(res.Deadline.Due)),
			kit.Field("Returns", "%s", b.peg.collateral(b.Collateral.Add(b.BurnBountyLeft))),
		)
	})
}

func declineCommand() *cobra.Command {
	cmd := kit.New("decline BRIDGE TXID INDEX", `Make sure that a later payment to your pool's bridge never mints, so that you can refund it.

A later payment that found no room mints whenever it is reported again and there is
room. Refund it only after this command has succeeded, or it may mint as well.`,
		"wowd query bridge held-outputs 5",
		`wowd tx bridge decline 5 "$TXID" 0 --from operator`)
	return txcmd.New(cmd, func(ctx context.Context, s txcmd.Session[*types.MsgDecline]) error {
		index, indexErr := display.ParseNumber[uint32]("index", s.Arg(2))
		b, bridgeErr := namedBridge(ctx, s.Call)
		if err := errors.Join(indexErr, bridgeErr); err != nil {
			return err
		}
		res, err := s.Chain.Bridge.Output(ctx, &types.QueryOutputRequest{PegId: b.PegId, Txid: s.Arg(1), Index: index})
		if err != nil {
			return err
		}
		output := res.Output
		what := fmt.Sprintf("the payment of %s to bridge %d in %s:%d. It will never mint.", b.peg.coins(math.NewInt(output.Value)), b.Id, output.Txid, index)
		if _, err := txcmd.Send[*types.MsgDeclineResponse](ctx, s, "Decline "+what,
			&types.MsgDecline{Operator: s.From, BridgeId: b.Id, Txid: output.Txid, OutputIndex: index}); err != nil {
			return err
		}
		return s.Finish(
			"Declined "+what,
			kit.Field("Refund to", "%s", cmp.Or(b.Registration.GetRefundAddress(), "whoever paid; the Crosser named no address")),
			kit.Field("With memo", "that of `wowd query bridge own-memo --peg %d`, so that your change never mints", b.PegId),
		)
	})
}

func retireCommand() *cobra.Command {
	cmd := kit.New("retire BRIDGE AMOUNT", `Burn WOW[y] against a crossed bridge of yours, to free its collateral and its coins.

AMOUNT is in whole tokens, or "all" for all that the bridge backs. It must leave
nothing, or at least the peg's minimum burn. As many source coins at the head become
your own. The collateral goes to the bridge's pool if that is open, and otherwise to you.`,
		"wowd tx bridge retire 1 200 --from operator",
		"wowd tx bridge retire 1 all --from operator")
	return txcmd.New(cmd, func(ctx context.Context, s txcmd.Session[*types.MsgRetire]) error {
		b, err := namedBridge(ctx, s.Call)
		if err != nil {
			return err
		}
		amount, err := b.amountToRetire(ctx, s.Call, s.From, s.Arg(1))
		if err != nil {
			return err
		}
		what := fmt.Sprintf("%s of bridge %d", b.tokens(amount), b.Id)
		res, err := txcmd.Send[*types.MsgRetireResponse](ctx, s, fmt.Sprintf("Retire %s, burning as much of your balance.", what),
			&types.MsgRetire{Operator: s.From, BridgeId: b.Id, Amount: amount})
		if err != nil {
			return err
		}
		return s.Finish(append([]string{
			fmt.Sprintf("Retired %s.", what),
			kit.Field("Freed", "%s of collateral, and %s at the head", b.peg.collateral(res.Collateral.Amount), b.peg.coins(amount)),
		}, b.peg.effects(s.Last())...)...)
	})
}

// amountToRetire reads an amount, or the word for all that the bridge backs. The Operator must hold that much.
func (b bridgeView) amountToRetire(ctx context.Context, c kit.Call, operator, text string) (math.Int, error) {
	if b.Status != types.BridgeCrossed {
		return math.Int{}, fmt.Errorf("bridge %d has nothing to retire: it is %s", b.Id, b.Status.Word())
	}
	held, err := c.Chain.Balance(ctx, operator, b.Denom)
	switch {
	case err != nil:
		return math.Int{}, err
	case text != display.All:
		return display.ParseAmountOf(held, text)
	case held.Amount.LT(b.Locked):
		return math.Int{}, fmt.Errorf("bridge %d backs %s, and you hold only %s: name an amount, or get more first", b.Id, b.tokens(b.Locked), b.tokens(held.Amount))
	}
	return b.Locked, nil
}
