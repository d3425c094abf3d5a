package journey

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/internal/client/guide"
	"github.com/wowbridge/wowbridge/x/bridge/types"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

// start burns what was asked for, and follows it.
func (h *hodler) start(ctx context.Context) error {
	tokens, err := h.token.balance(ctx, h.Call, "")
	if err != nil {
		return err
	}
	if tokens.Amount, err = display.ParseAmountOf(tokens, h.Arg(0)); err != nil {
		return err
	}
	token, err := wowtypes.ParseDenom(tokens.Denom)
	if err != nil {
		return err
	}
	if err := h.loadPeg(ctx, token.PegId); err != nil {
		return err
	}
	address, err := h.ParsePayoutAddress(ctx, h.Arg(1), tokens.Amount)
	if err != nil {
		return err
	}
	return h.burnInParts(ctx, nil, tokens, address)
}

// burnInParts burns the rest, in as many burns as the limit on bridges calls for, and then follows those together with
// what was made before. Once anything is burned, a failure only stops further burns.
func (h *hodler) burnInParts(ctx context.Context, made guide.Burn, rest sdk.Coin, address string) error {
	var stopped error
	for more := true; more && rest.IsPositive(); {
		if len(made) > 0 {
			h.leaveMessage.Store(new(fmt.Sprintf("You still hold %s that was not burned. To follow what was: %s",
				display.Tokens(rest.Amount, rest.Denom), resumeCommand("redeem", made[0].Id, h.account()))))
			h.printText("")
			h.session.AskAgain()
		}
		part, continues, err := h.burnPart(ctx, rest, address)
		if errors.Is(err, errAlreadyStarted) {
			series, err := h.seriesWith(ctx, part[0].Id)
			if err != nil {
				return err
			}
			return h.resumeSame(ctx, []guide.Series{series})
		}
		// After an interruption a burn may be under way, so nothing can be said of what is still held.
		if err != nil && (len(made) == 0 || ctx.Err() != nil) {
			return err
		}
		if stopped = err; stopped != nil {
			break
		}
		// A burn that was found on the chain may include another run's from the same block.
		made, rest = append(made, part...), rest.SubAmount(math.MinInt(part.Total(), rest.Amount))
		more = continues || guide.Series{part}.MayContinue()
		h.lastKnown = part[len(part)-1].Number
		h.setResumeHint(made[0].Id)
		if err := h.printBurned(made, part); err != nil {
			return err
		}
	}
	if rest.IsZero() {
		return h.followBurn(ctx, made)
	}
	reason := fmt.Sprintf("%s could not be burned at once, and you still hold it", display.Tokens(rest.Amount, rest.Denom))
	if stopped != nil {
		reason = fmt.Sprintf("%s was not burned, and you still hold it: %s", display.Tokens(rest.Amount, rest.Denom), h.Explain(stopped))
		h.setResumeHint(made[0].Id)
		if err := h.warn(reason + "."); err != nil {
			return err
		}
	}
	return errors.Join(h.followBurn(ctx, made), kit.Exit{Status: exitOtherOutcome, Reason: reason})
}

// burnPart shows the terms of one burn, asks and sends it. It also reports whether the terms promised another. With
// errAlreadyStarted it returns the burn that another run has made.
func (h *hodler) burnPart(ctx context.Context, tokens sdk.Coin, address string) (made guide.Burn, continues bool, err error) {
	quote := h.QuoteBurnInParts
	if h.isPreview() {
		quote = h.QuoteBurn // a preview is of one transaction
	}
	msg := &types.MsgBurn{Hodler: h.session.From, Amount: tokens, Address: address}
	terms, err := quote(ctx, msg, h.check)
	if err != nil {
		return nil, false, err
	}
	if err := h.showTerms(terms); err != nil {
		return nil, false, err
	}
	findNew := func() (bool, error) {
		withdrawals, err := h.withdrawals(ctx)
		for _, b := range guide.BurnsOf(slices.DeleteFunc(withdrawals, func(w types.Withdrawal) bool { return w.Number <= h.lastKnown })) {
			if h.isSimilar(b) {
				made = b
			}
		}
		return made != nil, err
	}
	intent := fmt.Sprintf("Burn %s, to be paid at %s. This cannot be undone.", display.Tokens(msg.Amount.Amount, tokens.Denom), address)
	if terms.Continues {
		intent = fmt.Sprintf("Burn as much of %s as %d bridges can take, to be paid at %s. This cannot be undone.",
			display.Tokens(msg.Amount.Amount, tokens.Denom), types.MaxBridgesPerBurn, address)
	}
	res, err := sendOnce[*types.MsgBurnResponse](ctx, &h.journey, h.session, intent, msg, findNew, findNew)
	if err == nil && res != nil {
		made = res.Withdrawals
	}
	return made, terms.Continues, err
}

// printBurned shows the last part to a person, and all that has been burned so far to a program.
func (h *hodler) printBurned(all, part guide.Burn) error {
	lines := []string{"", fmt.Sprintf("Burned %s.", display.Tokens(part.Total(), part[0].Denom))}
	for _, w := range part {
		lines = append(lines, kit.Field("Withdrawal", "%s, for %s from bridge %d", w.Id, h.Coins(w.Amount), w.BridgeId))
	}
	return h.emit("burned", h.RedemptionOf(all, nil), lines...)
}

