package journey

import (
	"fmt"

	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/chain/chainspec"
	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/internal/client/guide"
)

// advice says where an open crossing stands, and what its Crosser should do. The account is the one
// that may end the crossing early, as --from takes it.
func advice(p guide.PegInfo, c guide.Crossing, account string) []string {
	lines := []string{fmt.Sprintf("%s of %s has been reported.", c.Paid, p.Coins(c.Amount.Int))}
	for _, s := range c.Payments {
		lines = append(lines, fmt.Sprintf("Payment %.12s… of %s %s.", s.Txid, p.Coins(s.Amount.Int), p.Progress(c, s)))
	}
	switch c.State {
	case guide.AwaitingReport:
		return append(lines, "That is all of it: send no more.")
	case guide.TooLateToPay:
		lines = append(lines, "STOP: send no more. A payment sent from now on may mint nothing, and be lost. One sent in time still counts.")
	case guide.AwaitingPayment:
		if c.Withheld != nil {
			return append(lines, c.Withheld.Message)
		}
		format := "Unless you have paid already, send %s to %s by %s."
		if c.ToPay.LT(c.Amount.Int) {
			format = "That is short. Unless the rest is on its way, send %s more to %s by %s."
		}
		lines = append(lines, fmt.Sprintf(format+" A part under %s does not count.",
			p.Coins(c.ToPay.Int), c.Address, display.Time(c.PayBy), p.Coins(c.LeastPart.Int)))
	default:
		return nil
	}
	if c.Paid.IsZero() {
		return lines
	}
	cost := ", at the cost of part of the deposit. If no more is on its way, have it now"
	if c.IsSponsored() {
		cost = ". If no more is on its way, the recipient can have it now, by paying the gas and part of the sponsor's deposit"
	}
	return append(lines, fmt.Sprintf("What is reported will mint after the deadline%s: wowd tx bridge complete %d --from %s", cost, c.BridgeID, account))
}

// describeEnding says how a crossing ended.
func describeEnding(p guide.PegInfo, c guide.Crossing) string {
	deposit := "the deposit"
	if c.IsSponsored() {
		deposit = "the sponsor's deposit"
	}
	switch c.State {
	case guide.Expired:
		return fmt.Sprintf("ended with no payment reported: nothing was minted, and %s of %s was burned", deposit, p.Collateral(*c.DepositBurned))
	case guide.MintedShort:
		return fmt.Sprintf("ended with only %s of %s reported: %s arrived, and %s of %s was burned",
			c.Paid, p.Coins(c.Amount.Int), display.Tokens(c.Received.Int, c.Denom), p.Collateral(*c.DepositBurned), deposit)
	}
	return fmt.Sprintf("minted: %s arrived for %s", display.Tokens(c.Received.Int, c.Denom), p.Coins(c.Paid.Int))
}

// describeExtras says what became of an ended crossing's surplus, and of its sponsor's fee and gift.
func describeExtras(p guide.PegInfo, c guide.Crossing) (lines []string) {
	if c.Surplus.IsPositive() {
		lines = append(lines, fmt.Sprintf("There was no room for %s of it, which never mints. Only the Operator can return that.", p.Coins(c.Surplus.Int)))
	}
	if c.SponsorPaid && c.SponsorFee.IsPositive() {
		lines = append(lines, fmt.Sprintf("The sponsor's fee was %s.", display.Tokens(c.SponsorFee.Int, c.Denom)))
	}
	switch {
	case c.Gift != nil && c.SponsorPaid:
		lines = append(lines, fmt.Sprintf("The sponsor's gift of %s arrived too.", describeGift(p, *c.Gift)))
	case c.Gift != nil:
		lines = append(lines, "The gift went back to the sponsor, as the mint did not cover its fee.")
	}
	return lines
}

// describeGift shows a gift. It may be in any coin, but a stranger's denom could be any text.
func describeGift(p guide.PegInfo, gift sdk.Coin) string {
	switch gift.Denom {
	case p.Currency.Denom():
		return p.Collateral(gift)
	case chainspec.NativeDenom:
		return gift.String()
	}
	return "a coin that does not pay for gas"
}

func describeLaterPayments(p guide.PegInfo, c guide.Crossing) (lines []string) {
	if c.LaterMinted.IsPositive() {
		lines = append(lines, fmt.Sprintf("Later payments of %s have minted, and %s arrived for them.",
			p.Coins(c.LaterMinted.Int), display.Tokens(c.LaterReceived.Int, c.Denom)))
	}
	for _, l := range c.LaterPayments {
		lines = append(lines, fmt.Sprintf("Later payment %.12s… of %s %s.", l.Txid, p.Coins(l.Amount.Int), l.Outcome))
	}
	return lines
}
