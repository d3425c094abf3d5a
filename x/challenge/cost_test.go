package challenge_test

import (
	"math/big"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/relaytest"
	"github.com/wowbridge/wowbridge/internal/testutil/slow"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/pkg/rangetree"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	"github.com/wowbridge/wowbridge/testutil/testsource"
	"github.com/wowbridge/wowbridge/x/challenge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

const longestTrace = 10_000

func reportTraffic(b *testing.B, sent relaytest.Traffic) {
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(float64(sent.Txs), "txs")
	b.ReportMetric(float64(sent.Bytes), "bytes")
}

// madeUp returns a plausible regtest state that is of no block.
func madeUp(base, height uint32) nakamoto.State {
	state := nakamoto.DogecoinRegtest.Genesis()
	state.Height = height
	big.NewInt(2 * int64(height-base)).FillBytes(state.ChainWork[:])
	for i := range state.Times {
		state.Times[i] = state.Times[0]
	}
	return state
}

// costliest returns a position that takes the most hashes to reach, with room after it for a sample.
func costliest(base, last uint32) uint32 {
	nodes := slices.Concat(rangetree.Range{First: base + 1, Last: last}.Fan(types.FanDepth), rangetree.Range{First: last + 1, Last: base + longestTrace}.Fan(types.FanDepth))
	return slices.MaxFunc(nodes, func(a, b rangetree.Range) int { return int(a.Len()) - int(b.Len()) }).First
}

// convict plays a forged submission to its conviction, against a Cheat that makes every move it can.
// With orphans, the forgery starts with c blocks of real work.
func convict(w *relaytest.World, base, witness uint32, orphans bool) relaytest.Traffic {
	w.Source = testsource.From(w.TB, nakamoto.DogecoinRegtest, madeUp(base, base))
	w.CreateRelay(w.RelayParams)
	w.Fund(w.Cheat, relaytest.Deposit)
	w.Fund(w.Watcher, relaytest.Deposit)
	last := base + longestTrace - witness
	at := costliest(base, last)
	states := make([]nakamoto.State, longestTrace)
	for i := range states {
		states[i] = madeUp(base, base+1+uint32(i))
	}
	cheat := w.As(w.Cheat).Following(testsource.From(w.TB, nakamoto.DogecoinRegtest, madeUp(base, at-1)))
	if orphans {
		cheat.Source.MineEmpty(w.Now().AddDate(-50, 0, 0), 10)
		copy(states[at-base-1:], cheat.Source.States(at, at+9))
		for i := at - base + 9; i < longestTrace; i++ {
			states[i].Times = cheat.Source.Tip().Times
		}
	}

	sent, before := relaytest.MeasureTraffic(w), w.Balances()
	g := cheat.ExtensionOf(madeUp(base, base), states, last).Submit().Challenge(w.Watcher, types.FormBisection)
	g.BisectTo(at)
	if orphans {
		id := relaytypes.EvidenceID(w.RelayID, cheat.Source.Checkpoint(), cheat.Source.Tip())
		w.MustDeliver(w.Cheat, cheat.EvidenceMsg(at, at+9), g.CiteMsg(at+9, id))
		g.Play(g.DemandMsg())
	}
	g.RunOutTheClock()
	require.Equal(w.TB, before.Cheat-relaytest.Deposit, w.Balances().Cheat)
	return *sent
}

// worstConviction tries the longest trace across a high power of two at offsets that make its trees
// lopsided, with short and long witnesses. Offset 321 with a witness of 592 takes all 640 hashes.
func worstConviction(t testing.TB, orphans bool) (worst relaytest.Traffic) {
	w := relaytest.NewSerial(t, withDefaults, testpeg.WithRelay(func(p *relaytypes.RelayParams) { p.EvidenceTime = 1 }))
	for _, below := range []uint32{1, 2, 321, 5000, 8194, longestTrace} {
		for _, witness := range []uint32{10, 592, 5000} {
			sent := convict(w, 1<<22-below, witness, orphans)
			worst = relaytest.Traffic{Txs: max(worst.Txs, sent.Txs), Bytes: max(worst.Bytes, sent.Bytes)}
		}
	}
	return worst
}

func TestAForgedSubmissionOfTenThousandBlocksIsConvictedInEightTransactionsAndFortyKilobytes(t *testing.T) {
	slow.Test(t)
	t.Parallel()
	for _, orphans := range []bool{false, true} {
		worst := worstConviction(t, orphans)
		require.LessOrEqual(t, worst.Txs, 8)
		require.LessOrEqual(t, worst.Bytes, 40_000)
	}
}

// This extends the bound above to every alignment: two openings hold at most 512 and 128 hashes.
func TestNoTreeOfTenThousandStatesIsDeeperThanFifteenLevels(t *testing.T) {
	t.Parallel()
	var depth func(rangetree.Range) int
	depth = func(r rangetree.Range) int {
		if n := r.Len(); n&(n-1) == 0 && uint64(r.First)%n == 0 { // aligned
			return big.NewInt(int64(r.Len())).BitLen() - 1
		}
		left, right := r.Split()
		return 1 + max(depth(left), depth(right))
	}
	deepest := 0
	for first := uint32(1); first <= 1<<15; first++ {
		deepest = max(deepest, depth(rangetree.Range{First: first, Last: first + longestTrace - 1}))
	}
	require.Equal(t, 15, deepest)
}

func BenchmarkConviction(b *testing.B) {
	for name, orphans := range map[string]bool{"forged": false, "forged after c orphans": true} {
		b.Run(name, func(b *testing.B) {
			var worst relaytest.Traffic
			for b.Loop() {
				worst = worstConviction(b, orphans)
			}
			reportTraffic(b, worst)
		})
	}
}

// BenchmarkFalseChallenge counts both sides' transactions after the challenge.
func BenchmarkFalseChallenge(b *testing.B) {
	for name, run := range map[string]realRun{
		"1000 merge-mined": {mergeMined.network, mergeMined.file, mergeMined.checkpoint, mergeMined.checkpoint + 1000},
		"10000 plain":      {nakamoto.Dogecoin, "dogecoin-mainnet-headers-0-11278.txt", 1000, 1000 + longestTrace},
	} {
		source, first := run.source(b), run.checkpoint+1
		for _, way := range []struct {
			name string
			form types.Form
			play func(*relaytest.Game)
		}{
			{"whole", types.FormWhole, func(g *relaytest.Game) { g.AnswerInFull(first) }},
			{"bisection conceded", types.FormBisection, func(g *relaytest.Game) { g.BisectTo(first); g.Play(g.ShowMsg(g.SampleEnd())); g.Concede(g.Cheat) }},
			{"bisection with the rest", types.FormBisection, func(g *relaytest.Game) { g.AnswerInFull(first) }},
		} {
			b.Run(name+"/"+way.name, func(b *testing.B) {
				var sent *relaytest.Traffic
				for b.Loop() {
					w := mainnetWorld(b, source)
					g := w.Extension(run.checkpoint, run.last-20, run.last).Submit().Challenge(w.Cheat, way.form)
					sent = relaytest.MeasureTraffic(w)
					way.play(g)
				}
				reportTraffic(b, *sent)
			})
		}
	}
}
