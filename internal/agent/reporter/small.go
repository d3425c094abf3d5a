package reporter

import (
	"cmp"
	"slices"

	"cosmossdk.io/math"

	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// maxSmallPayments bounds the reports that dust can cost for one crossing.
const maxSmallPayments = 8

// smallPayment is a payment to a reserved head that was too small to report alone, such as a test payment, a
// top-up or dust.
type smallPayment struct {
	Txid   string `json:"txid"`
	Height uint32 `json:"height"`
	Amount int64  `json:"amount"`
}

// noteSmall records a small payment. It keeps only a bridge's largest ones, so that a stranger's dust cannot crowd
// out the Crosser's payments.
func (r *Reporter) noteSmall(bridgeID uint64, payment smallPayment) {
	noted := slices.DeleteFunc(r.scan.Small[bridgeID], func(p smallPayment) bool { return p.Txid == payment.Txid })
	noted = append(noted, payment)
	slices.SortStableFunc(noted, func(a, b smallPayment) int { return cmp.Compare(b.Amount, a.Amount) })
	r.scan.Small[bridgeID], r.newlySmall[bridgeID] = noted[:min(len(noted), maxSmallPayments)], true
}

// selectSmallPayments looks again at the small payments to the bridges that have changed or gained one.
func (r *round) selectSmallPayments() {
	for id := range r.newlySmall {
		noted := r.scan.Small[id]
		delete(r.scan.Small, id)
		if head := r.heads.Head(id); head != nil && head.Status == bridgetypes.BridgeRegistered {
			r.selectCompleting(head.Bridge, noted)
		}
	}
	r.newlySmall = map[uint64]bool{}
}

// selectCompleting marks for reporting as many of a reserved bridge's small payments as complete its crossing. If
// even all of them would not complete it, they go on waiting.
func (r *round) selectCompleting(bridge bridgetypes.Bridge, noted []smallPayment) {
	expected := *bridge.Registration
	for i, payment := range noted {
		if expected.LeastOutput().GT(math.NewInt(payment.Amount)) {
			break // the rest are smaller still
		}
		expected.Paid = expected.Paid.AddRaw(payment.Amount)
		if expected.Paid.GTE(expected.Amount) {
			for _, needed := range noted[:i+1] {
				r.scan.Reread[needed.Height], r.completing[needed.Txid] = true, true
			}
			noted = noted[i+1:]
			break
		}
	}
	if len(noted) > 0 {
		r.scan.Small[bridge.Id] = noted
	}
}
