package journey

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/x/bridge/types"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

// split is the JSON form of the terms of a burn.
type split struct {
	Network    string          `json:"network"`
	Coin       string          `json:"coin"`
	Denom      string          `json:"denom"`
	Address    string          `json:"address"`
	Burned     amount          `json:"burned"`
	Unburned   amount          `json:"unburned"`
	Shares     []share         `json:"shares"`
	Due        time.Time       `json:"due"`
	Checkpoint checkpointCheck `json:"checkpoint"`
}

type share struct {
	BridgeID uint64   `json:"bridge_id,string"`
	Amount   amount   `json:"amount"`
	Escrow   sdk.Coin `json:"escrow"`
	TooSmall bool     `json:"too_small"`
}

// start shows the terms of a new burn, asks, sends it and follows it. The burns are the signer's so far.
func (h *hodler) start(ctx context.Context, before []burn) error {
	msg, err := h.buildBurn(ctx)
	if err != nil {
		return err
	}
	if err := h.present(ctx, msg); err != nil {
		return err
	}
	var made burn
	findNew := func() (bool, error) {
		burns, err := h.burns(ctx)
		for _, b := range burns[min(len(before), len(burns)):] {
			if h.isAlike(b) {
				made = b
			}
		}
		return made != nil, err
	}
	intent := fmt.Sprintf("Burn %s, to be paid at %s. This cannot be undone.", kit.Tokens(msg.Amount.Amount, msg.Amount.Denom), msg.Address)
	res, err := sendOnce[*types.MsgBurnResponse](ctx, &h.journey, h.session, intent, msg, findNew, findNew)
	if errors.Is(err, errOvertaken) {
		return h.resumeSame(ctx, []burn{made})
	} else if err != nil {
		return err
	}
	if res != nil {
		made = res.Withdrawals
	}
	h.begun(made[0].Id)

	lines := []string{"", fmt.Sprintf("Burned %s.", kit.Tokens(made.total(), msg.Amount.Denom))}
	for _, w := range made {
		lines = append(lines, kit.Field("Withdrawal", "%s, for %s from bridge %d", w.Id, h.coins(w.Amount), w.BridgeId))
	}
	if err := h.say("burned", h.redemptionOf(made, nil), lines...); err != nil {
		return err
	}
	err = h.accompany(ctx, made)
	if left := msg.Amount.Amount.Sub(made.total()); left.IsPositive() {
		err = errors.Join(err, kit.Exit{Status: exitOtherwise, Reason: fmt.Sprintf("%s could not be burned at once, and you still hold it", kit.Tokens(left, msg.Amount.Denom))})
	}
	return err
}

func (h *hodler) buildBurn(ctx context.Context) (*types.MsgBurn, error) {
	offer, err := h.chooseToken(ctx)
	if err != nil {
		return nil, err
	}
	if offer.Amount, err = kit.AmountOf(offer, h.Arg(0)); err != nil {
		return nil, err
	}
	token, err := wowtypes.ParseDenom(offer.Denom)
	if err != nil {
		return nil, err
	}
	if err := h.enter(ctx, token.PegId); err != nil {
		return nil, err
	}
	address, err := types.ParseAddress(h.network, "address", h.Arg(1))
	if err != nil {
		return nil, err
	}
	switch res, err := h.Chain.Bridge.BridgeByHead(ctx, &types.QueryBridgeByHeadRequest{PegId: token.PegId, Head: address}); {
	case err == nil:
		return nil, fmt.Errorf("that address is the head of bridge %d: name one of your own", res.Bridge.Id)
	case !errors.Is(err, types.ErrBridgeNotFound):
		return nil, err
	}
	return &types.MsgBurn{Hodler: h.session.From, Amount: offer, Address: address}, nil
}

func (h *hodler) present(ctx context.Context, msg *types.MsgBurn) error {
	denom := msg.Amount.Denom
	q, err := h.Chain.Bridge.BurnQuote(ctx, &types.QueryBurnQuoteRequest{Denom: denom, Amount: msg.Amount.Amount.String()})
	if err != nil {
		return err
	}
	terms := split{
		Network: h.network.Name(), Coin: h.network.Coin(), Denom: denom, Address: msg.Address,
		Burned: amount{q.Burned.Amount}, Unburned: amount{q.Unburned.Amount}, Due: q.PayBy, Checkpoint: h.check,
	}
	var shares []string
	coins := math.ZeroInt()
	for _, s := range q.Shares {
		terms.Shares = append(terms.Shares, share{s.BridgeId, amount{s.Amount}, s.Escrow, s.TooSmall})
		label := fmt.Sprint("Bridge ", s.BridgeId)
		if s.TooSmall {
			shares = append(shares, kit.Field(label, "pays %s at once, as %s cannot carry %s", h.collateral(s.Escrow), h.chainName(), h.coins(s.Amount)))
			continue
		}
		coins = coins.Add(s.Amount)
		shares = append(shares, kit.Field(label, "owes %s, or else %s", h.coins(s.Amount), h.collateral(s.Escrow)))
	}
	if q.Unburned.IsPositive() {
		shares = append(shares, kit.Field("Not burned", "%s, which one burn cannot take; you keep it", kit.Tokens(q.Unburned.Amount, denom)))
	}
	return h.say("quote", terms, slices.Concat([]string{
		fmt.Sprintf("Peg %d offers:", h.peg.Id),
		kit.Field("You burn", "%s (denom %s)", kit.Tokens(q.Burned.Amount, denom), denom),
		kit.Field("Will arrive", "%s at %s, on %s", h.coins(coins), msg.Address, h.network.Name()),
	}, shares, []string{
		kit.Field("Deadline", "%s; what is not paid by then comes to you in collateral", h.deadline(q.PayBy)),
		kit.Field("Checkpoint", "%s", h.check),
	})...)
}

// accompany follows a burn until each of its withdrawals has ended.
func (h *hodler) accompany(ctx context.Context, b burn) error {
	if b.isOpen() {
		match, err := h.paymentsOf(b)
		if err != nil {
			return err
		}
		lookout := h.newLookout(ctx, h.market, h.check.node, b[0].OpenedAt, match)
		err = h.follow(ctx, &h.market, func() (news, error) {
			if err := h.refresh(ctx, b); err != nil {
				return news{}, err
			}
			now := h.redemptionOf(b, lookout.look(ctx))
			return news{value: now, lines: h.redemptionLines(now), due: b[0].Deadline.Due, ended: !b.isOpen()}, nil
		})
		if err != nil || b.isOpen() {
			return err
		}
	}
	return h.conclude(h.redemptionOf(b, nil))
}

// refresh reads the open withdrawals of a burn again, in place.
func (h *hodler) refresh(ctx context.Context, b burn) error {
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

func (h *hodler) conclude(end redemption) error {
	details := indent(h.redemptionLines(end))
	if end.Paid.Equal(end.Burned.Int) {
		return h.say("paid", end, append([]string{"", fmt.Sprintf("Paid %s to %s.", h.coins(end.Paid.Int), end.Address)}, details...)...)
	}
	if err := h.say("compensated", end, append([]string{"", "The burn has ended:"}, details...)...); err != nil {
		return err
	}
	return kit.Exit{Status: exitOtherwise, Reason: fmt.Sprintf("%s of %s was not paid: you got %s in its place",
		amount{end.Burned.Sub(end.Paid.Int)}, h.coins(end.Burned.Int), h.collateral(end.Collateral))}
}
