package engine

import (
	"context"
	"net"
	"net/http"

	abci "github.com/cometbft/cometbft/abci/types"
	"github.com/cometbft/cometbft/consensus"
	cmtbytes "github.com/cometbft/cometbft/libs/bytes"
	cmtjson "github.com/cometbft/cometbft/libs/json"
	"github.com/cometbft/cometbft/rpc/core"
	coretypes "github.com/cometbft/cometbft/rpc/core/types"
	coregrpc "github.com/cometbft/cometbft/rpc/grpc"
	rpcserver "github.com/cometbft/cometbft/rpc/jsonrpc/server"
	rpctypes "github.com/cometbft/cometbft/rpc/jsonrpc/types"
	cmttypes "github.com/cometbft/cometbft/types"
	"github.com/rs/cors"

	"github.com/wowbridge/wowbridge/internal/chain/workqueue"
)

// Handler serves CometBFT's RPC, with its websocket.
func (e *Engine) Handler() http.Handler {
	config, routes, logger := e.env.Config, e.routes(), e.comet.Logger.With("module", "rpc-server")
	sockets := rpcserver.NewWebsocketManager(routes,
		rpcserver.ReadLimit(config.MaxBodyBytes),
		rpcserver.WriteChanCapacity(config.WebSocketWriteBufferSize),
		rpcserver.OnDisconnect(func(subscriber string) {
			_ = e.events.clients.Load().UnsubscribeAll(context.Background(), subscriber) // it may have no subscription
		}))
	sockets.SetLogger(logger.With("protocol", "websocket"))
	mux := http.NewServeMux()
	mux.HandleFunc("/websocket", sockets.WebsocketHandler)
	rpcserver.RegisterRPCFuncs(mux, routes, logger)
	if !config.IsCorsEnabled() {
		return mux
	}
	return cors.New(cors.Options{
		AllowedOrigins: config.CORSAllowedOrigins,
		AllowedMethods: config.CORSAllowedMethods,
		AllowedHeaders: config.CORSAllowedHeaders,
	}).Handler(mux)
}

// ServeBroadcastAPI serves CometBFT's old gRPC service for broadcasts, until the listener is closed.
func (e *Engine) ServeBroadcastAPI(listener net.Listener) error {
	env := e.envFor(context.Background())
	// The clients' bus can be replaced at any time. This service can use the real one, as it takes no client's query.
	env.EventBus = e.env.EventBus
	return coregrpc.StartGRPCServer(env, listener) //nolint:staticcheck // rpc.grpc_laddr still offers it
}

// routes returns CometBFT's routes, but replaces those that could hold up a block, take unbounded memory or hide
// a halt.
func (e *Engine) routes() core.RoutesMap {
	routes := e.env.GetRoutes()
	if e.env.Config.Unsafe {
		e.env.AddUnsafeRoutes(routes)
	}
	routes["health"] = rpcserver.NewRPCFunc(e.health, "")
	routes["abci_query"] = rpcserver.NewRPCFunc(e.abciQuery, "path,data,height,prove")
	routes["check_tx"] = rpcserver.NewRPCFunc(e.checkTx, "tx")
	routes["tx_search"] = rpcserver.NewRPCFunc(e.txSearch, "query,prove,page,per_page,order_by")
	routes["block_search"] = rpcserver.NewRPCFunc(e.blockSearch, "query,page,per_page,order_by")
	routes["dump_consensus_state"] = rpcserver.NewRPCFunc(e.dumpConsensusState, "")
	routes["broadcast_tx_async"] = rpcserver.NewRPCFunc(forClient(e, (*core.Environment).BroadcastTxAsync), "tx")
	routes["broadcast_tx_sync"] = rpcserver.NewRPCFunc(forClient(e, (*core.Environment).BroadcastTxSync), "tx")
	routes["broadcast_tx_commit"] = rpcserver.NewRPCFunc(forClient(e, (*core.Environment).BroadcastTxCommit), "tx")
	routes["subscribe"] = rpcserver.NewWSRPCFunc(forClient(e, (*core.Environment).Subscribe), "query")
	routes["unsubscribe"] = rpcserver.NewWSRPCFunc(e.unsubscribe, "query")
	routes["unsubscribe_all"] = rpcserver.NewWSRPCFunc(e.unsubscribeAll, "")
	return routes
}

