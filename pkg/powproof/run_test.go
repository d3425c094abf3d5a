package powproof

import (
	"context"
	"math"
	"os"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/shareddata"
	"github.com/wowbridge/wowbridge/internal/testutil/slow"
	bp "github.com/wowbridge/wowbridge/pkg/bulletproof"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/pkg/powproof/internal/circuittest"
	"github.com/wowbridge/wowbridge/testutil/testsource"
)

const (
	anyTime      = math.MaxUint32
	dogecoin2025 = "dogecoin-mainnet-headers-5610330-5611351.txt"
	bitcoin2021  = "bitcoin-mainnet-headers-685440-687516.txt"
	// The 128 headers from here on have an empty branch of each kind.
	firstOf128 = 5610341
)

// realHeaders returns the state before a height, and so many headers from there on.
func realHeaders(t testing.TB, n *nakamoto.Network, file string, from uint32, count int) (nakamoto.State, []*nakamoto.Header) {
	t.Helper()
	lines := shareddata.Lines(t, file)
	before := int(from - lines[0].Height)
	headers := make([]*nakamoto.Header, before+count)
	for i := range headers {
		var err error
		headers[i], err = n.ParseHeader(lines[i].Raw)
		require.NoError(t, err)
	}
	start, err := n.Checkpoint(lines[0].Height, headers[:before])
	require.NoError(t, err)
	return start, headers[before:]
}

func realRun(t testing.TB, n *nakamoto.Network, file string, from uint32, count int) *Run {
	t.Helper()
	start, headers := realHeaders(t, n, file, from, count)
	run, err := NewRun(n, start, headers, anyTime)
	require.NoError(t, err)
	return run
}

func runGenerators(t testing.TB, s RunStatement) *bp.Generators {
	t.Helper()
	statement, err := s.proofStatement()
	require.NoError(t, err)
	return circuittest.Generators(t, statement)
}

func proveRun(t testing.TB, run *Run) RunProof {
	t.Helper()
	p, err := run.Prove(t.Context(), runGenerators(t, run.Statement()), nil)
	require.NoError(t, err)
	return p
}

// regtestRun returns one header that is merge-mined or plain, always the same.
func regtestRun(t testing.TB, merged bool) *Run {
	t.Helper()
	chain := testsource.New(t, nakamoto.DogecoinRegtest)
	at := chain.Network.GenesisHeader().Timestamp
	chain.MineEmpty(at, 20)
	h := chain.Draft(at).Header
	if merged {
		chain.MergeMine(h)
	} else {
		chain.Solve(h)
	}
	run, err := NewRun(chain.Network, chain.Tip(), []*nakamoto.Header{h}, anyTime)
	require.NoError(t, err)
	return run
}

// storedRunProof pins the circuit and the encoding, which are both consensus.
func storedRunProof(t testing.TB) ([]byte, RunProof) {
	t.Helper()
	const path = "testdata/run-v1.proof"
	if *update {
		raw, err := proveRun(t, regtestRun(t, true)).MarshalBinary()
		require.NoError(t, err)
		require.NoError(t, os.WriteFile(path, raw, 0o600))
	}
	raw, err := os.ReadFile(path)
	require.NoError(t, err)
	p, err := ParseRunProof(raw)
	require.NoError(t, err)
	return raw, p
}

func TestRunsOfBothCoinsVerifyInOneBatch(t *testing.T) {
	slow.Test(t)
	_, dogecoin := storedRunProof(t)
	g := runGenerators(t, dogecoin.Statement)
	run := realRun(t, nakamoto.Bitcoin, bitcoin2021, 687453, 6)

	var reports []float64
	bitcoin, err := run.Prove(t.Context(), g, func(done float64) { reports = append(reports, done) })
	require.NoError(t, err)
	require.True(t, slices.IsSorted(reports))
	require.Equal(t, 1.0, reports[len(reports)-1])
	require.NotEqual(t, bitcoin.Statement.Start.Bits, bitcoin.Statement.End.Bits, "the run must cross the retarget")
	require.Equal(t, run.States()[5], bitcoin.Statement.End)
	require.NoError(t, VerifyRuns(g, bitcoin, dogecoin))

	dogecoin.Statement.LatestTime++
	err = VerifyRuns(g, bitcoin, dogecoin)
	require.ErrorIs(t, err, bp.ErrFalse)
	require.ErrorContains(t, err, "claim 1 of the batch")
	require.ErrorIs(t, VerifyRuns(g), bp.ErrStatement)
}

