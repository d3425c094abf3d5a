package bridge

import (
	"context"
	"errors"

	"cosmossdk.io/math"
	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/internal/units"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

func quoteQuery() *cobra.Command {
	cmd := kit.New("quote AMOUNT", `Show which bridge to cross with an amount, the fees and what will arrive.

AMOUNT is in whole source coins. The lowest y wins, being the safest, and then the
lowest fee. What is unsafe about the peg or its relay is a warning on standard error.`, "wowd query bridge quote 500", "wowd query bridge quote 500 --max-y 1000 --min-received 495")
	var req types.QueryQuoteRequest
	bounty, minReceived := math.ZeroInt(), math.ZeroInt()
	cmd.Flags().StringVar(&req.Y, "y", "", "consider only this rate")
	cmd.Flags().StringVar(&req.MaxY, "max-y", "", "consider no higher rate")
	cmd.Flags().Uint64Var(&req.BridgeId, "bridge", 0, "consider only this bridge")
	mode := cmd.Flags().String("mode", "", "how to cross, one of: "+kit.EnumWords(modePrefix, types.CrossingMode_value)+" (default: registration)")
	cmd.Flags().Var(kit.AmountFlag{Units: &bounty}, "lock-bounty", "what to offer the Reporter of the payment")
	cmd.Flags().Var(kit.AmountFlag{Units: &minReceived}, "min-received", "pass over bridges whose fees would leave less")
	return kit.Query(kit.WithPeg(cmd), func(ctx context.Context, c kit.Call) (*types.QueryQuoteResponse, error) {
		amount, amountErr := display.ParseAmount(c.Arg(0))
		wanted, modeErr := kit.Enum[types.CrossingMode]("mode", *mode, modePrefix, types.CrossingMode_value)
		if err := errors.Join(amountErr, modeErr); err != nil {
			return nil, err
		}
		if req.BridgeId == 0 || c.Given("peg") {
			peg, err := c.Peg(ctx)
			if err != nil {
				return nil, err
			}
			req.PegId = peg.Id
		}
		req.Amount, req.Mode, req.LockBounty, req.MinReceived = amount.String(), wanted, bounty.String(), minReceived.String()
		quote, err := c.Chain.Bridge.Quote(ctx, &req)
		if err != nil {
			return nil, err
		}
		peg, err := pegByID(ctx, c, quote.Bridge.PegId)
		if err != nil {
			return nil, err
		}
		peg.warn(c)
		peg.warnOfSmallBalance(c, quote.Received, quote.Denom)
		return quote, nil
	})
}

func burnQuoteQuery() *cobra.Command {
	cmd := kit.New("burn-quote AMOUNT DENOM", `Show how a burn would be split over bridges.

AMOUNT is in whole tokens.`, "wowd query bridge burn-quote 200 wow/1/1000")
	return kit.Query(cmd, func(ctx context.Context, c kit.Call) (*types.QueryBurnQuoteResponse, error) {
		denom := units.Denom(c.Arg(1))
		amount, err := display.ParseTokens(denom, c.Arg(0))
		if err != nil {
			return nil, err
		}
		return c.Chain.Bridge.BurnQuote(ctx, &types.QueryBurnQuoteRequest{Denom: denom, Amount: amount.String()})
	})
}
