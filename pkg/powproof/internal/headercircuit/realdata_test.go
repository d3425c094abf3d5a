package headercircuit

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/shareddata"
	"github.com/wowbridge/wowbridge/internal/testutil/slow"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

const (
	dogecoin2025      = "dogecoin-mainnet-headers-5610330-5611351.txt"
	dogecoin2025Later = "dogecoin-mainnet-headers-5620352-5620801.txt"
	bitcoin2021       = "bitcoin-mainnet-headers-685440-687516.txt"
)

// realHeaders returns the state before a height, and a file's headers from there on.
func realHeaders(t *testing.T, n *nakamoto.Network, file string, from uint32) (nakamoto.State, []*nakamoto.Header) {
	t.Helper()
	lines := shareddata.Lines(t, file)
	headers := make([]*nakamoto.Header, len(lines))
	for i, line := range lines {
		var err error
		headers[i], err = n.ParseHeader(line.Raw)
		require.NoError(t, err)
	}
	start, err := n.Checkpoint(lines[0].Height, headers[:from-lines[0].Height])
	require.NoError(t, err)
	return start, headers[from-lines[0].Height:]
}

// checkedRun requires that the headers are valid and in bounds, and takes their
// states from Step.
func checkedRun(t *testing.T, n *nakamoto.Network, start nakamoto.State, headers []*nakamoto.Header) Run {
	t.Helper()
	run, state := Run{Network: n, Start: start}, start
	for _, h := range headers {
		require.NoError(t, CheckBounds(n, state, h))
		next, err := n.Step(state, h, anyTime)
		require.NoError(t, err)
		run.Blocks, state = append(run.Blocks, NewBlock(n, h, next)), next
	}
	return run
}

func realRun(t *testing.T, n *nakamoto.Network, file string, from uint32, count int) Run {
	t.Helper()
	start, headers := realHeaders(t, n, file, from)
	return checkedRun(t, n, start, headers[:count])
}

func TestRealHeadersSatisfyTheCircuit(t *testing.T) {
	for name, c := range map[string]struct {
		network *nakamoto.Network
		file    string
		from    uint32
		count   int
	}{
		"both kinds of empty branch":  {nakamoto.Dogecoin, dogecoin2025, 5610353, 40},
		"equal times":                 {nakamoto.Dogecoin, dogecoin2025, 5610619, 4},
		"old versions":                {nakamoto.Dogecoin, "dogecoin-mainnet-headers-978001-978050.txt", 978012, 20},
		"a regtest node's headers":    {nakamoto.DogecoinRegtest, "dogecoin-regtest-headers-0-93.txt", 11, 83},
		"a retarget that eases":       {nakamoto.Bitcoin, bitcoin2021, 687380, MaxHeaders},
		"a run that starts a period":  {nakamoto.Bitcoin, "bitcoin-mainnet-headers-300384-306440.txt", 302400, 3},
		"a run that ends on retarget": {nakamoto.Bitcoin, "bitcoin-mainnet-headers-300384-306440.txt", 304414, 3},
	} {
		t.Run(name, func(t *testing.T) { require.Empty(t, judge(t, realRun(t, c.network, c.file, c.from, c.count))) })
	}
}

// This covers the whole circuit, scrypt included.
func TestEveryMainnetHeaderOf2025SatisfiesTheCircuit(t *testing.T) {
	slow.LongTest(t)
	c, n, checked := circuit(), nakamoto.Dogecoin, 0
	for file, first := range map[string]uint32{dogecoin2025: 5610330, dogecoin2025Later: 5620352} {
		_, headers := realHeaders(t, n, file, first+uint32(medianSpan))
		var opening []*nakamoto.Header
		for _, line := range shareddata.Lines(t, file)[:medianSpan] {
			h, err := n.ParseHeader(line.Raw)
			require.NoError(t, err)
			opening = append(opening, h)
		}
		state := stateBefore(t, first, opening)
		for piece := range slices.Chunk(append(opening, headers...), 32) {
			run := checkedRun(t, n, state, piece)
			s, err := c.Statement(claimOf(t, run))
			require.NoError(t, err)
			w, err := c.Witness(t.Context(), run)
			require.NoError(t, err)
			require.Empty(t, verdict(t, s, w), "after height %d", state.Height)
			state, checked = claimOf(t, run).End, checked+len(piece)
		}
	}
	require.Equal(t, 1472, checked)
}

// stateBefore makes up a state from which a file's first headers follow, as their
// true ancestors are not in it.
func stateBefore(t *testing.T, first uint32, headers []*nakamoto.Header) nakamoto.State {
	for span := range uint32(1000) {
		s := nakamoto.State{Height: first - 1, Hash: headers[0].PrevBlock, Bits: headers[0].Bits}
		s.Times[0] = uint32(headers[0].Timestamp.Unix()) + 200 - span
		s.Times[1] = s.Times[0] - dogecoinSpacing
		next, err := nakamoto.Dogecoin.Step(s, headers[0], anyTime)
		require.NoError(t, err)
		if _, err := nakamoto.Dogecoin.Step(next, headers[1], anyTime); err == nil {
			return s
		}
	}
	require.FailNow(t, "no state leads to the second header's bits")
	return nakamoto.State{}
}
