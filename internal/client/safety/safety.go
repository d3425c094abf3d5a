// Package safety judges whether a relay or a peg is fit for real money. The chain only checks that
// parameters are in range, and anyone may create either, so whoever relies on one must ask here.
//
// A warning is a whole sentence in plain words. No warning is no promise: the limits here are the
// least that docs/security.md calls for, whatever is at stake.
package safety

import (
	"fmt"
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

// Span shows a length of time in its two largest units, such as "1h 30m" or "2d".
func Span(d time.Duration) string {
	if d < time.Second {
		return max(d, 0).Round(time.Millisecond).String()
	}
	units := []struct {
		size time.Duration
		name string
	}{{day, "d"}, {time.Hour, "h"}, {time.Minute, "m"}, {time.Second, "s"}}
	for d < units[0].size {
		units = units[1:]
	}
	text, rest := fmt.Sprintf("%d%s", d/units[0].size, units[0].name), d%units[0].size
	if len(units) > 1 && rest >= units[1].size {
		text += fmt.Sprintf(" %d%s", rest/units[1].size, units[1].name)
	}
	return text
}

func isRegtest(network *nakamoto.Network) bool { return strings.HasSuffix(network.Name(), "-regtest") }

func isMainnet(network *nakamoto.Network) bool {
	return network == nakamoto.Dogecoin || network == nakamoto.Bitcoin
}

// review gathers what is wrong with the parameters of one relay or peg.
type review struct {
	// subject is such as "Relay 1".
	subject    string
	parameters []string
	warnings   []string
}

// subject names a relay or a peg. One that is still to be created has the number 0.
func subject(kind string, id uint64) string {
	if id == 0 {
		return "This " + strings.ToLower(kind)
	}
	return fmt.Sprintf("%s %d", kind, id)
}

// flag finds fault with a parameter, if it is unsafe. The text goes on from the subject.
func (r *review) flag(unsafe bool, parameter, format string, args ...any) {
	if unsafe {
		r.parameters = append(r.parameters, parameter)
		r.warnings = append(r.warnings, fmt.Sprintf("%s %s (%s).", r.subject, fmt.Sprintf(format, args...), parameter))
	}
}

// result returns the warnings. On regtest, where all is set for speed, one sentence names them all.
func (r *review) result(network *nakamoto.Network) []string {
	if !isRegtest(network) || len(r.warnings) == 0 {
		return r.warnings
	}
	return []string{fmt.Sprintf("%s has parameters that would be unsafe for real money: %s.", r.subject, strings.Join(r.parameters, ", "))}
}
