package nakamoto

import (
	"fmt"

	"github.com/btcsuite/btcd/blockchain"
	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/wire"
)

// maxProofDepth is the deepest tree that a 32-bit index can address.
const maxProofDepth = 32

// TxProof shows that a transaction is in a block, and where.
//
// A branch alone does not. The tree hashes leaves and inner nodes alike, so a
// 64-byte transaction can pose as a node with a forged transaction below it. The
// coinbase and its branch fix the depth at which the leaves lie.
type TxProof struct {
	// Index is the transaction's position in the block.
	Index uint32
	// Branch holds its siblings, from the leaves up.
	Branch []chainhash.Hash
	// Coinbase is the block's first transaction, without its witness.
	Coinbase []byte
	// CoinbaseBranch holds the coinbase's siblings, from the leaves up.
	CoinbaseBranch []chainhash.Hash
}

// FoldBranch returns the root that a branch leads to from the leaf at index.
// Bits of index beyond the branch are ignored, so this alone proves no position.
func FoldBranch(leaf chainhash.Hash, branch []chainhash.Hash, index uint32) chainhash.Hash {
	node := leaf
	for i := range branch {
		if index&1 == 0 {
			node = hashPair(&node, &branch[i])
		} else {
			node = hashPair(&branch[i], &node)
		}
		index >>= 1
	}
	return node
}

// hashPair is btcd's HashMerkleBranches without its allocations.
func hashPair(left, right *chainhash.Hash) chainhash.Hash {
	var pair [2 * chainhash.HashSize]byte
	copy(pair[:], left[:])
	copy(pair[chainhash.HashSize:], right[:])
	return chainhash.DoubleHashH(pair[:])
}

// MerkleRoot returns the root of the transactions' tree, or zero if there are
// none. mutated reports that two equal hashes are paired: a shorter list may
// have the same root, and nodes refuse such a block.
func MerkleRoot(txs []*wire.MsgTx) (root chainhash.Hash, mutated bool) {
	if len(txs) == 0 {
		return chainhash.Hash{}, false
	}
	t := newTree(txs)
	return t.root(), t.mutated
}

// ProveTransaction returns the proof for the transaction at index. It fails, with
// [ErrProof], if the block's transactions are not those of its header.
func (b *Block) ProveTransaction(index int) (TxProof, error) {
	if index < 0 || index >= len(b.Transactions) {
		return TxProof{}, fmt.Errorf("%w: the block has %d transactions, so none at index %d",
			ErrProof, len(b.Transactions), index)
	}
	t := newTree(b.Transactions)
	if t.mutated || t.root() != b.Header.MerkleRoot {
		return TxProof{}, fmt.Errorf("%w: the block's transactions are not those of its header", ErrProof)
	}
	return TxProof{
		Index:          uint32(index),
		Branch:         t.branch(index),
		Coinbase:       withoutWitness(b.Transactions[0]),
		CoinbaseBranch: t.branch(0),
	}, nil
}

// VerifyTransaction checks that tx is in the block with the given Merkle root, at
// proof.Index. In a valid block exactly one index holds for each transaction.
// Errors wrap [ErrProof].
func VerifyTransaction(merkleRoot chainhash.Hash, tx *wire.MsgTx, proof TxProof) error {
	depth := len(proof.Branch)
	switch {
	case depth > maxProofDepth:
		return fmt.Errorf("%w: the branch has %d hashes, more than %d", ErrProof, depth, maxProofDepth)
	case depth != len(proof.CoinbaseBranch):
		return fmt.Errorf("%w: the transaction is at depth %d but the coinbase at %d",
			ErrProof, depth, len(proof.CoinbaseBranch))
	case proof.Index>>depth != 0:
		return fmt.Errorf("%w: a tree of depth %d has no index %d", ErrProof, depth, proof.Index)
	}
	if err := verifyCoinbase(merkleRoot, proof); err != nil {
		return err
	}
	node := tx.TxHash()
	for level, sibling := range proof.Branch {
		side := proof.Index >> level & 1
		if side == 1 && sibling == node {
			return fmt.Errorf("%w: index %d lies in the copy that pads the tree", ErrProof, proof.Index)
		}
		node = FoldBranch(node, proof.Branch[level:level+1], side)
	}
	if node != merkleRoot {
		return fmt.Errorf("%w: the branch does not lead from the transaction to the Merkle root", ErrProof)
	}
	return nil
}

// verifyCoinbase checks that the coinbase branch starts at a true leaf.
//
// A coinbase cannot be confused with an inner node, even at 64 bytes: its single
// null input fixes 28 of its first 32 bytes, and nobody can find a hash like that
// to be the node's left child. So no size is refused. If one were, a miner could
// choose it and make every transaction of the block unprovable.
func verifyCoinbase(merkleRoot chainhash.Hash, proof TxProof) error {
	coinbase, err := ParseTransaction(proof.Coinbase)
	switch {
	case err != nil:
		return fmt.Errorf("%w: coinbase: %w", ErrProof, err)
	case !blockchain.IsCoinBaseTx(coinbase):
		return fmt.Errorf("%w: the transaction given as the coinbase is not one", ErrProof)
	case coinbase.SerializeSizeStripped() != len(proof.Coinbase):
		return fmt.Errorf("%w: the coinbase must come without its witness", ErrProof)
	case FoldBranch(chainhash.DoubleHashH(proof.Coinbase), proof.CoinbaseBranch, 0) != merkleRoot:
		return fmt.Errorf("%w: the coinbase branch does not lead to the Merkle root", ErrProof)
	}
	return nil
}

// tree is a Merkle tree of one or more transactions, by level from the leaves up.
// The last node of an odd level is paired with itself.
type tree struct {
	levels  [][]chainhash.Hash
	mutated bool
}

func newTree(txs []*wire.MsgTx) tree {
	level := make([]chainhash.Hash, len(txs))
	for i, tx := range txs {
		level[i] = tx.TxHash()
	}
	t := tree{levels: [][]chainhash.Hash{level}}
	for len(level) > 1 {
		parents := make([]chainhash.Hash, (len(level)+1)/2)
		for i := range parents {
			left, right := 2*i, min(2*i+1, len(level)-1)
			t.mutated = t.mutated || (left != right && level[left] == level[right])
			parents[i] = hashPair(&level[left], &level[right])
		}
		level = parents
		t.levels = append(t.levels, level)
	}
	return t
}

func (t tree) root() chainhash.Hash { return t.levels[len(t.levels)-1][0] }

func (t tree) branch(index int) []chainhash.Hash {
	var branch []chainhash.Hash
	for _, level := range t.levels[:len(t.levels)-1] {
		branch = append(branch, level[min(index^1, len(level)-1)])
		index /= 2
	}
	return branch
}
