package reporter

import (
	"slices"

	"github.com/wowbridge/wowbridge/internal/agent"
)

// bytesSavedPerStep bounds what saving costs, on average, for each round and each new block. Anyone can swell the
// state by paying dust to heads, so a larger one is saved less often.
const bytesSavedPerStep = 4 << 10

// scanState is how far a Reporter has read, and what it must come back to. It is saved as JSON, and holds nothing
// that the host can tell. An outdated copy only makes the Reporter read more.
type scanState struct {
	Height uint32 `json:"height"`
	Hash   string `json:"hash"`
	// Cuts is how often the history had been cut.
	Cuts uint64 `json:"cuts,omitempty"`
	// Reread holds the heights of earlier blocks with something still to report.
	Reread map[uint32]bool `json:"again,omitempty"`
	// Early holds, by bridge, the heights of payments to look at again when its status changes: those that came
	// before any registration, and those to a pool's bridge that may earn more as later payments.
	Early map[uint64][]uint32 `json:"early,omitempty"`
	// Small holds, by reserved bridge, the largest payments that were skipped.
	Small map[uint64][]smallPayment `json:"small,omitempty"`
	// SpendSearches holds, by output, the next height at which to look for its spend.
	SpendSearches map[string]uint32 `json:"hunts,omitempty"`
}

func (s *scanState) noteEarly(bridgeID uint64, height uint32) {
	if !slices.Contains(s.Early[bridgeID], height) {
		s.Early[bridgeID] = append(s.Early[bridgeID], height)
	}
}

// openState reads the saved state, unless an earlier round has.
func (r *Reporter) openState() error {
	if r.file != nil {
		return nil
	}
	name := "reporter"
	if r.config.OwnOnly {
		name = "operator-" + r.env.Sender.Address() + "-reports"
	}
	file, s, err := agent.OpenState[scanState](r.config.Dir, name, r.config.Peg)
	if err != nil {
		return err
	}
	s.Reread, s.Early, s.Small, s.SpendSearches = orEmpty(s.Reread), orEmpty(s.Early), orEmpty(s.Small), orEmpty(s.SpendSearches)
	r.file, r.scan = file, s
	return nil
}

func orEmpty[K comparable, V any](m map[K]V) map[K]V {
	if m == nil {
		return map[K]V{}
	}
	return m
}

// saveState ends a round.
func (r *Reporter) saveState() error {
	r.unsavedSteps++
	if r.unsavedSteps*bytesSavedPerStep < r.file.Size() {
		return nil
	}
	if err := r.file.Save(r.scan); err != nil {
		return err
	}
	r.unsavedSteps = 0
	return nil
}
