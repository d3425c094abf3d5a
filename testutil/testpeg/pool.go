package testpeg

import (
	"context"
	"crypto/sha256"

	"cosmossdk.io/math"
	"github.com/btcsuite/btcd/btcec/v2"
	"github.com/btcsuite/btcd/wire"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// PoolKey returns the key of the pools that the helpers open for the world's Operator.
func (w *World) PoolKey() *btcec.PrivateKey {
	seed := sha256.Sum256(w.Operator.Address)
	key, _ := btcec.PrivKeyFromBytes(seed[:])
	return key
}

// OpenPoolMsg asks for a pool with no fee and no daily limit, whose collateral backs at least that capacity.
func (w *World) OpenPoolMsg(capacity int64, edits ...func(*types.MsgOpenPool)) *types.MsgOpenPool {
	return apply(&types.MsgOpenPool{
		Operator: w.Operator.String(), PegId: w.Peg.Id, Y: Y, PublicKey: types.FormatPoolKey(w.PoolKey().PubKey()),
		Collateral: w.backing(capacity),
	}, edits)
}

// OpenPool opens a pool.
func (w *World) OpenPool(capacity int64, edits ...func(*types.MsgOpenPool)) types.Pool {
	w.T.Helper()
	result := w.MustDeliver(w.Operator, w.OpenPoolMsg(capacity, edits...))
	return w.Pool(testapp.Response[*types.MsgOpenPoolResponse](w.T, result).PoolId)
}

// Pool returns a pool as it stands.
func (w *World) Pool(id uint64) types.Pool {
	w.T.Helper()
	res, err := w.BridgeQuery.Pool(context.Background(), &types.QueryPoolRequest{PoolId: id})
	require.NoError(w.T, err)
	return res.Pool
}

// ReserveMsg has the Crosser reserve from any pool at a rate up to Y, whatever its fee, with the Hodler as recipient.
func (w *World) ReserveMsg(amount int64, edits ...func(*types.MsgReserve)) *types.MsgReserve {
	return apply(&types.MsgReserve{
		Crosser: w.Crosser.String(), PegId: w.Peg.Id, Amount: math.NewInt(amount), Recipient: w.Hodler.String(),
		MaxY: Y, MinReceived: math.OneInt(),
	}, edits)
}

// Reserve delivers ReserveMsg and returns the new bridge.
func (w *World) Reserve(amount int64, edits ...func(*types.MsgReserve)) types.Bridge {
	w.T.Helper()
	result := w.MustDeliver(w.Crosser, w.ReserveMsg(amount, edits...))
	return w.Bridge(testapp.Response[*types.MsgReserveResponse](w.T, result).BridgeId)
}

// OwnMemo returns the output that marks a transaction as an Operator's own.
func (w *World) OwnMemo() *wire.TxOut {
	w.T.Helper()
	return w.memo(types.Memo{Own: true})
}

// DeclineMsg has the Operator decline an output of a transaction that pays a bridge's head.
func (w *World) DeclineMsg(b types.Bridge, tx *wire.MsgTx, output uint32) *types.MsgDecline {
	return &types.MsgDecline{Operator: w.Operator.String(), BridgeId: b.Id, Txid: tx.TxHash().String(), OutputIndex: output}
}

// RetireMsg offers the Operator's tokens against one of its bridges.
func (w *World) RetireMsg(b types.Bridge, amount int64) *types.MsgRetire {
	return &types.MsgRetire{Operator: w.Operator.String(), BridgeId: b.Id, Amount: math.NewInt(amount)}
}