func (e *Engine) health(*rpctypes.Context) (*coretypes.ResultHealth, error) {
	if cause := e.halted.Load(); cause != nil {
		return nil, *cause
	}
	return &coretypes.ResultHealth{}, nil
}

func requestOf(ctx *rpctypes.Context) context.Context {
	return workqueue.WithClient(ctx.Context(), ctx.RemoteAddr())
}

// envFor returns the RPC environment for one request. It has the clients' event bus, and its mempool goes
// through admission.
func (e *Engine) envFor(request context.Context) *core.Environment {
	env := *e.env
	env.EventBus, env.Mempool = e.events.clients.Load(), clientMempool{env.Mempool, &e.admission, request}
	return &env
}

func forClient[Arg, Res any](e *Engine, route func(*core.Environment, *rpctypes.Context, Arg) (Res, error)) func(*rpctypes.Context, Arg) (Res, error) {
	return func(ctx *rpctypes.Context, arg Arg) (Res, error) { return route(e.envFor(requestOf(ctx)), ctx, arg) }
}

func (e *Engine) unsubscribe(ctx *rpctypes.Context, query string) (*coretypes.ResultUnsubscribe, error) {
	if len(query) > maxQueryBytes {
		return nil, errLongQuery
	}
	return e.envFor(requestOf(ctx)).Unsubscribe(ctx, query)
}

func (e *Engine) unsubscribeAll(ctx *rpctypes.Context) (*coretypes.ResultUnsubscribe, error) {
	return e.envFor(requestOf(ctx)).UnsubscribeAll(ctx)
}

// abciQuery passes the request's context on, so that the app knows which client asks and when it has
// disconnected.
func (e *Engine) abciQuery(ctx *rpctypes.Context, path string, data cmtbytes.HexBytes, height int64, prove bool) (*coretypes.ResultABCIQuery, error) {
	res, err := e.env.ProxyAppQuery.Query(requestOf(ctx), &abci.RequestQuery{Path: path, Data: data, Height: height, Prove: prove})
	if err != nil {
		return nil, err
	}
	return &coretypes.ResultABCIQuery{Response: *res}, nil
}

// checkTx runs a dry check. CometBFT's own would use up the signer's sequence number for a transaction that no
// mempool holds.
func (e *Engine) checkTx(ctx *rpctypes.Context, tx cmttypes.Tx) (*coretypes.ResultCheckTx, error) {
	return workqueue.Do(requestOf(ctx), &e.requests, "check_tx", len(tx), func(context.Context) (*coretypes.ResultCheckTx, error) {
		return &coretypes.ResultCheckTx{ResponseCheckTx: *e.admission.dryCheck(tx)}, nil
	})
}

func (e *Engine) txSearch(ctx *rpctypes.Context, query string, prove bool, page, perPage *int, order string) (*coretypes.ResultTxSearch, error) {
	return workqueue.Do(requestOf(ctx), &e.requests, "tx_search", len(query), func(context.Context) (*coretypes.ResultTxSearch, error) {
		return e.searchTxs(ctx, query, prove, page, perPage, order)
	})
}

func (e *Engine) blockSearch(ctx *rpctypes.Context, query string, page, perPage *int, order string) (*coretypes.ResultBlockSearch, error) {
	return workqueue.Do(requestOf(ctx), &e.requests, "block_search", len(query), func(context.Context) (*coretypes.ResultBlockSearch, error) {
		return e.searchBlocks(ctx, query, page, perPage, order)
	})
}

func (e *Engine) dumpConsensusState(ctx *rpctypes.Context) (*coretypes.ResultDumpConsensusState, error) {
	return workqueue.Do(requestOf(ctx), &e.requests, "dump_consensus_state", 0, func(context.Context) (*coretypes.ResultDumpConsensusState, error) {
		env := *e.env
		env.ConsensusState = copiedRound{env.ConsensusState.(*consensus.State)}
		return env.DumpConsensusState(ctx)
	})
}

// copiedRound encodes a copy of the round's state. CometBFT would hold its consensus lock while it encodes the
// whole proposed block.
type copiedRound struct{ *consensus.State }

func (c copiedRound) GetRoundStateJSON() ([]byte, error) { return cmtjson.Marshal(c.GetRoundState()) }
