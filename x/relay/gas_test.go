package relay_test

import (
	"slices"
	"testing"
	"time"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/wire"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/cputime"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
	"github.com/wowbridge/wowbridge/x/relay/keeper"
	"github.com/wowbridge/wowbridge/x/relay/types"
)

// submissionGas returns the gas of a whole transaction that submits an unproven trace of that many
// blocks, the last two of them its witness.
func submissionGas(tb testing.TB, blocks uint32) float64 {
	tb.Helper()
	w := testpeg.New(tb, onBitcoin)
	w.MineEmpty(int(blocks))
	return float64(w.MustDeliver(w.Relayer, w.SubmitMsg(0, blocks-2, blocks)).GasUsed)
}

func TestSubmittingTenThousandBlocksCostsLittleMoreThanTen(t *testing.T) {
	t.Parallel()
	require.LessOrEqual(t, submissionGas(t, 10_000)/submissionGas(t, 10), 1.5)
}

func BenchmarkSubmissionGas(b *testing.B) {
	var short, long float64
	for b.Loop() {
		short, long = submissionGas(b, 10), submissionGas(b, 10_000)
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(short, "gas-10")
	b.ReportMetric(long, "gas-10000")
	b.ReportMetric(long/short, "long/short")
}

// deepestProof mines a block whose tree is 32 deep, and proves its coinbase.
func deepestProof(w *testpeg.World) types.TransactionProof {
	block, branch := w.Source.Draft(w.Now()), make([]chainhash.Hash, 32)
	proof, err := types.NewTransactionProof(block, 0, types.StateProof{})
	require.NoError(w.T, err)
	block.Header.MerkleRoot = nakamoto.FoldBranch(block.Header.MerkleRoot, branch, 0)
	w.Source.Solve(block.Header)
	w.Source.Append(block)
	height := w.Source.Height()
	w.RelayAll()
	proof.Block, proof.Branch, proof.CoinbaseBranch = w.ProveHeader(height), challengetypes.HashBytes(branch), challengetypes.HashBytes(branch)
	return proof
}

// BenchmarkGas gives the CPU time of what 30,000 gas buys of each kind of work. The aim is at most 1 U.
// The 10 gas for each byte of a transaction are left out, and witness items alone need them.
func BenchmarkGas(b *testing.B) {
	measure := func(name string, w *testpeg.World, repeats int, work func(sdk.Context) error) {
		b.Run(name, func(b *testing.B) {
			once := w.Context()
			require.NoError(b, work(once))
			cputime.ReportInU(b, repeats*int(once.GasMeter().GasConsumed())/30_000, func() {
				for range repeats {
					require.NoError(b, work(w.Context()))
				}
			})
		})
	}
	headers := func(name string, w *testpeg.World, count uint32) {
		base := w.Source.Checkpoint().Height
		msg := w.EvidenceMsg(base+1, base+count)
		measure(name, w, int(100/count+1), func(ctx sdk.Context) error {
			_, err := keeper.NewMsgServer(w.App.RelayKeeper).AddEvidence(ctx, msg)
			return err
		})
	}
	source := realSource(b, types.MaxEvidenceHeaders)
	w := testpeg.New(b, testpeg.WithSource(source), testpeg.WithApp(testapp.WithGenesisTime(time.Unix(int64(source.Tip().Time()), 0))))
	headers("one-dogecoin-header", w, 1)
	headers("dogecoin-headers", w, types.MaxEvidenceHeaders)
	w = testpeg.New(b, onBitcoin)
	w.MineEmpty(types.MaxEvidenceHeaders)
	headers("bitcoin-headers", w, types.MaxEvidenceHeaders)

	transaction := func(name string, repeats int, proof types.TransactionProof) {
		measure(name, w, repeats, func(ctx sdk.Context) error {
			_, _, err := w.App.RelayKeeper.VerifyTransaction(ctx, w.RelayID, proof)
			return err
		})
	}
	transaction("merkle-proof", 200, deepestProof(w))
	transaction("smallest-outputs", 1, w.Prove(w.Send(slices.Repeat([]*wire.TxOut{{}}, 110_000)...)))
	tx := w.Send(w.ToNewAddress(1))
	proof := w.Prove(tx)
	proof.Transaction = withWitness(b, tx, make(wire.TxWitness, 1_000_000))
	transaction("smallest-witness-items", 1, proof)
}
