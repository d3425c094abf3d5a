package reporter

import (
	"cmp"
	"slices"

	"cosmossdk.io/math"

	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// maxSmallPayments bounds the reports that dust can cost for one crossing.
const maxSmallPayments = 8

// smallPayment is one to a reserved head that was too small to report alone: a trial, a top-up or dust.
type smallPayment struct {
	Txid   string `json:"txid"`
	Height uint32 `json:"height"`
	Amount int64  `json:"amount"`
}

// noteSmall keeps a bridge's largest, so that a stranger's dust cannot crowd out the Crosser's.
func (b *bookmark) noteSmall(bridgeID uint64, payment smallPayment) {
	noted := slices.DeleteFunc(b.Small[bridgeID], func(p smallPayment) bool { return p.Txid == payment.Txid })
	noted = append(noted, payment)
	slices.SortStableFunc(noted, func(a, b smallPayment) int { return cmp.Compare(b.Amount, a.Amount) })
	b.Small[bridgeID] = noted[:min(len(noted), maxSmallPayments)]
}

// weighSmall has the round report as many of a reserved bridge's small payments as complete its crossing.
// If all of them would not, they go on waiting.
func (r *round) weighSmall(bridge bridgetypes.Bridge, noted []smallPayment) {
	expected := *bridge.Registration
	for i, payment := range noted {
		if expected.LeastOutput().GT(math.NewInt(payment.Amount)) {
			break // the rest are smaller still
		}
		if expected.Paid = expected.Paid.AddRaw(payment.Amount); expected.Paid.GTE(expected.Amount) {
			for _, needed := range noted[:i+1] {
				r.mark.Again[needed.Height], r.completing[needed.Txid] = true, true
			}
			noted = noted[i+1:]
			break
		}
	}
	if len(noted) > 0 {
		r.mark.Small[bridge.Id] = noted
	}
}
