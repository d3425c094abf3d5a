package journey

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/wowbridge/wowbridge/internal/client/guide"
	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/internal/client/sponsorship"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// sponsorHint tells a user who cannot pay for a reservation how to cross all the same.
func (c *crosser) sponsorHint() string {
	return fmt.Sprintf("With no coins, cross through a sponsor: `wowd cross %s --to %s --%s URL`, where URL is a web page that has one, such as a devnet's",
		guide.Amount{Int: c.request.Amount}, c.nameOf(c.request.Recipient), sponsorFlag)
}

// reserveBySponsor returns the bridges that a sponsor has reserved, once each is checked on the chain. A dry run
// returns none.
func (c *crosser) reserveBySponsor(ctx context.Context) (bridgeIDs []uint64, isNew bool, err error) {
	if c.Conn.GenerateOnly {
		return nil, false, errors.New("--generate-only does not go with --sponsor, which makes the transaction itself")
	}
	sponsor, err := sponsorship.NewClient(c.sponsorURL)
	if err != nil {
		return nil, false, fmt.Errorf("--%s: %w", sponsorFlag, err)
	}
	c.payer.Account = c.request.Recipient
	if err := c.refuseRepeat(ctx); err != nil {
		return nil, false, err
	}
	p, err := c.planWith(ctx, sponsor)
	if err != nil {
		return nil, false, err
	}
	if err := c.showPlan(ctx, p, nil); err != nil {
		return nil, false, err
	}
	if c.Conn.Simulate {
		c.printText("Dry run: the sponsor was not asked to reserve.")
		return nil, false, nil
	}
	if !c.Conn.SkipConfirm {
		c.Note("%s", c.intent(p))
		if !c.Ask("Ask the sponsor?") {
			return nil, false, errors.New("nothing was sent: answer y, or add --yes")
		}
	}
	c.payer.Agreed = true
	c.leaveMessage.Store(new(fmt.Sprintf("The sponsor may have reserved: look at `wowd status %s` before you try again.", c.nameOf(c.payer.Account))))
	// Each part is checked before the next is asked for, so one bridge cannot pass for two.
	for _, o := range p {
		b, err := sponsorship.Reserve(ctx, sponsor, c.Chain, o)
		if err != nil && len(bridgeIDs) > 0 {
			err = fmt.Errorf("%w. Only %d of %d parts were reserved. To pay those: %s", err, len(bridgeIDs), len(p), recipientResumeCommand(joinIDs(bridgeIDs), c.payer.Account))
		}
		if err != nil {
			return nil, false, err
		}
		bridgeIDs = append(bridgeIDs, b.Id)
	}
	return bridgeIDs, true, nil
}

func (c *crosser) planWith(ctx context.Context, sponsor sponsorship.Sponsor) (plan, error) {
	chainID, err := host.New(c.Conn).ChainID(ctx)
	if err != nil {
		return nil, err
	}
	terms, err := sponsorship.ReadTerms(ctx, sponsor, chainID)
	if err != nil {
		return nil, err
	}
	r, err := terms.Apply(c.PegInfo, c.request)
	if err != nil {
		return nil, err
	}
	return c.makePlan(ctx, r)
}

// refuseRepeat fails if the same crossing is open already. It is not resumed unasked, because anyone may have reserved
// it, such as a sponsor that an earlier run caught lying. Other crossings do not count, or a stranger could block this one.
func (c *crosser) refuseRepeat(ctx context.Context) error {
	if c.again {
		return nil
	}
	open, err := c.Chain.Bridges(ctx, types.QueryBridgesRequest{PegId: c.Peg.Id, Recipient: c.request.Recipient, Status: types.BridgeRegistered})
	if err != nil {
		return err
	}
	if same := c.sameCrossing(slices.DeleteFunc(open, func(b types.Bridge) bool { return b.Pool == nil })); same != nil {
		return fmt.Errorf("a crossing of %s to that account is open already: if it is yours, follow it with `%s`; or add --again to start another",
			c.Coins(c.request.Amount), recipientResumeCommand(joinIDs(same), c.nameOf(c.request.Recipient)))
	}
	return nil
}
