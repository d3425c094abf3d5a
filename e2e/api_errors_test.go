//go:build e2e

package e2e

import (
	"context"
	"maps"
	"net/http"
	"net/url"
	"strings"

	"github.com/cosmos/cosmos-sdk/client"
	"github.com/cosmos/cosmos-sdk/types/query"
	authtypes "github.com/cosmos/cosmos-sdk/x/auth/types"
	"github.com/stretchr/testify/require"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

func (s stocked) requireRefusal(verb, path, body string, want int, phrase string) {
	s.t.Helper()
	got, _, answer := s.request(verb, path, body)
	require.Equal(s.t, want, got, "%s: %s", path, answer)
	require.Contains(s.t, s.parse(answer).text("message"), phrase, path)
	require.NotContains(s.t, answer, ".go:", path)
}

// askRESTWrongly spoils each parameter of each route in turn, and names a missing thing in each path.
func (s stocked) askRESTWrongly() {
	_, operations := s.operations()
	missing := map[string]string{
		"denom": "wow/9/1", "address": testapp.NewAccount("nobody").String(), "head": s.run("source new-address"), "height": "999999",
		"txid": strings.Repeat("0", 64), "hash": strings.Repeat("0", 64), "evidence_id": strings.Repeat("0", 64), "withdrawal_id": strings.Repeat("0", 24),
		"relay_id": "99", "peg_id": "99", "bridge_id": "99", "pool_id": "99", "dispute_id": "99", "offer_id": "99", "index": "99",
	}
	bodies := s.bodies()
	for id, e := range s.examples() {
		op, body := operations[id], s.toJSON(bodies[id])
		with := func(name, value string) string {
			values := map[string]string{}
			maps.Copy(values, e.values)
			values[name] = value
			return op.url(values, url.PathEscape)
		}
		for _, p := range op.Parameters {
			junk := []string{"<\x00\xff>"}
			switch {
			case strings.HasPrefix(p.Schema.Format, "uint"):
				junk = append(junk, "-1", "010", "18446744073709551616")
			case strings.HasPrefix(p.Schema.Format, "int"):
				junk = append(junk, "010", "9223372036854775808")
			case p.Schema.Enum != nil:
				junk = append(junk, "99", "open")
			case p.Name == "pagination.key":
				junk = append(junk, "/w==")
			}
			for _, value := range junk {
				s.requireRefusal(op.verb, with(p.Name, value), body, http.StatusBadRequest, p.Name)
			}
			// In x/bank an account or a coin that nobody has seen has a balance of nothing.
			if value, names := missing[p.Name]; names && p.In == "path" && (!strings.HasPrefix(id, "bank") || id == "bankDenomMetadata") {
				s.requireRefusal(op.verb, with(p.Name, value), body, http.StatusNotFound, "")
			}
		}
	}
	s.requireRefusal("get", bridgeRoutes+"/bridges?owner=1", "", http.StatusBadRequest, `"owner" is not a parameter`)
	s.requireRefusal("get", bridgeRoutes+"/bridges?peg_id=1&pegId=2", "", http.StatusBadRequest, "peg_id: it is given more than once")
	s.requireRefusal("get", "/cosmos/tx/v1beta1/txs?query=tx.height%3D1&page=99", "", http.StatusBadRequest, "page: ")
	const search, validators = "/cosmos/tx/v1beta1/txs?query=tx.height%3E1", "/cosmos/base/tendermint/v1beta1/validatorsets/latest"
	for path, advice := range map[string]string{
		"/cosmos/tx/v1beta1/txs":                                  "query: it is missing",
		"/cosmos/tx/v1beta1/txs?events=tx.height%3D1":             "events: it is no longer read: use query",
		search + "&events=tx.height%3D7":                          "use query",
		search + "&pagination.limit=1":                            "pagination.limit: this route does not read it: use limit",
		search + "&pagination.offset=1":                           "use page",
		search + "&pagination.key=AA==":                           "use page",
		search + "&pagination.reverse=true":                       "use order_by",
		"/cosmos/tx/v1beta1/txs/block/1?pagination.key=AA==":      "use pagination.offset",
		validators + "?pagination.offset=1":                       "a multiple of pagination.limit",
		validators + "?pagination.reverse=true":                   "in order of voting power",
		"/cosmos/bank/v1beta1/balances/" + s.crosser + "?limit=1": "use pagination.limit",
		balanceRoute(s.crosser, token) + "&height=1":              "use the header x-cosmos-block-height",
	} {
		s.requireRefusal("get", path, "", http.StatusBadRequest, advice)
	}
	// A client for many versions of the SDK sends the old parameters beside the new.
	require.Equal(s.t, 1, s.get("%s&events=tx.height%%3E1&limit=1&page=2&pagination.limit=1&pagination.offset=1", search).at("txs.#"))
	s.requireRefusal("get", bridgeRoutes+"/nothing", "", http.StatusNotFound, "there is no route")
	s.requireRefusal("get", bridgeRoutes+"/quote?peg_id=1&amount=99999999999999999", "", http.StatusNotFound, "no open bridge")
	s.requireRefusal("get", bridgeRoutes+"/pool_quote?peg_id=1&amount=99999999999999999", "", http.StatusNotFound, "no open pool")
	s.requireRefusal("get", bridgeRoutes+"/pool_quote?amount=99999999999999999&pool_id="+s.pool, "", http.StatusBadRequest, "too little room")
	for _, paging := range []string{"offset=1", "reverse=true"} {
		s.requireRefusal("get", bridgeRoutes+"/pegs/1/changed_bridges?pagination."+paging, "", http.StatusBadRequest, "only a key and a limit")
	}
	s.requireRefusal("post", "/wowbridge/relay/v1/relays/1/verify_header", "{", http.StatusBadRequest, "")
	s.requireRefusal("post", "/wowbridge/relay/v1/relays/1/verify_header", "{}", http.StatusBadRequest, "")
	s.requireRefusal("post", "/cosmos/tx/v1beta1/simulate", `{"tx_bytes":"AAAA"}`, http.StatusBadRequest, "tx parse error")
	s.requireRefusal("post", "/cosmos/tx/v1beta1/txs", `{"tx_bytes":"AAAA"}`, http.StatusBadRequest, "mode")
}

// askGRPCWrongly uses real gRPC, and then ABCI queries, as CosmJS and a gateway without gRPC do.
func (s stocked) askGRPCWrongly() {
	rpc, err := client.NewClientFromNode(s.rpc)
	require.NoError(s.t, err)
	ctx := s.t.Context()
	for _, q := range []host.Queries{s.grpc, host.NewQueries(app.DefaultEncoding().ClientContext().WithClient(rpc))} {
		failure := func(_ any, err error) error { return err }
		for field, err := range map[string]error{
			"denom":          failure(q.Token.Token(ctx, &wowtypes.QueryTokenRequest{Denom: "wow/1/2_4"})),
			"amount":         failure(q.Bridge.Quote(ctx, &bridgetypes.QueryQuoteRequest{PegId: 1, Amount: "1.5"})),
			"status":         failure(q.Bridge.Bridges(ctx, &bridgetypes.QueryBridgesRequest{Status: 99})),
			"sponsor_fee":    failure(q.Bridge.PoolQuote(ctx, &bridgetypes.QueryPoolQuoteRequest{PegId: 1, Amount: "1", SponsorFee: "-1"})),
			"phase":          failure(q.Challenge.Disputes(ctx, &challengetypes.QueryDisputesRequest{Phase: -1})),
			"hodler":         failure(q.Bridge.Withdrawals(ctx, &bridgetypes.QueryWithdrawalsRequest{Hodler: "nobody"})),
			"withdrawal_id":  failure(q.Bridge.Withdrawal(ctx, &bridgetypes.QueryWithdrawalRequest{WithdrawalId: "ab"})),
			"pagination.key": failure(q.Relay.History(ctx, &relaytypes.QueryHistoryRequest{RelayId: 1, Pagination: &query.PageRequest{Key: []byte{1}}})),
		} {
			require.Equal(s.t, codes.InvalidArgument, status.Code(err), err)
			require.ErrorContains(s.t, err, field+": ")
		}
		require.ErrorIs(s.t, failure(q.Token.Token(ctx, &wowtypes.QueryTokenRequest{Denom: "ustake"})), wowtypes.ErrInvalidDenom)
		for want, err := range map[error]error{
			bridgetypes.ErrNoQuote:            failure(q.Bridge.Quote(ctx, &bridgetypes.QueryQuoteRequest{PegId: 1, Amount: "1"})),
			bridgetypes.ErrNoPool:             failure(q.Bridge.PoolQuote(ctx, &bridgetypes.QueryPoolQuoteRequest{PegId: 1, Amount: "1"})),
			bridgetypes.ErrPoolNotFound:       failure(q.Bridge.Pool(ctx, &bridgetypes.QueryPoolRequest{PoolId: 99})),
			bridgetypes.ErrBridgeNotFound:     failure(q.Bridge.Bridge(ctx, &bridgetypes.QueryBridgeRequest{BridgeId: 99})),
			wowtypes.ErrOfferNotFound:         failure(q.Token.Offer(ctx, &wowtypes.QueryOfferRequest{})),
			relaytypes.ErrRelayNotFound:       failure(q.Relay.Cuts(ctx, &relaytypes.QueryCutsRequest{RelayId: 99})),
			challengetypes.ErrDisputeNotFound: failure(q.Challenge.Moves(ctx, &challengetypes.QueryMovesRequest{DisputeId: 99})),
		} {
			require.Equal(s.t, codes.NotFound, status.Code(err), err)
			require.ErrorIs(s.t, err, want)
		}
	}

	_, err = s.grpc.Auth.Account(ctx, &authtypes.QueryAccountRequest{Address: "nobody"})
	require.Equal(s.t, codes.InvalidArgument, status.Code(err), err)
	for _, height := range []string{"x", "999999999"} {
		_, err = s.grpc.Peg(atHeight(ctx, height), 1)
		require.Equal(s.t, codes.InvalidArgument, status.Code(err), err)
	}
}

func atHeight(ctx context.Context, height string) context.Context {
	return metadata.AppendToOutgoingContext(ctx, "x-cosmos-block-height", height)
}
