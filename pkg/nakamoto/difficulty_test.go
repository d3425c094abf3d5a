package nakamoto

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"
)

// requireBits mines a child of s with the wanted bits and with wrong ones.
func requireBits(t *testing.T, n *Network, s State, when, want uint32) State {
	t.Helper()
	h := child(t, n, s, when)
	require.Equal(t, fmt.Sprintf("%08x", want), fmt.Sprintf("%08x", h.Bits))
	for _, wrong := range []uint32{want - 1, s.Bits, n.limitBits} {
		if wrong != want {
			bad := *h
			bad.Bits = wrong
			requireVerdict(t, RuleDifficulty, n, s, mine(n, &bad))
		}
	}
	return requireVerdict(t, "", n, s, mine(n, h))
}

func TestDigiShieldRoundsTowardZeroAndClampsBothWays(t *testing.T) {
	n := easy(Dogecoin)
	for span, sixtieths := range map[int64]uint32{
		-100_000: 45, -68: 45, -60: 45, -59: 46,
		0: 53, 52: 59, 53: 60, 60: 60, 67: 60, 68: 61,
		299: 89, 300: 90, 308: 90, 1_000_000_000: 90,
	} {
		t.Run(fmt.Sprint(span), func(t *testing.T) {
			s := steadyState(n, 6_000_000)
			s.Times[1] = uint32(tipTime - span)
			requireBits(t, n, s, tipTime+1, 0x20000000|sixtieths<<16) // easyBits has 60 there
		})
	}
}

func TestPeriodicRetargetClampsByNetworkAndHeight(t *testing.T) {
	const fortnight = 14 * 24 * 3600
	for _, c := range []struct {
		network      *Network
		height       uint32
		span         int64
		parent, want uint32
	}{
		{Dogecoin, 4800, -5, easyBits, 0x2003c000},           // a sixteenth
		{Dogecoin, 5040, 1799, easyBits, 0x20078000},         // an eighth
		{Dogecoin, 9840, 0, easyBits, 0x20078000},            // still an eighth
		{Dogecoin, 10_080, 3599, easyBits, 0x200f0000},       // a quarter
		{Dogecoin, 144_960, 7200, easyBits, 0x201e0000},      // the last one: a half
		{Dogecoin, 144_960, 57_601, 0x20100000, 0x20400000},  // four times
		{Dogecoin, 144_960, 57_600, easyBits, easyLimit},     // up to the limit
		{Dogecoin, 144_961, 7200, easyBits, easyBits},        // inside a period
		{Dogecoin, 144_999, 7200, easyBits, easyBits},        // the last before DigiShield
		{Bitcoin, 2016, -5, easyBits, 0x200f0000},            // a quarter at any height
		{Bitcoin, 4032, fortnight / 2, easyBits, 0x201e0000}, // a half
		{Bitcoin, 4032, 5 * fortnight, 0x20100000, 0x20400000},
		{Bitcoin, 4032, 3 * fortnight, easyBits, easyLimit},
		{Bitcoin, 4033, fortnight / 2, easyBits, easyBits},
		{Bitcoin, 145_000, fortnight / 2, easyBits, easyBits}, // it has no DigiShield
		{BitcoinRegtest, 2016, 1, easyLimit, easyLimit},
		{DogecoinRegtest, 240, 1, easyLimit, easyLimit},
	} {
		t.Run(fmt.Sprintf("%s/%d/%d", c.network.name, c.height, c.span), func(t *testing.T) {
			n := easy(c.network)
			s := steadyState(n, c.height-1)
			s.Bits, s.PeriodStart, s.Times[1] = c.parent, uint32(tipTime-c.span), tipTime
			requireBits(t, n, s, tipTime+1, c.want)
		})
	}
}

func TestPeriodicTestnetReturnsToThePeriodsBitsAfterLateBlocks(t *testing.T) {
	for _, n := range []*Network{easy(DogecoinTestnet), easy(BitcoinTestnet)} {
		t.Run(n.name, func(t *testing.T) {
			onTime := 2 * uint32(n.spacing)
			s := steadyState(n, 10*n.period-6)
			s = requireBits(t, n, s, s.Time()+onTime, easyBits)
			s = requireBits(t, n, s, s.Time()+onTime+1, easyLimit)
			s = requireBits(t, n, s, s.Time()+onTime+1, easyLimit)
			s = requireBits(t, n, s, s.Time()+onTime, easyBits)
			s = requireBits(t, n, s, s.Time()+onTime+1, easyLimit)

			// A retarget ignores lateness, and starts from its parent's bits even if those are the limit's.
			quick := s
			quick.PeriodStart = s.Time() - n.period*uint32(n.spacing)/2
			quick = requireBits(t, n, quick, s.Time()+onTime+1, 0x203fffff)
			requireBits(t, n, quick, quick.Time()+1, 0x203fffff)

			// Nor does the search for other bits go back past a retarget.
			s = requireBits(t, n, s, s.Time()+1, easyLimit)
			requireBits(t, n, s, s.Time()+1, easyLimit)
		})
	}
}

func TestDigiShieldTestnetEasesLateBlocksFrom157501AndNeverReturns(t *testing.T) {
	n := easy(DogecoinTestnet)
	requireBits(t, n, steadyState(n, 144_998), tipTime+121, easyLimit)
	requireBits(t, n, steadyState(n, 144_999), tipTime+121, easyBits)
	requireBits(t, n, steadyState(n, 157_499), tipTime+121, easyBits)
	requireBits(t, n, steadyState(n, 157_500), tipTime+120, easyBits)
	s := requireBits(t, n, steadyState(n, 157_500), tipTime+121, easyLimit)
	requireBits(t, n, s, s.Time()+1, easyLimit)
}

func TestMainnetsDoNotEaseLateBlocks(t *testing.T) {
	for _, n := range []*Network{easy(Dogecoin), easy(Bitcoin)} {
		requireBits(t, n, steadyState(n, 100), tipTime+86_400, easyBits)
		requireBits(t, n, steadyState(n, 200_000), tipTime+86_400, easyBits)
	}
}
