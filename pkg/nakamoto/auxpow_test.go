package nakamoto

import (
	"bytes"
	"slices"
	"testing"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/wire"
	"github.com/stretchr/testify/require"
)

func TestMinedAuxPoWBreakingOneRuleGetsThatRulesError(t *testing.T) {
	marker := []byte(mergedMiningMarker)
	padding := func(size int) []byte { return make([]byte, size) }
	script := func(parts func(c []byte) [][]byte) mergeMining {
		return mergeMining{depth: 3, script: func(c []byte) []byte { return slices.Concat(parts(c)...) }}
	}
	before := func(change func(*AuxPoW)) mergeMining { return mergeMining{depth: 3, before: change} }

	for name, c := range map[string]struct {
		mining mergeMining
		want   Rule
	}{
		"no chain branch":       {mergeMining{}, ""},
		"30 chain hashes":       {mergeMining{depth: 30}, ""},
		"31 chain hashes":       {mergeMining{depth: 31}, RuleAuxPoWChainBranch},
		"wrong slot":            {mergeMining{depth: 3, slotShift: 1}, RuleAuxPoWChainIndex},
		"surplus slot bit":      {mergeMining{depth: 3, slotShift: 8}, RuleAuxPoWChainIndex},
		"negative slot":         {mergeMining{depth: 3, slotShift: -8}, RuleAuxPoWChainIndex},
		"coinbase not in block": {mergeMining{after: func(a *AuxPoW) { a.Coinbase.LockTime++ }}, RuleAuxPoWCoinbaseBranch},

		"coinbase at index 1": {before(func(a *AuxPoW) { a.CoinbaseIndex = 1 }), RuleAuxPoWCoinbaseIndex},
		"coinbase at index 4": {before(func(a *AuxPoW) { a.CoinbaseIndex = 4 }), RuleAuxPoWCoinbaseIndex},
		"Dogecoin parent":     {before(func(a *AuxPoW) { a.Parent.Version = 0x620004 }), RuleAuxPoWParentChainID},
		"no inputs":           {before(func(a *AuxPoW) { a.Coinbase = wire.NewMsgTx(1) }), RuleAuxPoWCoinbaseInput},
		"no outputs":          {before(func(a *AuxPoW) { a.Coinbase.TxOut = nil }), ""},
		"no true coinbase":    {before(func(a *AuxPoW) { a.Coinbase.TxIn[0].PreviousOutPoint.Index = 0 }), ""},
		"no coinbase branch":  {before(func(a *AuxPoW) { a.CoinbaseBranch = nil }), ""},
		"300 coinbase hashes": {before(func(a *AuxPoW) { a.CoinbaseBranch = make([]chainhash.Hash, 300) }), ""},
		"a witness":           {before(func(a *AuxPoW) { a.Coinbase.TxIn[0].Witness = [][]byte{{1}} }), ""},
		"another block's root": {
			before(func(a *AuxPoW) { a.Coinbase.TxIn[0].SignatureScript[4]++ }), RuleAuxPoWRootMissing,
		},
		"root in the second input": {
			before(func(a *AuxPoW) { a.Coinbase.TxIn = []*wire.TxIn{{}, a.Coinbase.TxIn[0]} }), RuleAuxPoWRootMissing,
		},

		"late marker":       {script(func(c []byte) [][]byte { return [][]byte{padding(500), c} }), ""},
		"marker before too": {script(func(c []byte) [][]byte { return [][]byte{marker, c} }), RuleAuxPoWMarkerRepeated},
		"marker after too":  {script(func(c []byte) [][]byte { return [][]byte{c, marker} }), RuleAuxPoWMarkerRepeated},
		"gap after marker":  {script(func(c []byte) [][]byte { return [][]byte{marker, {0}, c[4:]} }), RuleAuxPoWMarkerPosition},
		"marker after root": {script(func(c []byte) [][]byte { return [][]byte{c[4:], marker} }), RuleAuxPoWMarkerPosition},
		"root before too":   {script(func(c []byte) [][]byte { return [][]byte{c[4:], c} }), RuleAuxPoWMarkerPosition},
		"root after too":    {script(func(c []byte) [][]byte { return [][]byte{c, c[4:]} }), ""},
		"unmarked at 20":    {script(func(c []byte) [][]byte { return [][]byte{padding(20), c[4:]} }), ""},
		"unmarked at 21":    {script(func(c []byte) [][]byte { return [][]byte{padding(21), c[4:]} }), RuleAuxPoWRootOffset},
		"nonce cut short":   {script(func(c []byte) [][]byte { return [][]byte{c[:43]} }), RuleAuxPoWScriptShort},
		"size 16, depth 3":  {script(func(c []byte) [][]byte { return [][]byte{c[:36], {16}, c[37:]} }), RuleAuxPoWTreeSize},
	} {
		t.Run(name, func(t *testing.T) {
			n := DogecoinRegtest
			s := steadyState(n, 100)
			h, err := n.ParseHeader(c.mining.mine(n, child(t, n, s, tipTime+1)).Bytes())
			require.NoError(t, err)
			requireVerdict(t, c.want, n, s, h)
		})
	}
}

