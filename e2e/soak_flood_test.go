//go:build e2e

package e2e

import (
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/flood"
)

// A filler pays the nodes' minimum price, which is half the agents'. In a surge it pays more than they do.
const fillerFee, surgeFee = flood.Gas / 1000, 3 * flood.Gas / 1000

// soakFlood fills every block from the height first on.
type soakFlood struct {
	*flood.Flood
	first int64
}

func (s *soak) startFlood() soakFlood {
	// Two blocks' worth outlasts a late top-up, and lets a surge begin soon.
	running := flood.Start(s.t, s.conn(1), s.sender("flooder"), 100_000_000_000, flood.Options{Fee: fillerFee, Depth: 2})
	return soakFlood{Flood: running, first: s.height() + 2}
}

func (s *soak) checkFlood() {
	last := s.height()
	s.flood.Stop()
	full, blocks := s.flood.FullBlocks(s.flood.first, last), last-s.flood.first+1
	s.t.Logf("the flood filled %d of %d blocks", full, blocks)
	require.GreaterOrEqual(s.t, 10*full, 9*blocks)
}
