package journey

import (
	"context"
	"errors"
	"fmt"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/internal/client/guide"
	"github.com/wowbridge/wowbridge/internal/client/safety"
)

// plan is the offers that make up a crossing: one, or the parts of a split. All are at one y.
type plan []guide.Offer

// total returns the first offer, with the amounts of all.
func (p plan) total() guide.Offer {
	sum := p[0]
	add := func(to *guide.Amount, more guide.Amount) { to.Int = to.Add(more.Int) }
	for _, o := range p[1:] {
		add(&sum.Amount, o.Amount)
		add(&sum.RelayTax, o.RelayTax)
		add(&sum.LockBounty, o.LockBounty)
		add(&sum.CrossingFee, o.CrossingFee)
		add(&sum.SponsorFee, o.SponsorFee)
		add(&sum.Received, o.Received)
		sum.Deposit = sum.Deposit.Add(o.Deposit)
		if o.Gift != nil {
			sum.Gift = new(sum.Gift.Add(*o.Gift))
		}
	}
	return sum
}

// numbering places an event among the parts of a split crossing. It is empty if there is no split.
type numbering struct {
	Part  int `json:"part,omitempty"`
	Parts int `json:"parts,omitempty"`
}

func numberOf(index, parts int) numbering {
	if parts == 1 {
		return numbering{}
	}
	return numbering{index + 1, parts}
}

// prefix returns "Part 1 of 3: ", or "" if there is no split.
func (n numbering) prefix() string {
	if n.Parts == 0 {
		return ""
	}
	return fmt.Sprintf("Part %d of %d: ", n.Part, n.Parts)
}

// makePlan returns the best offer for a request, or a split if no one bridge or pool takes the amount.
func (c *crosser) makePlan(ctx context.Context, r guide.Request) (plan, error) {
	if err := c.RefreshRelay(ctx); err != nil {
		return nil, err
	}
	o, err := c.BestOffer(ctx, r, c.check)
	if err == nil && r.MaxY != "" && c.isFeeInDoubt(o) {
		// The user has allowed other rates, so a trap at the lowest need not stop the command.
		if usual, err := c.BestOffer(ctx, c.WithUsualFees(r), c.check); err == nil {
			return plan{usual}, nil
		}
	}
	if !errors.Is(err, guide.ErrNoOffer) || r.BridgeID != 0 || r.Amount.LT(c.Peg.Params.MinLock.MulRaw(2)) {
		return plan{o}, err
	}
	least := r.MinReceived
	r.MinReceived = math.ZeroInt()
	switch parts, splitErr := c.Split(ctx, r, c.check); {
	case errors.Is(splitErr, guide.ErrNoOffer):
		return nil, fmt.Errorf("%w; nor is there room for it in parts", err)
	case splitErr != nil:
		return nil, splitErr
	case len(parts) > 1 && plan(parts).total().Received.GTE(least):
		return parts, nil
	}
	return nil, err
}

func (c *crosser) isFeeInDoubt(o guide.Offer) bool {
	return c.FeeWarning(o) != "" && c.request.BridgeID == 0 && c.request.MinReceived.IsZero()
}

// showPlan shows the offers, and refuses what --yes cannot have meant: an unusual y or fee, or worse terms than those
// agreed before somebody else came first.
func (c *crosser) showPlan(ctx context.Context, p, agreed plan) error {
	if err := c.printPlan(p); err != nil {
		return err
	}
	if agreed != nil {
		if len(p) <= len(agreed) && p.total().IsNoWorseThan(agreed.total()) {
			return nil
		}
		if c.Conn.SkipConfirm {
			return errors.New("the terms changed after the quote, so nothing was reserved: run the command again to take the new ones")
		}
		c.session.AskAgain()
	}
	var doubts []doubt
	total := p.total()
	if r := c.request; r.Y == "" && r.MaxY == "" && r.BridgeID == 0 && r.PoolID == 0 {
		lowest, err := c.LowestY(ctx)
		if err != nil {
			return err
		}
		doubts = append(doubts, doubt{total.YWarning(lowest), "--y " + total.Y})
	}
	if c.isFeeInDoubt(total) {
		remedy := fmt.Sprintf("--%s %s", minReceivedFlag, total.Received)
		if len(p) == 1 && total.BridgeID != 0 {
			remedy = fmt.Sprint("--bridge ", total.BridgeID)
		}
		doubts = append(doubts, doubt{c.FeeWarning(total), remedy})
	}
	return c.raise(doubts, "nothing was reserved")
}

