package demo

import (
	"context"
	"errors"
	"math"
	"math/big"
	"time"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/wire"
	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/client/evidence"
	"github.com/wowbridge/wowbridge/internal/devnet"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// forgedBlocks is enough for the forgery to claim more work than the true chain has.
const forgedBlocks = confirmations + 3

// forgery is a made-up run of blocks, the first of which holds a lock, with all the messages that the Cheat
// will send.
type forgery struct {
	trace      *evidence.Run
	submission *relaytypes.MsgSubmit
	evidence   *relaytypes.MsgAddEvidence
	report     *bridgetypes.MsgReport
}

func (s *stage) forge(ctx context.Context, head *wallet.Key) (f forgery, err error) {
	relay, err := s.Host.RelayStatus(ctx, devnet.RelayID)
	if err != nil {
		return f, err
	}
	base, baseErr := nakamoto.ParseState(relay.Tip.State)
	lock, lockErr := s.fakeLock(ctx, head)
	if err := errors.Join(baseErr, lockErr); err != nil {
		return f, err
	}
	f.trace = &evidence.Run{Base: base}
	block := s.extend(f.trace, lock)
	for len(f.trace.States) < forgedBlocks {
		s.extend(f.trace)
	}
	extension := evidence.Extension{RelayID: relay.Id, Base: base, Commitment: f.trace.States[:1], Witness: f.trace.States[1:]}
	if f.submission, err = extension.Submission(s.cheat.Address()); err != nil {
		return f, err
	}
	f.evidence = &relaytypes.MsgAddEvidence{
		Sender: s.cheat.Address(), RelayId: relay.Id, Start: base.Bytes(), LatestTime: f.submission.LatestTime, Headers: [][]byte{block.Header.Bytes()},
	}
	proof, err := relaytypes.NewTransactionProof(block, 1, f.submission.Commitment.Last)
	f.report = &bridgetypes.MsgReport{Reporter: s.cheat.Address(), PegId: devnet.PegID, Proof: proof}
	return f, err
}

// fakeLock pays a head, for the Cheat's benefit, from a coin that does not exist.
func (s *stage) fakeLock(ctx context.Context, head *wallet.Key) (*wire.MsgTx, error) {
	peg, pegErr := s.Host.Peg(ctx, devnet.PegID)
	recipient, err := sdk.AccAddressFromBech32(s.cheat.Address())
	if err := errors.Join(pegErr, err); err != nil {
		return nil, err
	}
	data, err := bridgetypes.Memo{Lock: &bridgetypes.LockMemo{Recipient: recipient}}.Encode(peg.MemoTag)
	if err != nil {
		return nil, err
	}
	memo, err := wallet.MemoOutput(data)
	return &wire.MsgTx{
		Version: 1,
		TxIn:    []*wire.TxIn{{PreviousOutPoint: wire.OutPoint{Hash: chainhash.HashH(data)}}},
		TxOut:   []*wire.TxOut{wire.NewTxOut(locked, head.Script()), memo},
	}, err
}

// extend adds a block that follows every rule but lacks proof of work.
func (s *stage) extend(trace *evidence.Run, payments ...*wire.MsgTx) *nakamoto.Block {
	network, last := s.Source.Network(), trace.Last()
	coinbase := &wire.MsgTx{
		Version: 1,
		TxIn:    []*wire.TxIn{{PreviousOutPoint: wire.OutPoint{Index: math.MaxUint32}, SignatureScript: last.Hash[:]}},
		TxOut:   []*wire.TxOut{{}},
	}
	block := &nakamoto.Block{Transactions: append([]*wire.MsgTx{coinbase}, payments...)}
	root, _ := nakamoto.MerkleRoot(block.Transactions)
	header := wire.BlockHeader{
		Version: network.BlockVersion(last.Height+1, false), PrevBlock: last.Hash, MerkleRoot: root,
		Timestamp: time.Unix(s.sourceTime.Load(), 0), Bits: last.Bits,
	}
	// Work on this network is so easy that every other header has it by chance.
	for network.MeetsTarget(&header, header.Bits) {
		header.Nonce++
	}
	block.Header = &nakamoto.Header{BlockHeader: header}

	next := last
	next.Height, next.Hash = last.Height+1, header.BlockHash()
	next.Times[0] = uint32(header.Timestamp.Unix())
	copy(next.Times[1:], last.Times[:])
	new(big.Int).Add(last.Work(), last.BlockWork()).FillBytes(next.ChainWork[:])
	trace.States = append(trace.States, next)
	return block
}
