package types

import (
	"bytes"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/pkg/rangetree"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
)

// maxBranch is the depth of a tree with 2^32 leaves, which no height or transaction index exceeds.
const maxBranch = 32

// ParseHash decodes a hash of a tree. The error names the field.
func ParseHash(field string, raw []byte) (rangetree.Hash, error) {
	hash, err := modkit.ParseHash(raw)
	return hash, malformed(field, err)
}

func parseBranch[H ~[32]byte](field string, raw [][]byte) ([]H, error) {
	hashes, err := modkit.ParseHashes[H](raw, maxBranch)
	return hashes, malformed(field, err)
}

func malformed(field string, cause error) error {
	if cause == nil {
		return nil
	}
	return ErrMalformed.Wrapf("%s: %v", field, cause)
}

// Parse decodes the state and its siblings. The error names the field.
func (p StateProof) Parse(field string) (nakamoto.State, []rangetree.Hash, error) {
	state, err := ParseState(field, p.State)
	if err != nil {
		return nakamoto.State{}, nil, err
	}
	siblings, err := parseBranch[rangetree.Hash](field, p.Siblings)
	return state, siblings, err
}

// Open checks that the segment covers one or more heights after the given state and reveals its
// last leaf, and returns that state and the root. The error names the field.
func (s Segment) Open(field string, after nakamoto.State) (nakamoto.State, rangetree.Node, error) {
	root, err := ParseHash(field, s.Root)
	if err != nil {
		return nakamoto.State{}, rangetree.Node{}, err
	}
	last, siblings, err := s.Last.Parse(field)
	if err != nil {
		return nakamoto.State{}, rangetree.Node{}, err
	}
	if last.Height <= after.Height {
		return nakamoto.State{}, rangetree.Node{}, ErrInvalidTrace.Wrapf("the %s ends at height %d, not after %d", field, last.Height, after.Height)
	}
	node := rangetree.Node{Range: rangetree.Range{First: after.Height + 1, Last: last.Height}, Hash: root}
	if err := node.Verify(last.Height, StateLeaf(last), siblings); err != nil {
		return nakamoto.State{}, rangetree.Node{}, ErrInvalidTrace.Wrapf("the last state of the %s: %v", field, err)
	}
	return last, node, nil
}

// NewTransactionProof proves the transaction at an index of a block, given the proof that the
// block's state is in its commitment.
func NewTransactionProof(block *nakamoto.Block, index int, state StateProof) (TransactionProof, error) {
	proof, err := block.ProveTransaction(index)
	if err != nil {
		return TransactionProof{}, err
	}
	transaction, err := withoutWitness(block.Transactions[index])
	return TransactionProof{
		Block:          HeaderProof{Header: block.Header.PureBytes(), State: state},
		Transaction:    transaction,
		Index:          proof.Index,
		Branch:         challengetypes.HashBytes(proof.Branch),
		Coinbase:       proof.Coinbase,
		CoinbaseBranch: challengetypes.HashBytes(proof.CoinbaseBranch),
	}, err
}

// withoutWitness encodes the part of a transaction that its txid covers.
func withoutWitness(tx *wire.MsgTx) ([]byte, error) {
	var raw bytes.Buffer
	err := tx.SerializeNoWitness(&raw)
	return raw.Bytes(), err
}

// Parse decodes the transaction and its place in the block.
func (p TransactionProof) Parse() (*wire.MsgTx, nakamoto.TxProof, error) {
	if size := max(len(p.Transaction), len(p.Coinbase)); size > MaxSourceTxBytes {
		return nil, nakamoto.TxProof{}, ErrTooLarge.Wrapf("a transaction or coinbase has at most %d bytes, not %d", MaxSourceTxBytes, size)
	}
	tx, err := nakamoto.ParseTransaction(p.Transaction)
	if err != nil {
		return nil, nakamoto.TxProof{}, malformed("transaction", err)
	}
	proof := nakamoto.TxProof{Index: p.Index, Coinbase: p.Coinbase}
	if proof.Branch, err = parseBranch[chainhash.Hash]("branch", p.Branch); err != nil {
		return nil, nakamoto.TxProof{}, err
	}
	proof.CoinbaseBranch, err = parseBranch[chainhash.Hash]("coinbase_branch", p.CoinbaseBranch)
	return tx, proof, err
}

// Range returns the heights that the commitment covers.
func (c Commitment) Range() rangetree.Range {
	return rangetree.Range{First: c.FirstHeight, Last: c.LastHeight}
}
