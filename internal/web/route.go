package web

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"mime"
	"net/http"

	errorsmod "cosmossdk.io/errors"
	"google.golang.org/grpc/codes"
	grpcstatus "google.golang.org/grpc/status"

	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/internal/client/guide"
	"github.com/wowbridge/wowbridge/internal/client/host"
)

const (
	maxRequestBytes = 16 << 10

	nodeUnreachable = "the node is unreachable"
	outcomeUnknown  = "the transaction was sent, but is in no block yet and may still run: look at your account before you try again"
)

// route answers a request with a value for JSON.
type route func(*http.Request) (any, error)

// missing is an error for what does not exist.
type missing string

func (m missing) Error() string { return string(m) }

// refuse returns an error in a request.
func refuse(format string, args ...any) error { return guide.Refusal(fmt.Sprintf(format, args...)) }

func (s *site) serveJSON(answer route) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		value, err := answer(r)
		status := http.StatusOK
		if err != nil {
			var message string
			status, message = judge(err)
			value = map[string]string{"error": message}
		}
		// One line for each outage, however many visitors meet it.
		if away := status == http.StatusServiceUnavailable; r.Context().Err() == nil && s.nodeAway.Swap(away) != away && away {
			s.Log.Warn("the web page cannot read the chain", "error", display.Error(err))
		}
		w.Header().Set("Content-Type", "application/json")
		w.WriteHeader(status)
		_ = json.NewEncoder(w).Encode(value) // the visitor may have gone
	})
}

// judge returns the status of an error, and what a visitor may be told of it. A failed connection is
// not quoted, as it names the node.
func judge(err error) (status int, message string) {
	_, refused := errors.AsType[guide.Refusal](err)
	_, absent := errors.AsType[missing](err)
	code := grpcstatus.Code(err)
	if registered, ok := errors.AsType[*errorsmod.Error](err); ok {
		refused, code = true, registered.GRPCStatus().Code()
	}
	switch {
	case errors.Is(err, host.ErrOutcomeUnknown):
		return http.StatusGatewayTimeout, outcomeUnknown
	case absent, code == codes.NotFound:
		return http.StatusNotFound, display.Error(err)
	case refused, code == codes.InvalidArgument:
		return http.StatusBadRequest, display.Error(err)
	}
	return http.StatusServiceUnavailable, nodeUnreachable
}

// posted reads a route's request from a body of JSON, which no form on another site can send.
func posted[R any](answer func(context.Context, R) (any, error)) route {
	return func(r *http.Request) (any, error) {
		if kind, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type")); kind != "application/json" {
			return nil, refuse("Content-Type must be application/json")
		}
		var request R
		decoder := json.NewDecoder(r.Body)
		decoder.DisallowUnknownFields()
		if err := decoder.Decode(&request); err != nil {
			return nil, refuse("the body: %.200v", err)
		}
		return answer(r.Context(), request)
	}
}
