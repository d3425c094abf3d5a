package journey

import (
	"context"
	"fmt"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// accompany tells the Crosser of a bridge what to pay, and follows the crossing to its end.
func (c *crosser) accompany(ctx context.Context, bridgeID uint64, isNew bool) error {
	c.begun(bridgeID)
	var b types.Bridge
	err := c.poll(ctx, minPoll, func() (done bool, err error) {
		b, err = c.readBridge(ctx, bridgeID)
		return b.Registration != nil, err
	})
	if err != nil {
		return err
	}
	now := c.crossingOf(b, nil)
	if now.hasEnded() {
		return c.conclude(now)
	}
	if c.check.Result == checkedFalse {
		return fmt.Errorf("do not pay bridge %d: your source node contradicts the checkpoint of its relay, so a payment would never mint", b.Id)
	}
	match, err := c.paymentsTo(b.Head)
	if err != nil {
		return err
	}
	lookout := c.newLookout(ctx, c.market, c.check.node, now.Due.Add(-c.peg.Params.LockWindow), match)
	if !isNew {
		now = c.crossingOf(b, lookout.look(ctx))
	}
	if err := c.instruct(now, isNew); err != nil {
		return err
	}
	err = c.follow(ctx, &c.market, func() (news, error) {
		b, err := c.readBridge(ctx, bridgeID)
		if err != nil {
			return news{}, err
		}
		now = c.crossingOf(b, lookout.look(ctx))
		return news{value: now, lines: c.advice(now, c.account()), due: now.PayBy, ended: now.hasEnded()}, nil
	})
	if err != nil || !now.hasEnded() {
		return err
	}
	return c.conclude(now)
}

// instruct says what to pay and where, if it is still right to pay.
func (c *crosser) instruct(now crossing, isNew bool) error {
	event, lines := "registered", []string{"", fmt.Sprintf("Reserved bridge %d. Now pay it, from any %s wallet:", now.BridgeID, c.chainName())}
	if !isNew {
		event, lines = "resumed", []string{fmt.Sprintf("Resuming your crossing of %s on bridge %d. Nothing new was reserved.", c.coins(now.Amount.Int), now.BridgeID)}
		if now.State == awaitingPayment {
			lines = append(lines, "If you have sent this already, do not send it again: a payment takes a while to show.")
		} else if c.noWait {
			lines = append(lines, c.advice(now, c.account())...)
		}
	}
	if now.State != awaitingPayment {
		return c.say(event, now, lines...)
	}
	err := c.say(event, now, append(lines,
		kit.Field("Pay exactly", "%s, with the miner's fee on top", c.coins(now.ToPay.Int)),
		kit.Field("To address", "%s", now.Address),
		kit.Field("Pay by", "%s; a later or second payment may be lost", c.deadline(now.PayBy)),
		kit.Field("URI", "%s", now.URI),
	)...)
	if err != nil || c.noQR || !c.isText() {
		return err
	}
	c.tell("")
	return printQR(c.Cmd.OutOrStdout(), now.URI)
}

func (c *crosser) conclude(end crossing) error {
	if end.State != minted {
		if err := c.say(end.State, end); err != nil {
			return err
		}
		return kit.Exit{Status: exitOtherwise, Reason: fmt.Sprintf("the crossing of bridge %d %s. Send no more: only its Operator can return a late payment",
			end.BridgeID, c.ending(end))}
	}
	lines := []string{"", fmt.Sprintf("Minted %s (denom %s) to %s.", kit.Tokens(end.Received.Int, end.Denom), end.Denom, end.Recipient)}
	if end.Paid.GT(end.Amount.Int) {
		lines = append(lines, fmt.Sprintf("You paid %s, not %s. All of it was minted, up to the bridge's capacity; only its Operator can return the rest.",
			c.coins(end.Paid.Int), end.Amount))
	}
	return c.say(minted, end, append(lines, "The deposit is back. Never pay that address again: a bridge is crossed once.")...)
}
