package nakamoto

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

// The shortest run of headers must give the very state that stepping gives, or
// two honest parties would commit to different bytes.
func TestCheckpointFromTheFewestHeadersEqualsTheSteppedState(t *testing.T) {
	for _, c := range []struct {
		name     string
		network  *Network
		file     string
		from, to uint32
		stride   uint32
	}{
		{"Dogecoin from genesis", Dogecoin, "dogecoin-mainnet-headers-0-11278.txt", 0, 500, 1},
		{"early testnet", DogecoinTestnet, "dogecoin-testnet-headers-0-5998.txt", 1100, 1500, 1},
		{"testnet under DigiShield", DogecoinTestnet, "dogecoin-testnet-headers-158001-158999.txt", 158_370, 158_400, 1},
		{"Dogecoin with merged mining", Dogecoin, recentHeaders, 5_610_340, 5_610_370, 1},
		{"Dogecoin regtest", DogecoinRegtest, regtestHeaders, 0, 93, 1},
		{"Bitcoin across a retarget", Bitcoin, "bitcoin-mainnet-headers-300384-306440.txt", 302_390, 302_420, 1},
		{"Bitcoin over three periods", Bitcoin, "bitcoin-mainnet-headers-300384-306440.txt", 300_400, 306_440, 500},
	} {
		t.Run(c.name, func(t *testing.T) {
			n := c.network
			first, headers := realHeaders(t, n, c.file)
			s, err := n.Checkpoint(first, headers[:c.from-first+1])
			require.NoError(t, err)
			for s.Height < c.to {
				s = requireVerdict(t, "", n, s, headers[s.Height+1-first])
				if s.Height%c.stride != 0 {
					continue
				}
				start := s.Height + 1 - n.AncestorsNeeded(s.Height)
				fewest := headers[start-first : s.Height+1-first]
				checkpoint, err := n.Checkpoint(start, fewest)
				require.NoError(t, err)
				checkpoint.ChainWork = s.ChainWork
				require.Equal(t, s, checkpoint)

				_, err = n.Checkpoint(start+1, fewest[1:])
				require.ErrorIs(t, err, ErrCheckpoint)
			}
		})
	}
}

func TestStateDropsItsPeriodWhenDigiShieldBegins(t *testing.T) {
	n := easy(DogecoinTestnet)
	s := steadyState(n, 144_998)
	require.NoError(t, n.ValidateCheckpoint(s))
	s = requireVerdict(t, "", n, s, mine(n, child(t, n, s, tipTime+60)))
	require.Zero(t, s.PeriodStart)
	require.Zero(t, s.PeriodBits)
	require.EqualValues(t, 40, n.AncestorsNeeded(144_998))
	require.EqualValues(t, 11, n.AncestorsNeeded(144_999))
}

func TestCheckpointNeedsNoAuxPoWButRefusesBadRuns(t *testing.T) {
	first, headers := realHeaders(t, Dogecoin, recentHeaders)
	want, err := Dogecoin.Checkpoint(first, headers[:11])
	require.NoError(t, err)
	for _, h := range headers {
		h.AuxPoW = nil
	}
	got, err := Dogecoin.Checkpoint(first, headers[:11])
	require.NoError(t, err)
	require.Equal(t, want, got)

	for cause, c := range map[string]struct {
		first   uint32
		headers []*Header
	}{
		"no headers":                   {first, nil},
		"needs the last 11 headers":    {first, headers[:10]},
		"5610335 does not follow":      {first, slices.Concat(headers[:5], headers[6:20])},
		"out of range":                 {math.MaxUint32 - 5, headers[:11]},
		"no height follows":            {math.MaxUint32 - 10, headers[:11]},
		"block 0 of dogecoin is":       {0, headers[:11]},
		"block 5050000 of dogecoin is": {5_049_995, headers[:11]},
	} {
		_, err := Dogecoin.Checkpoint(c.first, c.headers)
		require.ErrorIs(t, err, ErrCheckpoint)
		require.ErrorContains(t, err, cause)
	}
}

