package nakamoto

import (
	"slices"
	"testing"

	"github.com/btcsuite/btcd/blockchain"
	"github.com/btcsuite/btcd/btcutil"
	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/wire"
	"github.com/stretchr/testify/require"
)

// sampleTransactions returns a coinbase and count-1 distinct spends.
func sampleTransactions(count int) []*wire.MsgTx {
	txs := []*wire.MsgTx{coinbaseTx([]byte("a coinbase"))}
	for i := 1; i < count; i++ {
		tx := coinbaseTx([]byte("a signature"))
		tx.TxIn[0].PreviousOutPoint = wire.OutPoint{Hash: chainhash.Hash{1}, Index: uint32(i)}
		txs = append(txs, tx)
	}
	return txs
}

func blockOf(txs []*wire.MsgTx) *Block {
	block := &Block{Header: BitcoinRegtest.GenesisHeader(), Transactions: txs}
	block.Header.MerkleRoot, _ = MerkleRoot(txs)
	return block
}

func prove(t *testing.T, block *Block, index int) TxProof {
	t.Helper()
	proof, err := block.ProveTransaction(index)
	require.NoError(t, err)
	require.NoError(t, VerifyTransaction(block.Header.MerkleRoot, block.Transactions[index], proof))
	return proof
}

func TestExactlyOneIndexVerifiesForEachLeaf(t *testing.T) {
	for count := 1; count <= 33; count++ {
		block := blockOf(sampleTransactions(count))
		var wrapped []*btcutil.Tx
		for _, tx := range block.Transactions {
			wrapped = append(wrapped, btcutil.NewTx(tx))
		}
		require.Equal(t, blockchain.CalcMerkleRoot(wrapped, false), block.Header.MerkleRoot)

		for leaf, tx := range block.Transactions {
			proof := prove(t, block, leaf)
			claims := []uint32{1<<31 | uint32(leaf)}
			for index := range uint32(2) << len(proof.Branch) {
				claims = append(claims, index)
			}
			for _, proof.Index = range claims {
				err := VerifyTransaction(block.Header.MerkleRoot, tx, proof)
				require.Equal(t, int(proof.Index) == leaf, err == nil, "leaf %d of %d at index %d", leaf, count, proof.Index)
			}
		}
	}
}

// plant returns a 64-byte transaction whose second half is the id of a forged one.
func plant(t *testing.T) (planted, forged *wire.MsgTx, firstHalf chainhash.Hash) {
	t.Helper()
	forged = sampleTransactions(2)[1]
	forged.TxOut[0].Value = 1_000_000 * unitsPerCoin
	// Counting up from 0, this is the first lock time for which bytes 9, 14 and 23 of
	// the id read as an empty input script, one output and a 4-byte output script.
	forged.LockTime = 4_488_261
	id := forged.TxHash()
	firstHalf = chainhash.Hash{0: 1, 4: 1, 5: 0xaa} // the version, one input, and what it spends
	planted, err := ParseTransaction(slices.Concat(firstHalf[:], id[:]))
	require.NoError(t, err)
	return planted, forged, firstHalf
}

func TestForgeryBelowA64ByteTransactionIsRefused(t *testing.T) {
	planted, forged, firstHalf := plant(t)
	txs := sampleTransactions(4)
	txs[2] = planted
	block := blockOf(txs)
	root := block.Header.MerkleRoot
	honest := prove(t, block, 2) // the planted one is real, and may be a theft

	forgery := honest
	forgery.Index, forgery.Branch = 2<<1|1, slices.Concat([]chainhash.Hash{firstHalf}, honest.Branch)
	require.Equal(t, root, FoldBranch(forged.TxHash(), forgery.Branch, forgery.Index), "a bare branch is fooled")
	require.ErrorContains(t, VerifyTransaction(root, forged, forgery), "at depth 3 but the coinbase at 2")

	forgery.CoinbaseBranch = slices.Concat(honest.CoinbaseBranch, []chainhash.Hash{{}})
	require.ErrorContains(t, VerifyTransaction(root, forged, forgery), "coinbase branch does not lead")

	forgery.Coinbase, forgery.CoinbaseBranch = withoutWitness(forged), forgery.Branch
	require.ErrorContains(t, VerifyTransaction(root, forged, forgery), "is not one")
}

