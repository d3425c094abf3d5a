package relay_test

import (
	"bytes"
	"errors"
	"os"
	"slices"
	"testing"
	"time"

	abci "github.com/cometbft/cometbft/abci/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/chain/generators"
	bp "github.com/wowbridge/wowbridge/pkg/bulletproof"
	"github.com/wowbridge/wowbridge/pkg/powproof"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	"github.com/wowbridge/wowbridge/x/relay/types"
)

// provedWorld returns a Bitcoin world and two proofs of its blocks. It counts each time that the
// node sets about verifying.
func provedWorld(t *testing.T) (w *testpeg.World, proofs [][]byte, verified *int) {
	t.Helper()
	verified = new(int)
	w = newWorld(t, 20, onBitcoin, withGenerators(func() (*bp.Generators, error) {
		*verified++
		return generators.All()
	}))
	return w, [][]byte{w.Bulletproof(13, 17), w.Bulletproof(18, 20)}, verified
}

func withGenerators(load func() (*bp.Generators, error)) testpeg.Option {
	return testpeg.WithApp(testapp.WithNode(app.Options{Generators: load}))
}

// dogecoinProof is of one merge-mined header of dogecoin-regtest.
func dogecoinProof(t testing.TB) []byte {
	t.Helper()
	raw, err := os.ReadFile("../../pkg/powproof/testdata/run-v1.proof")
	require.NoError(t, err)
	return raw
}

// edited returns a well-formed proof with a change.
func edited(t *testing.T, raw []byte, edit func(*powproof.RunProof)) []byte {
	t.Helper()
	proof, err := powproof.ParseRunProof(raw)
	require.NoError(t, err)
	edit(&proof)
	raw, err = proof.MarshalBinary()
	require.NoError(t, err)
	return raw
}

func withNoPoints(p *powproof.RunProof) { p.Proof = bytes.Repeat([]byte{0xff}, len(p.Proof)) }

func TestProofsBecomeTheEvidenceThatTheirHeadersWould(t *testing.T) {
	w, proofs, verified := provedWorld(t)
	raw := w.OnChain(w.ExportImport())
	w.NextBlock(0)
	result := w.MustDeliver(w.Relayer, w.ProofsMsg(proofs...))
	require.Equal(t, 1, *verified, "they are one batch")
	raw.MustDeliver(raw.Relayer, raw.EvidenceMsg(13, 17), raw.EvidenceMsg(18, 20))

	ids := testapp.Response[*types.MsgAddEvidenceResponse](t, result).EvidenceIds
	require.Len(t, ids, 2)
	require.Len(t, testapp.Events[*types.EventEvidenceAdded](t, result), 2)
	for _, id := range ids {
		request := &types.QueryEvidenceRequest{RelayId: w.RelayID, EvidenceId: id}
		got, err := w.RelayQuery.Evidence(t.Context(), request)
		require.NoError(t, err)
		want, err := raw.RelayQuery.Evidence(t.Context(), request)
		require.NoError(t, err)
		require.Equal(t, want, got)
	}
}

func TestAProofOfMergedMiningIsTaken(t *testing.T) {
	w := newWorld(t, 0)
	w.MustDeliver(w.Relayer, w.ProofsMsg(dogecoinProof(t)))
}

