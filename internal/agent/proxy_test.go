package agent_test

import (
	"bytes"
	"encoding/hex"
	"io"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"path/filepath"
	"regexp"

	"github.com/btcsuite/btcd/wire"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/agent"
	"github.com/wowbridge/wowbridge/internal/client/evidence"
	"github.com/wowbridge/wowbridge/internal/devnet"
	"github.com/wowbridge/wowbridge/internal/source/rpc"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// envThroughProxy is the Operator's, with a proxy before the source. That asks for each reply, and gives
// a way to get the true one.
func (w *world) envThroughProxy(reply func(request []byte, pass func() []byte) []byte) agent.Env {
	target, err := url.Parse(w.SourceURL())
	require.NoError(w.t, err)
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
	w.t.Cleanup(server.Close)
	env := w.env(devnet.OperatorAccount)
	env.Node, err = rpc.New(rpc.Config{
		URL: server.URL, CookieFile: filepath.Join(w.Home(), "devnet", "source", ".cookie"), Network: w.Source.Network(),
	})
	require.NoError(w.t, err)
	env.Chain = evidence.New(env.Node)
	return env
}

var broadcast = regexp.MustCompile(`"sendrawtransaction","params":\["([0-9a-f]+)"`)

// leakPayment has an Operator sign a payment that reaches a miner but never its own node, and then lose
// its files.
func (w *world) leakPayment() *wire.MsgTx {
	leaked := make(chan []byte, 1)
	env := w.envThroughProxy(func(request []byte, pass func() []byte) []byte {
		match := broadcast.FindSubmatch(request)
		if match == nil {
			return pass()
		}
		leaked <- match[1]
		return nil
	})
	require.ErrorIs(w.t, w.newOperator(env, w.t.TempDir()).Round(w.ctx), rpc.ErrBadReply)
	raw, err := hex.AppendDecode(nil, <-leaked)
	require.NoError(w.t, err)
	tx, err := nakamoto.ParseTransaction(raw)
	require.NoError(w.t, err)
	return tx
}
