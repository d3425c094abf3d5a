package guide

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"sync/atomic"
	"testing"

	"github.com/btcsuite/btcd/wire"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/source/follow"
	"github.com/wowbridge/wowbridge/internal/source/regtest"
	"github.com/wowbridge/wowbridge/internal/source/regtest/regtesttest"
	"github.com/wowbridge/wowbridge/internal/source/rpc"
	"github.com/wowbridge/wowbridge/internal/source/rpc/rpctest"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

func TestTheScannerFollowsAPaymentThroughAReorganisation(t *testing.T) {
	source := regtesttest.StartFunded(t, regtest.Options{})
	key := regtesttest.NewKey(t)
	match, err := PegInfo{Network: nakamoto.DogecoinRegtest}.paymentsTo(key.Address(nakamoto.DogecoinRegtest))
	require.NoError(t, err)
	scanner := &PaymentScanner{node: source.Client, match: match, cursor: follow.Cursor{Next: regtesttest.FundedHeight - 2}, mempoolLimit: maxMempool}
	seen, err := scanner.Scan(t.Context())
	require.NoError(t, err)
	require.Empty(t, seen)
	requireConfirmations := func(want uint32) {
		t.Helper()
		seen, err := scanner.Scan(t.Context())
		require.NoError(t, err)
		require.Len(t, seen, 1)
		require.Equal(t, "5", seen[0].Amount.String())
		require.Equal(t, want, seen[0].Confirmations)
	}

	_, err = source.Node.Pay(wire.NewTxOut(200_000_000, key.Script()), wire.NewTxOut(300_000_000, key.Script()))
	require.NoError(t, err)
	scanner.mempoolLimit = 0
	seen, err = scanner.Scan(t.Context())
	require.NoError(t, err)
	require.Empty(t, seen)
	require.False(t, scanner.SeesMempool(), "it must not pass for a sign that nothing was paid")

	scanner.mempoolLimit = maxMempool
	requireConfirmations(0)
	require.True(t, scanner.SeesMempool())
	source.Mine(t, 3)
	requireConfirmations(3)

	first, err := source.Client.BlockHash(t.Context(), regtesttest.FundedHeight+1)
	require.NoError(t, err)
	require.NoError(t, rpctest.InvalidateBlock(t.Context(), source.Client, first))
	requireConfirmations(0)
	source.Mine(t, 1)
	requireConfirmations(1)
}

func TestALargeMempoolIsNotListed(t *testing.T) {
	source := regtesttest.StartFunded(t, regtest.Options{})
	config := source.Server.ClientConfig()
	target, err := url.Parse(config.URL)
	require.NoError(t, err)
	var size, listings atomic.Int64
	proxy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		if bytes.Contains(body, []byte("getmempoolinfo")) {
			_, _ = fmt.Fprintf(w, `{"result":{"size":%d}}`, size.Load())
			return
		}
		listings.Add(int64(bytes.Count(body, []byte("getrawmempool"))))
		r.Body = io.NopCloser(bytes.NewReader(body))
		httputil.NewSingleHostReverseProxy(target).ServeHTTP(w, r)
	}))
	defer proxy.Close()
	config.URL = proxy.URL
	node, err := rpc.New(config)
	require.NoError(t, err)

	key := regtesttest.NewKey(t)
	match, err := PegInfo{Network: nakamoto.DogecoinRegtest}.paymentsTo(key.Address(nakamoto.DogecoinRegtest))
	require.NoError(t, err)
	scanner := &PaymentScanner{node: node, match: match, cursor: follow.Cursor{Next: regtesttest.FundedHeight}, mempoolLimit: maxMempool}
	scanAt := func(transactions int64) []Payment {
		size.Store(transactions)
		seen, err := scanner.Scan(t.Context())
		require.NoError(t, err)
		return seen
	}
	pay := func() {
		_, err := source.Node.Pay(wire.NewTxOut(200_000_000, key.Script()))
		require.NoError(t, err)
	}

	pay()
	require.Len(t, scanAt(3000), 1)
	require.Empty(t, scanner.Notice())
	pay()
	require.Len(t, scanAt(3001), 1, "the payment that was seen stays, and the new one does not show")
	require.Contains(t, scanner.Notice(), "a payment may not show until it is in a block")
	source.Mine(t, 1)
	require.Len(t, scanAt(3001), 2)
	require.Empty(t, scanner.waiting)
	require.EqualValues(t, 1, listings.Load())
}
