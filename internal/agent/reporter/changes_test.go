package reporter_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"google.golang.org/grpc"

	"github.com/wowbridge/wowbridge/internal/agent/agenttest"
	"github.com/wowbridge/wowbridge/internal/agent/reporter"
	"github.com/wowbridge/wowbridge/internal/devnet"
	"github.com/wowbridge/wowbridge/internal/testutil/slow"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// reads counts the records that a Reporter has read from the host.
type reads struct{ bridges, heads, pools int }

// observedHost counts a Reporter's reads, and lets a test act between them.
type observedHost struct {
	bridgetypes.QueryClient
	reads reads
	// afterBridges runs once, after the next list of changed bridges. headFailure fails every read of a head.
	afterBridges func()
	headFailure  error
}

func (h *observedHost) ChangedBridges(
	ctx context.Context, req *bridgetypes.QueryChangedBridgesRequest, options ...grpc.CallOption,
) (*bridgetypes.QueryChangedBridgesResponse, error) {
	res, err := h.QueryClient.ChangedBridges(ctx, req, options...)
	h.reads.bridges += len(res.GetBridges())
	if act := h.afterBridges; act != nil {
		h.afterBridges = nil
		act()
	}
	return res, err
}

func (h *observedHost) HeldOutputs(
	ctx context.Context, req *bridgetypes.QueryHeldOutputsRequest, options ...grpc.CallOption,
) (*bridgetypes.QueryHeldOutputsResponse, error) {
	h.reads.heads++
	if h.headFailure != nil {
		return nil, h.headFailure
	}
	return h.QueryClient.HeldOutputs(ctx, req, options...)
}

func (h *observedHost) Pool(ctx context.Context, req *bridgetypes.QueryPoolRequest, options ...grpc.CallOption) (*bridgetypes.QueryPoolResponse, error) {
	h.reads.pools++
	return h.QueryClient.Pool(ctx, req, options...)
}

func observedReporter(w *agenttest.World, dir string) (*reporter.Reporter, *observedHost) {
	env := w.Env(devnet.ReporterAccount)
	client, observed := *env.Host, &observedHost{QueryClient: env.Host.Bridge}
	client.Bridge, env.Host = observed, &client
	return reporter.New(env, reporter.Config{Peg: w.Peg, Dir: dir}), observed
}

// crowd has a Reporter cross that many heads of a pool, and report a second payment to each that finds no room.
func crowd(w *agenttest.World, r *reporter.Reporter, heads int) testPool {
	p := openPool(w, int64(heads)*100*doge)
	reserved := w.ReserveHeads(p.id, heads, 100*doge)
	w.PayHeads(reserved, 100*doge)
	w.PayHeads(reserved, 100*doge)
	w.Relay()
	for sent := -1; sent < int(r.Progress().Sent); {
		sent = int(r.Progress().Sent)
		w.Round(r)
	}
	require.Equal(w.T, int64(heads)*100*doge, w.Tokens())
	require.Equal(w.T, 200*doge, w.Bridge(reserved[heads-1].BridgeId).Held.Int64())
	return p
}

func stateFile(w *agenttest.World, dir string) string {
	return filepath.Join(dir, fmt.Sprintf("reporter-%x.json", w.Peg.MemoTag))
}

func readState(w *agenttest.World, dir string) string {
	content, err := os.ReadFile(stateFile(w, dir))
	require.NoError(w.T, err)
	return string(content)
}

func TestARoundReadsOnlyWhatHasChanged(t *testing.T) {
	w := agenttest.New(t)
	dir := t.TempDir()
	r, observed := observedReporter(w, dir)
	p := crowd(w, r, 30)
	round := func() reads {
		observed.reads = reads{}
		w.Round(r)
		return observed.reads
	}
	require.Equal(t, reads{pools: 1}, round())
	w.Relay()
	require.Equal(t, reads{pools: 1}, round(), "after a new tip")
	require.Less(t, len(readState(w, dir)), 200)

	// The pool has no room left, so a payment to it only makes one more wait.
	p.pay(memoBridge+1, 100*doge)
	w.Relay()
	require.Equal(t, []reads{{pools: 1}, {bridges: 1, heads: 1, pools: 1}, {pools: 1}}, []reads{round(), round(), round()})
}

