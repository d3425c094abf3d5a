// Package web serves the web page, and under /api all that the page asks of the chain. Those routes
// belong to the page and change with it: other programs use the node's own API. The page's
// page/api.d.ts is generated from the types of their answers, by apitypes_test.go.
package web

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"net"
	"net/http"
	"sync/atomic"
	"time"

	rpchttp "github.com/cometbft/cometbft/rpc/client/http"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/agent/sponsor"
	"github.com/wowbridge/wowbridge/internal/client/guide"
	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/internal/client/sponsorship"
)

const (
	// querySeconds bounds each request to the node.
	querySeconds = 10
	stopGrace    = 3 * time.Second
)

// Options are the settings of a server.
type Options struct {
	// Node is the address of the chain's CometBFT RPC. Visitors never learn it.
	Node string
	// PublicRPC and PublicREST, if set, let the page add the chain to a wallet.
	PublicRPC, PublicREST string
	// Source is nil without a source node. A devnet brings its own.
	Source guide.Source
	// Sponsor, if set, reserves for visitors with no coins, and answers other clients at [sponsorship.Path].
	Sponsor *sponsor.Service
	// PriceCap bounds the gas price that the node can put in a visitor's transaction.
	PriceCap host.PriceCap
	// Devnet adds the faucet and the throwaway accounts.
	Devnet *Devnet
	// Log receives the failures whose details are kept from visitors.
	Log *slog.Logger
}

// site is the page of one chain.
type site struct {
	Options
	chain    *host.Client
	source   *sharedSource
	lowestY  *cache[string]
	nodeDown atomic.Bool
}

func newHandler(opts Options) (http.Handler, error) {
	node, err := rpchttp.NewWithTimeout(opts.Node, "/websocket", querySeconds)
	if err != nil {
		return nil, fmt.Errorf("the node's address: %w", err)
	}
	opts.Log = cmp.Or(opts.Log, slog.New(slog.DiscardHandler))
	if opts.Devnet != nil {
		opts.Source = opts.Devnet.connect
	}
	s := &site{
		Options: opts, chain: host.New(app.DefaultEncoding().ClientContext().WithClient(node)),
		source: newSharedSource(opts.Source), lowestY: newCache[string](lowestYLifetime),
	}

	mux := http.NewServeMux()
	if err := addFiles(mux); err != nil {
		return nil, err
	}
	for pattern, answer := range s.routes() {
		mux.Handle(pattern, s.serveJSON(answer))
	}
	if opts.Sponsor != nil {
		mux.Handle(sponsorship.Path, opts.Sponsor)
	}
	handler := http.NewCrossOriginProtection().Handler(http.MaxBytesHandler(mux, maxRequestBytes))
	if opts.Devnet != nil {
		handler = loopbackOnly(handler)
	}
	return withPolicy(handler), nil
}

func (s *site) routes() map[string]route {
	routes := map[string]route{
		"GET /api/chain":                         cached(s.showChain),
		"GET /api/disputes":                      cached(s.showDisputes, "page"),
		"GET /api/pegs/{peg}":                    cached(s.showBridges),
		"GET /api/pegs/{peg}/tokens":             cached(s.showTokens),
		"GET /api/pegs/{peg}/accounts/{account}": s.showAccount,
		"GET /api/pegs/{peg}/quote":              s.quoteCrossing,
		"GET /api/burn-quote":                    s.quoteBurn,
		"GET /api/crossings/{bridge}":            s.showCrossing,
		"GET /api/withdrawals/{withdrawal}":      s.showWithdrawal,
		"POST /api/drafts":                       withJSONBody(s.draft),
		"POST /api/sponsorships":                 s.reserveBySponsor,
		"POST /api/transactions":                 withJSONBody(s.send),
	}
	if s.Devnet != nil {
		maps.Copy(routes, s.devnetRoutes())
	}
	return routes
}

// Server is a running server of the page.
type Server struct {
	http    *http.Server
	address net.Addr
	done    chan struct{}
	err     error
}

// Serve serves the page at a host:port until Close. The node need not be up yet.
func Serve(address string, opts Options) (*Server, error) {
	handler, err := newHandler(opts)
	if err != nil {
		return nil, err
	}
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("serve the web page: %w", err)
	}
	s := &Server{address: listener.Addr(), done: make(chan struct{}), http: &http.Server{
		Handler: handler, ReadHeaderTimeout: 10 * time.Second, WriteTimeout: 2 * sendTimeout, IdleTimeout: time.Minute, ReadTimeout: 2 * sendTimeout,
	}}
	go func() {
		defer close(s.done)
		s.err = s.http.Serve(listener)
	}()
	return s, nil
}

// URL returns the address of the page.
func (s *Server) URL() string { return "http://" + s.address.String() }

// Done is closed once the server has stopped.
func (s *Server) Done() <-chan struct{} { return s.done }

// Close stops the server, and returns what had stopped it before, if anything did.
func (s *Server) Close() error {
	ctx, cancel := context.WithTimeout(context.Background(), stopGrace)
	defer cancel()
	var err error
	if s.http.Shutdown(ctx) != nil {
		err = s.http.Close()
	}
	<-s.done
	if !errors.Is(s.err, http.ErrServerClosed) {
		return s.err
	}
	return err
}
