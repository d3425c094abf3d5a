package bridge

import (
	"context"
	"errors"
	"fmt"

	"cosmossdk.io/math"
	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/cli/kit/txcmd"
	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/x/bridge/types"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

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
	f.Var(kit.AmountFlag{Units: &t.fee.Flat}, "flat-fee", "crossing fee, in source coins")
	f.Uint32Var(&t.fee.Bps, "fee-bps", 0, "further crossing fee, in 1/10,000 of the amount")
	f.Var(kit.AmountFlag{Units: &t.minLock}, "min-lock", "the least that it takes, in source coins (default: the peg's)")
	f.StringVar(&t.burnBounty, "burn-bounty", "", "collateral prepaid to those who report your payments, such as 0.1stake")
	f.BoolVar(&t.byMemo, "by-memo", false, "be crossed by memo, which trusts the Operator, and everyone else, not to get in first")
	return txcmd.New(kit.WithPeg(cmd), t.open)
}

func (t *bridgeTerms) open(ctx context.Context, s txcmd.Session[*types.MsgOpenBridge]) error {
	peg, err := chosenPeg(ctx, s.Call)
	if err != nil {
		return err
	}
	collateral, collateralErr := peg.currency.Parse(s.Arg(0))
	y, rateErr := wowtypes.ParseRate(s.Arg(1))
	head, headErr := peg.address("head", s.Arg(2))
	if err := errors.Join(collateralErr, rateErr, headErr); err != nil {
		return err
	}
	msg := &types.MsgOpenBridge{
		Operator: s.From, PegId: peg.Id, Collateral: collateral, Y: y.String(), Head: head,
		Mode: types.CrossByRegistration, Fee: t.fee, MinLock: amountOr(t.minLock, peg.Params.MinLock), BurnBounty: math.ZeroInt(),
	}
	if t.burnBounty != "" {
		bounty, err := peg.currency.Parse(t.burnBounty)
		if err != nil {
			return fmt.Errorf("--burn-bounty: %w", err)
		}
		msg.BurnBounty = bounty.Amount
	}
	if err := peg.warn(ctx, s.Call); err != nil {
		return err
	}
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