// doubt is a warning that the user must agree to explicitly, and the flag that agrees to it. An empty warning is none.
type doubt struct{ warning, remedy string }

// raise shows the doubts. Under --yes it fails at the first, and says what the outcome of that is.
func (c *crosser) raise(doubts []doubt, outcome string) error {
	for _, d := range doubts {
		if d.warning == "" {
			continue
		}
		if err := c.warn(d.warning); err != nil {
			return err
		}
		if c.Conn.SkipConfirm {
			return fmt.Errorf("--yes does not cover that, so %s: add %s to agree to it", outcome, d.remedy)
		}
	}
	return nil
}

// splitEvent is the JSON form of a split as a whole.
type splitEvent struct {
	Parts    int          `json:"parts"`
	Denom    string       `json:"denom"`
	Amount   guide.Amount `json:"amount"`
	Received guide.Amount `json:"received"`
	Deposit  sdk.Coin     `json:"deposit"`
}

func (c *crosser) printPlan(p plan) error {
	total := p.total()
	lines := c.offerLines(total, fmt.Sprintf("%s of peg %d offers:", capitalize(total.Source()), total.PegID))
	if len(p) > 1 {
		heading := fmt.Sprintf("No one bridge of peg %d takes that much, so it is split into %d parts, each with its own address to pay:", total.PegID, len(p))
		if err := c.emit("split", splitEvent{len(p), total.Denom, total.Amount, total.Received, total.Deposit}, c.offerLines(total, heading)...); err != nil {
			return err
		}
	}
	for i, o := range p {
		number := numberOf(i, len(p))
		if len(p) > 1 {
			lines = []string{kit.Field(fmt.Sprint("Part ", number.Part), "%s to %s, for %s", c.Coins(o.Amount.Int), o.Source(), display.Tokens(o.Received.Int, o.Denom))}
		} else if o.Guarantee != "" {
			lines = append(lines, o.Guarantee)
		}
		if err := c.emit("quote", struct {
			guide.Offer
			numbering
		}{o, number}, lines...); err != nil {
			return err
		}
	}
	if warning := c.SmallBalanceWarning(total.Received.Int, total.Denom); warning != "" {
		return c.warn(warning)
	}
	return nil
}

func (c *crosser) offerLines(o guide.Offer, heading string) []string {
	fees := fmt.Sprintf("%s: %s relay tax, %s crossing fee", c.Coins(o.Amount.Sub(o.Received.Int)), o.RelayTax, o.CrossingFee)
	if o.LockBounty.IsPositive() {
		fees += fmt.Sprintf(", %s lock bounty", o.LockBounty)
	}
	if o.SponsorFee.IsPositive() {
		fees += fmt.Sprintf(", %s sponsor's fee", o.SponsorFee)
	}
	deposit := kit.Field("Deposit", "%s now, returned when you have paid in full", c.Collateral(o.Deposit))
	switch {
	case o.Gift != nil:
		deposit = kit.Field("Sponsor", "pays the gas and the deposit, and gives %s for gas with the mint", describeGift(c.PegInfo, *o.Gift))
	case c.Given(sponsorFlag):
		deposit = kit.Field("Sponsor", "pays the gas and the deposit, and gives no coins for later gas")
	}
	refunds := c.request.RefundAddress
	if refunds == "" {
		refunds = "none asked for; --refund-address names where a payment that does not mint should go"
	}
	return []string{
		heading,
		kit.Field("You pay", "%s, on %s", c.Coins(o.Amount.Int), o.Network),
		kit.Field("Fees", "%s", fees),
		kit.Field("Will arrive", "%s (denom %s) at %s", display.Tokens(o.Received.Int, o.Denom), o.Denom, o.Recipient),
		kit.Field("y", "%s", c.Rate(o.Y)),
		kit.Field("Deadline", "pay by %s", c.Deadline(o.PayBy)),
		kit.Field("Wait", "about %s after you pay", display.Duration(safety.UsualLag(c.Relay.Params))),
		deposit,
		kit.Field("Refunds", "%s", refunds),
		kit.Field("Checkpoint", "%s", o.Checkpoint),
	}
}

// intent says in one line what the user is asked to agree to.
func (c *crosser) intent(p plan) string {
	o := p.total()
	what := o.Source()
	switch {
	case len(p) > 1:
		what = display.Count(len(p), "bridge")
	case o.PoolID != 0:
		what = "a bridge from " + what
	}
	return fmt.Sprintf("Reserve %s, to pay %s for %s.", what, c.Coins(o.Amount.Int), display.Tokens(o.Received.Int, o.Denom))
}
