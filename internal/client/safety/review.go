package safety

import (
	"fmt"
	"strings"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// review gathers what is wrong with the parameters of one relay or peg.
type review struct {
	// subject starts each warning, for example "Relay 1".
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

// warnIf adds a warning about a parameter if it is unsafe. The text continues the sentence that the subject
// starts.
func (r *review) warnIf(unsafe bool, parameter, format string, args ...any) {
	if unsafe {
		r.parameters = append(r.parameters, parameter)
		r.warnings = append(r.warnings, fmt.Sprintf("%s %s (%s).", r.subject, fmt.Sprintf(format, args...), parameter))
	}
}

// result returns the warnings. On regtest, where every parameter is chosen for speed, it returns one sentence
// that names the unsafe ones.
func (r *review) result(network *nakamoto.Network) []string {
	if !isRegtest(network) || len(r.warnings) == 0 {
		return r.warnings
	}
	return []string{fmt.Sprintf("%s has parameters that would be unsafe for real money: %s.", r.subject, strings.Join(r.parameters, ", "))}
}
