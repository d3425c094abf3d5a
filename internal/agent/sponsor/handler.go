package sponsor

import (
	"context"
	"encoding/json"
	"errors"
	"mime"
	"net/http"
	"time"

	"github.com/wowbridge/wowbridge/internal/client/sponsorship"
)

// answerTimeout is shorter than a client's wait, so that the client learns why it gets no bridge.
const answerTimeout = sponsorship.ReserveTimeout - 10*time.Second

var statusOfCode = map[string]int{
	sponsorship.BadRequest:   http.StatusBadRequest,
	sponsorship.TermsChanged: http.StatusConflict,
	sponsorship.RateLimited:  http.StatusTooManyRequests,
	sponsorship.OutOfBudget:  http.StatusServiceUnavailable,
	sponsorship.Unavailable:  http.StatusServiceUnavailable,
}

// visit is the sponsor as one visitor meets it.
type visit struct {
	service *Service
	visitor string
}

// For returns the sponsor as the sender of a request meets it, for a server that asks on its visitors' behalf.
func (s *Service) For(r *http.Request) sponsorship.Sponsor {
	return visit{s, visitorOf(r, s.config.TrustForwardedFor)}
}

func (v visit) Terms(ctx context.Context) (sponsorship.Terms, error) {
	return v.service.Terms(ctx), nil
}

func (v visit) Reserve(ctx context.Context, request sponsorship.Request) (sponsorship.Reply, error) {
	ctx, cancel := context.WithTimeout(ctx, answerTimeout)
	defer cancel()
	return v.service.reserve(ctx, v.visitor, request)
}

// ServeHTTP answers a GET with the terms, and a POST with a reservation.
func (s *Service) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	var answer any
	var err error
	switch r.Method {
	case http.MethodGet, http.MethodHead:
		answer = s.Terms(r.Context())
	case http.MethodPost:
		answer, err = s.servePost(w, r)
	default:
		w.Header().Set("Allow", "GET, HEAD, POST")
		writeJSON(w, http.StatusMethodNotAllowed, refusal(sponsorship.BadRequest, "use GET or POST"))
		return
	}
	if refused, ok := errors.AsType[*sponsorship.Error](err); ok {
		writeJSON(w, statusOfCode[refused.Code], refused)
		return
	}
	writeJSON(w, http.StatusOK, answer)
}

func (s *Service) servePost(w http.ResponseWriter, r *http.Request) (any, error) {
	// No form on another site can send JSON, so no site can spend its readers' rates.
	if kind, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type")); kind != "application/json" {
		return nil, refusal(sponsorship.BadRequest, "Content-Type must be application/json")
	}
	var request sponsorship.Request
	decoder := json.NewDecoder(http.MaxBytesReader(w, r.Body, sponsorship.MaxBodyBytes))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&request); err != nil {
		return nil, refusal(sponsorship.BadRequest, "the body is not valid: %.200s", err.Error())
	}
	return s.For(r).Reserve(r.Context(), request)
}

func writeJSON(w http.ResponseWriter, status int, value any) {
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("Cache-Control", "no-store")
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(value) // the visitor may have gone
}
