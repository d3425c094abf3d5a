package bridge

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/cli/kit/txcmd"
	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/internal/client/guide"
	"github.com/wowbridge/wowbridge/internal/units"
	"github.com/wowbridge/wowbridge/x/bridge/types"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

const denomFlag = "denom"

func burnCommand() *cobra.Command {
	cmd := kit.New("burn AMOUNT ADDRESS", `Burn WOW[y] to be paid as many source coins at an address.

AMOUNT is in whole tokens, such as 12.5 or 12.5WOW/1/1000, or "all". Each bridge that
the burn draws on owes one withdrawal. If its Operator does not pay in time, you get
collateral instead.
"wowd redeem" does this for you, and follows each withdrawal to its end.`,
		`wowd tx bridge burn 200 "$ADDRESS" --from crosser`,
		`wowd tx bridge burn all "$ADDRESS" --denom wow/1/1000 --from crosser`)
	denom := cmd.Flags().String(denomFlag, "", "the WOW[y] to burn, such as wow/1/1000 (default: the only one that you hold)")
	return txcmd.New(cmd, func(ctx context.Context, s txcmd.Session[*types.MsgBurn]) error {
		held, err := heldToken(ctx, s.Call, s.From, cmp.Or(units.Denom(*denom), display.TokenOf(s.Arg(0))))
		if err != nil {
			return err
		}
		token, err := wowtypes.ParseDenom(held.Denom)
		if err != nil {
			return err
		}
		offer := held
		if offer.Amount, err = display.ParseAmountOf(held, s.Arg(0)); err != nil {
			return err
		}
		peg, err := pegByID(ctx, s.Call, token.PegId)
		if err != nil {
			return err
		}
		address, err := display.ParsePayee(peg.info.Network, "address", s.Arg(1), offer.Amount)
		if err != nil {
			return err
		}

		intent := fmt.Sprintf("Burn %s, to be paid at %s on %s.", display.Tokens(offer.Amount, offer.Denom), address, peg.Network)
		res, err := txcmd.Send[*types.MsgBurnResponse](ctx, s, intent, &types.MsgBurn{Hodler: s.From, Amount: offer, Address: address})
		if err != nil {
			return err
		}
		lines := []string{fmt.Sprintf("Burned %s.", display.Tokens(res.Burned.Amount, offer.Denom))}
		for _, w := range res.Withdrawals {
			lines = append(lines, peg.withdrawalLines(w)...)
		}
		if left := offer.Amount.Sub(res.Burned.Amount); left.IsPositive() {
			lines = append(lines, kit.Field("Not burned", "%s, which you still hold", display.Tokens(left, offer.Denom)))
		}
		return s.Finish(lines...)
	})
}

func (p pegView) withdrawalLines(w types.Withdrawal) []string {
	title := kit.Field("Withdrawal", "%s, from bridge %d", w.Id, w.BridgeId)
	if w.Status == types.WithdrawalTooSmall {
		return []string{title, kit.Field("  Paid", "%s, as the network cannot carry %s", p.collateral(w.Escrow), p.coins(w.Amount))}
	}
	return []string{
		title,
		kit.Field("  Owed", "%s at %s", p.coins(w.Amount), w.Address),
		kit.Field("  Due", "%s; if it goes unpaid you get %s", display.Time(w.Deadline.Due), p.collateral(w.Escrow)),
	}
}

// heldToken returns the account's balance of a WOW[y], or without a denom of the only one it has.
func heldToken(ctx context.Context, c kit.Call, account, denom string) (sdk.Coin, error) {
	if denom != "" {
		if _, err := wowtypes.ParseDenom(denom); err != nil {
			return sdk.Coin{}, err
		}
		return c.Chain.Balance(ctx, account, denom)
	}
	coins, err := guide.HeldTokens(ctx, c.Chain, account)
	if err != nil {
		return sdk.Coin{}, err
	}
	held, err := kit.Only(coins, denomFlag, account+" holds no WOW[y]")
	if len(coins) > 1 {
		err = fmt.Errorf("%w from %.300s", err, strings.Join(coins.Denoms(), ", "))
	}
	return held, err
}

func claimMissingCommand() *cobra.Command {
	cmd := kit.New("claim-missing BRIDGE [AMOUNT]", `Burn WOW[y] for the collateral of a bridge whose head holds too little.

Report the transaction that took the coins first. AMOUNT is in whole tokens. The
default is all that is missing, or all that you hold if that is less.`,
		`wowd tx bridge report "$TXID" --from crosser`,
		"wowd tx bridge claim-missing 1 --from crosser")
	return txcmd.New(cmd, func(ctx context.Context, s txcmd.Session[*types.MsgClaimMissing]) error {
		b, err := namedBridge(ctx, s.Call)
		if err != nil {
			return err
		}
		held, err := s.Chain.Balance(ctx, s.From, b.Denom)
		amount := math.ZeroInt()
		switch {
		case err != nil:
		case b.Shortfall().IsZero():
			err = fmt.Errorf("by the reports so far, nothing is missing from bridge %d", b.Id)
		case held.IsZero():
			err = fmt.Errorf("%s holds no %s", s.From, b.Denom)
		case s.Arg(1) == "":
			amount = math.MinInt(held.Amount, b.Shortfall())
		default:
			amount, err = display.ParseAmountOf(held, s.Arg(1))
		}
		if err != nil {
			return err
		}

		intent := fmt.Sprintf("Burn %s for %s from bridge %d.", b.tokens(amount), b.peg.collateral(b.price.Worth(amount)), b.Id)
		res, err := txcmd.Send[*types.MsgClaimMissingResponse](ctx, s, intent, &types.MsgClaimMissing{Hodler: s.From, BridgeId: b.Id, Amount: amount})
		if err != nil {
			return err
		}
		headline := fmt.Sprintf("Burned %s for %s from bridge %d.", b.tokens(amount), b.peg.collateral(res.Collateral.Amount), b.Id)
		return s.Finish(append([]string{headline}, b.peg.effects(s.Last())...)...)
	})
}
