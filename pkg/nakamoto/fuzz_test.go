package nakamoto

import (
	"bytes"
	"encoding/binary"
	"slices"
	"testing"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/stretchr/testify/require"
)

// nodesAccept is the rule for a parent's coinbase script, by offsets as Dogecoin Core has it.
func nodesAccept(script, root []byte, depth int, index, chain int32) bool {
	marker := []byte(mergedMiningMarker)
	markerAt, rootAt := bytes.Index(script, marker), bytes.Index(script, root)
	switch {
	case depth > 30, rootAt < 0, markerAt < 0 && rootAt > 20, len(script) < rootAt+40:
		return false
	case markerAt >= 0 && (markerAt+4 != rootAt || bytes.Contains(script[markerAt+1:], marker)):
		return false
	}
	size, slot := binary.LittleEndian.Uint32(script[rootAt+32:]), binary.LittleEndian.Uint32(script[rootAt+36:])
	slot = (slot*1103515245+12345+uint32(chain))*1103515245 + 12345
	return size == 1<<depth && index == int32(slot%size)
}

// No search would hit on a true chain root, so it is given one and chooses all that lies around it.
func FuzzAuxPoW(f *testing.F) {
	n := easy(Dogecoin)
	header := child(f, n, steadyState(n, 6_000_000), tipTime+1)
	header.Version |= auxPoWFlag
	for _, depth := range []int{0, 3, 30, 31} {
		commitment := AuxPoWCommitment(chainhash.Hash{}, depth, 7)
		for _, before := range [][]byte{commitment[:4], make([]byte, 20), make([]byte, 21)} {
			f.Add(before, commitment[36:], uint8(depth), ExpectedChainIndex(7, chainID(header.Version), depth))
		}
	}
	f.Fuzz(func(t *testing.T, before, after []byte, depth uint8, index int32) {
		aux := &AuxPoW{ChainBranch: make([]chainhash.Hash, depth), ChainIndex: index, Parent: n.GenesisHeader().BlockHeader}
		root := FoldBranch(header.BlockHash(), aux.ChainBranch, uint32(index))
		slices.Reverse(root[:])
		script := slices.Concat(before, root[:], after)
		aux.Coinbase = coinbaseTx(script)
		aux.Parent.MerkleRoot = aux.Coinbase.TxHash()
		h, err := n.ParseHeader((&Header{BlockHeader: header.BlockHeader, AuxPoW: aux}).Bytes())
		require.NoError(t, err)

		want := nodesAccept(script, root[:], int(depth), index, chainID(h.Version)) && len(h.Bytes()) <= n.maxBlockSize
		err = n.checkAuxPoW(h)
		require.Equal(t, want, err == nil, "%v", err)
		h.Nonce++
		require.ErrorAs(t, n.checkAuxPoW(h), new(*RuleError), "it pays for one block only")
	})
}

func joinHashes(hashes []chainhash.Hash) (raw []byte) {
	for _, hash := range hashes {
		raw = append(raw, hash[:]...)
	}
	return raw
}

func splitHashes(raw []byte) (hashes []chainhash.Hash) {
	for ; len(raw) >= chainhash.HashSize; raw = raw[chainhash.HashSize:] {
		hashes = append(hashes, chainhash.Hash(raw))
	}
	return hashes
}

func FuzzVerifyTransaction(f *testing.F) {
	var blocks []*Block
	for size, count := range []int{1, 2, 5, 11} {
		block := blockOf(sampleTransactions(count))
		blocks = append(blocks, block)
		for index, tx := range block.Transactions {
			proof, err := block.ProveTransaction(index)
			require.NoError(f, err)
			f.Add(uint8(size), withoutWitness(tx), proof.Index, joinHashes(proof.Branch), proof.Coinbase, joinHashes(proof.CoinbaseBranch))
		}
	}
	f.Fuzz(func(t *testing.T, size uint8, rawTx []byte, index uint32, branch, coinbase, coinbaseBranch []byte) {
		tx, err := ParseTransaction(rawTx)
		if err != nil {
			return
		}
		block := blocks[int(size)%len(blocks)]
		offered := TxProof{Index: index, Branch: splitHashes(branch), Coinbase: coinbase, CoinbaseBranch: splitHashes(coinbaseBranch)}
		if err := VerifyTransaction(block.Header.MerkleRoot, tx, offered); err != nil {
			require.ErrorIs(t, err, ErrProof)
			return
		}
		require.Equal(t, prove(t, block, int(index)), offered, "a transaction has one proof")
		require.Equal(t, block.Transactions[index].TxHash(), tx.TxHash())
	})
}
