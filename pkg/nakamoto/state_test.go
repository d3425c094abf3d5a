package nakamoto

import (
	"slices"
	"strings"
	"testing"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/stretchr/testify/require"
)

// Relays keep hashes of these bytes for ever, so this vector must never change.
func TestStateEncodingIsFixed(t *testing.T) {
	s := State{
		Height:      0x01020304,
		Hash:        chainhash.Hash{0: 0xaa, 31: 0xbb},
		Bits:        0x1e0fffff,
		ChainWork:   [workSize]byte{14: 1, 15: 2},
		Times:       [medianSpan]uint32{0: 0x11121314, 10: 0x21222324},
		PeriodStart: 0x31323334,
		PeriodBits:  0x41424344,
	}
	zeros := func(count int) string { return strings.Repeat("00", count) }
	want := fromHex(t, "01"+"01020304"+"aa"+zeros(30)+"bb"+"1e0fffff"+zeros(14)+"0102"+
		"11121314"+zeros(36)+"21222324"+"31323334"+"41424344")
	require.Equal(t, want, s.Bytes())
	require.Len(t, want, StateSize)
	require.EqualValues(t, 258, s.Work().Int64())

	parsed, err := ParseState(want)
	require.NoError(t, err)
	require.Equal(t, s, parsed)
}

func TestParseStateRefusesOtherEncodings(t *testing.T) {
	raw := Dogecoin.Genesis().Bytes()
	early := Dogecoin.Genesis()
	early.Times[1] = 1
	for cause, bad := range map[string][]byte{
		"0 bytes":        nil,
		"108 bytes":      raw[1:],
		"110 bytes":      slices.Concat(raw, []byte{0}),
		"format is 2":    slices.Concat([]byte{2}, raw[1:]),
		"before genesis": early.Bytes(),
	} {
		_, err := ParseState(bad)
		require.ErrorIs(t, err, ErrMalformed)
		require.ErrorContains(t, err, cause)
	}
}

// A Relayer may claim any state that parses, so nothing may panic on one.
func FuzzStep(f *testing.F) {
	for i, n := range networks {
		n = easy(n)
		for _, height := range []uint32{100, 5*n.period - 1, 6_000_000} {
			s := steadyState(n, height)
			h := child(f, n, s, tipTime+1)
			if n.AllowsAuxPoW(height) {
				mergeMining{depth: 2}.mine(n, h)
			}
			f.Add(uint8(i), s.Bytes(), mine(n, h).Bytes())
		}
		f.Add(uint8(i), append([]byte{stateFormat}, slices.Repeat([]byte{0xff}, StateSize-1)...), n.GenesisHeader().Bytes())
		f.Add(uint8(i), State{}.Bytes(), n.GenesisHeader().Bytes())
	}
	f.Fuzz(func(t *testing.T, network uint8, rawState, rawHeader []byte) {
		n := easy(networks[int(network)%len(networks)])
		s, err := ParseState(rawState)
		if err != nil {
			return
		}
		require.Equal(t, rawState, s.Bytes())
		require.GreaterOrEqual(t, s.BlockWork().Sign(), 0)
		if _, err := n.NextBits(s, s.MedianTime()); n.ValidateCheckpoint(s) == nil {
			require.NoError(t, err)
		}
		h, err := n.ParseHeader(rawHeader)
		if err != nil {
			return
		}
		next, err := n.Step(s, h, anyTime)
		if err != nil {
			require.ErrorAs(t, err, new(*RuleError))
			return
		}
		require.Equal(t, s.Height+1, next.Height)
		require.Positive(t, next.Work().Cmp(s.Work()))
		require.GreaterOrEqual(t, next.MedianTime(), s.MedianTime())
		_, err = ParseState(next.Bytes())
		require.NoError(t, err)
	})
}
