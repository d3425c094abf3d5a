package regtest_test

import (
	"testing"

	"github.com/btcsuite/btcd/txscript"
	"github.com/btcsuite/btcd/wire"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/source/regtest"
	"github.com/wowbridge/wowbridge/internal/source/regtest/regtesttest"
	"github.com/wowbridge/wowbridge/internal/source/rpc/rpctest"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
)

func TestMempoolRefusesEachFaultForCoresReason(t *testing.T) {
	f := newFixture(t, regtest.Options{})
	coin := f.coin()
	withOutput := func(value int64, script []byte) func(*wire.MsgTx) {
		return func(tx *wire.MsgTx) { tx.AddTxOut(wire.NewTxOut(value, script)) }
	}
	lockedUntil := func(lockTime uint32) func(*wire.MsgTx) {
		return func(tx *wire.MsgTx) { tx.LockTime, tx.TxIn[0].Sequence = lockTime, 0 }
	}
	segwit := append([]byte{txscript.OP_0, txscript.OP_DATA_20}, make([]byte, 20)...)
	tip := f.Node.Tip()

	for _, c := range []struct {
		name    string
		edit    func(*wire.MsgTx)
		message string
	}{
		{"no outputs", func(tx *wire.MsgTx) { tx.TxOut = nil }, "16: bad-txns-vout-empty"},
		{"a negative output", withOutput(-1, f.key.Script()), "16: bad-txns-vout-negative"},
		{"too large an output", withOutput(1e18+1, f.key.Script()), "16: bad-txns-vout-toolarge"},
		{"too large a total", withOutput(1e18, f.key.Script()), "16: bad-txns-txouttotal-toolarge"},
		{"an input twice", func(tx *wire.MsgTx) { tx.AddTxIn(wire.NewTxIn(&coin.OutPoint, nil, nil)) }, "16: bad-txns-inputs-duplicate"},
		{"more out than in", extraFee(-doge - 1), "16: bad-txns-in-belowout"},
		{"an absurd fee", extraFee(99*doge + 1), "256: absurdly-high-fee"},
		{"version 3", func(tx *wire.MsgTx) { tx.Version = 3 }, "64: version"},
		{"too many bytes", withOutput(0, make([]byte, 100_000)), "64: tx-size"},
		{"a segwit output", withOutput(doge/2, segwit), "64: scriptpubkey"},
		{"dust", withOutput(doge/1000-1, f.key.Script()), "64: dust"},
		{"locked by height", lockedUntil(tip.Height + 1), "64: non-final"},
		{"locked by time", lockedUntil(tip.MedianTime()), "64: non-final"},
		{"a relative lock", func(tx *wire.MsgTx) { tx.Version, tx.TxIn[0].Sequence = 2, 2 }, "64: non-BIP68-final"},
		{"an output that does not exist", func(tx *wire.MsgTx) { tx.TxIn[0].PreviousOutPoint.Index = 9 }, "18: bad-txns-inputs-spent"},
	} {
		_, err := f.Client.SendTransaction(t.Context(), f.spend(coin, c.edit))
		t.Run(c.name, func(t *testing.T) { requireMessage(t, err, c.message) })
	}
	f.requireMempool()

	atTheLimits := f.send(f.spend(coin, lockedUntil(tip.Height), withOutput(doge/1000, f.key.Script()),
		func(tx *wire.MsgTx) { tx.Version, tx.TxIn[0].Sequence = 2, 1 }))
	f.refused(f.spend(f.outputOf(atTheLimits), extraFee(-doge)), "66: insufficient priority")
}

