package journey

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/internal/client/guide"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// crossingPart is one bridge of a crossing, which has several if it was split. It is also the JSON form of its events.
type crossingPart struct {
	guide.Crossing
	numbering
	bridge types.Bridge
	scan   func() []guide.Payment
}

func isOpen(part *crossingPart) bool { return !part.HasEnded() }

// followCrossing says what to pay to each bridge, and follows the crossing to its end.
func (c *crosser) followCrossing(ctx context.Context, bridgeIDs []uint64, isNew bool) error {
	c.setCrossingHint(bridgeIDs)
	var parts []*crossingPart
	for i, id := range bridgeIDs {
		part, err := c.startPart(ctx, id, isNew)
		if err != nil {
			return err
		}
		part.numbering = numberOf(i, len(bridgeIDs))
		parts = append(parts, part)
	}
	if !slices.ContainsFunc(parts, isOpen) {
		return c.printOutcome(ctx, parts)
	}
	for _, part := range parts {
		if err := c.printInstructions(part, isNew); err != nil {
			return err
		}
	}
	err := c.follow(ctx, &c.PegInfo, func() (progress, error) { return c.readProgress(ctx, parts) })
	if err != nil || slices.ContainsFunc(parts, isOpen) {
		return err
	}
	return c.printOutcome(ctx, parts)
}

// startPart reads a bridge and, unless it has just been reserved, looks for payments under way.
func (c *crosser) startPart(ctx context.Context, bridgeID uint64, isNew bool) (*crossingPart, error) {
	part := &crossingPart{}
	err := c.poll(ctx, minPoll, func() (done bool, err error) {
		// The relay was read before the prompt, which the user may have left unanswered for a long time.
		if err := c.RefreshRelay(ctx); err != nil {
			return false, err
		}
		part.bridge, err = c.readBridge(ctx, bridgeID)
		return part.bridge.Registration != nil, err
	})
	if err != nil {
		return nil, err
	}
	part.Crossing = c.CrossingForPayer(c.payer, part.bridge, nil, c.check)
	if part.HasEnded() {
		return part, nil
	}
	// The checkpoint is checked only once, so waiting would not change this.
	if err := c.check.RefuseCrossing(c.Relay.Id); err != nil {
		return nil, fmt.Errorf("do not pay bridge %d: %w", bridgeID, err)
	}
	scanner, err := c.CrossingScanner(ctx, c.check.Node, part.bridge)
	if err != nil {
		return nil, err
	}
	part.scan = c.scanWith(ctx, scanner)
	if !isNew {
		part.Crossing = c.CrossingForPayer(c.payer, part.bridge, part.scan(), c.check)
	}
	return part, nil
}

// readProgress brings the open parts up to date.
func (c *crosser) readProgress(ctx context.Context, parts []*crossingPart) (now progress, err error) {
	var open []any
	for _, part := range parts {
		if isOpen(part) {
			if part.bridge, err = c.readBridge(ctx, part.BridgeID); err != nil {
				return now, err
			}
			part.Crossing = c.CrossingForPayer(c.payer, part.bridge, part.scan(), c.check)
		}
		if isOpen(part) {
			open, now.due = append(open, part), part.PayBy
		}
		now.lines = append(now.lines, c.adviceOn(part)...)
	}
	if len(open) == 0 {
		return progress{ended: true}, nil
	}
	now.value, now.more = open[0], open[1:]
	return now, nil
}

func (c *crosser) adviceOn(part *crossingPart) []string {
	if part.HasEnded() {
		return []string{fmt.Sprintf("%sBridge %d %s.", part.prefix(), part.BridgeID, describeEnding(c.PegInfo, part.Crossing))}
	}
	completer := part.Crosser
	if part.PoolID != 0 {
		completer = part.Recipient
	}
	lines := advice(c.PegInfo, part.Crossing, c.nameOf(completer))
	lines[0] = part.prefix() + lines[0]
	return lines
}

