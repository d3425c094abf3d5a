package daemon

import (
	"time"

	"github.com/wowbridge/wowbridge/internal/agent/alerts"
	"github.com/wowbridge/wowbridge/internal/source/rpc"
)

// maxHostGap is how far the host's last block may be from the clock. It is far more than a block takes, and far less
// than a window.
const maxHostGap = 3 * time.Minute

// clockAlerts compares the times of both chains with this machine's clock.
func clockAlerts(now, hostTime time.Time, source rpc.ChainInfo) (active []alerts.Alert) {
	switch age := now.Sub(hostTime).Round(time.Second); {
	case age > maxHostGap:
		active = append(active, alerts.Alarm("host_silent", "the host node's last block is %s old: it is cut off, or the chain has halted", age))
	case age < -maxHostGap:
		active = append(active, alerts.Warning("host_ahead", "the host's last block is dated %s ahead of this machine's clock: check that clock", -age))
	}
	if warning := source.ClockWarning(now); warning != "" {
		active = append(active, alerts.Warning("source_ahead", "%s", warning))
	}
	return active
}