func TestBadSignaturesAreRefused(t *testing.T) {
	f := newFixture(t, regtest.Options{})
	coin := f.coin()

	altered := f.spend(coin)
	altered.TxOut[0].Value--
	f.refused(altered, "16: mandatory-script-verify-flag-failed (Signature must be zero for failed CHECK(MULTI)SIG operation)")

	stolen := coin
	stolen.Key = regtesttest.NewKey(t)
	f.refused(f.spend(stolen), "16: mandatory-script-verify-flag-failed (Script failed an OP_EQUALVERIFY operation)")

	// A miner may change a txid in ways that the mempool refuses.
	malleated := f.spend(coin)
	malleated.TxIn[0].SignatureScript = append([]byte{txscript.OP_PUSHDATA1}, malleated.TxIn[0].SignatureScript...)
	f.refused(malleated, "64: non-mandatory-script-verify-flag (Data push larger than necessary)")
	_, err := f.Node.MineWith(malleated)
	require.NoError(t, err)
	require.False(t, f.isUnspent(coin))
}

func TestACoinIsSpentOnce(t *testing.T) {
	f := newFixture(t, regtest.Options{})
	coin := f.coin()
	first, second := f.send(f.spend(coin)), f.spend(coin, extraFee(doge))
	f.refused(second, "258: txn-mempool-conflict")

	f.Mine(t, 1)
	f.refused(second, "18: bad-txns-inputs-spent")
	f.refused(first, "transaction already in block chain")

	child := f.send(f.spend(f.outputOf(first)))
	f.send(f.spend(f.outputOf(child)))
	f.Mine(t, 1)
	f.refused(child, "Missing inputs")
}

func TestACoinbaseMaturesAfterSixtyBlocks(t *testing.T) {
	f := newFixture(t, regtest.Options{})
	require.EqualValues(t, regtest.Maturity, network.CoinbaseMaturity(1))
	hashes, err := f.Client.GenerateToAddress(t.Context(), 1, f.key.Address(network), false)
	require.NoError(t, err)
	block, err := f.Client.Block(t.Context(), hashes[0])
	require.NoError(t, err)
	tx := f.spend(f.outputOf(block.Transactions[0]))

	f.Mine(t, regtest.Maturity-2)
	f.refused(tx, "16: bad-txns-premature-spend-of-coinbase")
	_, err = f.Node.MineWith(tx)
	require.EqualError(t, err, "16: bad-txns-premature-spend-of-coinbase")

	f.Mine(t, 1)
	f.send(tx)
	require.NoError(t, rpctest.InvalidateBlock(t.Context(), f.Client, f.Node.Tip().Hash))
	f.requireMempool()
}

func TestAReplacementMustOutbidWhatItEvicts(t *testing.T) {
	f := newFixture(t, regtest.Options{})
	coin := f.coin()
	original := f.send(f.spend(coin, func(tx *wire.MsgTx) { tx.TxIn[0].Sequence = wire.MaxTxInSequenceNum - 2 }))
	child := f.send(f.spend(f.outputOf(original)))

	f.refused(f.spend(coin, extraFee(doge)), "66: insufficient fee")
	f.refused(f.spend(coin, extraFee(2*doge), func(tx *wire.MsgTx) {
		point := f.outputOf(child).OutPoint
		tx.AddTxIn(wire.NewTxIn(&point, nil, nil))
		tx.TxOut[0].Value += child.TxOut[0].Value
	}), "16: bad-txns-spends-conflicting-tx")
	f.requireMempool(original, child)

	f.requireMempool(f.send(f.spend(coin, extraFee(doge+doge/10_000))))
}

func TestUnconfirmedFamiliesStopAtTwentyFive(t *testing.T) {
	f := newFixture(t, regtest.Options{})
	coin := f.coin()
	for range 25 {
		coin = f.outputOf(f.send(f.spend(coin)))
	}
	f.refused(f.spend(coin), "64: too-long-mempool-chain")
	f.Mine(t, 1)

	fanOut := f.send(f.spend(coin, func(tx *wire.MsgTx) {
		for range 24 {
			tx.TxOut[0].Value -= 10 * doge
			tx.AddTxOut(wire.NewTxOut(10*doge, f.key.Script()))
		}
	}))
	coins := wallet.CoinsOf(fanOut, f.key)
	for _, coin := range coins[1:] {
		f.send(f.spend(coin))
	}
	f.refused(f.spend(coins[0]), "64: too-long-mempool-chain")
}
