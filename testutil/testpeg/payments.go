package testpeg

import (
	"github.com/btcsuite/btcd/wire"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/testutil/testsource"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// Spend mines a transaction in a block of its own.
func (w *World) Spend(inputs []wire.OutPoint, outputs ...*wire.TxOut) *wire.MsgTx {
	tx := testsource.Spend(inputs, outputs...)
	w.Mine(tx)
	return tx
}

// Send is like Spend, with one made-up input.
func (w *World) Send(outputs ...*wire.TxOut) *wire.MsgTx {
	return w.Spend([]wire.OutPoint{w.Source.NewOutPoint()}, outputs...)
}

// Pay mines a payment to a bridge's head, as output 0.
func (w *World) Pay(b types.Bridge, amount int64) *wire.MsgTx {
	w.T.Helper()
	return w.Send(w.Source.To(b.Head, amount))
}

// ToNewAddress returns an output that pays a new address.
func (w *World) ToNewAddress(amount int64) *wire.TxOut {
	w.T.Helper()
	return w.Source.To(w.Source.NewAddress(), amount)
}

// LockMemo returns the output that names a lock's recipient and bounty.
func (w *World) LockMemo(recipient sdk.AccAddress, bounty int64) *wire.TxOut {
	w.T.Helper()
	return w.memo(types.Memo{Lock: &types.LockMemo{Recipient: recipient, LockBounty: uint64(bounty)}})
}

// Settles returns the entry of a PaymentMemo that says which output pays a withdrawal.
func (w *World) Settles(withdrawal types.Withdrawal, output int) types.Settlement {
	w.T.Helper()
	id, err := types.ParseWithdrawalID(withdrawal.Id)
	require.NoError(w.T, err)
	return types.Settlement{Withdrawal: id, Output: uint16(output)}
}

// PaymentMemo returns the output that pairs withdrawals with outputs.
func (w *World) PaymentMemo(settlements ...types.Settlement) *wire.TxOut {
	w.T.Helper()
	return w.memo(types.Memo{Settlements: settlements})
}

// Payout returns the two outputs that settle a withdrawal if they come first in a transaction,
// followed by the rest.
func (w *World) Payout(withdrawal types.Withdrawal, rest ...*wire.TxOut) []*wire.TxOut {
	w.T.Helper()
	payment := w.Source.To(withdrawal.Address, withdrawal.Amount.Int64())
	return append([]*wire.TxOut{payment, w.PaymentMemo(w.Settles(withdrawal, 0))}, rest...)
}

func (w *World) memo(memo types.Memo) *wire.TxOut {
	w.T.Helper()
	data, err := memo.Encode(w.Peg.MemoTag)
	require.NoError(w.T, err)
	return w.Source.Memo(data)
}