func TestAProofServesNoOtherStatement(t *testing.T) {
	w, proofs, _ := provedWorld(t)
	for name, edit := range map[string]func(*powproof.RunStatement){
		"start":       func(s *powproof.RunStatement) { s.Start.Hash[0] ^= 1 },
		"end":         func(s *powproof.RunStatement) { s.End.ChainWork[len(s.End.ChainWork)-1]++ },
		"latest time": func(s *powproof.RunStatement) { s.LatestTime-- },
		"node":        func(s *powproof.RunStatement) { s.Nodes[1].Hash[0] ^= 1 },
		"height": func(s *powproof.RunStatement) {
			s.Start.Height, s.End.Height = s.Start.Height+32, s.End.Height+32
			for i := range s.Nodes {
				s.Nodes[i].First, s.Nodes[i].Last = s.Nodes[i].First+32, s.Nodes[i].Last+32
			}
		},
	} {
		// One false proof spoils its batch, and Deliver checks that nothing is kept.
		_, err := w.Deliver(w.Relayer, w.ProofsMsg(proofs[1], edited(t, proofs[0], func(p *powproof.RunProof) { edit(&p.Statement) })))
		require.ErrorIs(t, err, types.ErrFalseProof, name)
	}
	w.RequireRefused(types.ErrMalformedProof, w.Relayer, w.ProofsMsg(edited(t, proofs[0], withNoPoints)))
}

func TestUnfitProofsAreRefusedBeforeTheyCostMuch(t *testing.T) {
	w, proofs, verified := provedWorld(t)
	w.AddEvidence(17, 20)
	good := proofs[0]
	for _, flaw := range []flaw[types.MsgAddEvidence]{
		{types.ErrWrongNetwork, "dogecoin-regtest", func(m *types.MsgAddEvidence) { m.Proofs[0] = dogecoinProof(t) }},
		{types.ErrFutureTime, "proof 0 holds time", func(m *types.MsgAddEvidence) { m.LatestTime = int64(w.Source.State(17).Time()) - 1 }},
		{types.ErrFutureTime, "host's time", func(m *types.MsgAddEvidence) { m.LatestTime += 60 }},
		{types.ErrMalformedProof, "proof 0", func(m *types.MsgAddEvidence) { m.Proofs[0] = nil }},
		{types.ErrMalformedProof, "bytes", func(m *types.MsgAddEvidence) { m.Proofs[0] = good[:len(good)-1] }},
		{types.ErrMalformedProof, "bytes", func(m *types.MsgAddEvidence) { m.Proofs[0] = append(slices.Clone(good), 0) }},
		{types.ErrTooLarge, "bytes", func(m *types.MsgAddEvidence) { m.Proofs[0] = make([]byte, types.MaxProofBytes+1) }},
		{types.ErrTooLarge, "at most 8", func(m *types.MsgAddEvidence) { m.Proofs = slices.Repeat(m.Proofs, 9) }},
		{types.ErrMalformed, "same run", func(m *types.MsgAddEvidence) { m.Proofs = append(m.Proofs, good) }},
		{types.ErrMalformed, "cannot also have a start or headers", func(m *types.MsgAddEvidence) { m.Headers = w.Source.Headers(13, 17) }},
		{types.ErrMalformed, "cannot also have a start or headers", func(m *types.MsgAddEvidence) { m.Start = w.Source.State(12).Bytes() }},
		{types.ErrEvidenceExists, "cite it", func(m *types.MsgAddEvidence) { m.Proofs = proofs }},
	} {
		msg := w.ProofsMsg(good)
		flaw.spoil(msg)
		result, err := w.Deliver(w.Relayer, msg)
		require.ErrorIs(t, err, flaw.want, flaw.phrase)
		require.ErrorContains(t, err, flaw.phrase)
		require.Less(t, result.GasUsed, int64(2_000_000), flaw.phrase)
	}
	require.Zero(t, *verified)
}

func TestNoProofIsVerifiedUnpaid(t *testing.T) {
	w, proofs, verified := provedWorld(t)
	tx := testapp.NewTx(w.Relayer, w.ProofsMsg(edited(t, proofs[0], func(p *powproof.RunProof) { p.Statement.LatestTime-- })))
	simulated, _, err := w.App.Simulate(w.Encode(tx))
	require.NoError(t, err)
	checked, err := w.App.CheckTx(&abci.RequestCheckTx{Tx: w.Encode(tx)})
	require.NoError(t, err)
	require.True(t, checked.IsOK(), checked.Log)

	tx.Gas = simulated.GasUsed * 99 / 100
	require.ErrorIs(t, w.DeliverBlock(tx)[0].Err, sdkerrors.ErrOutOfGas)
	require.Zero(t, *verified)

	tx.Gas = simulated.GasUsed
	refused := w.DeliverBlock(tx)[0]
	require.ErrorIs(t, refused.Err, types.ErrFalseProof)
	require.InEpsilon(t, simulated.GasUsed, refused.GasUsed, 0.01, "a false proof costs what a true one does")
	require.Equal(t, 1, *verified)
}

