package realnode

import (
	"slices"

	"github.com/btcsuite/btcd/btcutil"
	"github.com/btcsuite/btcd/txscript"
	"github.com/btcsuite/btcd/wire"
	"github.com/stretchr/testify/require"
)

// The faucet's coins pay to the hash of a script that is always true. Spending
// them is standard, and needs neither a key nor a wallet.
var (
	faucetRedeemScript = []byte{txscript.OP_TRUE}
	faucetScript       = slices.Concat(
		[]byte{txscript.OP_HASH160, txscript.OP_DATA_20}, btcutil.Hash160(faucetRedeemScript), []byte{txscript.OP_EQUAL})
)

func (n *Node) faucetAddress() string {
	address, _ := n.Network.ScriptAddress(faucetScript) // every network has P2SH
	return address
}

// Pay puts a payment in the mempool, with the outputs first and in order. It
// draws on 10 million DOGE or 1,000 BTC that do not belong to the node's wallet.
func (n *Node) Pay(outputs ...*wire.TxOut) *wire.MsgTx {
	n.tb.Helper()
	change := wire.NewTxOut(0, faucetScript)
	tx := &wire.MsgTx{Version: 1, TxOut: append(slices.Clone(outputs), change)}
	for _, output := range outputs {
		change.Value -= output.Value
	}
	// That is 0.1 DOGE, or 5,460 satoshis, for each 1000 bytes or part of them.
	fee := func() int64 { return 10 * n.Network.MinPayment() * int64(tx.SerializeSize()/1000+1) }
	enough := func() bool { return change.Value >= fee()+n.Network.MinPayment() }
	for _, point := range n.faucet {
		if enough() {
			break
		}
		coin, unspent, err := n.Client.UnspentOutput(n.ctx, point, true)
		n.check(err)
		if unspent {
			tx.AddTxIn(wire.NewTxIn(&point, slices.Concat([]byte{txscript.OP_DATA_1}, faucetRedeemScript), nil))
			change.Value += coin.Value
		}
	}
	require.True(n.tb, enough(), "the faucet holds too little")
	change.Value -= fee()
	txid, err := n.Client.SendTransaction(n.ctx, tx)
	n.check(err)
	n.faucet = append(n.faucet, wire.OutPoint{Hash: txid, Index: uint32(len(outputs))})
	return tx
}
