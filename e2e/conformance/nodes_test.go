//go:build e2e

// Package conformance tests the RPC client, the embedded network and the header rules against real
// nodes.
package conformance

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"slices"
	"testing"

	"github.com/btcsuite/btcd/btcutil"
	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/txscript"
	"github.com/btcsuite/btcd/wire"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/source/regtest"
	"github.com/wowbridge/wowbridge/internal/source/regtest/regtesttest"
	"github.com/wowbridge/wowbridge/internal/source/rpc"
	"github.com/wowbridge/wowbridge/internal/testutil/realnode"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

const (
	coin        = 100_000_000
	final       = wire.MaxTxInSequenceNum
	replaceable = wire.MaxTxInSequenceNum - 2
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

type starter func(testing.TB, ...realnode.Option) *realnode.Node

func embedded(t *testing.T) *realnode.Node {
	return realnode.Attach(t, regtesttest.Start(t, regtest.Options{}).Server.ClientConfig())
}

func parallel(t *testing.T, name string, test func(*testing.T)) {
	t.Run(name, func(t *testing.T) {
		t.Parallel()
		test(t)
	})
}

// onDogecoin runs a test against the embedded network, and against a dogecoind
// whose every reply a second embedded network must match.
func onDogecoin(t *testing.T, test func(*testing.T, node)) {
	parallel(t, "embedded", func(t *testing.T) { test(t, node{embedded(t), t}) })
	parallel(t, "dogecoind", func(t *testing.T) { test(t, node{shadowedDogecoind(t), t}) })
}

func onEveryNode(t *testing.T, test func(*testing.T, node)) {
	onDogecoin(t, test)
	parallel(t, "btcd", func(t *testing.T) { test(t, node{realnode.Bitcoin(t), t}) })
}

func onRealNodes(t *testing.T, test func(*testing.T, starter)) {
	parallel(t, "dogecoind", func(t *testing.T) { test(t, realnode.Dogecoin) })
	parallel(t, "btcd", func(t *testing.T) { test(t, realnode.Bitcoin) })
}

// node makes transactions that need no keys: P2SH on Dogecoin, and P2WSH on
// Bitcoin so that its transactions and blocks have witnesses.
type node struct {
	*realnode.Node
	t *testing.T
}

var alwaysTrue = []byte{txscript.OP_TRUE}

func (n node) isBitcoin() bool { return n.Network == nakamoto.BitcoinRegtest }

func (n node) output(value int64) *wire.TxOut {
	if n.isBitcoin() {
		hash := sha256.Sum256(alwaysTrue)
		return wire.NewTxOut(value, slices.Concat([]byte{txscript.OP_0, txscript.OP_DATA_32}, hash[:]))
	}
	return wire.NewTxOut(value, slices.Concat([]byte{txscript.OP_HASH160, txscript.OP_DATA_20}, btcutil.Hash160(alwaysTrue), []byte{txscript.OP_EQUAL}))
}

func memo(size int) *wire.TxOut {
	return wire.NewTxOut(0, must(txscript.NewScriptBuilder().AddOp(txscript.OP_RETURN).AddData(bytes.Repeat([]byte{0xab}, size)).Script()))
}

// fee is ample for a small transaction.
func (n node) fee() int64 { return 10 * n.Network.MinPayment() }

// coins confirms count outputs of one coin each: too small to go without a fee.
func (n node) coins(count int) []wire.OutPoint {
	tx := n.Pay(slices.Repeat([]*wire.TxOut{n.output(coin)}, count)...)
	n.Mine(1)
	points := make([]wire.OutPoint, count)
	for i := range points {
		points[i] = point(tx, i)
	}
	return points
}

func point(tx *wire.MsgTx, index int) wire.OutPoint {
	return wire.OutPoint{Hash: tx.TxHash(), Index: uint32(index)}
}

func (n node) input(from wire.OutPoint, sequence uint32) *wire.TxIn {
	if n.isBitcoin() {
		return &wire.TxIn{PreviousOutPoint: from, Sequence: sequence, Witness: wire.TxWitness{alwaysTrue}}
	}
	return &wire.TxIn{PreviousOutPoint: from, Sequence: sequence, SignatureScript: slices.Concat([]byte{txscript.OP_DATA_1}, alwaysTrue)}
}

// spend leaves change in output 0, ahead of the other outputs.
func (n node) spend(from wire.OutPoint, sequence uint32, change int64, others ...*wire.TxOut) *wire.MsgTx {
	return &wire.MsgTx{Version: 1, TxIn: []*wire.TxIn{n.input(from, sequence)}, TxOut: append([]*wire.TxOut{n.output(change)}, others...)}
}

func (n node) send(tx *wire.MsgTx) *wire.MsgTx {
	n.t.Helper()
	txid, err := n.Client.SendTransaction(n.t.Context(), tx)
	require.NoError(n.t, err)
	require.Equal(n.t, tx.TxHash(), txid)
	return tx
}

// refused requires that the node refuses a transaction, and that of the client's functions that
// classify a refusal exactly the named one is true, or none for "". It returns the node's error.
func (n node) refused(kind string, tx *wire.MsgTx) rpc.Error {
	n.t.Helper()
	_, err := n.Client.SendTransaction(n.t.Context(), tx)
	refusal, fromNode := errors.AsType[*rpc.Error](err)
	require.True(n.t, fromNode, "the node did not refuse: %v", err)
	for name, holds := range map[string]func(error) bool{
		"known": rpc.IsAlreadyKnown, "missing": rpc.IsMissingInputs, "conflict": rpc.IsConflict,
		"fee": rpc.IsFeeTooLow, "not found": rpc.IsNotFound,
	} {
		require.Equal(n.t, name == kind, holds(err), "%s: %v", name, err)
	}
	return *refusal
}

func (n node) requireMempool(txs ...*wire.MsgTx) {
	n.t.Helper()
	require.ElementsMatch(n.t, txids(txs), must(n.Client.Mempool(n.t.Context())))
}

func txids(txs []*wire.MsgTx) (ids []chainhash.Hash) {
	for _, tx := range txs {
		ids = append(ids, tx.TxHash())
	}
	return ids
}

// requireUnspent checks an output as the chain has it, then with the mempool.
func (n node) requireUnspent(output wire.OutPoint, inChain, withMempool bool) {
	n.t.Helper()
	for mempool, want := range map[bool]bool{false: inChain, true: withMempool} {
		_, unspent, err := n.Client.UnspentOutput(n.t.Context(), output, mempool)
		require.NoError(n.t, err)
		require.Equal(n.t, want, unspent, "with the mempool: %t", mempool)
	}
}

func requireCode(t *testing.T, code rpc.Code, err error) {
	t.Helper()
	require.True(t, rpc.HasCode(err, code), "want code %d, got %v", code, err)
}

func errorOf[T any](_ T, err error) error { return err }
