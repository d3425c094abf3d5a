package web

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"mime"
	"net/http"
	"time"

	errorsmod "cosmossdk.io/errors"
	lru "github.com/hashicorp/golang-lru/v2"
	"golang.org/x/sync/singleflight"
	"google.golang.org/grpc/codes"
	grpcstatus "google.golang.org/grpc/status"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/host"
	"github.com/wowbridge/wowbridge/internal/market"
)

const (
	maxRequestBytes = 16 << 10
	// sharedFor is how long one answer serves every visitor, and maxShared how many of a route are kept.
	sharedFor = time.Second
	maxShared = 128

	nodeUnreachable = "the node is unreachable"
	outcomeUnknown  = "the transaction was sent, but is in no block yet and may still run: look at your account before you try again"
)

// route answers a request with a value for JSON.
type route func(*http.Request) (any, error)

// missing is an error for what does not exist.
type missing string

func (m missing) Error() string { return string(m) }

// refuse returns an error in a request.
func refuse(format string, args ...any) error { return market.Refusal(fmt.Sprintf(format, args...)) }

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
			s.Log.Warn("the web page cannot read the chain", "error", kit.Call{}.Explain(err))
		}
		w.Header().Set("Content-Type", "application/json")
		w.WriteHeader(status)
		_ = json.NewEncoder(w).Encode(value) // the visitor may have gone
	})
}

// judge returns the status of an error, and what a visitor may be told of it. A failed connection is
// not quoted, as it names the node.
func judge(err error) (status int, message string) {
	_, refused := errors.AsType[market.Refusal](err)
	_, absent := errors.AsType[missing](err)
	code := grpcstatus.Code(err)
	if registered, ok := errors.AsType[*errorsmod.Error](err); ok {
		refused, code = true, registered.GRPCStatus().Code()
	}
	switch {
	case errors.Is(err, host.ErrOutcomeUnknown):
		return http.StatusGatewayTimeout, outcomeUnknown
	case absent, code == codes.NotFound:
		return http.StatusNotFound, kit.Call{}.Explain(err)
	case refused, code == codes.InvalidArgument:
		return http.StatusBadRequest, kit.Call{}.Explain(err)
	}
	return http.StatusServiceUnavailable, nodeUnreachable
}

// shared makes a crowd of visitors cost the node no more than one does.
func shared(answer route) route {
	type dated struct {
		value any
		read  time.Time
	}
	var flights singleflight.Group
	// An expirable cache would wake a hundred times a second for so short a life.
	recent, _ := lru.New[string, dated](maxShared) // it fails only for a size of 0
	return func(r *http.Request) (any, error) {
		key := r.URL.RequestURI()
		if last, ok := recent.Get(key); ok && time.Since(last.read) < sharedFor {
			return last.value, nil
		}
		value, err, _ := flights.Do(key, func() (any, error) {
			// The others who wait must not fail because the first one left.
			value, err := answer(r.WithContext(context.WithoutCancel(r.Context())))
			if err == nil {
				recent.Add(key, dated{value, time.Now()})
			}
			return value, err
		})
		return value, err
	}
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
