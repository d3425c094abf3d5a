package journey

import (
	"context"
	"errors"
	"fmt"

	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/internal/client/guide"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// maxQuotes is how many bridges one run tries, if others keep reserving them first.
const maxQuotes = 5

// reserve returns the bridge to pay: one that it registers, or the one that this command reserved before.
func (c *crosser) reserve(ctx context.Context) (bridgeID uint64, isNew bool, err error) {
	var agreed *guide.Offer
	for range maxQuotes {
		open, err := c.openCrossings(ctx)
		switch {
		case err != nil:
			return 0, false, err
		case len(open) > 0 && !c.again:
			bridgeID, err = c.chooseOpen(open)
			return bridgeID, false, err
		}
		if err := c.RefreshRelay(ctx); err != nil {
			return 0, false, err
		}
		o, err := c.BestOffer(ctx, guide.Request{
			Amount: c.amount, Y: c.y, MaxY: c.maxY, BridgeID: c.bridgeID, LockBounty: c.lockBounty, Recipient: c.recipient,
			AcceptPool: func(types.Pool) bool { return false },
		}, c.check)
		if err != nil {
			return 0, false, err
		}
		if err := c.showOffer(ctx, o, agreed); err != nil {
			return 0, false, err
		}
		agreed = &o
		err = c.register(ctx, o)
		if !errors.Is(err, types.ErrWrongStatus) && !errors.Is(err, errAlreadyStarted) {
			return o.BridgeID, true, err
		}
		c.printText("", fmt.Sprintf("Bridge %d was not reserved, as another transaction came first. Looking again.", o.BridgeID))
	}
	return 0, false, fmt.Errorf("%d bridges in turn were taken first, and nothing was reserved: try again later", maxQuotes)
}

func (c *crosser) register(ctx context.Context, o guide.Offer) error {
	intent := fmt.Sprintf("Reserve bridge %d, to pay %s for %s.", o.BridgeID, c.Coins(o.Amount.Int), display.Tokens(o.Received.Int, o.Denom))
	msg := &types.MsgRegister{
		Crosser: c.session.From, BridgeId: o.BridgeID, Amount: c.amount, Recipient: c.recipient, LockBounty: c.lockBounty, RefundAddress: c.refundsTo,
	}
	isOurs := func() (bool, error) {
		b, err := c.readBridge(ctx, o.BridgeID)
		return b.Registration != nil && b.Registration.Crosser == msg.Crosser, err
	}
	isAnyOpen := func() (bool, error) {
		open, err := c.openCrossings(ctx)
		return len(open) > 0, err
	}
	_, err := sendOnce[*types.MsgRegisterResponse](ctx, &c.journey, c.session, intent, msg, isAnyOpen, isOurs)
	return err
}
