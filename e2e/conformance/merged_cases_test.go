//go:build e2e

package conformance

import (
	"slices"
	"time"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

const (
	auxPoWFlag = 0x100
	ownChain   = nakamoto.DogecoinChainID << 16
)

// headerCase is one block. A valid one extends the chain.
type headerCase struct {
	name   string
	height uint32 // zero for wherever the chain has got to
	change func(*draft)
	// rule is what Step must say, and reason what dogecoind must. Both are
	// empty for a valid block.
	rule   nakamoto.Rule
	reason string
}

func (c headerCase) at(height uint32) headerCase {
	c.height = height
	return c
}

func valid(name string, change func(*draft)) headerCase {
	return headerCase{name: name, change: change}
}

func broken(name string, rule nakamoto.Rule, reason string, change func(*draft)) headerCase {
	return headerCase{name: name, change: change, rule: rule, reason: reason}
}

func version(v int32) func(*draft) { return func(d *draft) { d.Version = v } }

func bits(b uint32) func(*draft) { return func(d *draft) { d.Bits = b } }

func parent(change func(*nakamoto.AuxPoW)) func(*draft) {
	return func(d *draft) { d.beforeRoot = change }
}

func parentHash(change func(*chainhash.Hash)) func(*draft) {
	return func(d *draft) { d.afterWork = func(aux *nakamoto.AuxPoW) { change(&aux.ParentHash) } }
}

// around puts bytes before the chain root, and after the size and nonce.
func around(before, after []byte) func(*draft) {
	return func(d *draft) {
		d.script = func(root, tail []byte) []byte { return slices.Concat(before, root, tail, after) }
	}
}

func marked(layout func(root, tail []byte) []byte) func(*draft) {
	return func(d *draft) {
		d.script = func(root, tail []byte) []byte { return slices.Concat(marker, layout(root, tail)) }
	}
}

// headerCases are in order of height.
func headerCases(j *implementations) []headerCase {
	return slices.Concat(
		[]headerCase{
			valid("legacy version 1", version(1)).at(17),
			valid("legacy version 2", version(2)),
			broken("version 3 without a chain id", nakamoto.RuleChainID, "does not have our chain ID", version(3)),
			broken("AuxPoW a block early", nakamoto.RuleAuxPoWEarly, "early-auxpow-block", version(ownChain|auxPoWFlag|4)).at(19),
			broken("legacy version 1 too late", nakamoto.RuleLegacyVersion, "late-legacy-block", version(1)).at(20),
			broken("legacy version 2 too late", nakamoto.RuleLegacyVersion, "late-legacy-block", version(2)),
			valid("the first AuxPoW", func(*draft) {}).at(20),
		},
		validAuxPoWs(), brokenAuxPoWs(), contextCases(j),
		[]headerCase{
			valid("base version 2 before BIP66", version(ownChain|auxPoWFlag|2)).at(1250),
			broken("base version 2 at BIP66", nakamoto.RuleVersion, "bad-version", version(ownChain|auxPoWFlag|2)).at(1251),
			valid("base version 3 before BIP65", version(ownChain|auxPoWFlag|3)).at(1350),
			broken("base version 3 at BIP65", nakamoto.RuleVersion, "bad-version", version(ownChain|auxPoWFlag|3)).at(1351),
			broken("high bits do not raise the base version", nakamoto.RuleVersion, "bad-version", version(ownChain|0x200|auxPoWFlag|3)),
			valid("base version 255", version(ownChain|auxPoWFlag|255)),
		},
	)
}

func validAuxPoWs() []headerCase {
	return []headerCase{
		valid("no AuxPoW", version(ownChain|4)),
		valid("parent hash right", parentHash(func(*chainhash.Hash) {})),
		valid("parent hash zeroed", parentHash(func(h *chainhash.Hash) { clear(h[:]) })),
		valid("parent hash reversed", parentHash(func(h *chainhash.Hash) { slices.Reverse(h[:]) })),
		valid("parent hash unrelated", parentHash(func(h *chainhash.Hash) { *h = chainhash.HashH(h[:]) })),
		valid("segwit parent coinbase", parent(func(aux *nakamoto.AuxPoW) { aux.Coinbase.TxIn[0].Witness = wire.TxWitness{filler(32)} })),
		valid("parent coinbase without outputs", parent(func(aux *nakamoto.AuxPoW) { aux.Coinbase.TxOut = nil })),
		valid("parent coinbase that is no coinbase", parent(func(aux *nakamoto.AuxPoW) {
			aux.Coinbase.TxIn[0].PreviousOutPoint.Index, aux.Coinbase.TxOut[0].Value = 0, -1
			aux.Coinbase.AddTxIn(&wire.TxIn{SignatureScript: marker})
		})),
		valid("parent coinbase that nearly fills a block", around(marker, filler(999_000))),
		valid("parent witness larger than a block", parent(func(aux *nakamoto.AuxPoW) { aux.Coinbase.TxIn[0].Witness = wire.TxWitness{filler(1_100_000)} })),
		valid("parent with impossible bits and time", parent(func(aux *nakamoto.AuxPoW) { aux.Parent.Bits, aux.Parent.Timestamp = 0xffffffff, time.Unix(0, 0) })),
		valid("parent with the AuxPoW flag", parent(func(aux *nakamoto.AuxPoW) { aux.Parent.Version = auxPoWFlag | 4 })),
		valid("parent with a negative version", parent(func(aux *nakamoto.AuxPoW) { aux.Parent.Version = -1 })),
		valid("no marker, root first", around(nil, nil)),
		valid("no marker, root at offset 20", around(filler(20), filler(5))),
		valid("marker far into the script", around(append(filler(200), marker...), nil)),
		valid("root repeated after the tail", marked(func(root, tail []byte) []byte { return slices.Concat(root, tail, root) })),
		valid("chain branch of 1", func(d *draft) { d.chainDepth = 1 }),
		valid("chain branch of 30", func(d *draft) { d.chainDepth = 30 }),
		valid("both branches", func(d *draft) { d.chainDepth, d.coinbaseDepth = 5, 12 }),
		valid("coinbase branch of 100", func(d *draft) { d.coinbaseDepth = 100 }),
	}
}

func brokenAuxPoWs() []headerCase {
	const wrongSlot, misplaced, noRoot = "Aux POW wrong index", "not just before chain merkle root", "missing chain merkle root"
	return []headerCase{
		broken("another chain id", nakamoto.RuleChainID, "does not have our chain ID", version((ownChain+1<<16)|auxPoWFlag|4)),
		broken("no work of its own", nakamoto.RuleWork, "non-AUX proof of work failed", func(d *draft) { d.Version, d.noWork = ownChain|4, true }),
		broken("no work in the parent", nakamoto.RuleAuxPoWWork, ": AUX proof of work failed", func(d *draft) { d.noWork = true }),
		broken("work only in the parent hash field", nakamoto.RuleAuxPoWWork, ": AUX proof of work failed", func(d *draft) {
			d.noWork, d.afterWork = true, func(aux *nakamoto.AuxPoW) { aux.ParentHash = chainhash.Hash{1} }
		}),
		broken("coinbase at index 1", nakamoto.RuleAuxPoWCoinbaseIndex, "not a generate", func(d *draft) {
			d.coinbaseDepth, d.beforeRoot = 1, func(aux *nakamoto.AuxPoW) { aux.CoinbaseIndex = 1 }
		}),
		broken("parent of our own chain", nakamoto.RuleAuxPoWParentChainID, "parent has our chain ID", parent(func(aux *nakamoto.AuxPoW) { aux.Parent.Version = ownChain | 4 })),
		broken("chain branch of 31", nakamoto.RuleAuxPoWChainBranch, "branch too long", func(d *draft) { d.chainDepth = 31 }),
		broken("coinbase not in the parent", nakamoto.RuleAuxPoWCoinbaseBranch, "merkle root incorrect", func(d *draft) { d.wrongRoot = true }),
		broken("coinbase without inputs", nakamoto.RuleAuxPoWCoinbaseInput, "has no inputs", parent(func(aux *nakamoto.AuxPoW) { aux.Coinbase = &wire.MsgTx{Version: 1} })),
		broken("coinbase larger than a block", nakamoto.RuleAuxPoWSize, "bad-blk-length", around(marker, filler(1_000_000))),
		broken("another block's root", nakamoto.RuleAuxPoWRootMissing, noRoot, marked(func(_, tail []byte) []byte { return append(filler(32), tail...) })),
		broken("root not reversed", nakamoto.RuleAuxPoWRootMissing, noRoot, marked(func(root, tail []byte) []byte {
			slices.Reverse(root)
			return slices.Concat(root, tail)
		})),
		broken("root in the second input", nakamoto.RuleAuxPoWRootMissing, noRoot, parent(func(aux *nakamoto.AuxPoW) {
			aux.Coinbase.TxIn = append([]*wire.TxIn{{}}, aux.Coinbase.TxIn...)
		})),
		broken("two markers", nakamoto.RuleAuxPoWMarkerRepeated, "Multiple merged mining headers", around(marker, marker)),
		broken("a byte between marker and root", nakamoto.RuleAuxPoWMarkerPosition, misplaced, around(slices.Concat(marker, filler(1)), nil)),
		broken("marker after the root", nakamoto.RuleAuxPoWMarkerPosition, misplaced, around(nil, marker)),
		broken("marker at the second root", nakamoto.RuleAuxPoWMarkerPosition, misplaced, func(d *draft) {
			d.script = func(root, tail []byte) []byte { return slices.Concat(root, tail, marker, root, tail) }
		}),
		broken("no marker, root at offset 21", nakamoto.RuleAuxPoWRootOffset, "first 20 bytes", around(filler(21), nil)),
		broken("nonce cut short", nakamoto.RuleAuxPoWScriptShort, "missing chain merkle tree size", marked(func(root, tail []byte) []byte { return slices.Concat(root, tail[:7]) })),
		broken("wrong tree size", nakamoto.RuleAuxPoWTreeSize, "size does not match", marked(func(root, tail []byte) []byte { return slices.Concat(root, []byte{2}, tail[1:]) })),
		broken("wrong slot", nakamoto.RuleAuxPoWChainIndex, wrongSlot, func(d *draft) { d.chainDepth, d.slotOffset = 3, 1 }),
		broken("slot with a surplus bit", nakamoto.RuleAuxPoWChainIndex, wrongSlot, func(d *draft) { d.chainDepth, d.slotOffset = 3, 8 }),
	}
}

func contextCases(j *implementations) []headerCase {
	const noTarget = "AUX proof of work failed"
	afterMedian := func(seconds int64) func(*draft) {
		return func(d *draft) { d.Timestamp = time.Unix(int64(j.state.MedianTime())+seconds, 0) }
	}
	afterClock := func(lead time.Duration) func(*draft) { return func(d *draft) { d.Timestamp = j.now.Add(lead) } }
	return []headerCase{
		broken("unknown previous block", nakamoto.RuleLink, "bad-prevblk", func(d *draft) { d.PrevBlock[0]++ }),
		broken("zero target", nakamoto.RuleTarget, noTarget, bits(0x20000000)),
		broken("negative target", nakamoto.RuleTarget, noTarget, bits(0x20ffffff)),
		broken("overflowing target", nakamoto.RuleTarget, noTarget, bits(0x237fffff)),
		broken("target above the limit", nakamoto.RuleTarget, noTarget, bits(0x2100ffff)),
		broken("harder than required", nakamoto.RuleDifficulty, "bad-diffbits", bits(0x207ffffe)),
		broken("a second past two hours ahead", nakamoto.RuleFutureTime, "time-too-new", afterClock(2*time.Hour+time.Second)),
		valid("two hours ahead", afterClock(2*time.Hour)),
		broken("at the median time", nakamoto.RuleMedianTime, "time-too-old", afterMedian(0)),
		valid("just past the median, and before its parent", afterMedian(1)),
	}
}
