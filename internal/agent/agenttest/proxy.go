package agenttest

import (
	"bytes"
	"io"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"path/filepath"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/agent"
	"github.com/wowbridge/wowbridge/internal/client/evidence"
	"github.com/wowbridge/wowbridge/internal/devnet"
	"github.com/wowbridge/wowbridge/internal/source/rpc"
)

// EnvThroughProxy returns the Operator's environment with a proxy in front of the source node. The proxy answers
// each request with what reply returns, and reply may call pass to get the node's own answer.
func (w *World) EnvThroughProxy(reply func(request []byte, pass func() []byte) []byte) agent.Env {
	target, err := url.Parse(w.SourceURL())
	require.NoError(w.T, err)
	proxy := httputil.NewSingleHostReverseProxy(target)
	server := httptest.NewServer(http.HandlerFunc(func(out http.ResponseWriter, in *http.Request) {
		body, _ := io.ReadAll(in.Body)
		in.Body = io.NopCloser(bytes.NewReader(body))
		_, _ = out.Write(reply(body, func() []byte {
			recorder := httptest.NewRecorder()
			proxy.ServeHTTP(recorder, in)
			return recorder.Body.Bytes()
		}))
	}))
	w.T.Cleanup(server.Close)
	env := w.Env(devnet.OperatorAccount)
	env.Node, err = rpc.New(rpc.Config{
		URL: server.URL, CookieFile: filepath.Join(w.Home(), "devnet", "source", ".cookie"), Network: w.Source.Network(),
	})
	require.NoError(w.T, err)
	env.Chain = evidence.New(env.Node)
	return env
}
