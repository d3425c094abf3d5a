package nakamoto

import (
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// Every case starts from a header that passes, changes one thing and then mines it.
func TestMinedHeaderBreakingOneRuleGetsThatRulesError(t *testing.T) {
	at := func(when uint32) func(*Header) { return func(h *Header) { h.Timestamp = time.Unix(int64(when), 0) } }
	for _, n := range []*Network{easy(Dogecoin), DogecoinRegtest, easy(Bitcoin), BitcoinRegtest} {
		s := steadyState(n, 6_000_000)
		median := tipTime - 5*uint32(n.spacing)
		for name, c := range map[string]struct {
			change func(*Header)
			want   Rule
		}{
			"unchanged":             {func(*Header) {}, ""},
			"another parent":        {func(h *Header) { h.PrevBlock[31]++ }, RuleLink},
			"harder than required":  {func(h *Header) { h.Bits-- }, RuleDifficulty},
			"target above limit":    {func(h *Header) { h.Bits = 0x21008000 }, RuleTarget},
			"target overflows":      {func(h *Header) { h.Bits = 0xff123456 }, RuleTarget},
			"at the median time":    {at(median), RuleMedianTime},
			"just after the median": {at(median + 1), ""},
			"at the parent's time":  {at(tipTime), ""},
			"after the year 2038":   {at(math.MaxUint32), ""},
		} {
			t.Run(n.name+"/"+name, func(t *testing.T) {
				h := child(t, n, s, tipTime+1)
				c.change(h)
				requireVerdict(t, c.want, n, s, mine(n, h))
			})
		}
		t.Run(n.name+"/no work", func(t *testing.T) {
			requireVerdict(t, RuleWork, n, s, grind(n, child(t, n, s, tipTime+1), false))
		})
		t.Run(n.name+"/latest time", func(t *testing.T) {
			h := mine(n, child(t, n, s, tipTime+1))
			_, err := n.Step(s, h, tipTime+1)
			require.NoError(t, err)
			for _, latest := range []int64{tipTime, -1, math.MinInt64} {
				_, err = n.Step(s, h, latest)
				require.ErrorIs(t, err, RuleFutureTime)
			}
		})
	}
}

func TestTargetThatNoHashCanMeetIsOutOfRange(t *testing.T) {
	n := DogecoinRegtest
	s := steadyState(n, 100)
	for _, bits := range []uint32{0, 0x20000000, 0x01003456, 0x20800001, 0x20ffffff} {
		h := child(t, n, s, tipTime+1)
		h.Bits = bits
		requireVerdict(t, RuleTarget, n, s, h)
	}
}

func TestVersionRulesBeginAtTheirHeights(t *testing.T) {
	const doge = DogecoinChainID << 16
	for _, c := range []struct {
		network       *Network
		height        uint32
		version       int32
		below, onward Rule // the verdicts one block below the height, and at it
	}{
		{Dogecoin, 371_337, 1, "", RuleLegacyVersion},
		{Dogecoin, 371_337, 2, "", RuleLegacyVersion},
		{Dogecoin, 371_337, 3, RuleChainID, RuleChainID},
		{Dogecoin, 371_337, 0x63<<16 | 4, RuleChainID, RuleChainID},
		{Dogecoin, 371_337, doge | auxPoWFlag | 2, RuleAuxPoWEarly, ""},
		{Dogecoin, 1_034_383, doge | 2, "", RuleVersion},
		{Dogecoin, 1_034_383, doge | auxPoWFlag | 2, "", RuleVersion},
		{Dogecoin, 3_464_751, doge | 3, "", RuleVersion},
		{DogecoinTestnet, 158_100, 2, "", RuleLegacyVersion},
		{DogecoinTestnet, 158_100, 0x63<<16 | auxPoWFlag | 2, RuleAuxPoWEarly, ""},
		{DogecoinTestnet, 708_658, doge | 2, "", RuleVersion},
		{DogecoinTestnet, 708_658, math.MinInt32 | 4, "", RuleVersion}, // its base version is -252
		{DogecoinTestnet, 1_854_705, 3, "", RuleVersion},
		{DogecoinRegtest, 20, 1, "", RuleLegacyVersion},
		{DogecoinRegtest, 20, 4, RuleChainID, RuleChainID},
		{DogecoinRegtest, 20, doge | auxPoWFlag | 4, RuleAuxPoWEarly, ""},
		{DogecoinRegtest, 1251, doge | 2, "", RuleVersion},
		{DogecoinRegtest, 1351, doge | 3, "", RuleVersion},
		{Bitcoin, 227_931, 1, "", RuleVersion},
		{Bitcoin, 363_725, 2, "", RuleVersion},
		{Bitcoin, 388_381, 3, "", RuleVersion},
		{Bitcoin, 388_381, 0x20000000 | auxPoWFlag, "", ""}, // no flag and no base version on Bitcoin
		{Bitcoin, 227_931, math.MinInt32 | 4, "", RuleVersion},
		{BitcoinTestnet, 21_111, 1, "", RuleVersion},
		{BitcoinTestnet, 330_776, 2, "", RuleVersion},
		{BitcoinTestnet, 581_885, 3, "", RuleVersion},
	} {
		n := easy(c.network)
		for height, want := range map[uint32]Rule{c.height - 1: c.below, c.height: c.onward} {
			t.Run(fmt.Sprintf("%s/%d/%#x", n.name, height, c.version), func(t *testing.T) {
				s := steadyState(n, height-1)
				h := child(t, n, s, tipTime+1)
				h.Version = c.version
				if n.flagsAuxPoW(c.version) {
					mergeMining{}.mine(n, h)
				}
				requireVerdict(t, want, n, s, mine(n, h))
			})
		}
	}
}

func TestBlockVersionFlagsAuxPoWOnlyWhereItIsAllowed(t *testing.T) {
	require.EqualValues(t, 0x620004, DogecoinRegtest.BlockVersion(19, true))
	require.EqualValues(t, 0x620104, DogecoinRegtest.BlockVersion(20, true))
	require.EqualValues(t, 0x620004, DogecoinRegtest.BlockVersion(20, false))
	require.EqualValues(t, 4, Bitcoin.BlockVersion(900_000, true))
}

// Nobody can mine a mainnet header in a test, so here the state changes instead.
func TestRealMainnetHeaderFailsAfterAnotherHistory(t *testing.T) {
	state, h := realStep(t, Dogecoin, recentHeaders, 20)
	for want, change := range map[Rule]func(*State){
		"":              func(*State) {},
		RuleLink:        func(s *State) { s.Hash[0]++ },
		RuleDifficulty:  func(s *State) { s.Bits -= 0x100 },
		RuleAuxPoWEarly: func(s *State) { s.Height = 300_000 },
		RuleCheckpoint:  func(s *State) { s.Height = 5_050_000 - 1 },
		RuleMedianTime: func(s *State) {
			for i := 2; i < medianSpan; i++ {
				s.Times[i] = unixTime(&h.BlockHeader)
			}
		},
	} {
		s := state
		change(&s)
		requireVerdict(t, want, Dogecoin, s, h)
	}
}

func TestMedianTimeUsesTheBlocksThatExistNearGenesis(t *testing.T) {
	times := [medianSpan]uint32{50, 10, 40, 20, 30, 110, 60, 100, 70, 90, 80}
	for height, want := range map[uint32]uint32{0: 50, 1: 50, 2: 40, 3: 40, 4: 30, 10: 60, math.MaxUint32: 60} {
		s := State{Height: height, Times: times}
		require.Equal(t, want, s.MedianTime(), "height %d", height)
		require.Equal(t, times, s.Times)
	}
}

func TestStateThatCannotBeExtendedGivesAnError(t *testing.T) {
	n := DogecoinRegtest
	h := mine(n, child(t, n, steadyState(n, 100), tipTime+1))
	for name, change := range map[string]func(*State){
		"last height":   func(s *State) { s.Height = math.MaxUint32 },
		"zero bits":     func(s *State) { s.Bits = 0 },
		"negative bits": func(s *State) { s.Bits = 0x20800001 },
		"huge bits":     func(s *State) { s.Bits = 0xff7fffff },
		"full work":     func(s *State) { allOnes(8 * workSize).FillBytes(s.ChainWork[:]) },
	} {
		t.Run(name, func(t *testing.T) {
			s := steadyState(n, 100)
			change(&s)
			requireVerdict(t, RuleState, n, s, h)
			if s.Bits != n.limitBits {
				require.Zero(t, s.BlockWork().Sign())
			}
		})
	}

	s := steadyState(Dogecoin, 6_000_000)
	s.Bits, s.Times[1] = 0x01010000, tipTime // a target of 1, about to round to 0
	_, err := Dogecoin.NextBits(s, tipTime)
	require.ErrorIs(t, err, RuleState)
}
