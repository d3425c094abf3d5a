package journey

import (
	"context"
	"errors"
	"fmt"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/internal/client/guide"
	"github.com/wowbridge/wowbridge/internal/client/safety"
)

// showOffer shows an offer, and refuses what --yes cannot have meant: an unusual y or fee, or worse terms
// than those agreed for a bridge that somebody else then took.
func (c *crosser) showOffer(ctx context.Context, o guide.Offer, agreed *guide.Offer) error {
	if err := c.emit("quote", o, c.offerLines(o)...); err != nil {
		return err
	}
	unattended := c.Conn.SkipConfirm
	if agreed != nil {
		if o.Denom == agreed.Denom && o.Received.GTE(agreed.Received.Int) {
			return nil
		}
		if unattended {
			return errors.New("the next bridge has other terms, so nothing was reserved: run the command again to take them")
		}
		c.session.AskAgain()
	}
	warning, remedy, err := c.offerWarning(ctx, o)
	if err == nil && warning != "" {
		err = c.warn(warning)
		if err == nil && unattended {
			err = fmt.Errorf("--yes does not cover that, so nothing was reserved: add %s to agree to it", remedy)
		}
	}
	if err != nil {
		return err
	}
	return c.CheckDeposit(ctx, o, c.session.From, c.account())
}

// offerWarning returns a warning that the user must agree to explicitly, and the flag that agrees to it.
func (c *crosser) offerWarning(ctx context.Context, o guide.Offer) (warning, remedy string, err error) {
	if c.bridgeID != 0 {
		return "", "", nil
	}
	if c.y == "" && c.maxY == "" {
		lowest, err := c.LowestY(ctx)
		warning = o.YWarning(lowest)
		if err != nil || warning != "" {
			return warning, "--y " + o.Y, err
		}
	}
	return c.FeeWarning(o), fmt.Sprint("--bridge ", o.BridgeID), nil
}

func (c *crosser) offerLines(o guide.Offer) []string {
	fees := fmt.Sprintf("%s: %s relay tax, %s crossing fee", c.Coins(o.Amount.Sub(o.Received.Int)), o.RelayTax, o.CrossingFee)
	if o.LockBounty.IsPositive() {
		fees += fmt.Sprintf(", %s lock bounty", o.LockBounty)
	}
	refunds := c.refundsTo
	if refunds == "" {
		refunds = "none asked for; --refund-address names where a surplus or late payment should go"
	}
	return []string{
		fmt.Sprintf("Bridge %d of peg %d offers:", o.BridgeID, o.PegID),
		kit.Field("You pay", "%s, on %s", c.Coins(o.Amount.Int), o.Network),
		kit.Field("Fees", "%s", fees),
		kit.Field("Will arrive", "%s (denom %s) at %s", display.Tokens(o.Received.Int, o.Denom), o.Denom, o.Recipient),
		kit.Field("y", "%s", c.Rate(o.Y)),
		kit.Field("Deadline", "pay by %s", c.Deadline(o.PayBy)),
		kit.Field("Wait", "about %s after you pay", display.Duration(safety.UsualLag(c.Relay.Params))),
		kit.Field("Deposit", "%s now, returned when you have paid in full", c.Collateral(o.Deposit)),
		kit.Field("Refunds", "%s", refunds),
		kit.Field("Checkpoint", "%s", o.Checkpoint),
	}
}
