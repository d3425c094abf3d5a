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

// trick answers a request in a node's place. pass gives it to the node.
type trick func(w http.ResponseWriter, r *http.Request, body []byte, pass func())

// gate is a server in front of a node, at which the node's faults are staged.
type gate struct {
	*httptest.Server
	trick atomic.Pointer[trick]
}

func openGate(t *testing.T, node string) *gate {
	target, err := url.Parse(node)
	require.NoError(t, err)
	g, proxy := &gate{}, &httputil.ReverseProxy{
		Rewrite: func(r *httputil.ProxyRequest) {
			r.SetURL(target)
			r.Out.URL.Path = "/"
		},
		ErrorHandler: func(w http.ResponseWriter, _ *http.Request, _ error) { w.WriteHeader(http.StatusBadGateway) },
	}
	g.mend()
	g.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		r.Body = io.NopCloser(bytes.NewReader(body))
		(*g.trick.Load())(w, r, body, func() { proxy.ServeHTTP(w, r) })
	}))
	t.Cleanup(g.stop)
	return g
}

func (g *gate) play(next trick) { g.trick.Store(&next) }

func (g *gate) mend() {
	g.play(func(_ http.ResponseWriter, _ *http.Request, _ []byte, pass func()) { pass() })
}

// on plays a trick on the requests that hold a text, and passes the others.
func (g *gate) on(text string, next trick) {
	g.play(func(w http.ResponseWriter, r *http.Request, body []byte, pass func()) {
		if bytes.Contains(body, []byte(text)) {
			next(w, r, body, pass)
		} else {
			pass()
		}
	})
}

func (g *gate) stop() {
	g.CloseClientConnections()
	g.Close()
}

func hang(_ http.ResponseWriter, r *http.Request, _ []byte, _ func()) { <-r.Context().Done() }

type pool interface {
	Survey(context.Context)
	Statuses() []failover.Status
}

func inUse(p pool) int {
	return slices.IndexFunc(p.Statuses(), func(s failover.Status) bool { return s.InUse })
}

func allSound(p pool) bool {
	return !slices.ContainsFunc(p.Statuses(), func(s failover.Status) bool { return s.Fault != "" })
}

// surveyUntil allows for a machine so busy that a sound node misses a brief timeout.
func surveyUntil(t *testing.T, p pool, holds func() bool) {
	t.Helper()
	deadline := time.Now().Add(2 * time.Minute)
	for p.Survey(t.Context()); !holds(); p.Survey(t.Context()) {
		require.True(t, time.Now().Before(deadline), "%+v", p.Statuses())
		time.Sleep(20 * time.Millisecond)
	}
}
