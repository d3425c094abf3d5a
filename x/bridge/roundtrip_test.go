package bridge_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	"github.com/wowbridge/wowbridge/testutil/testsource"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

func TestARoundTripLeavesEveryoneAsTheyBegan(t *testing.T) {
	t.Parallel()
	w := testpeg.New(t)
	b, lock := w.Cross(1000 * testpeg.DOGE)
	require.Equal(t, 1000*testpeg.DOGE, w.Wow(w.Hodler))
	w.Refuse(types.ErrAlreadyReported, w.Reporter, testapp.Sparse(t, w.ReportMsg(lock)))

	w.Report(w.Spend(testsource.Outputs(lock, 0), w.Payout(w.Burn(400 * testpeg.DOGE)[0], w.Source.To(b.Head, 600*testpeg.DOGE))...))
	w.Pass(w.Burn(600 * testpeg.DOGE)[0].Deadline)
	require.Equal(t, types.BridgeClosed, w.Bridge(b.Id).Status)
}
