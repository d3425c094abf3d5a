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

// notFound is an error for what does not exist.
type notFound string

func (e notFound) Error() string { return string(e) }

// refuse returns an error for a bad request.
func refuse(format string, args ...any) error { return guide.Refusal(fmt.Sprintf(format, args...)) }

func (s *site) serveJSON(answer route) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		value, err := answer(r)
		status := http.StatusOK
		if err != nil {
			var message string
			status, message = errorResponse(err)
			value = map[string]string{"error": message}
		}
		// Each outage is logged once, however many visitors meet it.
		if down := status == http.StatusServiceUnavailable; r.Context().Err() == nil && s.nodeDown.Swap(down) != down && down {
			s.Log.Warn("the web page cannot read the chain", "error", display.Error(err))
		}
		w.Header().Set("Content-Type", "application/json")
		w.WriteHeader(status)
		_ = json.NewEncoder(w).Encode(value) // the visitor may have gone
	})
}

// errorResponse returns the status of an error, and what a visitor may be told of it. The error of a failed
// connection is not quoted, since it holds the node's address.
func errorResponse(err error) (status int, message string) {
	_, refused := errors.AsType[guide.Refusal](err)
	_, absent := errors.AsType[notFound](err)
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

// withJSONBody reads a route's request from a body of JSON, which no form on another site can send.
func withJSONBody[R any](answer func(context.Context, R) (any, error)) route {
	return func(r *http.Request) (any, error) {
		if kind, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type")); kind != "application/json" {
			return nil, refuse("Content-Type must be application/json")
		}
		var request R
		decoder := json.NewDecoder(r.Body)
		decoder.DisallowUnknownFields()
		if err := decoder.Decode(&request); err != nil {
			return nil, refuse("the body is not valid: %.200v", err)
		}
		return answer(r.Context(), request)
	}
}
