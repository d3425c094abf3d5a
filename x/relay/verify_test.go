package relay_test

import (
	"bytes"
	"slices"
	"testing"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/wire"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/pkg/rangetree"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	"github.com/wowbridge/wowbridge/x/relay/types"
)

func askHeader(t *testing.T, w *testpeg.World, proof types.HeaderProof) *types.QueryVerifyHeaderResponse {
	t.Helper()
	res, err := w.RelayQuery.VerifyHeader(t.Context(), &types.QueryVerifyHeaderRequest{RelayId: w.RelayID, Proof: proof})
	require.NoError(t, err)
	return res
}

func askTransaction(t *testing.T, w *testpeg.World, proof types.TransactionProof) *types.QueryVerifyTransactionResponse {
	t.Helper()
	res, err := w.RelayQuery.VerifyTransaction(t.Context(), &types.QueryVerifyTransactionRequest{RelayId: w.RelayID, Proof: proof})
	require.NoError(t, err)
	return res
}

func TestOnlyAcceptedCommitmentsAreInTheHistory(t *testing.T) {
	w := newWorld(t, 14)
	first := rangetree.Range{First: 1, Last: 6}
	end := w.Submit(w.SubmitMsg(0, 6, 8))
	require.Contains(t, askHeader(t, w, w.ProveHeaderIn(first, 3)).Reason, "not relayed yet")
	w.Reach(end)
	w.Reach(w.Submit(w.SubmitMsg(6, 12, 14)))

	for height := uint32(1); height <= 12; height++ {
		res := askHeader(t, w, w.ProveHeader(height))
		require.True(t, res.InHistory, res.Reason)
		require.Equal(t, w.Source.State(height).Hash.String(), res.Block.Hash)
	}

	otherHeader := w.ProveHeader(3)
	otherHeader.Header = w.ProveHeader(4).Header
	checkpoint := types.HeaderProof{Header: w.Source.Network.GenesisHeader().PureBytes(), State: types.StateProof{State: w.Source.Checkpoint().Bytes()}}
	for reason, proof := range map[string]types.HeaderProof{
		"not relayed yet":          w.ProveHeaderIn(rangetree.Range{First: 13, Last: 14}, 13),
		"does not lead":            onFork(w, 2, 4).ProveHeaderIn(first, 3),
		"the header is block":      otherHeader,
		"not after the checkpoint": checkpoint,
	} {
		res := askHeader(t, w, proof)
		require.False(t, res.InHistory)
		require.Contains(t, res.Reason, reason)
	}

	proof := w.ProveHeader(3)
	w.CreateRelay(w.RelayParams)
	require.False(t, askHeader(t, w, proof).InHistory, "each relay has its own history")
}

func TestAMalformedProofIsAnErrorAndNoVerdict(t *testing.T) {
	w := newWorld(t, 2)
	tx := w.Send(w.ToNewAddress(1))
	for _, c := range []flaw[types.TransactionProof]{
		{types.ErrMalformed, "transaction", func(p *types.TransactionProof) { *p = types.TransactionProof{} }},
		{types.ErrMalformed, "transaction", func(p *types.TransactionProof) { p.Transaction = append(p.Transaction, 0) }},
		{types.ErrMalformed, "branch", func(p *types.TransactionProof) { p.Branch[0] = nil }},
		{types.ErrMalformed, "coinbase_branch", func(p *types.TransactionProof) { p.CoinbaseBranch = slices.Repeat(p.Branch, 33) }},
		{types.ErrMalformed, "header", func(p *types.TransactionProof) { p.Block.Header = nil }},
		{types.ErrMalformed, "state", func(p *types.TransactionProof) { p.Block.State.State = nil }},
	} {
		proof := w.Prove(tx)
		c.spoil(&proof)
		_, err := w.RelayQuery.VerifyTransaction(t.Context(), &types.QueryVerifyTransactionRequest{RelayId: 1, Proof: proof})
		require.ErrorIs(t, err, c.want)
		require.ErrorContains(t, err, c.phrase)
	}
}

