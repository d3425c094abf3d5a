// Package safety judges whether a relay or a peg is fit for real money. Anyone may create either, and the chain
// checks only that their parameters are in range, so whoever relies on one should check it here.
//
// Each warning is a whole sentence in plain words. The absence of warnings does not promise safety: the limits
// here are the minimum that docs/security.md calls for, however little is at stake.
package safety

import (
	"strings"
	"time"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

const day = 24 * time.Hour

// Lag returns the age of the last block of a relay's history.
func Lag(relay relaytypes.RelayStatus, now time.Time) time.Duration {
	return max(now.Sub(relay.Tip.Time), 0)
}

// UsualLag returns about how long a new source block takes to enter the history: its confirmations,
// the rest of a window that may be running, and a window of its own.
func UsualLag(p relaytypes.RelayParams) time.Duration {
	return time.Duration(p.Confirmations)*p.BlockInterval + 2*p.VerificationWindow()
}

func isRegtest(network *nakamoto.Network) bool { return strings.HasSuffix(network.Name(), "-regtest") }

func isMainnet(network *nakamoto.Network) bool {
	return network == nakamoto.Dogecoin || network == nakamoto.Bitcoin
}