func TestValidateCheckpointRefusesIncompleteAndForeignStates(t *testing.T) {
	testnet := easy(BitcoinTestnet)
	for _, c := range []struct {
		cause   string
		network *Network
		change  func(*State)
	}{
		{"work is not zero", testnet, func(s *State) { s.ChainWork[workSize-1] = 1 }},
		{"no block hash", testnet, func(s *State) { clear(s.Hash[:]) }},
		{"no legal target", testnet, func(s *State) { s.Bits = 0 }},
		{"times of exactly 11", testnet, func(s *State) { s.Times[10] = 0 }},
		{"times of exactly 6", testnet, func(s *State) { s.Height = 5 }},
		{"no time can follow", testnet, func(s *State) { copy(s.Times[:], slices.Repeat([]uint32{anyTime}, 6)) }},
		{"lacks the start time", testnet, func(s *State) { s.PeriodStart = 0 }},
		{"lacks the start time or the bits", testnet, func(s *State) { s.PeriodBits = 0 }},
		{"does not use", easy(Bitcoin), func(s *State) { s.PeriodBits = easyBits }},
		{"does not use", easy(Dogecoin), func(s *State) { s.PeriodStart = 1 }},
		{"leads to bits", easy(Dogecoin), func(s *State) { s.Bits, s.Times[1] = 0x01010000, tipTime }},
		{"always 207fffff", DogecoinRegtest, func(s *State) { s.Bits = easyBits }},
		{"block 0 of dogecoin-regtest is", DogecoinRegtest, func(s *State) { *s = BitcoinRegtest.Genesis() }},
		{"not the genesis state", DogecoinRegtest, func(s *State) { *s = DogecoinRegtest.Genesis(); s.Times[0]++ }},
	} {
		t.Run(c.network.name+": "+c.cause, func(t *testing.T) {
			s := steadyState(c.network, 6_000_000)
			require.NoError(t, c.network.ValidateCheckpoint(s))
			c.change(&s)
			err := c.network.ValidateCheckpoint(s)
			require.ErrorIs(t, err, ErrCheckpoint)
			require.ErrorContains(t, err, c.cause)
		})
	}
}

func TestRunFromMidPeriodMissesOnlyTheRetargetItCannotCompute(t *testing.T) {
	for _, c := range []struct {
		name     string
		network  *Network
		file     string
		from, to uint32
		want     []uint32
	}{
		{"Dogecoin from a period's last block", Dogecoin, "dogecoin-mainnet-headers-0-11278.txt", 239, 481, []uint32{239, 240}},
		{"Dogecoin from a period's first block", Dogecoin, "dogecoin-mainnet-headers-0-11278.txt", 240, 721, []uint32{240, 480}},
		{"Bitcoin from a period's second block", Bitcoin, "bitcoin-mainnet-headers-300384-306440.txt", 300_385, 304_417, []uint32{300_385, 302_400}},
		{"regtest never retargets", DogecoinRegtest, regtestHeaders, 50, 60, nil},
	} {
		t.Run(c.name, func(t *testing.T) {
			first, headers := realHeaders(t, c.network, c.file)
			require.Equal(t, c.want, missedBits(t, c.network, c.from, headers[c.from-first:c.to+1-first]))
		})
	}
}

func TestRunOnTestnetLearnsThePeriodsBitsFromTheFirstBlockOnTime(t *testing.T) {
	n := easy(BitcoinTestnet)
	s := steadyState(n, 99)
	var headers []*Header
	for _, delay := range []uint32{1201, 1201, 1, 1201, 1} {
		h := mine(n, child(t, n, s, s.Time()+delay))
		s, headers = requireVerdict(t, "", n, s, h), append(headers, h)
	}
	require.Equal(t, []uint32{100, 102}, missedBits(t, n, 100, headers))
}

// missedBits returns the heights at which a run could not check the difficulty.
func missedBits(t *testing.T, n *Network, first uint32, headers []*Header) (heights []uint32) {
	t.Helper()
	run := n.NewRun(first)
	for i, h := range headers {
		missed, err := addOne(run, h, anyTime)
		require.NoError(t, err)
		if slices.Contains(missed, RuleDifficulty) {
			heights = append(heights, first+uint32(i))
		}
	}
	return heights
}

func TestRunIsUnchangedByABadHeaderAndEndsAtTheLastHeight(t *testing.T) {
	n := DogecoinRegtest
	run := n.NewRun(0)
	_, err := addOne(run, Dogecoin.GenesisHeader(), anyTime)
	require.ErrorIs(t, err, RuleCheckpoint)
	require.Zero(t, run.Work().Sign())
	_, err = addOne(run, n.GenesisHeader(), anyTime)
	require.NoError(t, err)
	require.Equal(t, n.Genesis().BlockWork(), run.Work())

	run = n.NewRun(math.MaxUint32)
	h := mine(n, child(t, n, steadyState(n, 100), tipTime))
	_, err = addOne(run, h, anyTime)
	require.NoError(t, err)
	_, err = addOne(run, h, anyTime)
	require.ErrorIs(t, err, RuleState)
}

func addOne(run *Run, h *Header, latest int64) ([]Rule, error) {
	missed, err := run.AddAll([]*Header{h}, latest)
	if err != nil {
		return nil, err
	}
	return missed[0], nil
}