// The tables of AuxPoW then have room, but no row.
func TestAPlainDogecoinHeaderProves(t *testing.T) {
	slow.Test(t)
	p := proveRun(t, regtestRun(t, false))
	require.NoError(t, VerifyRuns(runGenerators(t, p.Statement), p))
}

func TestTheLongestRunsOfRealHeadersProve(t *testing.T) {
	slow.LongTest(t)
	_, headers := realHeaders(t, nakamoto.Dogecoin, dogecoin2025, firstOf128, MaxRunHeaders)
	require.True(t, slices.ContainsFunc(headers, func(h *nakamoto.Header) bool { return len(h.AuxPoW.CoinbaseBranch) == 0 }))
	require.True(t, slices.ContainsFunc(headers, func(h *nakamoto.Header) bool { return len(h.AuxPoW.ChainBranch) == 0 }))

	dogecoin := proveRun(t, realRun(t, nakamoto.Dogecoin, dogecoin2025, firstOf128, MaxRunHeaders))
	bitcoin := proveRun(t, realRun(t, nakamoto.Bitcoin, bitcoin2021, 687389, MaxRunHeaders))
	require.NoError(t, VerifyRuns(runGenerators(t, dogecoin.Statement), dogecoin, bitcoin))

	raw, err := dogecoin.MarshalBinary()
	require.NoError(t, err)
	rawHeaders := 0
	for _, h := range headers {
		rawHeaders += len(h.Bytes())
	}
	require.Less(t, len(raw), min(48_000, rawHeaders/2))
}

func TestNewRunNamesTheHeaderAtFault(t *testing.T) {
	n := nakamoto.Dogecoin
	requireFault := func(err error, height uint64, cause error) {
		t.Helper()
		var bad *HeaderError
		require.ErrorAs(t, err, &bad)
		require.Equal(t, height, bad.Height)
		require.ErrorIs(t, err, cause)
	}
	start, headers := realHeaders(t, n, dogecoin2025, firstOf128, 3)
	_, err := NewRun(n, start, headers, headers[0].Timestamp.Unix())
	requireFault(err, firstOf128+1, nakamoto.RuleFutureTime)

	headers[2].AuxPoW.Parent.Nonce++
	_, err = NewRun(n, start, headers, anyTime)
	requireFault(err, firstOf128+2, nakamoto.RuleAuxPoWWork)
	require.ErrorContains(t, err, "header at height 5610343: rule auxpow-proof-of-work")

	n = nakamoto.DogecoinTestnet
	start, headers = realHeaders(t, n, "dogecoin-testnet-headers-1032797-1032809.txt", 1032808, 1)
	_, err = NewRun(n, start, headers, anyTime)
	requireFault(err, 1032808, ErrOutOfBounds)
	require.EqualError(t, CheckBounds(n, start, headers[0]), "outside the bounds of a proof: proofs do not cover dogecoin-testnet")

	for _, headers := range [][]*nakamoto.Header{nil, {nil}, slices.Repeat(headers, MaxRunHeaders+1)} {
		_, err = NewRun(n, start, headers, anyTime)
		require.ErrorIs(t, err, bp.ErrStatement)
	}
	require.ErrorIs(t, CheckBounds(nil, start, nil), ErrOutOfBounds)
}

func TestProvingARunCanBeCancelled(t *testing.T) {
	run := regtestRun(t, true)
	g := runGenerators(t, run.Statement())
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	for range 2 { // while proving, and then before the witness is made
		_, err := run.Prove(ctx, g, func(float64) { cancel() })
		require.ErrorIs(t, err, context.Canceled)
	}
}