func TestCoinbaseMustBeATrueOneAtIndexZero(t *testing.T) {
	txs := sampleTransactions(4)
	txs[0], txs[1] = txs[1], txs[0]
	block := blockOf(txs)
	proof, err := block.ProveTransaction(3)
	require.NoError(t, err)
	require.ErrorContains(t, VerifyTransaction(block.Header.MerkleRoot, txs[3], proof), "is not one")

	proof.Coinbase, proof.CoinbaseBranch = withoutWitness(txs[1]), newTree(txs).branch(1)
	require.ErrorContains(t, VerifyTransaction(block.Header.MerkleRoot, txs[3], proof), "coinbase branch does not lead")
}

func TestInnerNodeCannotPoseAsTheCoinbase(t *testing.T) {
	block := blockOf(sampleTransactions(4))
	proof := prove(t, block, 0)
	left, right := block.Transactions[0].TxHash(), block.Transactions[1].TxHash()
	proof.Coinbase = slices.Concat(left[:], right[:])
	proof.Branch, proof.CoinbaseBranch = proof.Branch[1:], proof.CoinbaseBranch[1:]
	require.Equal(t, block.Header.MerkleRoot, FoldBranch(chainhash.DoubleHashH(proof.Coinbase), proof.CoinbaseBranch, 0))
	require.ErrorIs(t, verifyCoinbase(block.Header.MerkleRoot, proof), ErrProof)
}

func TestMinerCannotHideABlockBehindA64ByteCoinbase(t *testing.T) {
	txs := sampleTransactions(3)
	txs[0] = coinbaseTx([]byte{3, 0x80, 0x8d, 0x5b}) // its height and nothing else
	require.Len(t, prove(t, blockOf(txs), 2).Coinbase, 64)
}

func TestBadProofsNameTheCause(t *testing.T) {
	txs := sampleTransactions(5)
	txs[0].TxIn[0].Witness = wire.TxWitness{make([]byte, 32)}
	block := blockOf(txs)
	for cause, change := range map[string]func(*TxProof){
		"more than 32":              func(p *TxProof) { p.Branch = make([]chainhash.Hash, 33) },
		"has no index 12":           func(p *TxProof) { p.Index = 12 },
		"pads the tree":             func(p *TxProof) { p.Index = 6 },
		"lead from the transaction": func(p *TxProof) { p.Branch[2][0]++ },
		"malformed transaction":     func(p *TxProof) { p.Coinbase = nil },
		"without its witness":       func(p *TxProof) { p.Coinbase = appendTransaction(nil, txs[0]) },
	} {
		proof := prove(t, block, 4)
		change(&proof)
		err := VerifyTransaction(block.Header.MerkleRoot, txs[4], proof)
		require.ErrorIs(t, err, ErrProof)
		require.ErrorContains(t, err, cause)
	}
}

func TestNoProofIsMadeFromABlockThatIsNotItsHeaders(t *testing.T) {
	txs := sampleTransactions(6)
	block := blockOf(txs)
	for _, index := range []int{-1, 6} {
		_, err := block.ProveTransaction(index)
		require.ErrorIs(t, err, ErrProof)
	}

	repeated := slices.Concat(txs, txs[4:])
	root, mutated := MerkleRoot(repeated)
	require.Equal(t, block.Header.MerkleRoot, root)
	require.True(t, mutated)
	for _, block.Transactions = range [][]*wire.MsgTx{repeated, txs[:5], nil} {
		_, err := block.ProveTransaction(0)
		require.ErrorIs(t, err, ErrProof)
	}
}
