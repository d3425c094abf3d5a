package headercircuit

import (
	"bytes"
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

const (
	rootNotFound  = "auxpow: channel scan balances"
	strayMarker   = "script byte: channel marker end balances"
	brokenBranch  = "auxpow: channel branch balances"
	missedTarget  = "header: work hash meets the target holds"
	oldVersion    = "header: version is current holds"
	brokenChain   = "header: channel state balances"
	wrongChainID  = "header: chain id holds"
	wrongRootSpot = "auxpow: channel root start balances"
)

func script(parts func(commitment []byte) [][]byte) func(*recipe) {
	return func(r *recipe) { r.script = func(c []byte) []byte { return slices.Concat(parts(c)...) } }
}

func unmarkedAt(offset int) func(*recipe) {
	return script(func(c []byte) [][]byte { return [][]byte{make([]byte, offset), c[4:]} })
}

func treeSize(size byte) func(*recipe) {
	return script(func(c []byte) [][]byte { return [][]byte{c[:36], {size, 0, 0, 0}, c[40:]} })
}

func version(v int32) func(*recipe) { return func(r *recipe) { r.header.Version = v } }

func afterMedian(seconds int64) func(*recipe) {
	return func(r *recipe) { r.header.Timestamp = time.Unix(int64(r.start.MedianTime())+seconds, 0) }
}

func bitcoin(change func(*recipe)) func(*recipe) {
	return func(r *recipe) {
		*r = valid(nakamoto.BitcoinRegtest, r.start)
		change(r)
	}
}

func TestEachRuleHasAConstraint(t *testing.T) {
	for name, c := range map[string]struct {
		change func(*recipe)
		rule   nakamoto.Rule
		fault  string
	}{
		"work that overflows": {
			func(r *recipe) { copy(r.start.ChainWork[:], bytes.Repeat([]byte{0xff}, 16)) },
			nakamoto.RuleState, "header: sum of work holds",
		},
		"another parent":      {func(r *recipe) { r.header.PrevBlock[31] ^= 1 }, nakamoto.RuleLink, brokenChain},
		"an old version":      {version(0x00620103), nakamoto.RuleVersion, oldVersion},
		"a negative version":  {bitcoin(version(-1)), nakamoto.RuleVersion, oldVersion},
		"another chain id":    {version(0x00630104), nakamoto.RuleChainID, wrongChainID},
		"a negative chain id": {version(-0x7f9dfefc), nakamoto.RuleChainID, wrongChainID},
		"a legacy version":    {version(2), nakamoto.RuleLegacyVersion, wrongChainID},
		"early merged mining": {func(r *recipe) { r.start.Height = 18 }, nakamoto.RuleAuxPoWEarly, "header: merged mining has begun holds"},
		"a negative target":   {func(r *recipe) { r.header.Bits |= 1 << 23 }, nakamoto.RuleTarget, "header: bits are unchanged holds"},
		"other bits":          {func(r *recipe) { r.header.Bits-- }, nakamoto.RuleDifficulty, "header: bits are unchanged holds"},
		"the median time":     {afterMedian(0), nakamoto.RuleMedianTime, "header: after the median time holds"},

		"too little work":               {func(r *recipe) { r.header.Version, r.missTarget = 0x00620004, true }, nakamoto.RuleWork, missedTarget},
		"too little work on Bitcoin":    {bitcoin(func(r *recipe) { r.missTarget = true }), nakamoto.RuleWork, missedTarget},
		"too little work in the parent": {func(r *recipe) { r.missTarget = true }, nakamoto.RuleAuxPoWWork, missedTarget},

		"a parent of the same chain": {
			func(r *recipe) { r.parentVersion = 0x00620000 },
			nakamoto.RuleAuxPoWParentChainID, "auxpow: the parent is of another chain holds",
		},
		"a second transaction": {func(r *recipe) { r.coinbaseIndex = 1 }, nakamoto.RuleAuxPoWCoinbaseIndex, brokenBranch},
		"another Merkle root": {
			func(r *recipe) { r.after = func(aux *nakamoto.AuxPoW) { aux.Parent.MerkleRoot[0] ^= 1 } },
			nakamoto.RuleAuxPoWCoinbaseBranch, brokenBranch,
		},
		"a chain branch of 31": {func(r *recipe) { r.chainDepth = 31 }, nakamoto.RuleAuxPoWChainBranch, brokenBranch},
		"another slot":         {func(r *recipe) { r.slotShift = 2 }, nakamoto.RuleAuxPoWChainIndex, brokenBranch},
		"another tree size":    {treeSize(8), nakamoto.RuleAuxPoWTreeSize, brokenBranch},
		"a tree size of 5":     {treeSize(5), nakamoto.RuleAuxPoWTreeSize, brokenBranch},
		"a tree size of 0":     {treeSize(0), nakamoto.RuleAuxPoWTreeSize, "auxpow: slot remainder holds"},
		"another root": {
			script(func(c []byte) [][]byte { return [][]byte{c[:35], {^c[35]}, c[36:]} }),
			nakamoto.RuleAuxPoWRootMissing, rootNotFound,
		},
		"a root in an output": {
			func(r *recipe) {
				r.before = func(aux *nakamoto.AuxPoW) {
					in := aux.Coinbase.TxIn[0]
					in.SignatureScript, aux.Coinbase.TxOut[0].PkScript = bytes.Repeat([]byte{1}, 50), in.SignatureScript
				}
			},
			nakamoto.RuleAuxPoWRootMissing, rootNotFound,
		},
		"a marker at the very end": {
			script(func(c []byte) [][]byte { return [][]byte{c, c[:4]} }), nakamoto.RuleAuxPoWMarkerRepeated, strayMarker,
		},
		"a marker at the very start": {
			script(func(c []byte) [][]byte { return [][]byte{c[:4], c} }), nakamoto.RuleAuxPoWMarkerRepeated, strayMarker,
		},
		"a gap after the marker": {
			script(func(c []byte) [][]byte { return [][]byte{c[:4], {0}, c[4:]} }),
			nakamoto.RuleAuxPoWMarkerPosition, "auxpow: channel marker end balances",
		},
		"the root before its marker too": {
			script(func(c []byte) [][]byte { return [][]byte{c[4:], c} }),
			nakamoto.RuleAuxPoWMarkerPosition, "auxpow: channel marker end balances",
		},
		"an unmarked root at 21": {unmarkedAt(21), nakamoto.RuleAuxPoWRootOffset, "auxpow: an unmarked root starts early holds"},
		"a short nonce": {
			script(func(c []byte) [][]byte { return [][]byte{c[:43]} }),
			nakamoto.RuleAuxPoWScriptShort, "auxpow: size and nonce are in the script holds",
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := valid(nakamoto.DogecoinRegtest, steadyState(2000))
			c.change(&r)
			_, err := r.network.Step(r.start, r.mine(), anyTime)
			require.ErrorIs(t, err, c.rule)
			require.Equal(t, c.fault, judge(t, r.run()))
		})
	}
}

