package guide

import (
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

// CrossingFor is [PegInfo.CrossingOf] for an account that may be about to pay. It adds the address and
// the amount to pay only if all of these hold:
//   - the bridge is reserved, the payments seen do not cover it, and there is still time to pay;
//   - [PegInfo.WithholdAddresses] finds no reason against the peg;
//   - the account is the one that reserved the bridge.
//
// If the first fails, the crossing's State says so. If another does, its Withheld says why.
func (p PegInfo) CrossingFor(account string, b types.Bridge, seen []Payment, check CheckpointCheck) Crossing {
	c := p.CrossingOf(b, seen)
	if c.State != AwaitingPayment {
		return c
	}
	c.Withheld = p.WithholdAddresses(check)
	if c.Withheld == nil && account != c.Crosser {
		c.Withheld = &Withheld{NotCrosser, "The address to pay shows only to the account that reserved the bridge."}
	}
	if c.Withheld != nil {
		return c
	}
	_, expected := countPayments(*b.Registration, seen)
	c.Address, c.LeastPart = b.Head, Amount{expected.LeastOutput()}
	c.ToPay = Amount{math.MaxInt(expected.Unpaid(), math.NewInt(p.Network.MinPayment()))}
	c.URI = fmt.Sprintf("%s:%s?amount=%s", strings.ToLower(p.ChainName()), b.Head, c.ToPay)
	return c
}
