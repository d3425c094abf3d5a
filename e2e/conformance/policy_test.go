//go:build e2e

package conformance

import (
	"slices"
	"testing"

	"github.com/btcsuite/btcd/btcec/v2"
	"github.com/btcsuite/btcd/btcutil"
	"github.com/btcsuite/btcd/txscript"
	"github.com/btcsuite/btcd/wire"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/source/rpc"
)

func TestWhatEveryMempoolRefuses(t *testing.T) {
	t.Parallel()
	onEveryNode(t, func(t *testing.T, n node) {
		from := n.coins(1)[0]
		with := func(outputs ...*wire.TxOut) *wire.MsgTx { return n.spend(from, final, coin-2*n.fee(), outputs...) }
		for _, tx := range []*wire.MsgTx{
			with(n.output(1)), with(memo(81)), with(memo(1), memo(2)), with(wire.NewTxOut(n.fee(), alwaysTrue)),
		} {
			require.Equal(t, rpc.CodeRejected, n.refused("", tx).Code)
		}
		n.send(with(n.output(n.Network.MinPayment()), memo(80)))
	})
}

func TestDogecoinsMempoolPolicy(t *testing.T) {
	t.Parallel()
	onDogecoin(t, func(t *testing.T, n node) {
		const hardDust, relayRate, stepRate = coin / 1000, coin / 1000, coin / 10_000
		coins := n.coins(5)
		changed := func(change func(*wire.MsgTx)) *wire.MsgTx {
			tx := n.spend(coins[0], final, coin/2)
			change(tx)
			return tx
		}
		adding := func(outputs ...*wire.TxOut) *wire.MsgTx { return n.spend(coins[0], final, coin/2, outputs...) }
		for message, tx := range map[string]*wire.MsgTx{
			"64: dust":                      adding(n.output(hardDust - 1)),
			"64: scriptpubkey":              adding(memo(81)),
			"64: multi-op-return":           adding(memo(2), memo(3)),
			"64: tx-size":                   adding(slices.Repeat([]*wire.TxOut{n.output(hardDust)}, 3200)...),
			"16: bad-txns-vout-negative":    adding(n.output(-1)),
			"16: bad-txns-vout-toolarge":    adding(n.output(n.Network.MaxAmount() + 1)),
			"64: version":                   changed(func(tx *wire.MsgTx) { tx.Version = 3 }),
			"64: no-witness-yet":            changed(func(tx *wire.MsgTx) { tx.TxIn[0].Witness = wire.TxWitness{alwaysTrue} }),
			"64: non-final":                 changed(func(tx *wire.MsgTx) { tx.LockTime, tx.TxIn[0].Sequence = n.Height()+1, 0 }),
			"64: non-BIP68-final":           changed(func(tx *wire.MsgTx) { tx.Version, tx.TxIn[0].Sequence = 2, 2 }),
			"64: scriptsig-not-pushonly":    changed(func(tx *wire.MsgTx) { tx.TxIn[0].SignatureScript = []byte{txscript.OP_NOP} }),
			"16: bad-txns-inputs-duplicate": changed(func(tx *wire.MsgTx) { tx.AddTxIn(tx.TxIn[0]) }),
			"16: bad-txns-premature-spend-of-coinbase": changed(func(tx *wire.MsgTx) {
				coinbase := must(n.Client.BlockAt(t.Context(), n.Height()-58)).Transactions[0]
				tx.TxIn[0].PreviousOutPoint, tx.TxOut[0].Value = point(coinbase, 0), coinbase.TxOut[0].Value-coin
			}),
			"256: absurdly-high-fee": changed(func(tx *wire.MsgTx) {
				tx.AddTxIn(n.input(point(must(n.Client.BlockAt(t.Context(), 30)).Transactions[0], 0), final))
			}),
		} {
			require.Equal(t, rpc.Error{Code: rpc.CodeRejected, Message: message}, n.refused("", tx))
		}
		n.refused("fee", adding(n.output(coin))) // it spends more than it has
		n.send(adding(n.output(hardDust)))

		// The least fee, and the least step of a replacement, to the koinu.
		paying := func(fee int64) *wire.MsgTx { return n.spend(coins[1], replaceable, coin-fee) }
		size := int64(paying(0).SerializeSize())
		least, step := relayRate*size/1000, stepRate*size/1000
		n.refused("fee", paying(least-1))
		n.send(paying(least))
		n.refused("fee", paying(least+step-1))
		n.send(paying(least + step))

		from := coins[2]
		for links := range int64(25) {
			from = point(n.send(n.spend(from, final, coin-(links+1)*coin/100)), 0)
		}
		require.Equal(t, "64: too-long-mempool-chain", n.refused("", n.spend(from, final, coin/2)).Message)
	})
}

func TestDogecoinChecksSignatures(t *testing.T) {
	t.Parallel()
	onDogecoin(t, func(t *testing.T, n node) {
		key := must(btcec.NewPrivateKey())
		address := must(btcutil.NewAddressPubKeyHash(btcutil.Hash160(key.PubKey().SerializeCompressed()), n.Network.ChainParams()))
		script := must(txscript.PayToAddrScript(address))
		tx := n.spend(point(n.Pay(wire.NewTxOut(coin, script)), 0), final, coin-n.fee())
		tx.TxIn[0].SignatureScript = must(txscript.SignatureScript(tx, 0, script, txscript.SigHashAll, key, true))
		forged := tx.Copy()
		forged.TxOut[0].Value--
		require.Contains(t, n.refused("", forged).Message, "16: mandatory-script-verify-flag-failed")
		n.send(tx)
		require.Contains(t, string(must(n.Client.Call(t.Context(), "getrawtransaction", tx.TxHash().String(), true))), "[ALL] ")
	})
}

func TestDogecoinsMinerWantsMoreThanTheRelayFee(t *testing.T) {
	t.Parallel()
	onDogecoin(t, func(_ *testing.T, n node) {
		const minerRate = coin / 100
		large := n.Pay(n.output(10_000*coin), n.output(2*coin))
		coins := n.coins(3)
		enough := minerRate * int64(n.spend(coins[0], final, 0).SerializeSize()) / 1000

		n.send(n.spend(point(large, 0), final, 10_000*coin))     // large coins go free
		n.send(n.spend(point(large, 1), final, 2*coin-enough/2)) // and so does the next in line
		n.send(n.spend(coins[0], final, coin-enough))
		parent := n.send(n.spend(coins[1], final, coin-enough/2))
		n.send(n.spend(point(parent, 0), final, coin-2*enough))
		stuck := n.send(n.spend(coins[2], final, coin-enough+1))
		n.Mine(1)
		n.requireMempool(stuck)
		n.Mine(1)
		n.requireMempool()
	})
}