func (h *hodler) showTerms(terms guide.BurnTerms) error {
	denom := terms.Denom
	var shares []string
	coins := math.ZeroInt()
	for _, s := range terms.Shares {
		label := fmt.Sprint("Bridge ", s.BridgeID)
		if s.TooSmall {
			shares = append(shares, kit.Field(label, "pays %s at once, as %s cannot carry %s", h.Collateral(s.Escrow), h.ChainName(), h.Coins(s.Amount.Int)))
			continue
		}
		coins = coins.Add(s.Amount.Int)
		shares = append(shares, kit.Field(label, "owes %s, or else %s", h.Coins(s.Amount.Int), h.Collateral(s.Escrow)))
	}
	if terms.Continues {
		shares = append(shares, kit.Field("Next burn", "%s, as one burn draws on at most %d bridges", display.Tokens(terms.Unburned.Int, denom), types.MaxBridgesPerBurn))
	} else if terms.Unburned.IsPositive() {
		shares = append(shares, kit.Field("Not burned", "%s, which one burn cannot take; you keep it", display.Tokens(terms.Unburned.Int, denom)))
	}
	if terms.SmallRemainder != "" {
		shares = append(shares, kit.Field("Left over", "%s", terms.SmallRemainder))
	}
	return h.emit("quote", terms, slices.Concat([]string{
		fmt.Sprintf("Peg %d offers:", h.Peg.Id),
		kit.Field("You burn", "%s (denom %s)", display.Tokens(terms.Burned.Int, denom), denom),
		kit.Field("Will arrive", "%s at %s, on %s", h.Coins(coins), terms.Address, h.Network.Name()),
	}, shares, []string{
		kit.Field("Deadline", "%s; what is not paid by then comes to you in collateral", h.Deadline(terms.Due)),
		kit.Field("Checkpoint", "%s", h.check),
	})...)
}

// followBurn follows a burn until each of its withdrawals has ended.
func (h *hodler) followBurn(ctx context.Context, b guide.Burn) error {
	if b.IsOpen() {
		scan := h.scanWith(ctx, h.BurnScanner(ctx, h.check.Node, b))
		err := h.follow(ctx, &h.PegInfo, func() (progress, error) {
			if err := h.refresh(ctx, b); err != nil {
				return progress{}, err
			}
			now := h.RedemptionOf(b, scan())
			return progress{value: now, lines: redemptionLines(h.PegInfo, now), due: b.NextDue(), ended: !b.IsOpen()}, nil
		})
		if err != nil || b.IsOpen() {
			return err
		}
	}
	return h.printOutcome(h.RedemptionOf(b, nil))
}

// refresh reads the open withdrawals of a burn again, in place.
func (h *hodler) refresh(ctx context.Context, b guide.Burn) error {
	for i, w := range b {
		if w.Status != types.WithdrawalOpen {
			continue
		}
		res, err := h.Chain.Bridge.Withdrawal(ctx, &types.QueryWithdrawalRequest{WithdrawalId: w.Id})
		if err != nil {
			return err
		}
		b[i] = res.Withdrawal
	}
	return nil
}

func (h *hodler) printOutcome(end guide.Redemption) error {
	details := indent(redemptionLines(h.PegInfo, end))
	if end.Paid.Equal(end.Burned.Int) {
		return h.emit("paid", end, append([]string{"", fmt.Sprintf("Paid %s to %s.", h.Coins(end.Paid.Int), end.Address)}, details...)...)
	}
	if err := h.emit("compensated", end, append([]string{"", "The burn has ended:"}, details...)...); err != nil {
		return err
	}
	return kit.Exit{Status: exitOtherOutcome, Reason: fmt.Sprintf("%s of %s was not paid: you got %s in its place",
		guide.Amount{Int: end.Burned.Sub(end.Paid.Int)}, h.Coins(end.Burned.Int), h.Collateral(end.Collateral))}
}

// describeWithdrawal says how a withdrawal stands or ended.
func describeWithdrawal(p guide.PegInfo, w guide.Withdrawal) string {
	switch {
	case w.Status == types.WithdrawalPaid:
		return "paid in transaction " + w.Txid
	case w.Status == types.WithdrawalDefaulted:
		return fmt.Sprintf("not paid in time, so you got %s", p.Collateral(w.Escrow))
	case w.Status == types.WithdrawalTooSmall:
		return fmt.Sprintf("too little for %s to carry, so you got %s", p.ChainName(), p.Collateral(w.Escrow))
	case len(w.Payments) > 0:
		return fmt.Sprintf("payment %.12s… %s", w.Payments[0].Txid, w.Payments[0].Describe(p.Relay))
	case p.Now().After(w.Due):
		return fmt.Sprintf("overdue; unless a payment is reported, you get %s once the relay has passed the deadline and a grace period has run",
			p.Collateral(w.Escrow))
	}
	return "no payment is reported yet; it is due by " + display.Time(w.Due)
}

func redemptionLines(p guide.PegInfo, r guide.Redemption) (lines []string) {
	for _, w := range r.Withdrawals {
		lines = append(lines, fmt.Sprintf("%s from bridge %d: %s.", p.Coins(w.Amount.Int), w.BridgeID, describeWithdrawal(p, w)))
	}
	return lines
}
