package watcher_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/testutil/testpeg"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// The chain has verified every header of this history, and still lets three old headers replace it, unless a
// watcher shows them all again within one window. The backtrack needs no mining, and its deposit comes back.
func TestAProvenHistoryIsNotCutByLessWork(t *testing.T) {
	w := testpeg.New(t, testpeg.WithRelay(func(p *relaytypes.RelayParams) { p.RequireEvidence = true }))
	w.MineEmpty(30)
	b, _ := w.Cross(1000 * testpeg.DOGE)
	tip := w.Relay().Tip.Height

	msg := w.SubmitMsg(0, 1, 3)
	msg.Kind, msg.EvidenceIds = relaytypes.KindBacktrack, w.AddEvidence(0, 1, 3)
	if _, err := w.Deliver(w.Relayer, msg); err == nil {
		w.Reach(w.Relay().Backtracks[0].WindowEnd)
	}
	require.Equal(t, int(tip), int(w.Relay().Tip.Height), "the honest bridge now has a shortfall of %s", w.Bridge(b.Id).Shortfall())
}
