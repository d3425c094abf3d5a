//go:build e2e

package conformance

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/source/regtest"
	"github.com/wowbridge/wowbridge/internal/source/regtest/regtesttest"
	"github.com/wowbridge/wowbridge/internal/source/rpc"
	"github.com/wowbridge/wowbridge/internal/source/rpc/rpctest"
	"github.com/wowbridge/wowbridge/internal/testutil/realnode"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

const patience = 2 * time.Minute

func TestUnfitNodesAreRefused(t *testing.T) {
	t.Parallel()
	onRealNodes(t, func(t *testing.T, start starter) {
		n := start(t, realnode.Empty(), realnode.Password(), realnode.Args("--prune=2200"))
		readyWith := func(change func(*rpc.Config)) error {
			config := n.Config()
			change(&config)
			return errorOf(must(rpc.New(config)).Ready(t.Context()))
		}
		require.ErrorIs(t, errorOf(n.Client.Ready(t.Context())), rpc.ErrPruned)
		require.NoError(t, n.Client.CheckBlocksFrom(t.Context(), 0), "it has discarded none yet")
		require.Empty(t, n.Client.EstimatorWarning(t.Context()))

		err := readyWith(func(c *rpc.Config) { c.Network = nakamoto.Dogecoin })
		require.ErrorIs(t, err, rpc.ErrWrongNetwork)
		require.ErrorContains(t, err, "is on "+n.Network.Name()+", not dogecoin")

		err = readyWith(func(c *rpc.Config) { c.Password += "x" })
		require.ErrorIs(t, err, rpc.ErrUnauthorized)
		require.NotContains(t, err.Error(), n.Password)

		n.Stop()
		require.ErrorIs(t, errorOf(n.Client.Ready(t.Context())), rpc.ErrUnreachable)
	})
}

func TestADogecoinNodeIsSyncingUntilItHasARecentBlock(t *testing.T) {
	t.Parallel()
	test := func(t *testing.T, c *rpc.Client) {
		ctx := t.Context()
		require.ErrorIs(t, errorOf(c.Ready(ctx)), rpc.ErrSyncing)
		must(c.GenerateToAddress(ctx, 1, stranger, false))
		require.EqualValues(t, 1, must(c.Ready(ctx)).Height)
	}
	parallel(t, "embedded", func(t *testing.T) { test(t, regtesttest.Start(t, regtest.Options{}).Client) })
	parallel(t, "dogecoind", func(t *testing.T) { test(t, realnode.Dogecoin(t, realnode.Empty()).Client) })
}

func TestMiningAfterTheClockIsSetBackNamesTheClock(t *testing.T) {
	t.Parallel()
	test := func(t *testing.T, c *rpc.Client) {
		ctx, ahead := t.Context(), time.Now().Add(3*time.Hour).Truncate(time.Second)
		require.NoError(t, rpctest.SetMockTime(ctx, c, ahead))
		must(c.GenerateToAddress(ctx, 6, stranger, false))
		require.NoError(t, rpctest.SetMockTime(ctx, c, time.Time{}))
		var refusal *rpc.ClockError
		require.ErrorAs(t, errorOf(c.GenerateToAddress(ctx, 1, stranger, false)), &refusal)

		resumes := refusal.MedianTime.Add(time.Second - 2*time.Hour)
		require.ErrorContains(t, refusal, "until that clock reads "+resumes.UTC().Format(time.DateTime))
		require.NoError(t, rpctest.SetMockTime(ctx, c, resumes.Add(-time.Second)))
		require.ErrorAs(t, errorOf(c.GenerateToAddress(ctx, 1, stranger, false)), &refusal)
		require.NoError(t, rpctest.SetMockTime(ctx, c, resumes))
		must(c.GenerateToAddress(ctx, 1, stranger, false))
	}
	parallel(t, "embedded", func(t *testing.T) { test(t, regtesttest.Start(t, regtest.Options{}).Client) })
	parallel(t, "dogecoind", func(t *testing.T) { test(t, realnode.Dogecoin(t, realnode.Empty()).Client) })
}

func TestAClientRidesOutARestartOfDogecoind(t *testing.T) {
	t.Parallel()
	n := realnode.Dogecoin(t)
	var warmUps atomic.Int64
	proxy := httputil.NewSingleHostReverseProxy(must(url.Parse(n.URL)))
	proxy.ErrorHandler = func(w http.ResponseWriter, _ *http.Request, _ error) { w.WriteHeader(http.StatusBadGateway) }
	proxy.ModifyResponse = func(response *http.Response) error {
		body, err := io.ReadAll(response.Body)
		if bytes.Contains(body, []byte(`"code":-28`)) {
			warmUps.Add(1)
		}
		response.Body = io.NopCloser(bytes.NewReader(body))
		return err
	}
	server := httptest.NewServer(proxy)
	defer server.Close()
	config := n.Config()
	config.URL = server.URL
	client := must(rpc.New(config))

	// The warm-up is short, so it may take a few starts for one call to span it.
	spanned := false
	for starts := 0; !spanned; starts++ {
		require.Less(t, starts, 10, "no call met the warm-up and succeeded")
		cookie := must(os.ReadFile(n.CookieFile))
		n.Stop()
		require.ErrorIs(t, errorOf(client.BlockCount(t.Context())), rpc.ErrUnreachable)
		n.Launch()
		require.Eventually(t, func() bool {
			warmUps.Store(0)
			return errorOf(client.BlockCount(t.Context())) == nil
		}, patience, time.Millisecond)
		spanned = warmUps.Load() > 0
		require.NotEqual(t, cookie, must(os.ReadFile(n.CookieFile)))
	}
	require.EqualValues(t, realnode.DogecoinHeight, must(client.Ready(t.Context())).Height)
}

func TestAClientWaitsOutDogecoindsFullWorkQueue(t *testing.T) {
	t.Parallel()
	n := realnode.Dogecoin(t, realnode.Empty(), realnode.Args("-rpcthreads=1", "-rpcworkqueue=1"))
	isBusy := func() bool {
		ctx, cancel := context.WithTimeout(t.Context(), 200*time.Millisecond)
		defer cancel()
		return errors.Is(errorOf(n.Client.BlockCount(ctx)), rpc.ErrBusy)
	}
	// One slow call holds the only thread, and the first of ours the only place in the queue.
	for rounds, sawBusy := 0, false; !sawBusy; rounds++ {
		require.Less(t, rounds, 10, "the queue never filled")
		var slow sync.WaitGroup
		slow.Go(func() { _, _ = n.Client.Call(t.Context(), "waitfornewblock", 1500) })
		for polls := 0; polls < 100 && !sawBusy; polls++ {
			sawBusy = isBusy()
		}
		require.NoError(t, n.Client.CheckNetwork(t.Context()))
		slow.Wait()
	}
}
