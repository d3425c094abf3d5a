package bridge_test

import (
	"slices"
	"testing"

	"github.com/btcsuite/btcd/wire"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/testutil/testpeg"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// inParts returns that many outputs of one value to a bridge's head.
func inParts(w *testpeg.World, b types.Bridge, count int, value int64) []*wire.TxOut {
	return slices.Repeat([]*wire.TxOut{w.Source.To(b.Head, value)}, count)
}

func TestAnOutputCountsIfItIsAPartOrCompletesTheAmount(t *testing.T) {
	w := newWorld(t)
	b := w.Open(2000 * doge)
	w.Register(b, 1000*doge)
	paid := func() int64 { return w.Bridge(b.Id).Registration.Paid.Int64() }

	crumbs := w.Send(inParts(w, b, 3, 2*doge-1)...)
	requireNoEffect(w, crumbs, "5.99999997 DOGE paid to bridge 1 mints nothing: an output must be at least 2 DOGE")
	require.Zero(t, paid())
	w.Report(w.Pay(b, 2*doge))
	require.Equal(t, 2*doge, paid())
	w.RequireRefused(types.ErrAlreadyReported, w.Reporter, w.ReportMsg(crumbs), "at least 2 DOGE")

	// Together these two would complete it, but neither does alone.
	w.Report(w.Pay(b, 997*doge))
	requireNoEffect(w, w.Send(inParts(w, b, 2, doge/2)...), "1 DOGE paid to bridge 1 mints nothing")
	require.Equal(t, []uint64{b.Id}, w.Report(crumbs).CrossedBridgeIds)
	require.Equal(t, 1001*doge-1, w.TokenBalance(w.Hodler), "only one of the three counts")
	require.Equal(t, 1006*doge-3, w.Bridge(b.Id).Held.Int64(), "the head holds the rest, for a refund")
}

func TestASmallOutputCompletesTheAmountWhereverItStands(t *testing.T) {
	w := newWorld(t)
	b := w.Open(1000 * doge)
	w.Register(b, 1000*doge)
	w.Report(w.Send(w.Source.To(b.Head, 1), w.Source.To(b.Head, 1000*doge-1)))
	require.Equal(t, 1000*doge, w.TokenBalance(w.Hodler))
}

func TestASurplusCannotComeInAnyNumberOfOutputs(t *testing.T) {
	w := newWorld(t)
	b := w.Open(1000 * doge)
	w.Register(b, 100*doge)
	res := w.Report(w.Send(append(inParts(w, b, 600, doge/5), w.Source.To(b.Head, 100*doge))...))
	require.Equal(t, 100*doge+499*doge/5, w.TokenBalance(w.Hodler))
	require.Contains(t, res.Notes[0], "20.2 DOGE paid to bridge 1 mints nothing")
}

func TestAMemoLockIsItsFirstFiveHundredOutputs(t *testing.T) {
	w := newWorld(t)
	b, memo := w.Open(1000*doge, testpeg.ByMemo), w.LockMemo(w.Hodler.Address, 0)
	w.StopAuditing()
	requireNoEffect(w, w.Send(append(inParts(w, b, 501, doge/5-1), memo)...), "first 500 outputs")

	// One report takes 3,000 outputs, and the next must not start counting anew.
	reportInFull(t, w, w.Send(append(inParts(w, b, 3000, 1), w.Source.To(b.Head, 500*doge), memo)...), func() {})
	requireStatus(w, b, types.BridgeOpen)

	res := w.Report(w.Send(append(inParts(w, b, 500, doge/5), w.Source.To(b.Head, 7*doge), memo)...))
	require.Equal(t, 100*doge, w.TokenBalance(w.Hodler))
	require.Contains(t, res.Notes[0], "7 DOGE paid to bridge 1 mints nothing")
	w.RequireBalanced()
}