func TestAReservationMadeDuringARoundIsNotMissed(t *testing.T) {
	w := agenttest.New(t)
	p := openPool(w, 1000*doge)
	r, observed := observedReporter(w, t.TempDir())
	w.Round(r)
	observed.afterBridges = func() {
		p.pay(p.reserve(100*doge), 100*doge)
		w.Relay()
	}
	w.Round(r)
	w.Round(r)
	require.Equal(t, 100*doge, w.Tokens())
}

func TestAChangeIsNotLostWhenItsHeadCannotBeRead(t *testing.T) {
	w := agenttest.New(t)
	p := openPool(w, 100*doge)
	r, observed := observedReporter(w, t.TempDir())
	p.pay(p.reserveAndClose(), 300*doge)
	w.Relay()
	w.Round(r)

	observed.headFailure = errors.New("the host is away")
	require.ErrorIs(t, r.Round(w.Ctx), observed.headFailure)
	observed.headFailure = nil
	p.addRoom(200 * doge)
	w.Round(r)
	require.Equal(t, 300*doge, w.Tokens())
}

func TestAWaitingPaymentSurvivesACut(t *testing.T) {
	slow.Test(t)
	w := agenttest.New(t)
	w.Relay()
	base := w.RelayStatus().Tip
	p := crowd(w, w.Reporter, 2)
	backtrack(w, base)
	awaitCuts(w, 1)
	p.addRoom(100 * doge)
	for range 3 {
		w.Round(w.Reporter)
	}
	require.Equal(t, 300*doge, w.Tokens())
	p.addRoom(500 * doge)
	w.Round(w.Reporter)
	require.Equal(t, 400*doge, w.Tokens())
}

func TestALargeReleasedStateOpensAndIsSavedLessOften(t *testing.T) {
	w := agenttest.New(t)
	dir := t.TempDir()
	w.Pay(w.Head(registrationBridge), 200*doge)
	w.Relay()
	tip := w.RelayStatus().Tip
	// Only the file leads back to the payment, which nobody has reported.
	released := fmt.Sprintf(`{"format":1,"state":{"height":%d,"hash":%q,"early":{"1":[%s%[1]d]}}}`,
		tip.Height, tip.Hash, strings.Repeat(fmt.Sprint(tip.Height, ","), 40_000/len(fmt.Sprint(tip.Height, ","))))
	require.NoError(t, os.WriteFile(stateFile(w, dir), []byte(released), 0o600))

	r := newReporter(w, dir)
	w.Relay()
	w.Round(r)
	require.EqualValues(t, w.RelayStatus().Tip.Height, r.Progress().Height)
	require.Equal(t, released, readState(w, dir))
	for range 10 {
		w.Round(r)
	}
	require.Contains(t, readState(w, dir), w.RelayStatus().Tip.Hash)

	w.Register(registrationBridge, 200*doge)
	w.Round(newReporter(w, dir))
	require.Equal(t, 200*doge, w.Tokens())
}

// BenchmarkRound times a Reporter's rounds among 100 and 10,000 heads of a pool, in turns. Each head holds a lock, and
// a later payment that waits for room. Its ratios are those of the median rounds.
func BenchmarkRound(b *testing.B) {
	const tipsPerLoop, idleRoundsPerTip = 15, 20
	few, many := agenttest.NewForBenchmark(b), agenttest.NewForBenchmark(b)
	crowd(few, few.Reporter, 100)
	crowd(many, many.Reporter, 10_000)
	var idle, newTip [2][]time.Duration
	timeBoth := func(times *[2][]time.Duration) {
		// Each goes first in turn, since the first meets colder caches.
		for _, i := range []int{len(times[0]) % 2, 1 - len(times[0])%2} {
			w, start := []*agenttest.World{few, many}[i], time.Now()
			w.Round(w.Reporter)
			times[i] = append(times[i], time.Since(start))
		}
	}
	for b.Loop() {
		for range tipsPerLoop {
			few.Relay()
			many.Relay()
			timeBoth(&newTip)
			for range idleRoundsPerTip {
				timeBoth(&idle)
			}
		}
	}
	median := func(times []time.Duration) float64 {
		return slices.Sorted(slices.Values(times))[len(times)/2].Seconds()
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(1000*median(idle[0]), "idle-ms/100")
	b.ReportMetric(median(idle[1])/median(idle[0]), "idle-10000/100")
	b.ReportMetric(median(newTip[1])/median(newTip[0]), "new-tip-10000/100")
}
