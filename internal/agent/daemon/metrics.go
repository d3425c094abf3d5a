package daemon

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"github.com/wowbridge/wowbridge/internal/agent/operator"
	"github.com/wowbridge/wowbridge/internal/agent/reporter"
)

const (
	namespace    = "wowd"
	unitsPerCoin = 1e8
)

var (
	healthyMetric     = prometheus.NewDesc(namespace+"_agent_healthy", "1 if /healthz answers 200.", nil, nil)
	lastSuccessMetric = prometheus.NewDesc(namespace+"_agent_last_success_timestamp_seconds", "When a loop last finished a round.", []string{"loop"}, nil)
	alertsMetric      = prometheus.NewDesc(namespace+"_agent_alerts", "Alerts that stand.", []string{"loop", "level", "kind"}, nil)

	nodeLabels           = []string{"chain", "position", "address"}
	nodeInUseMetric      = prometheus.NewDesc(namespace+"_agent_node_in_use", "1 for the node that serves, of several.", nodeLabels, nil)
	nodePassedOverMetric = prometheus.NewDesc(namespace+"_agent_node_passed_over", "1 for a node that is passed over.", nodeLabels, nil)
)

func (h *health) setUpMetrics() {
	h.registry = prometheus.NewRegistry()
	h.registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}), prometheus.CollectorFunc(h.collect))
	h.rounds = promauto.With(h.registry).NewCounterVec(
		prometheus.CounterOpts{Namespace: namespace, Name: "agent_rounds_total", Help: "Rounds played."}, []string{"loop", "outcome"})
}

func (h *health) collect(metrics chan<- prometheus.Metric) {
	r := h.report()
	metrics <- flagMetric(healthyMetric, r.Healthy)
	for chain, nodes := range r.Nodes {
		for i, node := range nodes {
			metrics <- flagMetric(nodeInUseMetric, node.InUse, chain, strconv.Itoa(i), node.Address)
			metrics <- flagMetric(nodePassedOverMetric, node.Fault != "", chain, strconv.Itoa(i), node.Address)
		}
	}
	for name, loop := range r.Loops {
		metrics <- prometheus.MustNewConstMetric(lastSuccessMetric, prometheus.GaugeValue, float64(max(loop.LastSuccess.Unix(), 0)), name)
	}
	counts := map[[3]string]float64{}
	for owner, active := range r.Alerts {
		for _, alert := range active {
			counts[[3]string{owner, strings.ToLower(alert.Level.String()), cmp.Or(alert.Kind, "relay")}]++
		}
	}
	for labels, count := range counts {
		metrics <- prometheus.MustNewConstMetric(alertsMetric, prometheus.GaugeValue, count, labels[:]...)
	}
}

func flagMetric(desc *prometheus.Desc, set bool, labels ...string) prometheus.Metric {
	value := 0.0
	if set {
		value = 1
	}
	return prometheus.MustNewConstMetric(desc, prometheus.GaugeValue, value, labels...)
}

func (h *health) gauge(name, help string) prometheus.Gauge {
	return promauto.With(h.registry).NewGauge(prometheus.GaugeOpts{Namespace: namespace, Name: name, Help: help})
}

func (h *health) gaugeFunc(name, help string, read func() float64) {
	promauto.With(h.registry).NewGaugeFunc(prometheus.GaugeOpts{Namespace: namespace, Name: name, Help: help}, read)
}

func (h *health) measureReporter(r *reporter.Reporter) {
	h.gaugeFunc("reporter_height", "The last source block read.", func() float64 { return float64(r.Progress().Height) })
	for outcome, count := range map[string]func() float64{
		"sent":    func() float64 { return float64(r.Progress().Sent) },
		"skipped": func() float64 { return float64(r.Progress().Skipped) },
	} {
		promauto.With(h.registry).NewCounterFunc(prometheus.CounterOpts{
			Namespace: namespace, Name: "reporter_reports_total", Help: "Reports decided on.", ConstLabels: prometheus.Labels{"outcome": outcome},
		}, count)
	}
}

func (h *health) measureOperator(o *operator.Operator) {
	gauge := func(name, help string, read func(operator.Stats) float64) {
		h.gaugeFunc("operator_"+name, help, func() float64 { return read(o.Stats()) })
	}
	gauge("open_bridges", "Bridges that anyone may cross.", func(s operator.Stats) float64 { return float64(s.OpenBridges) })
	gauge("open_pools", "Pools that are open.", func(s operator.Stats) float64 { return float64(s.OpenPools) })
	gauge("free_collateral", "Base units of collateral that those pools have free.", func(s operator.Stats) float64 { return s.FreeCollateral })
	gauge("waiting_payments", "Later payments that have neither minted nor been declined.", func(s operator.Stats) float64 { return float64(s.WaitingPayments) })
	gauge("open_withdrawals", "Withdrawals not yet settled.", func(s operator.Stats) float64 { return float64(s.OpenWithdrawals) })
	gauge("next_deadline_timestamp_seconds", "When the oldest of them is due, or 0.", func(s operator.Stats) float64 { return float64(max(s.NextDue.Unix(), 0)) })
	gauge("pending_transactions", "Source transactions in no block yet.", func(s operator.Stats) float64 { return float64(s.Pending) })
	gauge("fee_coins", "DOGE or BTC left for fees.", func(s operator.Stats) float64 { return float64(s.FeeCoins) / unitsPerCoin })
	gauge("fee_rate", "DOGE or BTC paid for 1000 bytes.", func(s operator.Stats) float64 { return float64(s.FeeRate) / unitsPerCoin })
	gauge("shortfall_coins", "DOGE or BTC that the peg finds missing.", func(s operator.Stats) float64 { return float64(s.Shortfall) / unitsPerCoin })
}
