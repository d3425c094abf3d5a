package types

import (
	"cosmossdk.io/math"
	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// IsPaidBy reports whether an output of a transaction exists, and sends the withdrawal's address at
// least its amount. To settle the withdrawal, that output must also be named in the transaction's
// memo, be unused, and be reported in time.
func (w Withdrawal) IsPaidBy(network *nakamoto.Network, tx *wire.MsgTx, output uint16) bool {
	if int(output) >= len(tx.TxOut) {
		return false
	}
	out := tx.TxOut[output]
	payee, _ := network.ScriptAddress(out.PkScript)
	return payee == w.Address && IsValidOutputValue(network, out.Value) && math.NewInt(out.Value).GTE(w.Amount)
}

// IsValidOutputValue reports whether a valid block could hold an output of that value. The relay checks
// only headers, so a transaction in its history may have any value.
func IsValidOutputValue(network *nakamoto.Network, value int64) bool {
	return 0 <= value && value <= network.MaxAmount()
}
