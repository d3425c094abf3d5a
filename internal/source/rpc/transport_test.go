package rpc_test

import (
	"context"
	"encoding/hex"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/btcsuite/btcd/wire"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/source/regtest"
	"github.com/wowbridge/wowbridge/internal/source/regtest/regtesttest"
	"github.com/wowbridge/wowbridge/internal/source/rpc"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

func TestCredentialsWorkFromEachPlaceAndNeverShow(t *testing.T) {
	node := regtesttest.Open(t, regtest.Options{})
	server := must(regtest.Serve(node, regtest.ServerOptions{User: "alice", Password: "hunter2/:@"}))
	defer server.Close()
	host := strings.TrimPrefix(server.URL(), "http://")
	file := func(content string) string {
		path := filepath.Join(t.TempDir(), "cookie")
		require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
		return path
	}
	try := func(config rpc.Config) error {
		config.Network = network
		client, err := rpc.New(config)
		if err != nil {
			return err
		}
		require.NotContains(t, fmt.Sprintf("%v %+v", client, client), "hunter2")
		return client.CheckNetwork(t.Context())
	}
	fails := func(config rpc.Config, message string) {
		t.Helper()
		err := try(config)
		require.ErrorContains(t, err, message)
		require.NotContains(t, err.Error(), "hunter2")
	}

	require.NoError(t, try(rpc.Config{URL: host, User: "alice", Password: "hunter2/:@"}))
	require.NoError(t, try(rpc.Config{URL: "http://alice:hunter2%2F%3A%40@" + host}))
	require.NoError(t, try(rpc.Config{URL: host, CookieFile: file("alice:hunter2/:@\r\n")}))

	fails(rpc.Config{URL: "http://alice:hunter2@" + host}, "refused the credentials at "+server.URL())
	fails(rpc.Config{URL: "http://alice:hunter2/:@@" + host}, "percent-encoded")
	fails(rpc.Config{URL: server.URL() + "/hunter2@" + host}, "percent-encoded")
	fails(rpc.Config{URL: "ftp://alice:hunter2@" + host}, "must start with http")
	fails(rpc.Config{URL: host + "/hunter2"}, "HTTP status 404")
	fails(rpc.Config{URL: host, CookieFile: file("hunter2")}, "is not a cookie file")
	fails(rpc.Config{URL: host, CookieFile: filepath.Join(t.TempDir(), "gone")}, "exists only while it runs")
	require.NoError(t, server.Close())
	fails(rpc.Config{URL: "http://alice:hunter2@" + host + "/hunter2"}, "cannot reach the node at "+server.URL())
}

func TestAClientFollowsANewCookie(t *testing.T) {
	n := regtesttest.Start(t, regtest.Options{Dir: t.TempDir()})
	require.NoError(t, n.Client.CheckNetwork(t.Context()))
	require.NoError(t, n.Server.Close())
	require.ErrorIs(t, n.Client.CheckNetwork(t.Context()), rpc.ErrUnreachable)
	n.Client.Close()

	restarted := must(regtest.Serve(n.Node, regtest.ServerOptions{Address: strings.TrimPrefix(n.Server.URL(), "http://")}))
	defer restarted.Close()
	require.NoError(t, n.Client.CheckNetwork(t.Context()))
}

func TestOnlyRequestsThatTheNodeDidNotRunAreRetried(t *testing.T) {
	const busy, warmingUp = "Work queue depth exceeded", `{"result":null,"error":{"code":-28,"message":"Loading"},"id":1}`
	attemptsAgainst := func(failures int64, body string) (int64, error) {
		var attempts atomic.Int64
		client := clientOf(t, rpc.Config{}, func(w http.ResponseWriter, _ *http.Request) {
			if attempts.Add(1) > failures {
				_, _ = io.WriteString(w, `{"result":7,"error":null,"id":1}`)
				return
			}
			http.Error(w, body, http.StatusInternalServerError)
		})
		_, err := client.BlockCount(t.Context())
		return attempts.Load(), err
	}
	for _, body := range []string{busy, "503 Too busy.  Try again later.", warmingUp} {
		require.EqualValues(t, 4, must(attemptsAgainst(3, body)))
	}
	attempts, err := attemptsAgainst(100, busy)
	require.ErrorIs(t, err, rpc.ErrBusy)
	require.EqualValues(t, rpc.MaxAttempts, attempts)

	attempts, err = attemptsAgainst(1, "Bad gateway")
	require.ErrorIs(t, err, rpc.ErrBadReply)
	require.EqualValues(t, 1, attempts)
}

func TestASilentNodeDoesNotHangTheCaller(t *testing.T) {
	client := clientOf(t, rpc.Config{Timeout: 20 * time.Millisecond}, func(_ http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body)
		<-r.Context().Done()
	})
	_, err := client.BlockCount(t.Context())
	require.ErrorIs(t, err, rpc.ErrUnreachable)

	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	_, err = client.BlockCount(cancelled)
	require.ErrorIs(t, err, context.Canceled)
}

