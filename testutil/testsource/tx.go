package testsource

import (
	"github.com/btcsuite/btcd/btcutil"
	"github.com/btcsuite/btcd/txscript"
	"github.com/btcsuite/btcd/wire"
	"github.com/stretchr/testify/require"
)

// Spend returns an unsigned transaction.
func Spend(inputs []wire.OutPoint, outputs ...*wire.TxOut) *wire.MsgTx {
	tx := &wire.MsgTx{Version: 1, TxOut: outputs}
	for _, input := range inputs {
		tx.AddTxIn(wire.NewTxIn(&input, nil, nil))
	}
	return tx
}

// Outputs names outputs of a transaction, for Spend.
func Outputs(tx *wire.MsgTx, indexes ...uint32) []wire.OutPoint {
	txid := tx.TxHash()
	points := make([]wire.OutPoint, len(indexes))
	for i, index := range indexes {
		points[i] = wire.OutPoint{Hash: txid, Index: index}
	}
	return points
}

// NewOutPoint returns a new, made-up outpoint, for use as an input that belongs to no bridge.
func (c *Chain) NewOutPoint() wire.OutPoint { return wire.OutPoint{Hash: c.unique()} }

// Fund returns a transaction that pays the outputs from a new coin.
func (c *Chain) Fund(outputs ...*wire.TxOut) *wire.MsgTx {
	return Spend([]wire.OutPoint{c.NewOutPoint()}, outputs...)
}

// NewAddress returns an address that has not been used.
func (c *Chain) NewAddress() string {
	c.t.Helper()
	hash := c.unique()
	address, err := btcutil.NewAddressPubKeyHash(hash[:20], c.Network.ChainParams())
	require.NoError(c.t, err)
	return address.String()
}

// To returns an output that pays an address.
func (c *Chain) To(address string, value int64) *wire.TxOut {
	c.t.Helper()
	script, err := c.Network.AddressScript(address)
	require.NoError(c.t, err)
	return wire.NewTxOut(value, script)
}

// Memo returns an OP_RETURN output that carries up to 80 bytes.
func (c *Chain) Memo(data []byte) *wire.TxOut {
	c.t.Helper()
	script, err := txscript.NullDataScript(data)
	require.NoError(c.t, err)
	return wire.NewTxOut(0, script)
}
