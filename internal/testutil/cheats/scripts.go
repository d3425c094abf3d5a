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
	// Outcome is all that happens, from the start until the watcher has set things right.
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

// Idle lets that many ticks go by with the watcher off, and starts it again.
func (a *Arena) Idle(ticks int) {
	guarded := a.guarded
	a.Stop()
	a.Ticks(ticks)
	a.Start()
	a.guarded = guarded
}

// Outgrow mines on until the branch claims more work than the true chain has.
func (b *Branch) Outgrow() *Branch {
	return b.Mine(max(int(b.arena.Source.Height())-int(b.Last().Height)+1, Confirmations))
}
