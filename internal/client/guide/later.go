package guide

import (
	"context"
	"fmt"

	"cosmossdk.io/math"

	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// What became of a later payment.
const (
	LaterMinted = "minted"
	// LaterWaiting means that the pool had no room for it. It may yet mint, or be declined.
	LaterWaiting = "waiting"
	// LaterDeclined means that it never mints, and that the Operator is to refund it.
	LaterDeclined = "declined"
	// LaterTooSmall and LaterPoolClosed mean that it cannot mint.
	LaterTooSmall   = "too_small"
	LaterPoolClosed = "pool_closed"
)

// LaterPayment is a reported output that paid a pool's bridge, and did not count towards its crossing.
type LaterPayment struct {
	State  string `json:"state"`
	Txid   string `json:"txid"`
	Index  uint32 `json:"index"`
	Amount Amount `json:"amount"`
	// Received is what it gave the recipient, if it minted.
	Received Amount `json:"received,omitzero"`
	// Outcome says what became of it, as the rest of a sentence that begins with the payment.
	Outcome string `json:"outcome"`
}

// WithLaterPayments lists a crossing's later payments in it. The chain lists only outputs with no reported spend, so one
// that the Operator has paid out or refunded is left out. The crossing's LaterMinted still counts it.
func (p PegInfo) WithLaterPayments(ctx context.Context, c Crossing, b types.Bridge) (Crossing, error) {
	if !b.TakesLaterPayments() || b.Held.IsZero() {
		return c, nil
	}
	outputs, err := p.chain.HeldOutputs(ctx, b.Id)
	if err != nil {
		return c, err
	}
	pool, err := p.chain.Pool(ctx, b.PoolID())
	if err != nil {
		return c, err
	}
	for _, output := range outputs {
		if !output.Own && (!output.Used || output.Later || output.Declined) {
			c.LaterPayments = append(c.LaterPayments, p.laterPaymentOf(output, b, pool))
		}
	}
	return c, nil
}

func (p PegInfo) laterPaymentOf(output types.Output, b types.Bridge, pool types.Pool) LaterPayment {
	const onlyOperator = "; only the Operator can return it"
	value := math.NewInt(output.Value)
	received := b.ShareLaterPayment(p.Peg.Params, value).Received
	l := LaterPayment{Txid: output.Txid, Index: output.Index, Amount: Amount{value}, Received: Amount{math.ZeroInt()}}
	switch {
	case output.Later:
		l.State, l.Outcome, l.Received = LaterMinted, "was minted", Amount{received}
	case output.Declined && b.Registration.RefundAddress != "":
		l.State, l.Outcome = LaterDeclined, "was declined, and never mints; the Operator is asked to return it to "+b.Registration.RefundAddress
	case output.Declined:
		l.State, l.Outcome = LaterDeclined, "was declined, and never mints"+onlyOperator
	case !b.IsWaitingPayment(output):
		l.State, l.Outcome = LaterTooSmall, fmt.Sprintf("cannot mint, as it is under %s%s", p.Coins(b.MinLock), onlyOperator)
	case received.IsZero():
		l.State, l.Outcome = LaterTooSmall, "cannot mint, as the fees would take all of it"+onlyOperator
	case pool.Status != types.PoolOpen:
		l.State, l.Outcome = LaterPoolClosed, "cannot mint, as the pool has closed"+onlyOperator
	default:
		l.State, l.Outcome = LaterWaiting, "waits for room in the pool; it mints when it is reported again, unless the Operator declines it first"
	}
	return l
}
