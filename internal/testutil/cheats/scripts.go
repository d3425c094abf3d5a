package cheats

import (
	"slices"

	"github.com/wowbridge/wowbridge/testutil/testpeg"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// Script is one way to cheat, and what comes of it.
type Script struct {
	Name string
	// Relay, if set, edits the relay's parameters.
	Relay func(*relaytypes.RelayParams)
	// Play starts with the relay listening and the true chain a window and a witness past the history.
	Play func(*Arena)
	// Outcome counts all that happens, from the start until the history is true and up to date.
	Outcome Tally
}

// Scripts returns every scripted cheat.
func Scripts() []Script {
	return slices.Concat(forgeries(), forks(), nuisances(), rewrites(), races(), locks())
}

// Run plays the script to its finish in a new arena.
func (s Script) Run(t T) *Arena {
	t.Helper()
	var opts []testpeg.Option
	if s.Relay != nil {
		opts = append(opts, testpeg.WithRelay(s.Relay))
	}
	a := New(t, opts...)
	s.Play(a)
	a.Finish()
	return a
}
