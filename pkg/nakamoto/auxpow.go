package nakamoto

import (
	"bytes"
	"encoding/binary"
	"slices"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/wire"
)

const (
	mergedMiningMarker    = "\xfa\xbe\x6d\x6d"
	maxChainBranch        = 30
	maxUnmarkedRootOffset = 20
)

// AuxPoW shows that the work on a block of another chain, the parent, was also
// spent on a Dogecoin block. The Dogecoin block's hash is a leaf of the chain
// tree, whose root is in the parent's coinbase, which is in the parent.
type AuxPoW struct {
	// Coinbase is the parent's first transaction. It must not be nil.
	Coinbase *wire.MsgTx
	// ParentHash means nothing. Nodes never check it, and miners fill it as they
	// please. It is kept so that a header encodes as it was received.
	ParentHash chainhash.Hash
	// CoinbaseBranch and CoinbaseIndex lead from Coinbase to Parent.MerkleRoot.
	CoinbaseBranch []chainhash.Hash
	CoinbaseIndex  int32
	// ChainBranch and ChainIndex lead from the block hash to the chain root.
	ChainBranch []chainhash.Hash
	ChainIndex  int32
	// Parent is the header that carries the work.
	Parent wire.BlockHeader
}

// ExpectedChainIndex returns the only slot that a chain may take in a chain tree
// of the given depth. With a choice of slots, one parent could pay for several
// rival blocks.
func ExpectedChainIndex(nonce uint32, chainID int32, depth int) int32 {
	step := func(x uint32) uint32 { return x*1103515245 + 12345 }
	return int32(step(step(nonce)+uint32(chainID)) & (treeSize(depth) - 1))
}

// AuxPoWCommitment returns what a miner puts in the parent's coinbase script:
// the marker, the root of a chain tree of the given depth, its size and the nonce.
func AuxPoWCommitment(chainRoot chainhash.Hash, depth int, nonce uint32) []byte {
	slices.Reverse(chainRoot[:])
	script := append([]byte(mergedMiningMarker), chainRoot[:]...)
	script = binary.LittleEndian.AppendUint32(script, treeSize(depth))
	return binary.LittleEndian.AppendUint32(script, nonce)
}

func treeSize(depth int) uint32 { return 1 << uint(depth) }

// headerSize returns what a header with this AuxPoW adds to the size of its block.
// The coinbase's witness does not count.
func (aux *AuxPoW) headerSize() int {
	size := 2*wire.MaxBlockHeaderPayload + aux.Coinbase.SerializeSizeStripped() + chainhash.HashSize
	for _, hashes := range []int{len(aux.CoinbaseBranch), len(aux.ChainBranch)} {
		size += wire.VarIntSerializeSize(uint64(hashes)) + hashes*chainhash.HashSize + 4 // and an index
	}
	return size
}

// checkAuxPoW checks that the parent commits to h, but not the parent's work.
func (n *Network) checkAuxPoW(h *Header) error {
	aux, depth := h.AuxPoW, len(h.AuxPoW.ChainBranch)
	switch {
	case aux.CoinbaseIndex != 0:
		return RuleAuxPoWCoinbaseIndex.errorf("the coinbase index is %d, not 0", aux.CoinbaseIndex)
	case !n.anyChainID && chainID(aux.Parent.Version) == chainID(h.Version):
		return RuleAuxPoWParentChainID.errorf("the parent has the block's own chain id, %d", chainID(h.Version))
	case depth > maxChainBranch:
		return RuleAuxPoWChainBranch.errorf("the chain branch has %d hashes, more than %d", depth, maxChainBranch)
	case aux.Coinbase == nil || len(aux.Coinbase.TxIn) == 0:
		return RuleAuxPoWCoinbaseInput.errorf("the parent's coinbase has no input")
	case aux.headerSize() > n.maxBlockSize:
		return RuleAuxPoWSize.errorf("the header has %d bytes, more than a whole block may", aux.headerSize())
	case FoldBranch(aux.Coinbase.TxHash(), aux.CoinbaseBranch, 0) != aux.Parent.MerkleRoot:
		return RuleAuxPoWCoinbaseBranch.errorf("the coinbase branch does not lead to the parent's Merkle root")
	}

	root := FoldBranch(blockHash(&h.BlockHeader), aux.ChainBranch, uint32(aux.ChainIndex))
	size, nonce, err := findCommitment(aux.Coinbase.TxIn[0].SignatureScript, root)
	if err != nil {
		return err
	}
	if size != treeSize(depth) {
		return RuleAuxPoWTreeSize.errorf("the tree size is %d, but the chain branch implies %d", size, treeSize(depth))
	}
	if want := ExpectedChainIndex(nonce, chainID(h.Version), depth); aux.ChainIndex != want {
		return RuleAuxPoWChainIndex.errorf("the chain index is %d, not %d", aux.ChainIndex, want)
	}
	return nil
}

// findCommitment returns the tree size and nonce that follow the chain root in a
// coinbase script. The rules on position leave room for one root only.
func findCommitment(script []byte, root chainhash.Hash) (size, nonce uint32, err error) {
	slices.Reverse(root[:])
	beforeRoot, afterRoot, found := bytes.Cut(script, root[:])
	marker := []byte(mergedMiningMarker)
	switch markers := bytes.Count(script, marker); {
	case !found:
		return 0, 0, RuleAuxPoWRootMissing.errorf("the parent's coinbase does not commit to this block")
	case markers > 1:
		return 0, 0, RuleAuxPoWMarkerRepeated.errorf("the coinbase script has %d merged-mining markers", markers)
	case markers == 1 && !bytes.HasSuffix(beforeRoot, marker):
		return 0, 0, RuleAuxPoWMarkerPosition.errorf("the chain root does not start where the marker ends")
	case markers == 0 && len(beforeRoot) > maxUnmarkedRootOffset:
		return 0, 0, RuleAuxPoWRootOffset.errorf("the chain root has no marker and starts at offset %d, past %d",
			len(beforeRoot), maxUnmarkedRootOffset)
	case len(afterRoot) < 8:
		return 0, 0, RuleAuxPoWScriptShort.errorf("%d bytes follow the chain root, too few for a size and a nonce",
			len(afterRoot))
	}
	return binary.LittleEndian.Uint32(afterRoot), binary.LittleEndian.Uint32(afterRoot[4:]), nil
}
