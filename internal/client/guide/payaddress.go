package guide

import (
	"cmp"
	"fmt"
	"strings"

	"cosmossdk.io/math"

	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// This file alone decides when a user is told where to pay. The commands and the web page all ask here.

// The reasons to withhold the address to pay.
const (
	// BadCheckpoint means that the source node contradicts the relay's checkpoint, or has not reached it.
	BadCheckpoint = "bad_checkpoint"
	// StalledNode means that the chain's node has no recent block. It may not know yet that the bridge has
	// been paid, or that the registration has ended.
	StalledNode = "stalled_node"
	// NotCrosser means that another account reserved the bridge. A link to somebody else's crossing must
	// not get a user to pay for it.
	NotCrosser = "not_crosser"
	// UnusualTerms means that another account reserved the bridge for this one, on terms that need its consent.
	UnusualTerms = "unusual_terms"
)

// Withheld says why the address of a bridge that waits for a payment is not shown.
type Withheld struct {
	Reason string `json:"reason"`
	// Message is a whole sentence for the user.
	Message string `json:"message"`
}

// WithholdAddresses returns why no bridge of the peg should be paid now, or nil if there is no reason.
// The relay must have been read just before.
func (p PegInfo) WithholdAddresses(check CheckpointCheck) *Withheld {
	if err := check.RefuseCrossing(p.Relay.Id); err != nil {
		return &Withheld{BadCheckpoint, fmt.Sprintf("Do not pay: %v.", err)}
	}
	if isStalled(p.Relay) {
		return &Withheld{StalledNode, "Wait before you pay, and never pay twice. The address is hidden until the node has a recent block."}
	}
	return nil
}

// RefuseReserving fails if a bridge reserved now would have its address withheld, since the Crosser would then
// stake a deposit without being able to pay. The relay must have been read just before.
func (p PegInfo) RefuseReserving(check CheckpointCheck) error {
	if err := check.RefuseCrossing(p.Relay.Id); err != nil {
		return err
	}
	if isStalled(p.Relay) {
		return Refusal(fmt.Sprintf("the node's last block is dated %s, so it is not safe to reserve a bridge: "+
			"wait for the node to catch up, or check your clock", display.Time(p.Relay.Now.Time)))
	}
	return nil
}

// Payer is an account that may be about to pay a bridge. Anyone may reserve for it, on any terms, and send it a link.
// So unless it reserved the bridge itself, the terms must be usual or agreed.
type Payer struct {
	Account string
	// MaxY is the highest y that needs no consent: [PegInfo.LowestY], or the user's own limit. If it is empty, none is.
	MaxY string
	// Agreed says that the user has seen this bridge's terms, and its [PegInfo.Doubts], and accepted them. It must
	// never come from a link.
	Agreed bool
}

// Doubts returns what the recipient must agree to before paying a registered bridge that another account reserved.
func (p PegInfo) Doubts(b types.Bridge, maxY string) (aboutY, aboutFees string) {
	switch {
	case maxY == "":
		aboutY = fmt.Sprintf("Its y, %s, has not been compared with the peg's others.", b.Y)
	case IsHigher(b.Y, maxY):
		aboutY = fmt.Sprintf("Its y, %s, is above %s. %s", b.Y, maxY, higherIsRiskier)
	}
	// The relay tax is the peg's, and a sound peg's is at most a tenth of the minimum lock.
	const partsOfUsualTax = 10
	c, shares := p.CrossingOf(b, nil), p.expectedShares(b)
	chosenFees := shares.LockBounty.Add(shares.CrossingFee).Add(c.SponsorFee.Int)
	if isUnusualFee(chosenFees, c.Amount.Int) || shares.RelayTax.MulRaw(partsOfUsualTax).GT(c.Amount.Int) {
		aboutFees = fmt.Sprintf("Its fees are unusually high: only %s would arrive for %s.", display.Tokens(c.Expected.Int, b.Denom), p.Coins(c.Amount.Int))
	}
	return aboutY, aboutFees
}

// withholdFrom returns why the payer should not pay a registered bridge, or nil if there is no reason.
func (p PegInfo) withholdFrom(payer Payer, b types.Bridge) *Withheld {
	switch r := b.Registration; {
	case payer.Account == r.Crosser:
		return nil
	case b.Pool == nil:
		return &Withheld{NotCrosser, "The address to pay shows only to the account that reserved the bridge."}
	case payer.Account != r.Recipient:
		return &Withheld{NotCrosser, "The address to pay shows only to the account that reserved the bridge, and to its recipient."}
	}
	aboutY, aboutFees := p.Doubts(b, payer.MaxY)
	if doubts := strings.TrimSpace(aboutY + " " + aboutFees); doubts != "" && !payer.Agreed {
		return &Withheld{UnusualTerms, "Another account reserved this bridge for you. " + doubts + " Do not pay unless you asked for these terms."}
	}
	return nil
}

// CrossingFor is [PegInfo.CrossingForPayer] for the account that reserved the bridge.
func (p PegInfo) CrossingFor(account string, b types.Bridge, seen []Payment, check CheckpointCheck) Crossing {
	return p.CrossingForPayer(Payer{Account: account}, b, seen, check)
}

// CrossingForPayer is [PegInfo.CrossingOf] for an account that may be about to pay. It adds the address and
// the amount to pay only if all of these hold:
//   - the bridge is reserved, the payments seen do not cover it, and there is still time to pay;
//   - [PegInfo.WithholdAddresses] finds no reason against the peg;
//   - the account reserved the bridge, or is the recipient of a pool's bridge whose terms are usual or agreed.
//
// If the first fails, the crossing's State says so. If another does, its Withheld says why.
func (p PegInfo) CrossingForPayer(payer Payer, b types.Bridge, seen []Payment, check CheckpointCheck) Crossing {
	c := p.CrossingOf(b, seen)
	if c.State != AwaitingPayment {
		return c
	}
	c.Withheld = cmp.Or(p.WithholdAddresses(check), p.withholdFrom(payer, b))
	if c.Withheld != nil {
		return c
	}
	_, expected := countPayments(*b.Registration, seen)
	c.Address, c.LeastPart = b.Head, Amount{expected.LeastOutput()}
	c.ToPay = Amount{math.MaxInt(expected.Unpaid(), math.NewInt(p.Network.MinPayment()))}
	c.URI = fmt.Sprintf("%s:%s?amount=%s", display.Scheme(p.Network), b.Head, c.ToPay)
	return c
}
