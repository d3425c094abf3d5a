package daemon

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/wowbridge/wowbridge/internal/agent"
	"github.com/wowbridge/wowbridge/internal/agent/alerts"
	"github.com/wowbridge/wowbridge/internal/source/rpc"
)

const monitorLoop = "monitor"

// monitor watches what every role depends on: the two nodes, and the coins for gas.
type monitor struct {
	env          agent.Env
	relayID      uint64
	alertTracker alerts.Tracker

	hostHeight, hostTime, sourceHeight, relayHeight, disputes, gas prometheus.Gauge
}

func (d *daemon) addMonitor() {
	h := d.health
	m := &monitor{
		env: d.env, relayID: d.relay.Id,
		hostHeight:   h.gauge("host_height", "The host's last block."),
		hostTime:     h.gauge("host_block_timestamp_seconds", "The time of that block."),
		sourceHeight: h.gauge("source_height", "The source node's last block."),
		relayHeight:  h.gauge("relay_height", "The last block of the relay's history."),
		disputes:     h.gauge("relay_open_disputes", "Disputes under way on the relay."),
		gas:          h.gauge("agent_gas_balance", "Base units of the coin that pays for gas."),
	}
	d.loops = append(d.loops, agent.Loop{Name: monitorLoop, Round: m.round})
	h.addAlerts(monitorLoop, m.alertTracker.Alerts)
}

func (m *monitor) round(ctx context.Context) error {
	node, sourceErr := m.env.Ready(ctx)
	if sourceErr == nil {
		m.sourceHeight.Set(float64(node.Height))
	}
	return errors.Join(sourceErr, m.readHost(ctx, node))
}

func (m *monitor) readHost(ctx context.Context, source rpc.ChainInfo) error {
	relay, err := m.env.Host.RelayStatus(ctx, m.relayID)
	if err != nil {
		return fmt.Errorf("read relay %d: %w", m.relayID, err)
	}
	m.hostHeight.Set(float64(relay.Now.Height))
	m.hostTime.Set(float64(relay.Now.Time.Unix()))
	m.relayHeight.Set(float64(relay.Tip.Height))
	m.disputes.Set(float64(len(relay.Contests)))

	active := clockAlerts(time.Now(), relay.Now.Time, source)
	account := m.env.Sender.Address()
	for _, reserve := range m.env.GasReserve {
		balance, err := m.env.Host.Balance(ctx, account, reserve.Denom)
		if err != nil {
			return fmt.Errorf("read the balance: %w", err)
		}
		units, _ := balance.Amount.BigInt().Float64()
		m.gas.Set(units)
		const text = "%s has only %s for gas, of a reserve of %s: send it more"
		if balance.Amount.LT(reserve.Amount.QuoRaw(20)) {
			active = append(active, alerts.Alarm("low_gas", text, account, balance, reserve))
		} else if balance.Amount.LT(reserve.Amount.QuoRaw(2)) {
			active = append(active, alerts.Warning("low_gas", text, account, balance, reserve))
		}
	}
	m.alertTracker.Update(m.env.Log, time.Now(), active)
	return nil
}