// printInstructions says what to pay and where, if it is still right to pay.
func (c *crosser) printInstructions(now *crossingPart, isNew bool) error {
	event, lines := "registered", []string{"", fmt.Sprintf("%sReserved bridge %d.", now.prefix(), now.BridgeID)}
	if !isNew {
		event, lines = "resumed", []string{fmt.Sprintf("%sResuming your crossing of %s on bridge %d. Nothing new was reserved.", now.prefix(), c.Coins(now.Amount.Int), now.BridgeID)}
	}
	switch {
	case now.Address == "" && c.noWait:
		return c.emit(event, now, append(lines, c.adviceOn(now)...)...)
	case now.Address == "":
		return c.emit(event, now, lines...) // the first report of progress has the advice
	case isNew:
		lines[1] += fmt.Sprintf(" Now pay it, from any %s wallet:", c.ChainName())
	default:
		lines = append(lines, "If you have sent this already, do not send it again: a payment takes a while to show.")
	}
	payBy := c.Deadline(now.PayBy)
	if now.PoolID == 0 {
		payBy += "; a later or second payment may be lost"
	}
	lines = append(lines,
		kit.Field("Pay exactly", "%s, with the miner's fee on top", c.Coins(now.ToPay.Int)),
		kit.Field("To address", "%s", now.Address),
		kit.Field("Pay by", "%s", payBy),
		kit.Field("Least part", "%s; a smaller payment does not count", c.Coins(now.LeastPart.Int)),
		kit.Field("URI", "%s", now.URI),
	)
	if now.Guarantee != "" {
		lines = append(lines, now.Guarantee)
	}
	if err := c.emit(event, now, lines...); err != nil || c.noQR || !c.isText() {
		return err
	}
	c.printText("")
	return printQR(c.Cmd.OutOrStdout(), now.URI)
}

// printOutcome says how each part ended, and what became of later payments. It fails unless all minted in full.
func (c *crosser) printOutcome(ctx context.Context, parts []*crossingPart) error {
	var otherOutcomes []string
	for _, end := range parts {
		err := c.poll(ctx, minPoll, func() (bool, error) {
			listed, err := c.WithLaterPayments(ctx, c.CrossingOf(end.bridge, nil), end.bridge)
			end.Crossing = listed
			return true, err
		})
		if err != nil {
			return err
		}
		if err := c.emit(end.State, end, c.outcomeLines(end)...); err != nil {
			return err
		}
		if end.State != guide.Minted {
			otherOutcomes = append(otherOutcomes, fmt.Sprintf("the crossing of bridge %d %s", end.BridgeID, describeEnding(c.PegInfo, end.Crossing)))
		}
	}
	if len(otherOutcomes) == 0 {
		return nil
	}
	late := "only its Operator can return a late payment"
	if !slices.ContainsFunc(parts, func(part *crossingPart) bool { return part.PoolID == 0 }) {
		late = "a late payment mints only as far as the pool has room, and this command with --resume shows what became of it"
	}
	return kit.Exit{Status: exitOtherOutcome, Reason: strings.Join(otherOutcomes, "; ") + ". Send no more: " + late}
}

func (c *crosser) outcomeLines(end *crossingPart) []string {
	details := append(describeExtras(c.PegInfo, end.Crossing), describeLaterPayments(c.PegInfo, end.Crossing)...)
	if end.State != guide.Minted {
		return details
	}
	lines := []string{"", fmt.Sprintf("%sMinted %s (denom %s) to %s.", end.prefix(), display.Tokens(end.Received.Int, end.Denom), end.Denom, end.Recipient)}
	if end.Paid.GT(end.Amount.Int) {
		lines = append(lines, fmt.Sprintf("You paid %s, not %s, and %s was minted.", c.Coins(end.Paid.Int), end.Amount, guide.Amount{Int: end.Paid.Sub(end.Surplus.Int)}))
	}
	closing := end.Guarantee
	if end.PoolID == 0 {
		closing = "Never pay that address again: a bridge is crossed once."
	}
	if end.Crosser == c.payer.Account {
		closing = "The deposit is back. " + closing
	}
	return slices.Concat(lines, details, []string{closing})
}
