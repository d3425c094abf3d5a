package relay_test

import (
	"bytes"
	"testing"

	"github.com/btcsuite/btcd/wire"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/x/relay/types"
)

// withWitness encodes a transaction whose first input has that witness, which its txid does not cover.
func withWitness(tb testing.TB, tx *wire.MsgTx, witness wire.TxWitness) []byte {
	tb.Helper()
	tx = tx.Copy()
	tx.TxIn[0].Witness = witness
	var raw bytes.Buffer
	require.NoError(tb, tx.Serialize(&raw))
	return raw.Bytes()
}

func TestTheLargestTransactionAndTheDeepestTreeProve(t *testing.T) {
	w := newWorld(t, 0, onBitcoin)
	verify := func(proof types.TransactionProof) error {
		_, _, err := w.App.RelayKeeper.VerifyTransaction(w.Context(), w.RelayID, proof)
		return err
	}
	deepest := deepestProof(w)
	require.NoError(t, verify(deepest))
	deepest.Branch = append(deepest.Branch, deepest.Branch[0])
	require.ErrorContains(t, verify(deepest), "at most 32 hashes, not 33")

	tx := w.Send(w.ToNewAddress(1))
	largest := w.Prove(tx)
	const framing = 2 + 1 + 5 // the flag, the count of items and the item's length
	largest.Transaction = withWitness(t, tx, wire.TxWitness{make([]byte, types.MaxSourceTxBytes-len(largest.Transaction)-framing)})
	require.Len(t, largest.Transaction, types.MaxSourceTxBytes)
	require.NoError(t, verify(largest))
	over := make([]byte, types.MaxSourceTxBytes+1)
	require.ErrorIs(t, verify(types.TransactionProof{Transaction: over}), types.ErrTooLarge)
	require.ErrorIs(t, verify(types.TransactionProof{Coinbase: over}), types.ErrTooLarge)
}

func TestTheMostHeadersMakeOnePiece(t *testing.T) {
	w := newWorld(t, types.MaxEvidenceHeaders+1, onBitcoin)
	w.RequireRefused(types.ErrTooLarge, w.Relayer, w.EvidenceMsg(1, types.MaxEvidenceHeaders+1), "at most 1000 headers, not 1001")
	require.Len(t, w.AddEvidence(0, types.MaxEvidenceHeaders), 1)
}

func TestTheMostPiecesAreCitedAndThenExpireAHundredToABlock(t *testing.T) {
	const pieces = types.MaxCitedEvidence
	w := newWorld(t, pieces, onBitcoin)
	var shown []sdk.Msg
	submission := w.SubmitMsg(0, pieces-2, pieces)
	for height := range uint32(pieces) {
		shown = append(shown, w.EvidenceMsg(height+1, height+1))
		submission.EvidenceIds = append(submission.EvidenceIds, types.EvidenceID(w.RelayID, w.Source.State(height), w.Source.State(height+1)))
	}
	w.MustDeliver(w.Relayer, shown...)
	expiry := w.RelayParams.WindowEnd(w.Clock(), w.RelayParams.EvidenceLifetime)
	require.Less(t, w.MustDeliver(w.Relayer, submission).GasUsed, int64(app.BlockGasLimit/10))

	result := w.Reach(expiry)
	for range pieces / 100 {
		require.Len(t, testapp.Events[*types.EventEvidenceExpired](t, result), 100)
		result = w.NextBlock(0)
	}
	require.Empty(t, testapp.Events[*types.EventEvidenceExpired](t, result))
}

func TestABlockAcceptsAHundredSubmissionsAndTheNextTakesTheRest(t *testing.T) {
	w := newWorld(t, 5, onBitcoin)
	var msgs []sdk.Msg
	for i := range uint64(101) {
		relay, submission := w.CreateRelayMsg(w.RelayParams), w.SubmitMsg(0, 3, 5)
		relay.Creator, submission.RelayId = w.Relayer.String(), i+2
		msgs = append(msgs, relay, &types.MsgAddDeposit{Relayer: w.Relayer.String(), RelayId: i + 2, Amount: w.RelayParams.Deposit}, submission)
	}
	end := testapp.Response[*types.MsgSubmitResponse](t, w.MustDeliver(w.Relayer, msgs...)).WindowEnd
	require.Len(t, testapp.Events[*types.EventAccepted](t, w.Reach(end)), 100)
	require.Len(t, testapp.Events[*types.EventAccepted](t, w.NextBlock(0)), 1)
}
