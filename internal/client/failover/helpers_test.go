package failover_test

import (
	"bytes"
	"context"
	"io"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/client/failover"
)

const (
	// never is a timeout that no test reaches, and brief is for those in which a node hangs.
	never = time.Hour
	brief = 500 * time.Millisecond
)

// interceptor answers a request in a node's place. It can call pass to let the node answer.
type interceptor func(w http.ResponseWriter, r *http.Request, body []byte, pass func())

// faultProxy is a server in front of a node that simulates the node's faults.
type faultProxy struct {
	*httptest.Server
	interceptor atomic.Pointer[interceptor]
}

func startProxy(t *testing.T, node string) *faultProxy {
	target, err := url.Parse(node)
	require.NoError(t, err)
	g, proxy := &faultProxy{}, &httputil.ReverseProxy{
		Rewrite: func(r *httputil.ProxyRequest) {
			r.SetURL(target)
			r.Out.URL.Path = "/"
		},
		ErrorHandler: func(w http.ResponseWriter, _ *http.Request, _ error) { w.WriteHeader(http.StatusBadGateway) },
	}
	g.passAll()
	g.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		r.Body = io.NopCloser(bytes.NewReader(body))
		(*g.interceptor.Load())(w, r, body, func() { proxy.ServeHTTP(w, r) })
	}))
	t.Cleanup(g.stop)
	return g
}

func (g *faultProxy) intercept(next interceptor) { g.interceptor.Store(&next) }

func (g *faultProxy) passAll() {
	g.intercept(func(_ http.ResponseWriter, _ *http.Request, _ []byte, pass func()) { pass() })
}

// on intercepts the requests that contain a text, and passes the others on.
func (g *faultProxy) on(text string, next interceptor) {
	g.intercept(func(w http.ResponseWriter, r *http.Request, body []byte, pass func()) {
		if bytes.Contains(body, []byte(text)) {
			next(w, r, body, pass)
		} else {
			pass()
		}
	})
}

func (g *faultProxy) stop() {
	g.CloseClientConnections()
	g.Close()
}

func hang(_ http.ResponseWriter, r *http.Request, _ []byte, _ func()) { <-r.Context().Done() }

type pool interface {
	CheckHealth(context.Context)
	Statuses() []failover.Status
}

func inUse(p pool) int {
	return slices.IndexFunc(p.Statuses(), func(s failover.Status) bool { return s.InUse })
}

func allHealthy(p pool) bool {
	return !slices.ContainsFunc(p.Statuses(), func(s failover.Status) bool { return s.Fault != "" })
}

// checkUntil checks the nodes until holds is true. One health check is not enough on a machine so busy that a healthy node
// misses a brief timeout.
func checkUntil(t *testing.T, p pool, holds func() bool) {
	t.Helper()
	deadline := time.Now().Add(2 * time.Minute)
	for p.CheckHealth(t.Context()); !holds(); p.CheckHealth(t.Context()) {
		require.True(t, time.Now().Before(deadline), "%+v", p.Statuses())
		time.Sleep(20 * time.Millisecond)
	}
}
