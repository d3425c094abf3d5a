package journey

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"cosmossdk.io/math"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/internal/client/guide"
	"github.com/wowbridge/wowbridge/x/bridge/types"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

// start shows the terms of a new burn, asks, sends it and follows it. The burns are the signer's so far.
func (h *hodler) start(ctx context.Context, before []guide.Burn) error {
	msg, err := h.buildBurn(ctx)
	if err != nil {
		return err
	}
	if err := h.showTerms(ctx, msg); err != nil {
		return err
	}
	var made guide.Burn
	findNew := func() (bool, error) {
		burns, err := h.burns(ctx)
		for _, b := range burns[min(len(before), len(burns)):] {
			if h.isSimilar(b) {
				made = b
			}
		}
		return made != nil, err
	}
	intent := fmt.Sprintf("Burn %s, to be paid at %s. This cannot be undone.", display.Tokens(msg.Amount.Amount, msg.Amount.Denom), msg.Address)
	res, err := sendOnce[*types.MsgBurnResponse](ctx, &h.journey, h.session, intent, msg, findNew, findNew)
	if errors.Is(err, errAlreadyStarted) {
		return h.resumeSame(ctx, []guide.Burn{made})
	} else if err != nil {
		return err
	}
	if res != nil {
		made = res.Withdrawals
	}
	h.setResumeHint(made[0].Id)

	lines := []string{"", fmt.Sprintf("Burned %s.", display.Tokens(made.Total(), msg.Amount.Denom))}
	for _, w := range made {
		lines = append(lines, kit.Field("Withdrawal", "%s, for %s from bridge %d", w.Id, h.Coins(w.Amount), w.BridgeId))
	}
	if err := h.emit("burned", h.RedemptionOf(made, nil), lines...); err != nil {
		return err
	}
	err = h.followBurn(ctx, made)
	if left := msg.Amount.Amount.Sub(made.Total()); left.IsPositive() {
		err = errors.Join(err, kit.Exit{Status: exitOtherOutcome, Reason: fmt.Sprintf("%s could not be burned at once, and you still hold it", display.Tokens(left, msg.Amount.Denom))})
	}
	return err
}

func (h *hodler) buildBurn(ctx context.Context) (*types.MsgBurn, error) {
	tokens, err := h.chooseToken(ctx)
	if err != nil {
		return nil, err
	}
	if tokens.Amount, err = display.ParseAmountOf(tokens, h.Arg(0)); err != nil {
		return nil, err
	}
	token, err := wowtypes.ParseDenom(tokens.Denom)
	if err != nil {
		return nil, err
	}
	if err := h.loadPeg(ctx, token.PegId); err != nil {
		return nil, err
	}
	address, err := h.ParsePayoutAddress(ctx, h.Arg(1))
	if err != nil {
		return nil, err
	}
	return &types.MsgBurn{Hodler: h.session.From, Amount: tokens, Address: address}, nil
}

func (h *hodler) showTerms(ctx context.Context, msg *types.MsgBurn) error {
	denom := msg.Amount.Denom
	terms, err := h.QuoteBurn(ctx, msg, h.check)
	if err != nil {
		return err
	}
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
	if terms.Unburned.IsPositive() {
		shares = append(shares, kit.Field("Not burned", "%s, which one burn cannot take; you keep it", display.Tokens(terms.Unburned.Int, denom)))
	}
	return h.emit("quote", terms, slices.Concat([]string{
		fmt.Sprintf("Peg %d offers:", h.Peg.Id),
		kit.Field("You burn", "%s (denom %s)", display.Tokens(terms.Burned.Int, denom), denom),
		kit.Field("Will arrive", "%s at %s, on %s", h.Coins(coins), msg.Address, h.Network.Name()),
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
			return progress{value: now, lines: redemptionLines(h.PegInfo, now), due: b[0].Deadline.Due, ended: !b.IsOpen()}, nil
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
