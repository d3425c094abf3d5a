package guide

import (
	"bytes"
	"context"
	"fmt"
	"time"

	"cosmossdk.io/math"
	"github.com/btcsuite/btcd/wire"
	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/internal/source/rpc"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// The states of a crossing. The last three are final.
const (
	AwaitingPayment = "awaiting_payment"
	// AwaitingReport means that the source node has payments for the whole amount.
	AwaitingReport = "awaiting_report"
	TooLateToPay   = "too_late_to_pay"
	Minted         = "minted"
	MintedShort    = "minted_short"
	Expired        = "expired"
)

// Crossing is a bridge as its Crosser sees it.
type Crossing struct {
	State     string `json:"state"`
	BridgeID  uint64 `json:"bridge_id,string"`
	PoolID    uint64 `json:"pool_id,string,omitempty"`
	PegID     uint64 `json:"peg_id,string"`
	Network   string `json:"network"`
	Coin      string `json:"coin"`
	Y         string `json:"y"`
	Denom     string `json:"denom"`
	Crosser   string `json:"crosser,omitempty"`
	Recipient string `json:"recipient"`
	Amount    Amount `json:"amount"`
	// Paid is what has been reported.
	Paid Amount `json:"paid"`
	// Received is what the crossing's own mint gave the recipient. It leaves out later payments.
	Received Amount `json:"received"`
	// Expected is what will arrive if exactly the amount is paid. It is set until the crossing ends.
	Expected      Amount `json:"expected,omitzero"`
	RefundAddress string `json:"refund_address,omitempty"`
	// SponsorFee and Gift are as reserved. SponsorPaid says that the mint covered the fee, so that both were paid.
	SponsorFee  Amount    `json:"sponsor_fee,omitzero"`
	Gift        *sdk.Coin `json:"gift,omitempty"`
	SponsorPaid bool      `json:"sponsor_paid,omitempty"`
	// Surplus is the part of Paid that did not mint, and never will.
	Surplus Amount `json:"surplus,omitzero"`
	// Guarantee, on a pool's bridge, says what becomes of other payments. Every client shows it.
	Guarantee string `json:"guarantee,omitempty"`
	// LaterMinted is the sum of the later payments that have minted, and LaterReceived the recipient's part of it.
	LaterMinted   Amount `json:"later_minted,omitzero"`
	LaterReceived Amount `json:"later_received,omitzero"`
	// LaterPayments is set only by [PegInfo.WithLaterPayments].
	LaterPayments []LaterPayment `json:"later_payments,omitempty"`
	// Address, ToPay, LeastPart and URI are set only by [PegInfo.CrossingFor], and only while it is right
	// to pay. An output below LeastPart would not count.
	Address   string    `json:"address,omitempty"`
	ToPay     Amount    `json:"to_pay,omitzero"`
	LeastPart Amount    `json:"least_part,omitzero"`
	URI       string    `json:"uri,omitempty"`
	Withheld  *Withheld `json:"address_withheld,omitempty"`
	PayBy     time.Time `json:"pay_by,omitzero"`
	Due       time.Time `json:"due,omitzero"`
	Payments  []Payment `json:"payments,omitempty"`
	// DepositBurned is set once the crossing has ended.
	DepositBurned *sdk.Coin `json:"deposit_burned,omitempty"`
	LagSeconds    int64     `json:"relay_lag_seconds"`

	// leastPart is the smallest output that counts without completing the amount.
	leastPart math.Int
}

// PayBy is the last time to send a payment. Miners may date blocks ahead, and the payment needs time to
// be mined. A lock window that is too short for this margin raises a warning of its own.
func (p PegInfo) PayBy(due time.Time) time.Time {
	const blocksToBeMined = 6
	margin := nakamoto.MaxFutureDrift + blocksToBeMined*p.Relay.Params.BlockInterval
	return due.Add(-min(margin, p.Peg.Params.LockWindow/4)).Truncate(time.Second)
}

// CrossingOf describes a bridge that was registered or crossed, given the payments seen on the source.
// It never says where to pay: [PegInfo.CrossingFor] does.
func (p PegInfo) CrossingOf(b types.Bridge, seen []Payment) Crossing {
	zero := Amount{math.ZeroInt()}
	c := Crossing{
		State: Minted, BridgeID: b.Id, PoolID: b.PoolID(), PegID: b.PegId, Network: p.Network.Name(), Coin: p.Network.Coin(), Y: b.Y, Denom: b.Denom,
		Amount: Amount{b.Ledger.Minted}, Paid: Amount{b.Ledger.Minted}, Surplus: Amount{b.Surplus()}, LagSeconds: int64(p.Lag().Seconds()),
		Received: zero, Expected: zero, SponsorFee: zero, LaterMinted: zero, LaterReceived: zero, ToPay: zero, LeastPart: zero,
	}
	if b.Pool != nil {
		c.LaterMinted, c.LaterReceived = Amount{b.Pool.LaterMinted}, Amount{b.Pool.LaterReceived}
	}
	if b.Crossing != nil {
		c.Recipient, c.Received = b.Crossing.Recipient, Amount{b.Crossing.Received.Sub(c.LaterReceived.Int)}
	}
	r := b.Registration
	if r == nil {
		return c // it was crossed by memo
	}
	c.Crosser, c.Recipient, c.Amount, c.Paid, c.RefundAddress = r.Crosser, r.Recipient, Amount{r.Amount}, Amount{r.Paid}, r.RefundAddress
	if reserved := r.Reservation; reserved != nil {
		c.SponsorFee, c.SponsorPaid, c.Guarantee = Amount{reserved.SponsorFee}, reserved.SponsorPaid, p.guarantee(r.Amount, b.MinLock)
		if reserved.Gift.IsPositive() {
			c.Gift = &reserved.Gift
		}
	}
	c.PayBy, c.Due = p.PayBy(r.Deadline.Due), r.Deadline.Due
	if b.Status != types.BridgeRegistered {
		c.DepositBurned = new(p.Peg.Collateral(r.VoidingFee()))
		if r.Paid.IsZero() {
			c.State = Expired
		} else if r.Unpaid().IsPositive() {
			c.State = MintedShort
		}
		return c
	}

	payments, expected := countPayments(*r, seen)
	c.Payments, c.leastPart = payments, r.LeastPart()
	c.Expected = Amount{p.expectedShares(b).Received}
	if c.Expected.GTE(c.SponsorFee.Int) {
		c.Expected = Amount{c.Expected.Sub(c.SponsorFee.Int)}
	}
	switch {
	case !expected.Unpaid().IsPositive():
		c.State = AwaitingReport
	case p.Now().After(c.PayBy) || p.Relay.Tip.MedianTime.After(c.PayBy):
		c.State = TooLateToPay
	default:
		c.State = AwaitingPayment
	}
	return c
}

// expectedShares returns how a registered bridge would share the mint of exactly the amount, before a sponsor's fee.
func (p PegInfo) expectedShares(b types.Bridge) types.MintShares {
	b.Fee.Flat = modkit.OrZero(b.Fee.Flat)
	return b.ShareMint(p.Peg.Params, b.Registration.Amount, modkit.OrZero(b.Registration.LockBounty))
}

// countPayments returns the payments with their uncounted parts filled in, and the registration as it
// will be once all are reported. Some of them may be reported already.
func countPayments(r types.Registration, seen []Payment) (payments []Payment, expected types.Registration) {
	leastPart, parts := r.LeastPart(), math.ZeroInt()
	for _, s := range seen {
		for _, value := range s.outputs {
			if leastPart.LTE(math.NewInt(value)) {
				parts = parts.AddRaw(value)
			}
		}
	}
	r.Paid = math.MaxInt(r.Paid, parts)
	for _, s := range seen {
		for _, output := range s.outputs {
			if value := math.NewInt(output); value.LT(r.LeastOutput()) {
				s.Uncounted = Amount{s.Uncounted.Add(value)}
			} else if value.LT(leastPart) {
				r.Paid = r.Paid.Add(value)
			}
		}
		payments = append(payments, s)
	}
	return payments, r
}

// HasEnded reports whether the crossing has minted or expired.
func (c Crossing) HasEnded() bool {
	return c.State == Minted || c.State == MintedShort || c.State == Expired
}

// IsSponsored reports whether one account reserved from a pool for another.
func (c Crossing) IsSponsored() bool { return c.PoolID != 0 && c.Crosser != c.Recipient }

// paymentsTo returns a function that finds a transaction's payment to a head.
func (p PegInfo) paymentsTo(head string) (func(*wire.MsgTx) []Payment, error) {
	script, err := p.Network.AddressScript(head)
	return func(tx *wire.MsgTx) []Payment {
		var values []int64
		for _, out := range tx.TxOut {
			if out.Value > 0 && bytes.Equal(out.PkScript, script) {
				values = append(values, out.Value)
			}
		}
		if len(values) == 0 {
			return nil
		}
		return []Payment{NewPayment(tx, values...)}
	}, err
}

// Progress says what one of the crossing's payments waits for, and what of it does not count.
func (p PegInfo) Progress(c Crossing, s Payment) string {
	progress := s.Describe(p.Relay)
	if c.Paid.IsPositive() && s.Height != 0 && s.Height <= p.Relay.Tip.Height {
		progress = "is relayed" // and perhaps reported
	}
	if s.Uncounted.IsZero() {
		return progress
	}
	return fmt.Sprintf("%s, but %s of it does not count, as it is in outputs under %s; only the Operator can return that",
		progress, p.Coins(s.Uncounted.Int), p.Coins(c.leastPart))
}

// CrossingScanner returns a scanner for payments to the head of a registered bridge, or nil without a node.
func (p PegInfo) CrossingScanner(ctx context.Context, node *rpc.Client, b types.Bridge) (*PaymentScanner, error) {
	match, err := p.paymentsTo(b.Head)
	if err != nil {
		return nil, err
	}
	return p.newScanner(ctx, node, b.Registration.Deadline.Due.Add(-p.Peg.Params.LockWindow), match), nil
}