func TestValidHeadersAtTheEdgesAreAccepted(t *testing.T) {
	for name, change := range map[string]func(*recipe){
		"no AuxPoW":                    version(0x00620004),
		"unknown version bits":         version(0x0062ffff),
		"the flag's bit on Bitcoin":    bitcoin(version(0x7fffffff)),
		"the first merge-mined height": func(r *recipe) { r.start.Height = 19 },
		"the last height":              func(r *recipe) { r.start.Height = 1<<32 - 2 },
		"just after the median":        afterMedian(1),
		"the last time":                func(r *recipe) { r.header.Timestamp = time.Unix(anyTime, 0) },
		"the most work": func(r *recipe) {
			copy(r.start.ChainWork[:], append(bytes.Repeat([]byte{0xff}, 15), 0xfd))
		},
		"empty branches and no outputs": func(r *recipe) { r.chainDepth, r.coinbaseDepth, r.outputs = 0, 0, nil },
		"an unmarked root at 0":         unmarkedAt(0),
		"an unmarked root at 20":        unmarkedAt(20),
		"the root again":                script(func(c []byte) [][]byte { return [][]byte{c, c[4:]} }),
		"a marker in an output": func(r *recipe) {
			r.before = func(aux *nakamoto.AuxPoW) { aux.Coinbase.TxOut[0].PkScript = []byte(marker) }
		},
		"a marker that runs into the sequence": func(r *recipe) {
			script(func(c []byte) [][]byte { return [][]byte{c, c[:3]} })(r)
			r.before = func(aux *nakamoto.AuxPoW) { aux.Coinbase.TxIn[0].Sequence = uint32(marker[3]) }
		},
		"a witness": func(r *recipe) {
			r.before = func(aux *nakamoto.AuxPoW) { aux.Coinbase.TxIn[0].Witness = [][]byte{make([]byte, 5000)} }
		},
		"every bound at once": atTheBounds,
	} {
		t.Run(name, func(t *testing.T) {
			r := valid(nakamoto.DogecoinRegtest, steadyState(2000))
			change(&r)
			h := r.mine()
			want, err := r.network.Step(r.start, h, anyTime)
			require.NoError(t, err)
			require.NoError(t, CheckBounds(r.network, r.start, h))
			require.Equal(t, want, r.run().Blocks[0].after)
			require.Empty(t, judge(t, r.run()))
		})
	}
}

