package journey

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"cosmossdk.io/math"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/internal/client/guide"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

func idsOf(bridges []types.Bridge) (ids []uint64) {
	for _, b := range bridges {
		ids = append(ids, b.Id)
	}
	return ids
}

// joinIDs spells bridges as --resume takes them.
func joinIDs(ids []uint64) string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(ids), "[]"), " ", ",")
}

// matchesRequest reports whether a registered bridge could be the requested crossing, or a part of it.
func (c *crosser) matchesRequest(b types.Bridge) bool {
	want, r := c.request, b.Registration
	return r.Recipient == want.Recipient && r.RefundAddress == want.RefundAddress && r.LockBounty.Equal(want.LockBounty) && want.AllowsY(b.Y) &&
		(want.BridgeID == 0 || b.Id == want.BridgeID) && (want.PoolID == 0 || b.PoolID() == want.PoolID)
}

// sameCrossing returns the one open bridge for the requested amount, or the parts that add up to it, or nil.
func (c *crosser) sameCrossing(open []types.Bridge) []uint64 {
	parts := slices.DeleteFunc(slices.Clone(open), func(b types.Bridge) bool { return !c.matchesRequest(b) })
	whole := slices.DeleteFunc(slices.Clone(parts), func(b types.Bridge) bool { return !b.Registration.Amount.Equal(c.request.Amount) })
	sum := math.ZeroInt()
	for _, b := range parts {
		sum = sum.Add(b.Registration.Amount)
	}
	switch {
	case len(whole) == 1:
		return idsOf(whole)
	case sum.Equal(c.request.Amount):
		return idsOf(parts)
	}
	return nil
}

// resumeNamed follows the crossings that --resume names, if the signer reserved them or they are for the recipient.
func (c *crosser) resumeNamed(ctx context.Context) error {
	if c.Given("to") {
		c.payer.Account = c.request.Recipient
	}
	var ids []uint64
	for _, id := range slices.Compact(slices.Sorted(slices.Values(c.resume))) {
		ids = append(ids, uint64(id))
	}
	c.setCrossingHint(ids)
	var bridges []types.Bridge
	for _, id := range ids {
		b, err := c.readBridge(ctx, id)
		if err != nil {
			return err
		}
		if err := c.checkOwn(b); err != nil {
			return err
		}
		bridges = append(bridges, b)
		if b.PegId != bridges[0].PegId {
			return fmt.Errorf("bridges %d and %d are on different pegs: follow them one at a time", bridges[0].Id, b.Id)
		}
	}
	if err := c.loadPeg(ctx, bridges[0].PegId); err != nil {
		return err
	}
	if err := c.reviewTerms(ctx, bridges); err != nil {
		return err
	}
	return c.followCrossing(ctx, ids, false)
}

func (c *crosser) checkOwn(b types.Bridge) error {
	account := c.payer.Account
	isRecipient := b.Pool != nil && b.Registration.Recipient == account
	switch {
	case c.Given("to") && !isRecipient:
		return fmt.Errorf("bridge %d is not a pool's bridge for %s: `wowd status %[2]s` lists its crossings", b.Id, c.nameOf(account))
	case !isRecipient && b.Registration.GetCrosser() != account:
		return fmt.Errorf("you have not reserved bridge %d: `wowd status %s` lists your crossings", b.Id, c.nameOf(account))
	}
	return nil
}

// reviewTerms shows the terms of the bridges that another account reserved, and asks about any that are unusual.
func (c *crosser) reviewTerms(ctx context.Context, bridges []types.Bridge) (err error) {
	unpaid := slices.DeleteFunc(slices.Clone(bridges), func(b types.Bridge) bool {
		return b.Registration.Crosser == c.payer.Account || c.CrossingOf(b, nil).State != guide.AwaitingPayment
	})
	if len(unpaid) == 0 {
		return nil
	}
	c.payer.MaxY = c.request.MaxY
	if c.payer.MaxY == "" {
		if c.payer.MaxY, err = c.LowestY(ctx); err != nil {
			return err
		}
	}
	expected := math.ZeroInt()
	for _, b := range unpaid {
		expected = expected.Add(c.CrossingOf(b, nil).Expected.Int)
	}
	least := c.request.MinReceived
	if expected.LT(least) {
		return fmt.Errorf("only %s would arrive, which is less than --%s", display.Tokens(expected, unpaid[0].Denom), minReceivedFlag)
	}
	var doubts []doubt
	for _, b := range unpaid {
		c.printText(c.termsLines(c.CrossingOf(b, nil))...)
		aboutY, aboutFees := c.Doubts(b, c.payer.MaxY)
		if aboutY != "" {
			doubts = append(doubts, doubt{aboutY, fmt.Sprintf("--%s %s", maxYFlag, b.Y)})
		}
		if aboutFees != "" && least.IsZero() {
			doubts = append(doubts, doubt{aboutFees, fmt.Sprintf("--%s %s", minReceivedFlag, guide.Amount{Int: expected})})
		}
	}
	if err := c.raise(doubts, "the address is not shown"); err != nil {
		return err
	}
	if len(doubts) > 0 && !c.Ask("Anyone may reserve in your name. Did you ask for these terms?") {
		return errors.New("the address is not shown: do not pay a bridge that you did not ask for")
	}
	c.payer.Agreed = true
	return nil
}

func (c *crosser) termsLines(t guide.Crossing) []string {
	lines := []string{
		fmt.Sprintf("%s reserved bridge %d on these terms:", t.Crosser, t.BridgeID),
		kit.Field("You pay", "%s, on %s, to peg %d", c.Coins(t.Amount.Int), t.Network, t.PegID),
		kit.Field("Will arrive", "%s (denom %s) at %s", display.Tokens(t.Expected.Int, t.Denom), t.Denom, t.Recipient),
		kit.Field("y", "%s", c.Rate(t.Y)),
	}
	if t.Gift != nil {
		lines = append(lines, kit.Field("Gift", "%s", describeGift(c.PegInfo, *t.Gift)))
	}
	if t.RefundAddress != "" {
		lines = append(lines, kit.Field("Refunds", "go to %.10s…, which should be yours", t.RefundAddress))
	}
	return lines
}

// setCrossingHint records how to follow the bridges again, should the user leave.
func (c *crosser) setCrossingHint(ids []uint64) {
	if c.payer.Account == c.session.From {
		c.setResumeHint(joinIDs(ids))
	} else {
		c.setResumeCommand(recipientResumeCommand(joinIDs(ids), c.payer.Account))
	}
}
