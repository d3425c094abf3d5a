package web

import (
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	codectypes "github.com/cosmos/cosmos-sdk/codec/types"
	sdk "github.com/cosmos/cosmos-sdk/types"
	txtypes "github.com/cosmos/cosmos-sdk/types/tx"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// The tests of the page itself, with a browser and a chain, are in e2e/web.

// signingRequest is a request for the one route of a devnet that needs no node.
var signingRequest = `{"secret": "` + strings.Repeat("A", 43) + `="}`

// newSite returns a handler whose node answers nothing but errors, and that node's address.
func newSite(t *testing.T, devnet *Devnet) (http.Handler, string) {
	t.Helper()
	node := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) }))
	t.Cleanup(node.Close)
	handler, err := newHandler(Options{Node: node.URL, Devnet: devnet})
	require.NoError(t, err)
	return handler, node.Listener.Addr().String()
}

// ask calls the handler directly. The headers are names and values in turn.
func ask(handler http.Handler, method, url, body string, headers ...string) *httptest.ResponseRecorder {
	request, response := httptest.NewRequest(method, url, strings.NewReader(body)), httptest.NewRecorder()
	request.Header.Set("Content-Type", "application/json")
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	handler.ServeHTTP(response, request)
	return response
}

func TestOnlyADevnetGivesAnythingAway(t *testing.T) {
	public, _ := newSite(t, nil)
	devnet, _ := newSite(t, &Devnet{})
	for pattern := range (&site{}).devnetRoutes() {
		method, path, _ := strings.Cut(pattern, " ")
		require.Equal(t, http.StatusNotFound, ask(public, method, "http://localhost"+path, "not JSON").Code, pattern)
		require.Equal(t, http.StatusBadRequest, ask(devnet, method, "http://localhost"+path, "not JSON").Code, pattern)
	}
}

func TestADevnetServesOnlyItsOwnPage(t *testing.T) {
	devnet, _ := newSite(t, &Devnet{})
	for _, c := range []struct {
		name, host string
		headers    []string
		want       int
	}{
		{"localhost", "localhost:8317", nil, http.StatusOK},
		{"IPv6 loopback", "[::1]:8317", nil, http.StatusOK},
		{"same origin", "127.0.0.1:8317", []string{"Sec-Fetch-Site", "same-origin"}, http.StatusOK},
		{"cross site", "127.0.0.1:8317", []string{"Sec-Fetch-Site", "cross-site"}, http.StatusForbidden},
		{"same site", "127.0.0.1:8317", []string{"Sec-Fetch-Site", "same-site"}, http.StatusForbidden},
		{"another port", "127.0.0.1:8317", []string{"Origin", "http://127.0.0.1:8000"}, http.StatusForbidden},
		{"not JSON", "127.0.0.1:8317", []string{"Content-Type", "text/plain"}, http.StatusBadRequest},
		{"DNS rebinding", "rebound.example:8317", []string{"Sec-Fetch-Site", "same-origin"}, http.StatusForbidden},
		{"a name that starts with localhost", "localhost.example", nil, http.StatusForbidden},
		{"a name that starts with a loopback address", "127.0.0.1.example", nil, http.StatusForbidden},
	} {
		response := ask(devnet, http.MethodPost, "http://"+c.host+"/api/devnet/signatures", signingRequest, c.headers...)
		require.Equal(t, c.want, response.Code, "%s: %s", c.name, response.Body)
	}
	oversized := strings.Repeat(" ", maxRequestBytes) + signingRequest
	require.Contains(t, ask(devnet, http.MethodPost, "http://localhost/api/devnet/signatures", oversized).Body.String(), "too large")
}

func TestThePageLoadsWithoutANodeAndNeverNamesIt(t *testing.T) {
	public, node := newSite(t, nil)
	page := ask(public, http.MethodGet, "http://bridge.example/", "")
	require.Equal(t, http.StatusOK, page.Code)
	require.Equal(t, policy, page.Header().Get("Content-Security-Policy"))
	require.Contains(t, ask(public, http.MethodGet, "/views/home.js", "").Header().Get("Content-Type"), "javascript")
	require.Equal(t, http.StatusNotFound, ask(public, http.MethodGet, "/views/", "").Code)

	for _, path := range []string{"chain", "disputes", "pegs/1", "pegs/1/tokens", "crossings/1", "withdrawals/" + types.WithdrawalID{}.String()} {
		response := ask(public, http.MethodGet, "/api/"+path, "")
		require.Equal(t, http.StatusServiceUnavailable, response.Code, "%s: %s", path, response.Body)
		require.NotContains(t, response.Body.String(), node)
	}
}

func TestOnlyThePagesOwnTransactionsArePassedOn(t *testing.T) {
	encode := func(timeoutHeight uint64, msgs ...sdk.Msg) error {
		body := txtypes.TxBody{TimeoutHeight: timeoutHeight}
		for _, msg := range msgs {
			body.Messages = append(body.Messages, &codectypes.Any{TypeUrl: sdk.MsgTypeURL(msg)})
		}
		bytes, err := body.Marshal()
		require.NoError(t, err)
		_, _, err = signedDraft{BodyBytes: bytes}.encode()
		return err
	}
	require.NoError(t, encode(1, &types.MsgBurn{}))
	require.NoError(t, encode(1, &types.MsgRegister{}))
	require.NoError(t, encode(1, &types.MsgReserve{}))
	require.ErrorContains(t, encode(1, &banktypes.MsgSend{}), "one MsgRegister, MsgReserve or MsgBurn")
	require.ErrorContains(t, encode(1, &types.MsgBurn{}, &banktypes.MsgSend{}), "one MsgRegister, MsgReserve or MsgBurn")
	require.ErrorContains(t, encode(0, &types.MsgBurn{}), "timeout height")
	require.ErrorContains(t, encode(1<<63, &types.MsgBurn{}), "timeout height")
}

func TestVisitorsShareAnAnswerButNotAFailure(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		reads, failure := 0, io.EOF
		answer := cached(func(*http.Request) (any, error) {
			reads++
			return reads, failure
		}, "page")
		read := func(path string) any {
			value, err := answer(httptest.NewRequest(http.MethodGet, path, nil))
			require.Equal(t, failure, err)
			return value
		}
		require.Equal(t, 1, read("/a"))
		failure = nil
		require.Equal(t, []any{2, 2, 3}, []any{read("/a"), read("/a?unread=1"), read("/a?page=2")})
		time.Sleep(cacheLifetime)
		require.Equal(t, 4, read("/a"))
	})
}