// atTheBounds gives a coinbase of 2047 bytes, with as many outputs as fit beside
// the longest scripts.
func atTheBounds(r *recipe) {
	r.chainDepth, r.coinbaseDepth, r.nonce = maxBranch, maxBranch, 1<<32-1
	script(func(c []byte) [][]byte { return [][]byte{make([]byte, maxCount-len(c)), c} })(r)
	r.outputs = append(make([]int, 163), 7, maxCount)
}

// The padding of SHA-256 takes another form at 55, 56, 63 and 64 bytes.
func TestCoinbasesOfEveryLengthInABlock(t *testing.T) {
	var headers []*nakamoto.Header
	start := steadyState(2000)
	for state, size := start, 0; size <= blockBytes; size++ {
		r := valid(nakamoto.DogecoinRegtest, state)
		r.outputs, r.chainDepth, r.coinbaseDepth = []int{size}, 0, 0
		headers, state = append(headers, r.mine()), r.run().Blocks[0].after
	}
	require.Empty(t, judge(t, newRun(nakamoto.DogecoinRegtest, start, headers...)))
}

// The scan's window starts as zeros, which must not pass for the start of a root.
func TestZerosBeforeTheScriptAreNoPartOfARoot(t *testing.T) {
	r := valid(nakamoto.DogecoinRegtest, steadyState(2000))
	for r.chainDepth = 0; r.header.BlockHash()[hashBytes-1] != 0; {
		r.header.Nonce++
	}
	script(func(c []byte) [][]byte { return [][]byte{c[5:36], c} })(&r)
	_, err := r.network.Step(r.start, r.mine(), anyTime)
	require.NoError(t, err)
	require.Empty(t, judge(t, r.run()))
}

func TestLeastVersionsAreThoseOfStep(t *testing.T) {
	for _, r := range networks {
		heights := []uint32{400_000, 1<<32 - 1}
		for _, from := range r.versionHeights {
			heights = append(heights, from-1, from)
		}
		for _, height := range heights {
			start := r.network.Genesis()
			start.Height = height - 1
			for base := range int32(6) {
				h := &nakamoto.Header{BlockHeader: valid(r.network, start).header}
				h.Version = r.network.BlockVersion(height, false)&^0xff | base
				_, err := r.network.Step(start, h, anyTime)
				require.Equal(t, errors.Is(err, nakamoto.RuleVersion), uint64(base) < r.contextOf(start, 0).leastVersion,
					"version %d at height %d of %s", base, height, r.network.Name())
			}
		}
	}
}