func TestATransactionProvesAtExactlyOneIndex(t *testing.T) {
	w := newWorld(t, 0, onBitcoin)
	var txs []*wire.MsgTx
	for range 33 {
		w.Mine(txs...)
		txs = append(txs, w.Source.Fund(w.ToNewAddress(1)))
	}
	w.RelayAll()
	ctx := w.Context()
	for height := uint32(1); height <= 33; height++ {
		block, state := w.Source.Block(height), w.ProveHeader(height).State
		for leaf, tx := range block.Transactions {
			proof, err := types.NewTransactionProof(block, leaf, state)
			require.NoError(t, err)
			require.Equal(t, tx.TxHash().String(), askTransaction(t, w, proof).Txid)
			// A wrong index can only hold if it differs in a bit that the branch ignores or that pads the tree.
			for bit := range 32 {
				if bit <= len(proof.Branch) || bit == 31 {
					proof.Index = uint32(leaf) ^ 1<<bit
					_, _, err := w.App.RelayKeeper.VerifyTransaction(ctx, w.RelayID, proof)
					require.ErrorIs(t, err, types.ErrNotInHistory, "leaf %d of %d at index %d", leaf, height, proof.Index)
				}
			}
		}
	}
}

func TestACommittedStateProvesOnlyAtItsOwnHeight(t *testing.T) {
	w := newWorld(t, 8, onBitcoin)
	// A cheat commits to the state of height 2 at position 3 as well.
	leaves := make([]rangetree.Hash, 6)
	for i, height := range []uint32{1, 2, 2, 4, 5, 6} {
		leaves[i] = types.StateLeaf(w.Source.State(height))
	}
	tree, err := rangetree.New(1, leaves)
	require.NoError(t, err)
	prove := func(position, height uint32) types.StateProof {
		siblings, err := tree.Prove(tree.Range(), position)
		require.NoError(t, err)
		proof := types.StateProof{State: w.Source.State(height).Bytes()}
		for _, sibling := range siblings {
			proof.Siblings = append(proof.Siblings, sibling[:])
		}
		return proof
	}
	root, err := tree.Root(tree.Range())
	require.NoError(t, err)
	msg := w.SubmitMsg(0, 6, 8)
	msg.Commitment = types.Segment{Root: root[:], Last: prove(6, 6)}
	w.Reach(w.Submit(msg))

	header := w.Source.Block(2).Header.PureBytes()
	require.EqualValues(t, 2, askHeader(t, w, types.HeaderProof{Header: header, State: prove(3, 2)}).Block.Height)
	moved := w.Source.State(2)
	moved.Height = 3
	proof := prove(3, 2)
	proof.State = moved.Bytes()
	require.False(t, askHeader(t, w, types.HeaderProof{Header: header, State: proof}).InHistory)
}

func TestAForgeryBelowA64ByteTransactionIsNotInTheHistory(t *testing.T) {
	w := newWorld(t, 0)
	forged := &wire.MsgTx{
		Version: 1,
		TxIn:    []*wire.TxIn{wire.NewTxIn(&wire.OutPoint{Hash: chainhash.Hash{1}, Index: 1}, []byte("a signature"), nil)},
		TxOut:   []*wire.TxOut{wire.NewTxOut(1_000_000*testpeg.DOGE, nil)},
		// With this lock time the txid reads as the second half of a transaction.
		LockTime: 4_488_261,
	}
	firstHalf, txid := chainhash.Hash{0: 1, 4: 1, 5: 0xaa}, forged.TxHash()
	planted, err := nakamoto.ParseTransaction(slices.Concat(firstHalf[:], txid[:]))
	require.NoError(t, err)
	w.Mine(planted)
	proof := w.Prove(planted)
	require.True(t, askTransaction(t, w, proof).InHistory)

	var raw bytes.Buffer
	require.NoError(t, forged.Serialize(&raw))
	block := w.Source.Block(1)
	require.Equal(t, block.Header.MerkleRoot,
		nakamoto.FoldBranch(txid, []chainhash.Hash{firstHalf, block.Transactions[0].TxHash()}, 3), "a bare branch is fooled")
	proof.Transaction, proof.Index, proof.Branch = raw.Bytes(), 3, [][]byte{firstHalf[:], proof.Branch[0]}
	require.Contains(t, askTransaction(t, w, proof).Reason, "at depth 2 but the coinbase at 1")
	proof.Coinbase, proof.CoinbaseBranch = proof.Transaction, proof.Branch
	require.Contains(t, askTransaction(t, w, proof).Reason, "is not one")
}
