package headercircuit

import (
	"errors"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/slow"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// random is a seeded source of choices.
type random struct{ *rand.Rand }

func newRandom() random { return random{rand.New(rand.NewPCG(1, 2))} }

func oneOf[T any](d random, choices ...T) T { return choices[d.IntN(len(choices))] }

// near returns a number within so much of another.
func (d random) near(n uint32, reach int) uint32 { return n + uint32(d.IntN(2*reach+1)-reach) }

func rounds(usual int) int { return slow.LongSize(usual, 10*usual) }

// mutations change a recipe, for better or worse. The header is mined afterwards.
var mutations = []func(random, *recipe){
	func(d random, r *recipe) { r.start.Height = oneOf[uint32](d, 9, 10, 18, 19, 1249, 1250, 1349, 1350) },
	func(d random, r *recipe) { r.header.Version ^= 1 << d.IntN(32) },
	func(d random, r *recipe) {
		r.header.Version = r.header.Version&^0x1ff | d.Int32N(6) | d.Int32N(2)<<auxPoWBit
	},
	func(d random, r *recipe) { r.header.Version = d.Int32N(6) - 1 },
	func(d random, r *recipe) { r.header.PrevBlock[d.IntN(hashBytes)] ^= d.bit() },
	func(d random, r *recipe) { r.header.Bits ^= 1 << d.IntN(32) },
	func(_ random, r *recipe) { r.missTarget = true },
	func(d random, r *recipe) {
		for i := range r.start.Times {
			r.start.Times[i] = d.near(tipTime, 3)
		}
		r.header.Timestamp = time.Unix(int64(d.near(tipTime, 2)), 0)
	},
	func(d random, r *recipe) {
		copy(r.start.ChainWork[:], append(slices.Repeat([]byte{0xff}, 15), 0xfc+byte(d.IntN(4))))
	},
	func(d random, r *recipe) { r.parentVersion = int32(d.near(0x00628000, 0x10000)) },
	func(d random, r *recipe) { r.chainDepth, r.nonce = oneOf(d, 0, 1, 5, 30, 31), d.Uint32() },
	func(d random, r *recipe) { r.coinbaseDepth = oneOf(d, 0, 3, 30, 31) },
	func(d random, r *recipe) { r.slotShift = d.Int32N(4) },
	func(d random, r *recipe) { r.coinbaseIndex = d.Int32N(2) },
	func(d random, r *recipe) {
		r.outputs = slices.Repeat([]int{oneOf(d, 0, d.IntN(64), 252, 253)}, d.IntN(9))
	},
	func(d random, r *recipe) {
		r.before = oneOf(d,
			func(aux *nakamoto.AuxPoW) { aux.Coinbase.AddTxIn(aux.Coinbase.TxIn[0]) },
			func(aux *nakamoto.AuxPoW) { aux.Coinbase.TxIn[0].Witness = [][]byte{{1}} })
	},
	func(d random, r *recipe) {
		r.after = oneOf(d,
			func(aux *nakamoto.AuxPoW) { aux.Coinbase.LockTime++ },
			func(aux *nakamoto.AuxPoW) { aux.ParentHash = chainhash.Hash{1} })
	},
	mutateScript, mutateScript, mutateScript, mutateScript, mutateScript, mutateScript,
}

func (d random) bit() byte { return 1 << d.IntN(8) }

// mutateScript puts the commitment, whole or damaged, among parts of itself.
func mutateScript(d random, r *recipe) {
	r.script = func(c []byte) []byte {
		flipped := slices.Clone(c)
		flipped[d.IntN(len(c))] ^= d.bit()
		filler := func() []byte {
			return oneOf(d, nil, nil, make([]byte, d.near(20, 2)), make([]byte, d.near(208, 1)), c[:4], c[:3], c[4:36], c[5:])
		}
		return slices.Concat(filler(), oneOf(d, c, c, c[4:], c[4:], flipped, c[:d.near(42, 2)]), filler())
	}
}

// An agreement compares the circuit with Step, and counts the outcomes.
type agreement map[string]int

func (a agreement) require(t *testing.T, run Run, h *nakamoto.Header, stepErr error) {
	t.Helper()
	inBounds := CheckBounds(run.Network, run.Start, h) == nil
	accepted := claimOf(t, run).Check() == nil && judge(t, run) == ""
	require.Equal(t, stepErr == nil && inBounds, accepted, "Step says %v of %x after %+v", stepErr, h.Bytes(), run.Start)

	if rule, broken := errors.AsType[nakamoto.Rule](stepErr); broken {
		a[string(rule)]++
	} else if inBounds {
		a["accepted"]++
	} else {
		a["out of bounds"]++
	}
}

func (a agreement) requireSeen(t *testing.T, outcomes ...nakamoto.Rule) {
	t.Helper()
	t.Log(a)
	for _, outcome := range outcomes {
		require.Positive(t, a[string(outcome)], outcome)
	}
}

func TestMutatedHeadersGetTheVerdictOfStep(t *testing.T) {
	slow.Test(t)
	d, outcomes := newRandom(), agreement{}
	for range rounds(400) {
		n := oneOf(d, nakamoto.DogecoinRegtest, nakamoto.DogecoinRegtest, nakamoto.DogecoinRegtest, nakamoto.BitcoinRegtest)
		r := valid(n, steadyState(2000))
		for range 1 + d.IntN(2) {
			oneOf(d, mutations...)(d, &r)
		}
		// An index has no place in a witness beyond the depth of its branch.
		r.slotShift, r.coinbaseIndex = r.slotShift&(1<<min(r.chainDepth, 2)-1), min(r.coinbaseIndex, int32(r.coinbaseDepth))

		h := r.mine()
		next, err := n.Step(r.start, h, anyTime)
		run := newRun(n, r.start, h)
		if err == nil {
			require.Equal(t, next, run.Blocks[0].after)
		}
		outcomes.require(t, run, h, err)
	}
	outcomes.requireSeen(t, "accepted", "out of bounds",
		nakamoto.RuleState, nakamoto.RuleLink, nakamoto.RuleVersion, nakamoto.RuleDifficulty, nakamoto.RuleMedianTime,
		nakamoto.RuleWork, nakamoto.RuleChainID, nakamoto.RuleAuxPoWEarly, nakamoto.RuleAuxPoWCoinbaseIndex,
		nakamoto.RuleAuxPoWParentChainID, nakamoto.RuleAuxPoWChainBranch, nakamoto.RuleAuxPoWCoinbaseBranch,
		nakamoto.RuleAuxPoWRootMissing, nakamoto.RuleAuxPoWMarkerRepeated, nakamoto.RuleAuxPoWMarkerPosition,
		nakamoto.RuleAuxPoWRootOffset, nakamoto.RuleAuxPoWScriptShort, nakamoto.RuleAuxPoWChainIndex, nakamoto.RuleAuxPoWWork)
}

// No test can mine at a main network's difficulty, but it can change the state
// that a real header follows.
func TestMutatedStatesGetTheVerdictOfStep(t *testing.T) {
	d, outcomes := newRandom(), agreement{}
	for _, c := range []struct {
		network *nakamoto.Network
		file    string
		height  uint32
	}{{nakamoto.Dogecoin, dogecoin2025, 5610353}, {nakamoto.Bitcoin, bitcoin2021, 687456}} {
		// Without the real headers the whole test must skip, since it ends by counting outcomes.
		start, headers := realHeaders(t, c.network, c.file, c.height)
		t.Run(c.network.Name(), func(t *testing.T) {
			for range rounds(40) {
				s, h := start, headers[0]
				oneOf(d,
					func() { s.Times[d.IntN(2)] += d.near(0, 10) },
					func() { s.PeriodStart += d.near(0, 3) },
					func() { s.PeriodBits = 1 },
					func() { s.Bits += d.near(0, 1) },
					func() {
						s.Height = oneOf(d, s.Height+1, s.Height-bitcoinPeriod, 371_336, 5_049_999, 5_050_000, 200_000)
					},
					func() { copy(s.Times[2:], slices.Repeat([]uint32{d.near(uint32(h.Timestamp.Unix()), 1)}, 6)) },
					func() { new(big.Int).Lsh(big.NewInt(1), d.UintN(128)).FillBytes(s.ChainWork[:]) },
				)()
				_, err := c.network.Step(s, h, anyTime)
				outcomes.require(t, newRun(c.network, s, h), h, err)
			}
		})
	}
	outcomes.requireSeen(t, "accepted", "out of bounds", nakamoto.RuleDifficulty, nakamoto.RuleMedianTime, nakamoto.RuleCheckpoint)
}