func TestANodeThatCannotVerifyFailsTheBlock(t *testing.T) {
	for cause, load := range map[error]func() (*bp.Generators, error){
		os.ErrInvalid:    func() (*bp.Generators, error) { return nil, os.ErrInvalid },
		bp.ErrGenerators: func() (*bp.Generators, error) { return new(bp.Generators), nil },
	} {
		w := testpeg.New(t, withGenerators(load))
		tx := w.Encode(testapp.NewTx(w.Relayer, w.ProofsMsg(dogecoinProof(t))))
		_, err := w.App.FinalizeBlock(&abci.RequestFinalizeBlock{Height: w.Height() + 1, Time: w.Now(), Txs: [][]byte{tx}})
		require.ErrorIs(t, err, cause)
		require.ErrorContains(t, err, "this node cannot verify proofs")
	}
}

func TestANodeMakesBlocksWhileItLoadsAndHaltsIfThatFails(t *testing.T) {
	outcome := make(chan error)
	w := newWorld(t, 0, withGenerators(func() (*bp.Generators, error) { return nil, <-outcome }))
	w.App.RelayKeeper.PrepareVerifier()
	w.NextBlock(time.Second)
	_, err := w.RelayQuery.TryProof(t.Context(), &types.QueryTryProofRequest{RelayId: w.RelayID, Proof: dogecoinProof(t)})
	require.ErrorIs(t, err, types.ErrBusy)

	outcome <- os.ErrInvalid
	require.Eventually(t, func() bool { return w.App.RelayKeeper.Fault() != nil }, time.Minute, time.Millisecond)
	_, err = w.App.FinalizeBlock(&abci.RequestFinalizeBlock{Height: w.Height() + 1, Time: w.Now()})
	require.ErrorIs(t, err, os.ErrInvalid)
}

func TestTryingAProofStoresNothingAndIsRationed(t *testing.T) {
	w, proofs, _ := provedWorld(t)
	try := func(proof []byte) (*types.QueryTryProofResponse, error) {
		return w.RelayQuery.TryProof(t.Context(), &types.QueryTryProofRequest{RelayId: w.RelayID, Proof: proof})
	}
	res, err := try(proofs[0])
	require.NoError(t, err)
	added := w.MustDeliver(w.Relayer, w.ProofsMsg(proofs[0]))
	id := testapp.Response[*types.MsgAddEvidenceResponse](t, added).EvidenceIds[0]
	require.Equal(t, &types.QueryTryProofResponse{Valid: true, EvidenceId: id, FirstHeight: 13, LastHeight: 17, Gas: res.Gas}, res)
	require.InEpsilon(t, added.GasUsed, res.Gas, 0.01)

	res, err = try(edited(t, proofs[0], func(p *powproof.RunProof) { p.Statement.LatestTime-- }))
	require.NoError(t, err)
	require.False(t, res.Valid)
	require.Contains(t, res.Reason, types.ErrFalseProof.Error())
	_, err = try(dogecoinProof(t))
	require.ErrorIs(t, err, types.ErrWrongNetwork)

	// Each of these takes a millisecond, and uses up seconds of the ration.
	junk := edited(t, proofs[0], withNoPoints)
	for range 1000 {
		_, err = try(junk)
		if !errors.Is(err, types.ErrMalformedProof) {
			break
		}
	}
	require.ErrorIs(t, err, types.ErrBusy)
}
