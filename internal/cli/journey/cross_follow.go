package journey

import (
	"context"
	"fmt"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/internal/client/guide"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// followCrossing tells the Crosser of a bridge what to pay, and follows the crossing to its end.
func (c *crosser) followCrossing(ctx context.Context, bridgeID uint64, isNew bool) error {
	c.setResumeHint(bridgeID)
	var b types.Bridge
	err := c.poll(ctx, minPoll, func() (done bool, err error) {
		// The relay was read before the prompt, which the user may have left unanswered for a long time.
		if err := c.RefreshRelay(ctx); err != nil {
			return false, err
		}
		b, err = c.readBridge(ctx, bridgeID)
		return b.Registration != nil, err
	})
	if err != nil {
		return err
	}
	now := c.CrossingFor(c.session.From, b, nil, c.check)
	if now.HasEnded() {
		return c.printOutcome(now)
	}
	// The checkpoint is checked only once, so waiting would not change this.
	if err := c.check.RefuseCrossing(c.Relay.Id); err != nil {
		return fmt.Errorf("do not pay bridge %d: %w", b.Id, err)
	}
	scanner, err := c.CrossingScanner(ctx, c.check.Node, b)
	if err != nil {
		return err
	}
	scan := c.scanWith(ctx, scanner)
	if !isNew {
		now = c.CrossingFor(c.session.From, b, scan(), c.check)
	}
	if err := c.printInstructions(now, isNew); err != nil {
		return err
	}
	err = c.follow(ctx, &c.PegInfo, func() (progress, error) {
		b, err := c.readBridge(ctx, bridgeID)
		if err != nil {
			return progress{}, err
		}
		now = c.CrossingFor(c.session.From, b, scan(), c.check)
		return progress{value: now, lines: advice(c.PegInfo, now, c.account()), due: now.PayBy, ended: now.HasEnded()}, nil
	})
	if err != nil || !now.HasEnded() {
		return err
	}
	return c.printOutcome(now)
}

// printInstructions says what to pay and where, if it is still right to pay.
func (c *crosser) printInstructions(now guide.Crossing, isNew bool) error {
	event, lines := "registered", []string{"", fmt.Sprintf("Reserved bridge %d.", now.BridgeID)}
	if !isNew {
		event, lines = "resumed", []string{fmt.Sprintf("Resuming your crossing of %s on bridge %d. Nothing new was reserved.", c.Coins(now.Amount.Int), now.BridgeID)}
	}
	switch {
	case now.Address == "" && c.noWait:
		return c.emit(event, now, append(lines, advice(c.PegInfo, now, c.account())...)...)
	case now.Address == "":
		return c.emit(event, now, lines...) // the first report of progress has the advice
	case isNew:
		lines[1] += fmt.Sprintf(" Now pay it, from any %s wallet:", c.ChainName())
	default:
		lines = append(lines, "If you have sent this already, do not send it again: a payment takes a while to show.")
	}
	err := c.emit(event, now, append(lines,
		kit.Field("Pay exactly", "%s, with the miner's fee on top", c.Coins(now.ToPay.Int)),
		kit.Field("To address", "%s", now.Address),
		kit.Field("Pay by", "%s; a later or second payment may be lost", c.Deadline(now.PayBy)),
		kit.Field("Least part", "%s; a smaller payment does not count", c.Coins(now.LeastPart.Int)),
		kit.Field("URI", "%s", now.URI),
	)...)
	if err != nil || c.noQR || !c.isText() {
		return err
	}
	c.printText("")
	return printQR(c.Cmd.OutOrStdout(), now.URI)
}

func (c *crosser) printOutcome(end guide.Crossing) error {
	if end.State != guide.Minted {
		if err := c.emit(end.State, end); err != nil {
			return err
		}
		return kit.Exit{Status: exitOtherOutcome, Reason: fmt.Sprintf("the crossing of bridge %d %s. Send no more: only its Operator can return a late payment",
			end.BridgeID, describeEnding(c.PegInfo, end))}
	}
	lines := []string{"", fmt.Sprintf("Minted %s (denom %s) to %s.", display.Tokens(end.Received.Int, end.Denom), end.Denom, end.Recipient)}
	if end.Paid.GT(end.Amount.Int) {
		lines = append(lines, fmt.Sprintf("You paid %s, not %s. All of it was minted, up to the bridge's capacity; only its Operator can return the rest.",
			c.Coins(end.Paid.Int), end.Amount))
	}
	return c.emit(guide.Minted, end, append(lines, "The deposit is back. Never pay that address again: a bridge is crossed once.")...)
}

// advice says where an open crossing stands, and what its Crosser should do. The account is as
// --from takes it.
func advice(p guide.PegInfo, c guide.Crossing, account string) []string {
	lines := []string{fmt.Sprintf("%s of %s has been reported.", c.Paid, p.Coins(c.Amount.Int))}
	for _, s := range c.Payments {
		lines = append(lines, fmt.Sprintf("Payment %.12s… of %s %s.", s.Txid, p.Coins(s.Amount.Int), p.Progress(c, s)))
	}
	switch c.State {
	case guide.AwaitingReport:
		return append(lines, "That is all of it: send no more.")
	case guide.TooLateToPay:
		lines = append(lines, "STOP: send no more. A payment sent from now on may mint nothing, and be lost. One sent in time still counts.")
	case guide.AwaitingPayment:
		if c.Withheld != nil {
			return append(lines, c.Withheld.Message)
		}
		format := "Unless you have paid already, send %s to %s by %s."
		if c.ToPay.LT(c.Amount.Int) {
			format = "That is short. Unless the rest is on its way, send %s more to %s by %s."
		}
		lines = append(lines, fmt.Sprintf(format+" A part under %s does not count.",
			p.Coins(c.ToPay.Int), c.Address, display.Time(c.PayBy), p.Coins(c.LeastPart.Int)))
	default:
		return nil
	}
	if c.Paid.IsPositive() {
		lines = append(lines, fmt.Sprintf("What is reported will mint after the deadline, at the cost of part of the deposit. "+
			"If no more is on its way, have it now: wowd tx bridge complete %d --from %s", c.BridgeID, account))
	}
	return lines
}

// describeEnding says how a crossing ended.
func describeEnding(p guide.PegInfo, c guide.Crossing) string {
	switch c.State {
	case guide.Expired:
		return fmt.Sprintf("ended with no payment reported: nothing was minted, and the deposit of %s was burned", p.Collateral(*c.DepositBurned))
	case guide.MintedShort:
		return fmt.Sprintf("ended with only %s of %s reported: %s arrived, and %s of the deposit was burned",
			c.Paid, p.Coins(c.Amount.Int), display.Tokens(c.Received.Int, c.Denom), p.Collateral(*c.DepositBurned))
	}
	return fmt.Sprintf("minted: %s arrived for %s", display.Tokens(c.Received.Int, c.Denom), p.Coins(c.Paid.Int))
}
