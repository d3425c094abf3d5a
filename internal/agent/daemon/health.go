package daemon

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"net"
	"net/http"
	"slices"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/wowbridge/wowbridge/internal/agent"
	"github.com/wowbridge/wowbridge/internal/agent/alerts"
	"github.com/wowbridge/wowbridge/internal/client/failover"
)

const (
	startLoop = "start"
	// A loop is unhealthy after this many failed rounds in a row, or when a round takes this long.
	maxFailures = 3
	maxRound    = 10 * time.Minute
)

// health tracks the outcomes of the loops' rounds and their alerts. It is safe for concurrent use.
type health struct {
	interval time.Duration
	hide     redactor
	registry *prometheus.Registry
	rounds   *prometheus.CounterVec

	mu           sync.Mutex
	started      bool
	loops        map[string]*loopHealth
	alertSources map[string]func() []alerts.Alert
	nodes        map[string]func() []failover.Status
}

type loopHealth struct {
	LastSuccess time.Time `json:"last_success,omitzero"`
	Failures    int       `json:"failures"`
	Error       string    `json:"error,omitempty"`
	lastRound   time.Time
}

// report is the body of /healthz.
type report struct {
	Healthy bool                      `json:"healthy"`
	Loops   map[string]loopHealth     `json:"loops"`
	Alerts  map[string][]alerts.Alert `json:"alerts"`
	// Nodes lists the nodes of each chain for which several are configured.
	Nodes map[string][]failover.Status `json:"nodes,omitempty"`
}

func newHealth(interval time.Duration, hide redactor) *health {
	h := &health{interval: interval, hide: hide, loops: map[string]*loopHealth{}, alertSources: map[string]func() []alerts.Alert{}}
	h.nodes = map[string]func() []failover.Status{}
	h.setUpMetrics()
	return h
}

// track wraps a loop so that the outcome of each round is recorded.
func (h *health) track(loop agent.Loop) agent.Loop {
	state, round := &loopHealth{lastRound: time.Now()}, loop.Round
	h.mu.Lock()
	defer h.mu.Unlock()
	h.loops[loop.Name] = state
	succeeded, failed := h.rounds.WithLabelValues(loop.Name, "ok"), h.rounds.WithLabelValues(loop.Name, "failed")
	loop.Round = func(ctx context.Context) error {
		err := round(ctx)
		h.mu.Lock()
		defer h.mu.Unlock()
		if now := time.Now(); err == nil {
			*state = loopHealth{LastSuccess: now, lastRound: now}
			succeeded.Inc()
		} else {
			state.Failures, state.Error, state.lastRound = state.Failures+1, h.hide.Replace(err.Error()), now
			failed.Inc()
		}
		return err
	}
	return loop
}

func (h *health) setStarted() {
	h.mu.Lock()
	defer h.mu.Unlock()
	delete(h.loops, startLoop)
	h.started = true
}

func (h *health) addAlerts(owner string, active func() []alerts.Alert) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.alertSources[owner] = active
}

func (h *health) addNodes(chain string, statuses func() []failover.Status) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.nodes[chain] = statuses
}

// report describes the agent's health. It is healthy if every loop works and no alarm is active.
func (h *health) report() report {
	h.mu.Lock()
	defer h.mu.Unlock()
	r := report{Healthy: h.started, Loops: map[string]loopHealth{}, Alerts: map[string][]alerts.Alert{}, Nodes: map[string][]failover.Status{}}
	for chain, statuses := range h.nodes {
		r.Nodes[chain] = statuses()
	}
	for name, loop := range h.loops {
		r.Loops[name] = *loop
		if loop.LastSuccess.IsZero() || loop.Failures >= maxFailures || time.Since(loop.lastRound) > maxRound+h.interval {
			r.Healthy = false
		}
	}
	for _, owner := range slices.Sorted(maps.Keys(h.alertSources)) {
		r.Alerts[owner] = append([]alerts.Alert{}, h.alertSources[owner]()...)
		if slices.ContainsFunc(r.Alerts[owner], func(a alerts.Alert) bool { return a.Level >= slog.LevelError }) {
			r.Healthy = false
		}
	}
	return r
}

func (h *health) ServeHTTP(w http.ResponseWriter, _ *http.Request) {
	r := h.report()
	w.Header().Set("Content-Type", "application/json")
	if !r.Healthy {
		w.WriteHeader(http.StatusServiceUnavailable)
	}
	_ = json.NewEncoder(w).Encode(r) // it fails only if the client has gone
}

// serve starts the server of metrics and health, if the settings ask for one.
func (d *daemon) serve() error {
	if d.Config.Metrics.Address == "" {
		return nil
	}
	listener, err := net.Listen("tcp", d.Config.Metrics.Address)
	if err != nil {
		return fmt.Errorf("metrics.address: %w", err)
	}
	routes := http.NewServeMux()
	routes.Handle("GET /healthz", d.health)
	routes.Handle("GET /metrics", promhttp.HandlerFor(d.health.registry, promhttp.HandlerOpts{}))
	server := &http.Server{Handler: routes, ReadHeaderTimeout: 10 * time.Second, WriteTimeout: time.Minute, IdleTimeout: 5 * time.Minute}
	go func() {
		if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			d.log.Error("the metrics server has stopped", "err", err.Error())
		}
	}()
	d.stops = append(d.stops, func() { _ = server.Close() }) // nothing is lost with a scrape
	d.log.Info("serving /metrics and /healthz", "address", listener.Addr().String())
	return nil
}
