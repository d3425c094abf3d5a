package journey

import (
	"context"
	"errors"
	"fmt"
	"slices"

	errorsmod "cosmossdk.io/errors"
	sdk "github.com/cosmos/cosmos-sdk/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	"github.com/cosmos/gogoproto/proto"

	"github.com/wowbridge/wowbridge/internal/cli/kit/txcmd"
	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/internal/client/guide"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// maxQuotes is how many quotes one run tries, if others keep coming first.
const maxQuotes = 5

// reserveWithKey returns the bridges to pay: those that it reserves, or those that this command reserved before.
func (c *crosser) reserveWithKey(ctx context.Context) (bridgeIDs []uint64, isNew bool, err error) {
	var agreed plan
	for range maxQuotes {
		open, err := c.openCrossings(ctx)
		switch {
		case err != nil:
			return nil, false, err
		case len(open) > 0 && !c.again:
			bridgeIDs, err = c.chooseOpen(open)
			return bridgeIDs, false, err
		}
		p, err := c.nextPlan(ctx, agreed)
		if err != nil {
			return nil, false, err
		}
		if err := c.showPlan(ctx, p, agreed); err != nil {
			return nil, false, err
		}
		agreed = p
		if err = c.CheckDeposit(ctx, p.total(), c.session.From, c.nameOf(c.session.From)); err == nil {
			bridgeIDs, err = c.send(ctx, p, open)
		}
		_, lacksDeposit := errors.AsType[guide.Refusal](err)
		switch {
		case lacksDeposit || errorsmod.IsOf(err, sdkerrors.ErrInsufficientFunds, sdkerrors.ErrUnknownAddress):
			return nil, false, fmt.Errorf("%s. %s", c.Explain(err), c.sponsorHint())
		case !isOutdated(err):
			return bridgeIDs, true, err
		}
		c.printText("", fmt.Sprintf("Nothing was reserved, as another transaction came first (%s). Looking again.", c.Explain(err)))
	}
	return nil, false, fmt.Errorf("others came first %d times in turn, and nothing was reserved: try again later", maxQuotes)
}

// isOutdated reports whether a reservation failed because the chain has changed since the quote.
func isOutdated(err error) bool {
	return slices.ContainsFunc([]error{
		errAlreadyStarted, types.ErrWrongStatus, types.ErrPoolClosed, types.ErrNoRoom, types.ErrWorseTerms, types.ErrNoPool,
	}, func(cause error) bool { return errors.Is(err, cause) })
}

// nextPlan quotes the request. After losing a race it prefers pools on terms that are no worse, since everyone else who
// lost would race for the next open bridge too.
func (c *crosser) nextPlan(ctx context.Context, lost plan) (plan, error) {
	if r := c.request; lost != nil && r.BridgeID == 0 {
		r.PoolsOnly, r.Y, r.MaxY, r.MinReceived = true, lost[0].Y, "", lost.total().Received.Int
		if p, err := c.makePlan(ctx, r); err == nil && len(p) <= len(lost) {
			return p, nil
		}
	}
	return c.makePlan(ctx, c.request)
}

// send reserves all the parts in one transaction, so that a split is never left half made. It returns their bridges.
func (c *crosser) send(ctx context.Context, p plan, openBefore []types.Bridge) (bridgeIDs []uint64, err error) {
	var msgs []sdk.Msg
	for _, o := range p {
		msgs = append(msgs, o.Message())
	}
	isAnyOpen := func() (bool, error) {
		open, err := c.openCrossings(ctx)
		return len(open) > 0, err
	}
	findNew := func() (bool, error) {
		open, err := c.openCrossings(ctx)
		bridgeIDs = idsOf(slices.DeleteFunc(open, func(b types.Bridge) bool {
			return slices.Contains(idsOf(openBefore), b.Id) || !c.matchesRequest(b)
		}))
		return len(bridgeIDs) > 0, err
	}
	err = sendGuarded(ctx, &c.journey, c.session, isAnyOpen, findNew, func() error {
		if c.Conn.GenerateOnly || c.Conn.Simulate || c.Conn.IsAux {
			return c.preview(ctx, msgs)
		}
		if err := c.session.SendAhead(ctx, c.intent(p), msgs...); err != nil {
			return err
		}
		for i, response := range c.session.Last().Responses {
			id := p[i].BridgeID
			if reserved, fromPool := response.(*types.MsgReserveResponse); fromPool {
				id = reserved.BridgeId
			}
			bridgeIDs = append(bridgeIDs, id)
		}
		return nil
	})
	if err == nil && len(bridgeIDs) != len(p) {
		err = fmt.Errorf("another run with this key reserved at the same time: `wowd status %s` lists your crossings", c.nameOf(c.session.From))
	}
	return bridgeIDs, err
}

// preview prints or simulates one transaction with all the messages.
func (c *crosser) preview(ctx context.Context, msgs []sdk.Msg) error {
	last := len(msgs) - 1
	if err := c.session.SendAhead(ctx, "", msgs[:last]...); err != nil {
		return err
	}
	_, err := txcmd.Send[proto.Message](ctx, c.session, "", msgs[last])
	return err
}

func (c *crosser) openCrossings(ctx context.Context) ([]types.Bridge, error) {
	return c.Chain.Bridges(ctx, types.QueryBridgesRequest{PegId: c.Peg.Id, Crosser: c.session.From, Status: types.BridgeRegistered})
}

// chooseOpen returns the open crossings that this command would have made, and refuses if there are only others.
func (c *crosser) chooseOpen(open []types.Bridge) ([]uint64, error) {
	if same := c.sameCrossing(open); same != nil && !c.Conn.GenerateOnly && !c.Conn.Simulate {
		return same, nil
	}
	last := open[len(open)-1]
	return nil, fmt.Errorf("you have %s open, the last of %s on bridge %d: follow it with `%s`, or add --again to start another",
		display.Count(len(open), "crossing"), c.Coins(last.Registration.Amount), last.Id, resumeCommand("cross", last.Id, c.nameOf(c.session.From)))
}
