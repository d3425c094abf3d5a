package rpc_test

import (
	"bytes"
	"io"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/source/regtest/regtesttest"
	"github.com/wowbridge/wowbridge/internal/source/rpc"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

const doge = wallet.DOGE

var network = nakamoto.DogecoinRegtest

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// clientOf returns a client whose requests go to a handler.
func clientOf(t *testing.T, config rpc.Config, handler http.HandlerFunc) *rpc.Client {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	config.URL, config.Network = server.URL, network
	client, err := rpc.New(config)
	require.NoError(t, err)
	client.SetLimits(1<<20, time.Millisecond)
	return client
}

// answering returns a client of a node that gives one answer to everything.
func answering(t *testing.T, status int, body string) *rpc.Client {
	return clientOf(t, rpc.Config{}, func(w http.ResponseWriter, _ *http.Request) {
		w.WriteHeader(status)
		_, _ = io.WriteString(w, body)
	})
}

// interrupted returns a client of n that calls before ahead of each request.
func interrupted(t *testing.T, n *regtesttest.Network, before func(request string)) *rpc.Client {
	proxy := httputil.NewSingleHostReverseProxy(must(url.Parse(n.Server.URL())))
	return clientOf(t, n.Server.ClientConfig(), func(w http.ResponseWriter, r *http.Request) {
		body := must(io.ReadAll(r.Body))
		before(string(body))
		r.Body = io.NopCloser(bytes.NewReader(body))
		proxy.ServeHTTP(w, r)
	})
}