func TestRedirectsAreNotFollowed(t *testing.T) {
	elsewhere := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { t.Error("followed a redirect") }))
	defer elsewhere.Close()
	client := clientOf(t, rpc.Config{}, http.RedirectHandler(elsewhere.URL, http.StatusTemporaryRedirect).ServeHTTP)
	_, err := client.BlockCount(t.Context())
	require.ErrorContains(t, err, "HTTP status 307")
}

func TestBadRepliesAreErrors(t *testing.T) {
	for _, body := range []string{
		``, `<html>`, `{}`, `[]`, `{"result":null}`, `{"result":7}`, `{"result":"abcd"}`,
		`{"result":"` + strings.Repeat("0", 64) + `"}` + strings.Repeat(" ", 1<<20),
	} {
		_, err := answering(t, http.StatusOK, body).BlockHash(t.Context(), 0)
		require.ErrorIs(t, err, rpc.ErrBadReply, "%.20s", body)
	}

	node := regtesttest.Open(t, regtest.Options{})
	hashes := must(node.Mine(2))
	first, second := must(node.BlockAt(1)), must(node.BlockAt(2))
	serving := func(raw []byte) *rpc.Client {
		return answering(t, http.StatusOK, `{"result":"`+hex.EncodeToString(raw)+`"}`)
	}
	_, err := serving(second.Header.Bytes()).Header(t.Context(), hashes[0])
	require.ErrorContains(t, err, "asked for header")
	_, err = serving(second.Bytes()).Block(t.Context(), hashes[0])
	require.ErrorContains(t, err, "asked for block")
	spliced := nakamoto.Block{Header: first.Header, Transactions: second.Transactions}
	_, err = serving(spliced.Bytes()).Block(t.Context(), hashes[0])
	require.ErrorContains(t, err, "do not match its header")
}

func TestAmountsKeepEveryKoinu(t *testing.T) {
	ctx := t.Context()
	output, _, err := answering(t, http.StatusOK, `{"result":{"value":9999999999.99999999}}`).UnspentOutput(ctx, wire.OutPoint{}, true)
	require.NoError(t, err)
	require.EqualValues(t, 999_999_999_999_999_999, output.Value)
	require.Equal(t, "19000000000000000001", must(answering(t, http.StatusOK, `{"result":190000000000.00000001}`).Balance(ctx)).String())

	client := clientOf(t, rpc.Config{}, func(w http.ResponseWriter, r *http.Request) {
		assert.Contains(t, string(must(io.ReadAll(r.Body))), `["to",9999999999.99999999]`)
		_, _ = io.WriteString(w, `{"result":"`+strings.Repeat("0", 64)+`"}`)
	})
	must(client.SendToAddress(ctx, "to", 999_999_999_999_999_999))
}

func TestAStoppingNodeIsUnreachable(t *testing.T) {
	_, err := answering(t, http.StatusServiceUnavailable, "<HTML>Service Unavailable</HTML>").BlockCount(t.Context())
	require.ErrorIs(t, err, rpc.ErrUnreachable)
	require.ErrorContains(t, err, "HTTP status 503")
}
