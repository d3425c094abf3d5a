package kit

import (
	"github.com/wowbridge/wowbridge/internal/client/safety"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// Warn writes warnings to standard error.
func (c Call) Warn(warnings ...string) {
	for _, warning := range warnings {
		c.Note("Warning: %s", warning)
	}
}

// PegWarnings returns what is unsafe about a peg and the relay that it rests on.
func PegWarnings(peg bridgetypes.Peg, relay relaytypes.RelayStatus) []string {
	return append(safety.CheckRelay(relay, relay.Now.Time), safety.CheckPeg(peg, relay)...)
}
