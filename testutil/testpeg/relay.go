package testpeg

import (
	"context"

	"github.com/btcsuite/btcd/wire"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/pkg/rangetree"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/x/hostclock"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// CreateRelayMsg asks for a relay of the source chain from its checkpoint.
func (w *World) CreateRelayMsg(params relaytypes.RelayParams) *relaytypes.MsgCreateRelay {
	return &relaytypes.MsgCreateRelay{
		Creator: w.Stranger.String(), Network: w.Source.Network.Name(), Checkpoint: w.Source.Checkpoint().Bytes(), Params: params,
	}
}

// CreateRelay starts a relay, makes it the world's, and posts the Relayer's deposit.
func (w *World) CreateRelay(params relaytypes.RelayParams) {
	w.T.Helper()
	created := testapp.Response[*relaytypes.MsgCreateRelayResponse](w.T, w.MustDeliver(w.Stranger, w.CreateRelayMsg(params)))
	w.RelayID, w.RelayParams = created.RelayId, params
	w.AddDeposit(w.Relayer)
}

// AddDeposit posts one deposit for an account.
func (w *World) AddDeposit(relayer testapp.Account) {
	w.T.Helper()
	w.MustDeliver(relayer, &relaytypes.MsgAddDeposit{Relayer: relayer.String(), RelayId: w.RelayID, Amount: w.RelayParams.Deposit})
}

// WithdrawDepositMsg asks to take that many base units back from an account's deposit.
func (w *World) WithdrawDepositMsg(relayer testapp.Account, amount int64) *relaytypes.MsgWithdrawDeposit {
	return &relaytypes.MsgWithdrawDeposit{
		Relayer: relayer.String(), RelayId: w.RelayID, Amount: sdk.NewInt64Coin(w.RelayParams.Deposit.Denom, amount),
	}
}

// DepositOf returns an account's deposit with the relay.
func (w *World) DepositOf(relayer testapp.Account) relaytypes.Deposit {
	w.T.Helper()
	res, err := w.RelayQuery.Deposit(context.Background(), &relaytypes.QueryDepositRequest{RelayId: w.RelayID, Relayer: relayer.String()})
	require.NoError(w.T, err)
	return res.Deposit
}

// Relay returns the relay's status.
func (w *World) Relay() relaytypes.RelayStatus {
	w.T.Helper()
	res, err := w.RelayQuery.Relay(context.Background(), &relaytypes.QueryRelayRequest{RelayId: w.RelayID})
	require.NoError(w.T, err)
	return res.Relay
}

// Mine puts the transactions in a source block dated now by the host's clock.
func (w *World) Mine(txs ...*wire.MsgTx) { w.Source.Mine(w.Now(), txs...) }

// MineEmpty adds that many source blocks, dated now by the host's clock.
func (w *World) MineEmpty(count int) { w.Source.MineEmpty(w.Now(), count) }

// SubmitMsg offers the source chain's blocks after base: up to last as the commitment, and from
// there to witnessLast as the witness.
func (w *World) SubmitMsg(base, last, witnessLast uint32) *relaytypes.MsgSubmit {
	w.T.Helper()
	return w.SubmitStatesMsg(w.Source.State(base), w.Source.States(base+1, last), w.Source.States(last+1, witnessLast))
}

// SubmitStatesMsg is like SubmitMsg, but takes any states, true or forged.
func (w *World) SubmitStatesMsg(base nakamoto.State, commitment, witness []nakamoto.State) *relaytypes.MsgSubmit {
	w.T.Helper()
	return &relaytypes.MsgSubmit{
		Relayer: w.Relayer.String(), RelayId: w.RelayID, Base: base.Bytes(),
		Commitment: w.segment(commitment), Witness: w.segment(witness), LatestTime: relaytypes.LatestTimeAt(w.Now()),
	}
}

func (w *World) segment(states []nakamoto.State) relaytypes.Segment {
	w.T.Helper()
	trace, err := relaytypes.NewTrace(states)
	require.NoError(w.T, err)
	segment, err := trace.Segment(trace.Tree().Range())
	require.NoError(w.T, err)
	return segment
}

// EvidenceMsg shows the source chain's headers from one height to another.
func (w *World) EvidenceMsg(first, last uint32) *relaytypes.MsgAddEvidence {
	w.T.Helper()
	return &relaytypes.MsgAddEvidence{
		Sender: w.Relayer.String(), RelayId: w.RelayID, Start: w.Source.State(first - 1).Bytes(),
		LatestTime: relaytypes.LatestTimeAt(w.Now()), Headers: w.Source.Headers(first, last),
	}
}

// AddEvidence sends a piece of evidence for the headers after each height, up to the next, and returns their ids.
func (w *World) AddEvidence(heights ...uint32) (ids []string) {
	w.T.Helper()
	for i, last := range heights[1:] {
		result := w.MustDeliver(w.Relayer, w.EvidenceMsg(heights[i]+1, last))
		ids = append(ids, testapp.Response[*relaytypes.MsgAddEvidenceResponse](w.T, result).EvidenceIds...)
	}
	return ids
}

// Submit delivers a submission of the Relayer's and returns the end of its window.
func (w *World) Submit(msg *relaytypes.MsgSubmit) hostclock.Time {
	w.T.Helper()
	return testapp.Response[*relaytypes.MsgSubmitResponse](w.T, w.MustDeliver(w.Relayer, msg)).WindowEnd
}

// RelayAll brings every block mined so far into the history. It mines the witness on top of them.
func (w *World) RelayAll() testapp.Result {
	w.T.Helper()
	base, last := w.Relay().Tip.Height, w.Source.Height()
	if base == last {
		return testapp.Result{}
	}
	w.MineEmpty(int(w.RelayParams.Confirmations))
	msg := w.SubmitMsg(base, last, w.Source.Height())
	if w.RelayParams.RequireEvidence {
		msg.EvidenceIds = w.AddEvidence(base, last, w.Source.Height())
	}
	result := w.Reach(w.Submit(msg))
	require.Equal(w.T, last, w.Relay().Tip.Height, "the submission was not accepted")
	return result
}

// ProveHeader shows that the source chain's block at a height is in the history.
func (w *World) ProveHeader(height uint32) relaytypes.HeaderProof {
	w.T.Helper()
	res, err := w.RelayQuery.Commitment(context.Background(), &relaytypes.QueryCommitmentRequest{RelayId: w.RelayID, Height: height})
	require.NoError(w.T, err)
	return w.ProveHeaderIn(res.Commitment.Range(), height)
}

// ProveHeaderIn is like ProveHeader, but for a commitment to those heights, which need not be in the history.
func (w *World) ProveHeaderIn(commitment rangetree.Range, height uint32) relaytypes.HeaderProof {
	w.T.Helper()
	trace, err := relaytypes.NewTrace(w.Source.States(commitment.First, commitment.Last))
	require.NoError(w.T, err)
	state, err := trace.Prove(commitment, height)
	require.NoError(w.T, err)
	return relaytypes.HeaderProof{Header: w.Source.Block(height).Header.PureBytes(), State: state}
}

// Prove shows that a mined transaction is in the history. It first relays the transaction's block if that is
// needed.
func (w *World) Prove(tx *wire.MsgTx) relaytypes.TransactionProof {
	w.T.Helper()
	height, index := w.Source.Locate(tx)
	if height > w.Relay().Tip.Height {
		w.RelayAll()
	}
	proof, err := relaytypes.NewTransactionProof(w.Source.Block(height), index, w.ProveHeader(height).State)
	require.NoError(w.T, err)
	return proof
}
