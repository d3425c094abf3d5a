package journey

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"time"

	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/safety"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// offer is the JSON form of a quote. It lacks the head: a payment before the registration can be lost.
type offer struct {
	BridgeID    uint64          `json:"bridge_id,string"`
	PegID       uint64          `json:"peg_id,string"`
	Network     string          `json:"network"`
	Coin        string          `json:"coin"`
	Y           string          `json:"y"`
	Denom       string          `json:"denom"`
	Recipient   string          `json:"recipient"`
	Amount      amount          `json:"amount"`
	RelayTax    amount          `json:"relay_tax"`
	LockBounty  amount          `json:"lock_bounty"`
	CrossingFee amount          `json:"crossing_fee"`
	Received    amount          `json:"received"`
	Deposit     sdk.Coin        `json:"deposit"`
	PayBy       time.Time       `json:"pay_by"`
	Checkpoint  checkpointCheck `json:"checkpoint"`
}

// present shows an offer, and refuses what --yes cannot have meant: a y or a fee out of the ordinary,
// or worse terms than those of a bridge that was taken first.
func (c *crosser) present(ctx context.Context, o offer, agreed *offer) error {
	if err := c.say("quote", o, c.offerLines(o)...); err != nil {
		return err
	}
	unattended := c.Conn.SkipConfirm
	if agreed != nil {
		if o.Denom == agreed.Denom && o.Received.GTE(agreed.Received.Int) {
			return nil
		}
		if unattended {
			return errors.New("the next bridge has other terms, so nothing was reserved: run the command again to take them")
		}
		c.session.AskAgain()
	}
	doubt, remedy, err := c.doubtOffer(ctx, o)
	if err == nil && doubt != "" {
		if err = c.warn(doubt); err == nil && unattended {
			err = fmt.Errorf("--yes does not cover that, so nothing was reserved: add %s to agree to it", remedy)
		}
	}
	if err != nil {
		return err
	}
	held, err := c.Chain.Balance(ctx, c.session.From, o.Deposit.Denom)
	if err == nil && held.IsLT(o.Deposit) {
		err = fmt.Errorf("the deposit is %s, and %s holds %s", c.collateral(o.Deposit), c.account(), c.collateral(held))
	}
	return err
}

// maxUsualFeePercent is the largest crossing fee that --yes agrees to by itself. Anyone may open a
// bridge, so the only one that fits may be a trap.
const maxUsualFeePercent = 5

// doubtOffer returns what the user must agree to in so many words, and the flag that does so.
func (c *crosser) doubtOffer(ctx context.Context, o offer) (doubt, remedy string, err error) {
	if c.bridgeID != 0 {
		return "", "", nil
	}
	if c.y == "" && c.maxY == "" {
		lowest, err := c.lowestY(ctx, o.Y)
		if err != nil || lowest != o.Y {
			return fmt.Sprintf("This bridge has y = %s, and others of the peg have y = %s. A higher y is riskier: less collateral backs each token.",
				o.Y, lowest), "--y " + o.Y, err
		}
	}
	if o.CrossingFee.MulRaw(100).GT(c.amount.MulRaw(maxUsualFeePercent)) {
		return fmt.Sprintf("The crossing fee, %s, is more than %d%% of the amount.", c.coins(o.CrossingFee.Int), maxUsualFeePercent),
			fmt.Sprint("--bridge ", o.BridgeID), nil
	}
	return "", "", nil
}

// lowestY returns the lowest of a y and those in use on the peg. Taken bridges count, or whoever
// reserved all the safe ones could steer the next Crosser to any y.
func (c *crosser) lowestY(ctx context.Context, lowest string) (string, error) {
	for _, status := range []types.BridgeStatus{types.BridgeOpen, types.BridgeRegistered, types.BridgeCrossed} {
		bridges, err := c.Chain.Bridges(ctx, types.QueryBridgesRequest{PegId: c.peg.Id, Status: status})
		if err != nil {
			return "", err
		}
		for _, b := range bridges {
			if isHigher(lowest, b.Y) {
				lowest = b.Y
			}
		}
	}
	return lowest, nil
}

// isHigher compares two rates in their canonical spelling.
func isHigher(y, other string) bool {
	a, aValid := new(big.Rat).SetString(y)
	b, bValid := new(big.Rat).SetString(other)
	return aValid && bValid && a.Cmp(b) > 0
}

func (c *crosser) offerLines(o offer) []string {
	fees := fmt.Sprintf("%s: %s relay tax, %s crossing fee", c.coins(o.Amount.Sub(o.Received.Int)), o.RelayTax, o.CrossingFee)
	if o.LockBounty.IsPositive() {
		fees += fmt.Sprintf(", %s lock bounty", o.LockBounty)
	}
	refunds := c.refundsTo
	if refunds == "" {
		refunds = "none asked for; --refund-address names where a surplus or late payment should go"
	}
	return []string{
		fmt.Sprintf("Bridge %d of peg %d offers:", o.BridgeID, o.PegID),
		kit.Field("You pay", "%s, on %s", c.coins(o.Amount.Int), o.Network),
		kit.Field("Fees", "%s", fees),
		kit.Field("Will arrive", "%s (denom %s) at %s", kit.Tokens(o.Received.Int, o.Denom), o.Denom, o.Recipient),
		kit.Field("y", "%s", c.rate(o.Y)),
		kit.Field("Deadline", "pay by %s", c.deadline(o.PayBy)),
		kit.Field("Wait", "about %s after you pay", safety.Span(safety.UsualLag(c.relay.Params))),
		kit.Field("Deposit", "%s now, returned when you have paid in full", c.collateral(o.Deposit)),
		kit.Field("Refunds", "%s", refunds),
		kit.Field("Checkpoint", "%s", o.Checkpoint),
	}
}
