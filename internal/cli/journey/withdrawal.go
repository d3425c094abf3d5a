package journey

import (
	"bytes"
	"fmt"
	"slices"
	"time"

	"cosmossdk.io/math"
	"github.com/btcsuite/btcd/wire"
	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// withdrawal is one bridge's share of a burn, as its Hodler sees it.
type withdrawal struct {
	// State is "open", "paid", "defaulted" or "too_small".
	State    string     `json:"state"`
	ID       string     `json:"id"`
	BridgeID uint64     `json:"bridge_id,string"`
	PegID    uint64     `json:"peg_id,string"`
	Coin     string     `json:"coin"`
	Denom    string     `json:"denom"`
	Address  string     `json:"address"`
	Amount   amount     `json:"amount"`
	Escrow   sdk.Coin   `json:"escrow"`
	Due      time.Time  `json:"due"`
	Txid     string     `json:"txid,omitempty"`
	Payments []sighting `json:"payments,omitempty"`

	status types.WithdrawalStatus
}

func (m market) withdrawalOf(w types.Withdrawal, seen []sighting) withdrawal {
	return withdrawal{
		State: w.Status.Word(), ID: w.Id, BridgeID: w.BridgeId, PegID: w.PegId, Coin: m.network.Coin(), Denom: w.Denom, Address: w.Address,
		Amount: amount{w.Amount}, Escrow: m.peg.Collateral(w.Escrow), Due: w.Deadline.Due, Txid: w.Txid, status: w.Status,
		Payments: slices.DeleteFunc(slices.Clone(seen), func(s sighting) bool { return s.withdrawal != w.Id || w.Status != types.WithdrawalOpen }),
	}
}

// standing says how a withdrawal stands or ended.
func (m market) standing(w withdrawal) string {
	switch {
	case w.status == types.WithdrawalPaid:
		return "paid in transaction " + w.Txid
	case w.status == types.WithdrawalDefaulted:
		return fmt.Sprintf("not paid in time, so you got %s", m.collateral(w.Escrow))
	case w.status == types.WithdrawalTooSmall:
		return fmt.Sprintf("too little for %s to carry, so you got %s", m.chainName(), m.collateral(w.Escrow))
	case len(w.Payments) > 0:
		return fmt.Sprintf("payment %.12s… %s", w.Payments[0].Txid, w.Payments[0].describe(m.relay))
	case m.now().After(w.Due):
		return fmt.Sprintf("overdue; unless a payment is reported, you get %s once the relay has passed the deadline and a grace period has run",
			m.collateral(w.Escrow))
	}
	return "no payment is reported yet; it is due by " + kit.When(w.Due)
}

// burn is the withdrawals of one burn, which share their peg, address and deadline.
type burn []types.Withdrawal

// burnsOf groups a Hodler's withdrawals, oldest first. Like burns in one block count as one.
func burnsOf(withdrawals []types.Withdrawal) (burns []burn) {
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

func (b burn) isOpen() bool {
	return slices.ContainsFunc(b, func(w types.Withdrawal) bool { return w.Status == types.WithdrawalOpen })
}

func (b burn) total() math.Int {
	total := math.ZeroInt()
	for _, w := range b {
		total = total.Add(w.Amount)
	}
	return total
}

// redemption is the JSON form of a burn.
type redemption struct {
	Network string `json:"network"`
	Coin    string `json:"coin"`
	Denom   string `json:"denom"`
	Address string `json:"address"`
	Burned  amount `json:"burned"`
	// Paid and Collateral are what has come of it so far.
	Paid        amount       `json:"paid"`
	Collateral  sdk.Coin     `json:"collateral"`
	Withdrawals []withdrawal `json:"withdrawals"`
	LagSeconds  int64        `json:"relay_lag_seconds"`
}

func (m market) redemptionOf(b burn, seen []sighting) redemption {
	r := redemption{
		Network: m.network.Name(), Coin: m.network.Coin(), Denom: b[0].Denom, Address: b[0].Address, Burned: amount{b.total()},
		Paid: amount{math.ZeroInt()}, Collateral: m.peg.Collateral(math.ZeroInt()), LagSeconds: int64(m.lag().Seconds()),
	}
	for _, w := range b {
		r.Withdrawals = append(r.Withdrawals, m.withdrawalOf(w, seen))
		switch w.Status {
		case types.WithdrawalPaid:
			r.Paid.Int = r.Paid.Add(w.Amount)
		case types.WithdrawalDefaulted, types.WithdrawalTooSmall:
			r.Collateral = r.Collateral.AddAmount(w.Escrow)
		}
	}
	return r
}

func (m market) redemptionLines(r redemption) (lines []string) {
	for _, w := range r.Withdrawals {
		lines = append(lines, fmt.Sprintf("%s from bridge %d: %s.", m.coins(w.Amount.Int), w.BridgeID, m.standing(w)))
	}
	return lines
}

// paymentsOf matches the transactions that would settle a withdrawal of the burn.
func (m market) paymentsOf(b burn) (func(*wire.MsgTx) []sighting, error) {
	script, err := m.network.AddressScript(b[0].Address)
	owed := map[string]int64{}
	for _, w := range b {
		owed[w.Id] = w.Amount.Int64()
	}
	return func(tx *wire.MsgTx) (found []sighting) {
		memo, _ := types.ReadMemo(tx, m.peg.MemoTag) // a broken memo settles nothing
		for _, settlement := range memo.Settlements {
			id := settlement.Withdrawal.String()
			if value, ours := owed[id]; ours && int(settlement.Output) < len(tx.TxOut) {
				if out := tx.TxOut[settlement.Output]; out.Value >= value && bytes.Equal(out.PkScript, script) {
					s := newSighting(tx, out.Value)
					s.withdrawal = id
					found = append(found, s)
				}
			}
		}
		return found
	}, err
}
