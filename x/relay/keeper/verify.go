package keeper

import (
	"context"

	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/pkg/rangetree"
	"github.com/wowbridge/wowbridge/x/relay/types"
)

// VerifyHeader checks that a block is in a relay's history. The error is types.ErrNotInHistory if
// the proof is well formed and does not show that, and types.ErrPaused if a backtrack or a cut puts
// the block in question.
func (k *Keeper) VerifyHeader(ctx context.Context, relayID uint64, proof types.HeaderProof) (types.Inclusion, error) {
	relay, err := k.Relay(ctx, relayID)
	if err != nil {
		return types.Inclusion{}, err
	}
	modkit.ChargeHashes(ctx, len(proof.State.Siblings)+2, "header proof")
	header, err := nakamoto.ParsePureHeader(proof.Header)
	if err != nil {
		return types.Inclusion{}, types.ErrMalformed.Wrapf("header: %v", err)
	}
	state, siblings, err := proof.State.Parse("state")
	if err != nil {
		return types.Inclusion{}, err
	}
	if hash := header.BlockHash(); hash != state.Hash {
		return types.Inclusion{}, types.ErrNotInHistory.Wrapf("the header is block %s, and the state is of block %s", hash, state.Hash)
	}
	if standing, err := k.Standing(ctx, relayID); err != nil {
		return types.Inclusion{}, err
	} else if pause := standing.Pause; pause != nil && state.Height > pause.Above {
		return types.Inclusion{}, types.ErrPaused.Wrapf("blocks above height %d may be about to be replaced", pause.Above)
	}
	commitment, err := k.commitmentAt(ctx, relay, state.Height)
	if err != nil {
		return types.Inclusion{}, err
	}
	root, err := types.ParseHash("root", commitment.Root)
	if err != nil {
		return types.Inclusion{}, err
	}
	if err := (rangetree.Node{Range: commitment.Range(), Hash: root}).Verify(state.Height, types.StateLeaf(state), siblings); err != nil {
		return types.Inclusion{}, types.ErrNotInHistory.Wrapf("block %s at height %d: %v", state.Hash, state.Height, err)
	}
	return types.Inclusion{Header: header.BlockHeader, State: state, Commitment: commitment}, nil
}

// VerifyTransaction checks that a transaction is in a relay's history, and returns it with its
// block. Errors are as for VerifyHeader. Witness data in the result is not covered by the proof.
func (k *Keeper) VerifyTransaction(ctx context.Context, relayID uint64, proof types.TransactionProof) (*wire.MsgTx, types.Inclusion, error) {
	modkit.Charge(ctx, gasPerParsedByte*uint64(len(proof.Transaction)+len(proof.Coinbase)), "transaction")
	modkit.ChargeHashes(ctx, 2*(len(proof.Branch)+len(proof.CoinbaseBranch)), "Merkle branches") // each node is hashed twice
	tx, place, err := proof.Parse()
	if err != nil {
		return nil, types.Inclusion{}, err
	}
	block, err := k.VerifyHeader(ctx, relayID, proof.Block)
	if err != nil {
		return nil, types.Inclusion{}, err
	}
	if err := nakamoto.VerifyTransaction(block.Header.MerkleRoot, tx, place); err != nil {
		return nil, types.Inclusion{}, types.ErrNotInHistory.Wrapf("transaction %s in block %s: %v", tx.TxHash(), block.State.Hash, err)
	}
	return tx, block, nil
}
