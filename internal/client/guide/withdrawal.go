package guide

import (
	"context"
	"slices"
	"time"

	"cosmossdk.io/math"
	"github.com/btcsuite/btcd/wire"
	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/source/rpc"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// Withdrawal is one bridge's share of a burn, as its Hodler sees it.
type Withdrawal struct {
	// State is "open", "paid", "defaulted" or "too_small".
	State    string    `json:"state"`
	ID       string    `json:"id"`
	BridgeID uint64    `json:"bridge_id,string"`
	PegID    uint64    `json:"peg_id,string"`
	Coin     string    `json:"coin"`
	Denom    string    `json:"denom"`
	Address  string    `json:"address"`
	Amount   Amount    `json:"amount"`
	Escrow   sdk.Coin  `json:"escrow"`
	Due      time.Time `json:"due"`
	Txid     string    `json:"txid,omitempty"`
	Payments []Payment `json:"payments,omitempty"`

	Status types.WithdrawalStatus `json:"-"`
}

// WithdrawalOf describes a withdrawal, given the payments seen on the source.
func (p PegInfo) WithdrawalOf(w types.Withdrawal, seen []Payment) Withdrawal {
	return Withdrawal{
		State: w.Status.Word(), ID: w.Id, BridgeID: w.BridgeId, PegID: w.PegId, Coin: p.Network.Coin(), Denom: w.Denom, Address: w.Address,
		Amount: Amount{w.Amount}, Escrow: p.Peg.Collateral(w.Escrow), Due: w.Deadline.Due, Txid: w.Txid, Status: w.Status,
		Payments: slices.DeleteFunc(slices.Clone(seen), func(s Payment) bool { return s.withdrawal != w.Id || w.Status != types.WithdrawalOpen }),
	}
}

// Burn is the withdrawals of one burn, or of a [Series] of them, oldest first. They share their token and address.
type Burn []types.Withdrawal

// BurnsOf groups a Hodler's withdrawals, oldest first. Burns of one token to one
// address in the same block count as one.
func BurnsOf(withdrawals []types.Withdrawal) (burns []Burn) {
	type key struct {
		denom, address string
		openedAt       int64
	}
	places := map[key]int{}
	for _, w := range withdrawals {
		k := key{w.Denom, w.Address, w.OpenedAt.UnixNano()}
		if _, known := places[k]; !known {
			places[k], burns = len(burns), append(burns, nil)
		}
		burns[places[k]] = append(burns[places[k]], w)
	}
	return burns
}

// Series is the burns that one redemption took, oldest first. Each but the last stopped at the limit on bridges.
type Series []Burn

// SeriesOf groups a Hodler's burns, oldest first. A burn continues the one before it, of the same token and to the
// same address, if that one drew on the most bridges and was not yet due.
func SeriesOf(burns []Burn) (all []Series) {
	latest := map[[2]string]int{}
	for _, b := range burns {
		key := [2]string{b[0].Denom, b[0].Address}
		if i, known := latest[key]; known && all[i].MayContinue() && b[0].OpenedAt.Before(all[i].last()[0].Deadline.Due) {
			all[i] = append(all[i], b)
		} else {
			latest[key], all = len(all), append(all, Series{b})
		}
	}
	return all
}

func (s Series) last() Burn { return s[len(s)-1] }

// MayContinue reports whether the last burn drew on the most bridges that one burn can.
func (s Series) MayContinue() bool { return len(s.last()) >= types.MaxBridgesPerBurn }

// Joined returns the withdrawals of all the burns as one.
func (s Series) Joined() Burn { return slices.Concat(s...) }

// NextDue returns the earliest deadline of a withdrawal that is still open, or the last deadline if none is.
func (b Burn) NextDue() time.Time {
	for _, w := range b {
		if w.Status == types.WithdrawalOpen {
			return w.Deadline.Due
		}
	}
	return b[len(b)-1].Deadline.Due
}

// IsOpen reports whether any of the withdrawals is still open.
func (b Burn) IsOpen() bool {
	return slices.ContainsFunc(b, func(w types.Withdrawal) bool { return w.Status == types.WithdrawalOpen })
}

// Total returns what was burned.
func (b Burn) Total() math.Int {
	total := math.ZeroInt()
	for _, w := range b {
		total = total.Add(w.Amount)
	}
	return total
}

// Redemption is the JSON form of a burn.
type Redemption struct {
	Network string `json:"network"`
	Coin    string `json:"coin"`
	Denom   string `json:"denom"`
	Address string `json:"address"`
	Burned  Amount `json:"burned"`
	// Paid and Collateral are what the Hodler has received so far.
	Paid        Amount       `json:"paid"`
	Collateral  sdk.Coin     `json:"collateral"`
	Withdrawals []Withdrawal `json:"withdrawals"`
	LagSeconds  int64        `json:"relay_lag_seconds"`
}

// RedemptionOf describes a burn, given the payments seen on the source.
func (p PegInfo) RedemptionOf(b Burn, seen []Payment) Redemption {
	r := Redemption{
		Network: p.Network.Name(), Coin: p.Network.Coin(), Denom: b[0].Denom, Address: b[0].Address, Burned: Amount{b.Total()},
		Paid: Amount{math.ZeroInt()}, Collateral: p.Peg.Collateral(math.ZeroInt()), LagSeconds: int64(p.Lag().Seconds()),
	}
	for _, w := range b {
		r.Withdrawals = append(r.Withdrawals, p.WithdrawalOf(w, seen))
		switch w.Status {
		case types.WithdrawalPaid:
			r.Paid.Int = r.Paid.Add(w.Amount)
		case types.WithdrawalDefaulted, types.WithdrawalTooSmall:
			r.Collateral = r.Collateral.AddAmount(w.Escrow)
		}
	}
	return r
}

// paymentsOf returns a function that finds a transaction's payments of the burn's withdrawals.
func (p PegInfo) paymentsOf(b Burn) func(*wire.MsgTx) []Payment {
	owed := map[string]types.Withdrawal{}
	for _, w := range b {
		owed[w.Id] = w
	}
	return func(tx *wire.MsgTx) (found []Payment) {
		memo, _ := types.ReadMemo(tx, p.Peg.MemoTag) // a malformed memo pays no withdrawal
		for _, settlement := range memo.Settlements {
			w, ours := owed[settlement.Withdrawal.String()]
			if ours && w.IsPaidBy(p.Network, tx, settlement.Output) {
				s := NewPayment(tx, tx.TxOut[settlement.Output].Value)
				s.withdrawal = w.Id
				found = append(found, s)
			}
		}
		return found
	}
}

// BurnScanner returns a scanner for the payments of a burn, or nil without a node.
func (p PegInfo) BurnScanner(ctx context.Context, node *rpc.Client, b Burn) *PaymentScanner {
	return p.newScanner(ctx, node, b[0].OpenedAt, p.paymentsOf(b))
}