func TestTestnetTakesAParentOfItsOwnChain(t *testing.T) {
	n := easy(DogecoinTestnet)
	s := steadyState(n, 6_000_000)
	mining := mergeMining{before: func(a *AuxPoW) { a.Parent.Version = 0x620004 }}
	requireVerdict(t, "", n, s, mining.mine(n, child(t, n, s, tipTime+1)))
}

func TestOnlyTheParentsWorkCountsAndAgainstTheChildsTarget(t *testing.T) {
	n := DogecoinRegtest
	s := steadyState(n, 100)
	for _, childHasWork := range []bool{true, false} {
		h := child(t, n, s, tipTime+1)
		h.Version = n.BlockVersion(101, true)
		grind(n, h, childHasWork)
		mergeMining{before: func(a *AuxPoW) { a.Parent.Bits = 0x2200ffff }}.mine(n, h) // any hash meets these bits
		requireVerdict(t, "", n, s, h)
		requireVerdict(t, RuleAuxPoWWork, n, s, grind(n, h, false))
	}
}

func TestAuxPoWComesIfAndOnlyIfFlagged(t *testing.T) {
	for _, n := range []*Network{DogecoinRegtest, BitcoinRegtest} {
		s := steadyState(n, 100)
		h := mine(n, child(t, n, s, tipTime+1))
		h.AuxPoW = &AuxPoW{}
		requireVerdict(t, RuleAuxPoWPresence, n, s, h)
	}

	n := DogecoinRegtest
	s := steadyState(n, 100)
	h := child(t, n, s, tipTime+1)
	h.Version |= auxPoWFlag
	pure, err := ParsePureHeader(mine(n, h).PureBytes())
	require.NoError(t, err)
	requireVerdict(t, RuleAuxPoWPresence, n, s, pure)

	pure.AuxPoW = &AuxPoW{}
	requireVerdict(t, RuleAuxPoWCoinbaseInput, n, s, pure)
}

func TestParentHashFieldNeverChangesTheVerdict(t *testing.T) {
	s, h := realStep(t, Dogecoin, recentHeaders, 20)
	want := requireVerdict(t, "", Dogecoin, s, h)
	workHash, reversed := Dogecoin.WorkHash(&h.AuxPoW.Parent), h.AuxPoW.Parent.BlockHash()
	slices.Reverse(reversed[:])

	for _, field := range []chainhash.Hash{{}, reversed, workHash, chainhash.HashH([]byte("noise"))} {
		h.AuxPoW.ParentHash = field
		require.Equal(t, want, requireVerdict(t, "", Dogecoin, s, h))
		h.AuxPoW.Parent.Nonce++
		requireVerdict(t, RuleAuxPoWWork, Dogecoin, s, h)
		h.AuxPoW.Parent.Nonce--
	}
}

func TestParentCoinbaseMayFillABlockAndNoMore(t *testing.T) {
	n := DogecoinRegtest
	s := steadyState(n, 100)
	build := func(scriptSize int, witness wire.TxWitness) []byte {
		return mergeMining{before: func(a *AuxPoW) {
			a.Coinbase.TxOut[0].PkScript = make([]byte, scriptSize)
			a.Coinbase.TxIn[0].Witness = witness
		}}.mine(n, child(t, n, s, tipTime+1)).Bytes()
	}
	room := n.maxBlockSize - (len(build(100_000, nil)) - 100_000)
	require.Len(t, build(room, nil), n.maxBlockSize)

	for _, c := range []struct {
		name string
		raw  []byte
		want Rule
	}{
		{"at the limit", build(room, nil), ""},
		{"one byte over", build(room+1, nil), RuleAuxPoWSize},
		{"a large witness", build(0, wire.TxWitness{make([]byte, 3_900_000)}), ""}, // only the block's weight bounds a witness
	} {
		t.Run(c.name, func(t *testing.T) {
			h, err := n.ParseHeader(c.raw)
			require.NoError(t, err)
			requireVerdict(t, c.want, n, s, h)
		})
	}
}

// Dogecoin Core takes this form. Bitcoin Core and btcd do not.
func TestParentCoinbaseMayAnnounceAWitnessAndHaveNone(t *testing.T) {
	n := DogecoinRegtest
	s := steadyState(n, 100)
	h := mergeMining{}.mine(n, child(t, n, s, tipTime+1))
	plain := withoutWitness(h.AuxPoW.Coinbase)
	lockTime := len(plain) - 4
	flagged := slices.Concat(plain[:4], []byte{0, 1}, plain[4:lockTime], []byte{0}, plain[lockTime:])

	parsed, err := n.ParseHeader(bytes.Replace(h.Bytes(), plain, flagged, 1))
	require.NoError(t, err)
	requireVerdict(t, "", n, s, parsed)
	require.Equal(t, h.Bytes(), parsed.Bytes())
}
