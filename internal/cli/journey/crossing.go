package journey

import (
	"bytes"
	"fmt"
	"strings"
	"time"

	"cosmossdk.io/math"
	"github.com/btcsuite/btcd/wire"
	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// The states of a crossing. The last three are ends.
const (
	awaitingPayment = "awaiting_payment"
	// awaitingReport means that the source node has payments for the whole amount.
	awaitingReport = "awaiting_report"
	tooLateToPay   = "too_late_to_pay"
	minted         = "minted"
	mintedShort    = "minted_short"
	expired        = "expired"
)

// crossing is a bridge as its Crosser sees it.
type crossing struct {
	State     string `json:"state"`
	BridgeID  uint64 `json:"bridge_id,string"`
	PegID     uint64 `json:"peg_id,string"`
	Network   string `json:"network"`
	Coin      string `json:"coin"`
	Y         string `json:"y"`
	Denom     string `json:"denom"`
	Crosser   string `json:"crosser,omitempty"`
	Recipient string `json:"recipient"`
	Amount    amount `json:"amount"`
	// Paid is what has been reported.
	Paid     amount `json:"paid"`
	Received amount `json:"received"`
	// Address, ToPay and URI are there only while it is right to pay.
	Address  string     `json:"address,omitempty"`
	ToPay    amount     `json:"to_pay,omitzero"`
	URI      string     `json:"uri,omitempty"`
	PayBy    time.Time  `json:"pay_by,omitzero"`
	Due      time.Time  `json:"due,omitzero"`
	Payments []sighting `json:"payments,omitempty"`
	// DepositBurned is set at the end.
	DepositBurned *sdk.Coin `json:"deposit_burned,omitempty"`
	LagSeconds    int64     `json:"relay_lag_seconds"`
}

// payBy is the last time to send a payment. Miners may date blocks ahead, and one must have time to
// take it. A window too short for that margin has its own warning.
func (m market) payBy(due time.Time) time.Time {
	const blocksToBeMined = 6
	margin := nakamoto.MaxFutureDrift + blocksToBeMined*m.relay.Params.BlockInterval
	return due.Add(-min(margin, m.peg.Params.LockWindow/4)).Truncate(time.Second)
}

// crossingOf describes a bridge that was registered or crossed, given the payments seen on the source.
func (m market) crossingOf(b types.Bridge, seen []sighting) crossing {
	c := crossing{
		State: minted, BridgeID: b.Id, PegID: b.PegId, Network: m.network.Name(), Coin: m.network.Coin(), Y: b.Y, Denom: b.Denom,
		Amount: amount{b.Ledger.Minted}, Paid: amount{b.Ledger.Minted}, Received: amount{math.ZeroInt()}, ToPay: amount{math.ZeroInt()},
		LagSeconds: int64(m.lag().Seconds()),
	}
	if b.Crossing != nil {
		c.Recipient, c.Received = b.Crossing.Recipient, amount{b.Crossing.Received}
	}
	r := b.Registration
	if r == nil {
		return c // it was crossed by memo
	}
	c.Crosser, c.Recipient, c.Amount, c.Paid = r.Crosser, r.Recipient, amount{r.Amount}, amount{r.Paid}
	c.PayBy, c.Due = m.payBy(r.Deadline.Due), r.Deadline.Due
	if b.Status != types.BridgeRegistered {
		unpaid := r.Amount.Sub(math.MinInt(r.Paid, r.Amount))
		c.DepositBurned = new(m.peg.Collateral(types.ShareUp(r.Deposit, unpaid, r.Amount)))
		if r.Paid.IsZero() {
			c.State = expired
		} else if unpaid.IsPositive() {
			c.State = mintedShort
		}
		return c
	}

	sent := math.ZeroInt()
	for _, s := range seen {
		sent = sent.Add(s.Amount.Int)
	}
	c.Payments = seen
	switch rest := r.Amount.Sub(math.MaxInt(sent, r.Paid)); {
	case !rest.IsPositive():
		c.State = awaitingReport
	case m.now().After(c.PayBy):
		c.State = tooLateToPay
	default:
		c.State, c.Address, c.ToPay = awaitingPayment, b.Head, amount{math.MaxInt(rest, math.NewInt(m.network.MinPayment()))}
		c.URI = fmt.Sprintf("%s:%s?amount=%s", strings.ToLower(m.chainName()), b.Head, c.ToPay)
	}
	return c
}

func (c crossing) hasEnded() bool {
	return c.State == minted || c.State == mintedShort || c.State == expired
}

// paymentsTo matches the transactions that pay a head.
func (m market) paymentsTo(head string) (func(*wire.MsgTx) []sighting, error) {
	script, err := m.network.AddressScript(head)
	return func(tx *wire.MsgTx) []sighting {
		var value int64
		for _, out := range tx.TxOut {
			if bytes.Equal(out.PkScript, script) {
				value += out.Value
			}
		}
		if value == 0 {
			return nil
		}
		return []sighting{newSighting(tx, value)}
	}, err
}

// advice says where an open crossing stands, and what its Crosser should do. The account is as
// --from takes it.
func (m market) advice(c crossing, account string) []string {
	lines := []string{fmt.Sprintf("%s of %s has been reported.", c.Paid, m.coins(c.Amount.Int))}
	for _, s := range c.Payments {
		state := s.describe(m.relay)
		if c.Paid.IsPositive() && s.Height != 0 && s.Height <= m.relay.Tip.Height {
			state = "is relayed" // and perhaps reported
		}
		lines = append(lines, fmt.Sprintf("Payment %.12s… of %s %s.", s.Txid, m.coins(s.Amount.Int), state))
	}
	switch c.State {
	case awaitingReport:
		return append(lines, "That is all of it: send no more.")
	case tooLateToPay:
		lines = append(lines, "STOP: send no more. A payment sent from now on may mint nothing, and be lost. One sent in time still counts.")
	case awaitingPayment:
		format := "Unless you have paid already, send %s to %s by %s."
		if c.ToPay.LT(c.Amount.Int) {
			format = "That is short. Unless the rest is on its way, send %s more to %s by %s."
		}
		lines = append(lines, fmt.Sprintf(format, m.coins(c.ToPay.Int), c.Address, kit.When(c.PayBy)))
	default:
		return nil
	}
	if c.Paid.IsPositive() {
		lines = append(lines, fmt.Sprintf("What is reported will mint after the deadline, at the cost of part of the deposit. "+
			"If no more is on its way, have it now: wowd tx bridge complete %d --from %s", c.BridgeID, account))
	}
	return lines
}

// ending says how a crossing ended.
func (m market) ending(c crossing) string {
	switch c.State {
	case expired:
		return fmt.Sprintf("ended with no payment reported: nothing was minted, and the deposit of %s was burned", m.collateral(*c.DepositBurned))
	case mintedShort:
		return fmt.Sprintf("ended with only %s of %s reported: %s arrived, and %s of the deposit was burned",
			c.Paid, m.coins(c.Amount.Int), kit.Tokens(c.Received.Int, c.Denom), m.collateral(*c.DepositBurned))
	}
	return fmt.Sprintf("minted: %s arrived for %s", kit.Tokens(c.Received.Int, c.Denom), m.coins(c.Paid.Int))
}
