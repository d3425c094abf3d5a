package bridge_test

import (
	"context"
	"slices"
	"time"

	"github.com/cosmos/cosmos-sdk/types/query"
	"github.com/stretchr/testify/require"

	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// reorganise has the source replace the blocks of the last few commitments, and the history follow. The new blocks
// hold the same transactions in either order, but may lose a payment.
func (g *game) reorganise() {
	w := g.w
	recent, err := w.RelayQuery.History(context.Background(), &relaytypes.QueryHistoryRequest{
		RelayId: w.RelayID, Pagination: &query.PageRequest{Limit: pick[uint64](g, 1, 2, 4), Reverse: true},
	})
	require.NoError(g.t, err)
	replaceable := slices.DeleteFunc(recent.Commitments, func(c relaytypes.Commitment) bool {
		return w.RelayParams.IsDeep(c, w.ClockAfter(time.Hour))
	})
	if len(replaceable) == 0 {
		return
	}
	base, oldHeight := replaceable[len(replaceable)-1].FirstHeight-1, w.Source.Height()
	orphaned := slices.DeleteFunc(slices.Clone(g.mined), func(t *modelTx) bool { return t.lost || t.height <= base })
	if pick(g, true, false) {
		slices.Reverse(orphaned)
	}
	w.NextBlock(time.Minute)
	w.Source = w.Source.Fork(base)
	for _, t := range orphaned {
		g.forget(t)
		if t.lost = t.payee != nil && !t.operators && pick(g, true, false, false, false); t.lost {
			t.payee.robbed = true
		} else {
			w.Mine(t.tx)
			t.height = w.Source.Height()
		}
	}
	// Claims wait until the history's median time is beyond what it was, and a grace period has passed.
	w.MineEmpty(int(oldHeight-min(oldHeight, w.Source.Height())) + 13)
	last, end := w.Source.Height()-w.RelayParams.Confirmations, w.Source.Height()
	repair := w.SubmitMsg(base, last, end)
	repair.Kind, repair.EvidenceIds = relaytypes.KindBacktrack, w.AddEvidence(base, last, end)
	w.Reach(w.Submit(repair))
	w.Wait(w.Peg.Params.GracePeriod)
}
