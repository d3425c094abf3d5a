package evidence_test

import (
	"context"
	"math"
	"reflect"
	"testing"
	"time"

	"github.com/btcsuite/btcd/wire"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/client/evidence"
	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/internal/source/regtest"
	"github.com/wowbridge/wowbridge/internal/source/regtest/regtesttest"
	"github.com/wowbridge/wowbridge/internal/source/rpc/rpctest"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
	"github.com/wowbridge/wowbridge/internal/testutil/slow"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

const (
	relayID       = 1
	confirmations = 3
	maxExtension  = 50
)

var hostTime = time.Date(2026, time.March, 1, 0, 0, 0, 0, time.UTC)

// rig is the assembled app with a relay that starts at the tip of an embedded network.
type rig struct {
	t       *testing.T
	app     *testapp.Chain
	queries host.Queries
	network *regtesttest.Network
	node    *countingNode
	chain   *evidence.Chain
	maxGas  int64
}

type countingNode struct {
	evidence.Node
	headers int
}

func (n *countingNode) Headers(ctx context.Context, from, to uint32) ([]*nakamoto.Header, error) {
	n.headers += int(to - from + 1)
	return n.Node.Headers(ctx, from, to)
}

func newRig(t *testing.T) *rig {
	t.Helper()
	r := &rig{t: t, app: testapp.New(t, testapp.WithGenesisTime(hostTime))}
	r.network = regtesttest.StartFunded(t, regtest.Options{Clock: func() time.Time { return hostTime }})
	r.queries, r.node = host.NewQueries(r.app.Conn()), &countingNode{Node: r.network.Client}
	r.chain = evidence.New(r.node)

	checkpoint, err := r.chain.Checkpoint(t.Context(), regtesttest.FundedHeight)
	require.NoError(t, err)
	params := relaytypes.DefaultRelayParams(nakamoto.DogecoinRegtest)
	params.Confirmations, params.Recency, params.Margin, params.MaxExtension = confirmations, 2, 1, maxExtension
	params.BlockInterval, params.HostBlockTime = time.Second, time.Second
	_, err = r.Send(t.Context(),
		&relaytypes.MsgCreateRelay{Creator: r.Address(), Network: nakamoto.DogecoinRegtest.Name(), Checkpoint: checkpoint.Bytes(), Params: params},
		&relaytypes.MsgAddDeposit{Relayer: r.Address(), RelayId: relayID, Amount: params.Deposit})
	require.NoError(t, err)
	return r
}

func (r *rig) Address() string { return r.app.Accounts[0].String() }

func (r *rig) Send(_ context.Context, msgs ...sdk.Msg) (host.Result, error) {
	result, err := r.app.Deliver(r.app.Accounts[0], msgs...)
	r.maxGas = max(r.maxGas, result.GasUsed)
	return host.Result{Responses: result.Responses}, err
}

func (r *rig) relay() relaytypes.RelayStatus {
	relay, err := r.queries.RelayStatus(r.t.Context(), relayID)
	require.NoError(r.t, err)
	return relay
}

func (r *rig) tryNext(proven bool) (evidence.Extension, error) {
	relay := r.relay()
	tip, err := nakamoto.ParseState(relay.Tip.State)
	require.NoError(r.t, err)
	run, err := r.chain.Run(r.t.Context(), tip)
	require.NoError(r.t, err)
	return run.Extension(relay, proven)
}

func (r *rig) evidence(e evidence.Extension) []evidence.Piece {
	commitment, err := r.chain.Pieces(r.t.Context(), relayID, e.Base, e.Commitment)
	require.NoError(r.t, err)
	witness, err := r.chain.Pieces(r.t.Context(), relayID, e.Last(), e.Witness)
	require.NoError(r.t, err)
	return append(commitment, witness...)
}

func (r *rig) next(proven bool) evidence.Extension {
	r.t.Helper()
	extension, err := r.tryNext(proven)
	require.NoError(r.t, err)
	return extension
}

// extend submits an extension and waits out its window.
func (r *rig) extend(extension evidence.Extension) {
	r.t.Helper()
	msg, err := extension.Submission(r.Address())
	require.NoError(r.t, err)
	if extension.Proven {
		for _, bundle := range evidence.Bundle(r.evidence(extension)) {
			require.NoError(r.t, evidence.SendBundle(r.t.Context(), r, bundle))
			for _, piece := range bundle {
				msg.EvidenceIds = append(msg.EvidenceIds, piece.ID)
			}
		}
	}
	_, err = r.Send(r.t.Context(), msg)
	require.NoError(r.t, err)
	r.app.DeliverBlock()
	require.Equal(r.t, extension.Last().Bytes(), r.relay().Tip.State)
}

// replaceFrom reorganises the source: that many new blocks take the place of those from a height on.
func (r *rig) replaceFrom(height uint32, blocks int) {
	state, err := r.network.Node.StateAt(height)
	require.NoError(r.t, err)
	require.NoError(r.t, r.network.Node.InvalidateBlock(state.Hash))
	r.network.Mine(r.t, blocks)
}

func TestCheckpointsAreCheckedInFull(t *testing.T) {
	r := newRig(t)
	require.NoError(t, r.chain.CheckRelay(t.Context(), r.relay()))
	genesis, err := r.chain.Checkpoint(t.Context(), 0)
	require.NoError(t, err)
	require.Equal(t, nakamoto.DogecoinRegtest.Genesis(), genesis)

	for want, spoil := range map[string]func(*relaytypes.RelayStatus, *nakamoto.State){
		"and the node has":          func(_ *relaytypes.RelayStatus, s *nakamoto.State) { s.Hash[0]++ },
		"false times or difficulty": func(_ *relaytypes.RelayStatus, s *nakamoto.State) { s.Times[7]-- },
		"is behind":                 func(_ *relaytypes.RelayStatus, s *nakamoto.State) { s.Height++ },
		"follows bitcoin":           func(r *relaytypes.RelayStatus, _ *nakamoto.State) { r.Network = "bitcoin" },
	} {
		relay := r.relay()
		state, err := nakamoto.ParseState(relay.Checkpoint.State)
		require.NoError(t, err)
		spoil(&relay, &state)
		relay.Checkpoint.State = state.Bytes()
		require.ErrorContains(t, r.chain.CheckRelay(t.Context(), relay), want)
	}
}

func TestExtensionsKeepToTheWitnessTheCapAndTheClock(t *testing.T) {
	r := newRig(t)
	r.network.Mine(t, confirmations)
	_, err := r.tryNext(false)
	require.ErrorIs(t, err, evidence.ErrTooFewBlocks)

	r.network.Mine(t, 1)
	shortest := r.next(false)
	require.Len(t, shortest.Commitment, 1)
	r.extend(shortest)

	r.network.Mine(t, 60)
	capped := r.next(false)
	require.Len(t, capped.Commitment, maxExtension-confirmations)
	require.Len(t, capped.Witness, confirmations)
	r.extend(capped)

	present := r.next(false)
	require.NoError(t, rpctest.SetMockTime(t.Context(), r.network.Client, hostTime.Add(3*time.Hour)))
	r.network.Mine(t, 5)
	require.Equal(t, present, r.next(false), "blocks from the future must wait")
	r.extend(present)
	_, err = r.tryNext(false)
	require.ErrorIs(t, err, evidence.ErrTooFewBlocks)
	require.ErrorContains(t, err, "ahead of the host's clock")
}

// paddedNode has had each block from a peer that filled the witness of its parent's coinbase.
type paddedNode struct{ evidence.Node }

func (n paddedNode) Headers(ctx context.Context, from, to uint32) ([]*nakamoto.Header, error) {
	headers, err := n.Node.Headers(ctx, from, to)
	for _, header := range headers {
		if header.AuxPoW != nil {
			header.AuxPoW.Coinbase.TxIn[0].Witness = wire.TxWitness{make([]byte, 100_000)}
		}
	}
	return headers, err
}

func TestEvidenceLeavesOutAPaddedWitness(t *testing.T) {
	r := newRig(t)
	r.network.Mine(t, confirmations+2)
	plain := r.evidence(r.next(true))
	require.Greater(t, len(plain[0].Headers[1]), wire.MaxBlockHeaderPayload, "the blocks are merge-mined")

	r.chain = evidence.New(paddedNode{r.network.Client})
	extension := r.next(true)
	require.True(t, reflect.DeepEqual(plain, r.evidence(extension)), "the padding is in the evidence")
	r.extend(extension)
}

func TestProvenExtensionHasNoCapAndSharesEvidence(t *testing.T) {
	slow.Test(t)
	r := newRig(t)
	r.network.Mine(t, 1000)
	extension := r.next(true)
	pieces := r.evidence(extension)
	var ends []uint32
	for _, piece := range pieces {
		ends = append(ends, piece.End.Height)
	}
	require.Equal(t, []uint32{511, 1023, 1097, 1100}, ends)

	require.NoError(t, evidence.SendEvidence(t.Context(), r, pieces[1:2]), "as another sender might have")
	r.extend(extension)
	require.Less(t, r.maxGas, int64(app.BlockGasLimit/4))
	commitment, err := r.chain.Commitment(t.Context(), r.queries.Relay, relayID, 600)
	require.NoError(t, err)
	require.True(t, commitment.Proven)
}

func TestStatesAreCachedAndSurviveAReorganisation(t *testing.T) {
	r := newRig(t)
	check := func(last uint32) {
		t.Helper()
		states, err := r.chain.States(t.Context(), nakamoto.DogecoinRegtest.Genesis(), last)
		require.NoError(t, err)
		require.Len(t, states, int(last))
		for _, state := range states {
			want, err := r.network.Node.StateAt(state.Height)
			require.NoError(t, err)
			require.Equal(t, want, state)
		}
	}
	check(100)
	r.node.headers = 0
	check(100)
	require.Zero(t, r.node.headers)

	orphan := r.network.Node.Tip()
	r.replaceFrom(96, 8)
	check(103)
	require.Less(t, r.node.headers, 20, "only the end is read again")
	_, err := r.chain.States(t.Context(), orphan, 103)
	require.ErrorIs(t, err, evidence.ErrDiverged)
	_, err = r.chain.States(t.Context(), r.network.Node.Tip(), math.MaxUint32)
	require.ErrorIs(t, err, evidence.ErrBehind)
}

func TestProofsVerifyUntilTheNodeDiffers(t *testing.T) {
	r := newRig(t)
	r.network.Mine(t, 2)
	payment, err := r.network.Node.Pay(wire.NewTxOut(wallet.DOGE, regtesttest.NewKey(t).Script()))
	require.NoError(t, err)
	r.network.Mine(t, 8)
	place, err := r.network.Client.FindTransaction(t.Context(), payment.TxHash(), 20)
	require.NoError(t, err)
	prove := func() (relaytypes.TransactionProof, error) {
		return r.chain.TransactionProof(t.Context(), r.queries.Relay, relayID, place.Height, place.Block, place.Index)
	}
	_, err = prove()
	require.ErrorIs(t, err, relaytypes.ErrNotInHistory)

	r.extend(r.next(false))
	proof, err := prove()
	require.NoError(t, err)
	verdict, err := r.queries.Relay.VerifyTransaction(t.Context(), &relaytypes.QueryVerifyTransactionRequest{RelayId: relayID, Proof: proof})
	require.NoError(t, err)
	require.Equal(t, payment.TxHash().String(), verdict.Txid, verdict.Reason)
	header, err := r.chain.HeaderProof(t.Context(), r.queries.Relay, relayID, place.Height)
	require.NoError(t, err)
	require.Equal(t, proof.Block, header)

	_, err = r.chain.TransactionProof(t.Context(), r.queries.Relay, relayID, place.Height+1, place.Block, place.Index)
	require.ErrorIs(t, err, evidence.ErrDiverged, "the block is not the one at that height")
	r.replaceFrom(place.Height+2, 10)
	_, err = prove()
	require.ErrorIs(t, err, evidence.ErrDiverged)
}
