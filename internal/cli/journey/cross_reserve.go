package journey

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"cosmossdk.io/math"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// maxQuotes bounds the bridges that may be taken from under one run.
const maxQuotes = 5

// reserve returns the bridge to pay: one that it registers, or the one that this command reserved before.
func (c *crosser) reserve(ctx context.Context) (bridgeID uint64, isNew bool, err error) {
	var agreed *offer
	for range maxQuotes {
		open, err := c.openCrossings(ctx)
		switch {
		case err != nil:
			return 0, false, err
		case len(open) > 0 && !c.again:
			bridgeID, err = c.chooseOpen(open)
			return bridgeID, false, err
		case c.check.Result == checkedFalse:
			return 0, false, fmt.Errorf("your source node contradicts the checkpoint of relay %d, so a payment would never mint", c.relay.Id)
		}
		o, err := c.quote(ctx)
		if err != nil {
			return 0, false, err
		}
		if err := c.present(ctx, o, agreed); err != nil {
			return 0, false, err
		}
		agreed = &o
		if err = c.register(ctx, o); !errors.Is(err, types.ErrWrongStatus) && !errors.Is(err, errOvertaken) {
			return o.BridgeID, true, err
		}
		c.tell("", fmt.Sprintf("Bridge %d was not reserved, as another transaction came first. Looking again.", o.BridgeID))
	}
	return 0, false, fmt.Errorf("%d bridges in turn were taken first, and nothing was reserved: try again later", maxQuotes)
}

func (c *crosser) quote(ctx context.Context) (offer, error) {
	q, err := c.Chain.Bridge.Quote(ctx, &types.QueryQuoteRequest{
		PegId: c.peg.Id, Amount: c.amount.String(), Y: c.y, MaxY: c.maxY, BridgeId: c.bridgeID,
		Mode: types.CrossByRegistration, LockBounty: c.lockBounty.String(),
	})
	if errors.Is(err, types.ErrNoQuote) {
		return offer{}, errors.New(strings.TrimSuffix(c.Explain(err), ": "+types.ErrNoQuote.Error()) + c.whatIsOpen(ctx))
	} else if err != nil {
		return offer{}, err
	}
	return offer{
		BridgeID: q.Bridge.Id, PegID: c.peg.Id, Network: c.network.Name(), Coin: c.network.Coin(), Y: q.Y, Denom: q.Denom, Recipient: c.recipient,
		Amount: amount{q.Amount}, RelayTax: amount{q.RelayTax}, LockBounty: amount{q.LockBounty}, CrossingFee: amount{q.CrossingFee},
		Received: amount{q.Received}, Deposit: q.Deposit, PayBy: c.payBy(c.now().Add(q.LockWindow)).UTC(), Checkpoint: c.check,
	}, nil
}

// whatIsOpen ends the news that no bridge fits with a hint at what would.
func (c *crosser) whatIsOpen(ctx context.Context) string {
	open, err := c.Chain.Bridges(ctx, types.QueryBridgesRequest{PegId: c.peg.Id, Status: types.BridgeOpen, Mode: types.CrossByRegistration})
	if err != nil || len(open) == 0 {
		return ""
	}
	least, most, lowest := open[0].MinLock, open[0].Capacity, open[0].Y
	for _, b := range open {
		least, most = math.MinInt(least, b.MinLock), math.MaxInt(most, b.Capacity)
		if isHigher(lowest, b.Y) {
			lowest = b.Y
		}
	}
	return fmt.Sprintf("; its open bridges take from %s to %s, at y = %s or above", c.coins(least), c.coins(most), lowest)
}

func (c *crosser) register(ctx context.Context, o offer) error {
	intent := fmt.Sprintf("Reserve bridge %d, to pay %s for %s.", o.BridgeID, c.coins(o.Amount.Int), kit.Tokens(o.Received.Int, o.Denom))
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
