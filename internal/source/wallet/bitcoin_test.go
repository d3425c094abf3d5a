package wallet_test

import (
	"testing"

	"github.com/btcsuite/btcd/btcutil"
	"github.com/btcsuite/btcd/txscript"
	"github.com/btcsuite/btcd/wire"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/wowbridge/wowbridge/internal/source/wallet"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

func TestSegwitPaymentsPassBtcdsScripts(t *testing.T) {
	head, operator := head.For(wallet.Bitcoin), operator.For(wallet.Bitcoin)
	require.Regexp(t, "^bc1q", head.Address(nakamoto.Bitcoin))
	taproot := append([]byte{txscript.OP_1, txscript.OP_DATA_32}, make([]byte, 32)...)
	rapid.Check(t, func(t *rapid.T) {
		own := madeUp(operator, 600, 1e9)
		p := wallet.HeadPayment{
			Funds: wallet.Funds{
				HeadCoins:  madeUp(head, rapid.SliceOfN(rapid.Int64Range(546, 1e9), 1, 5).Draw(t, "head")...),
				HeadChange: head.Script(), Forced: own[:1], FeeCoins: own[1:], FeeChange: operator.Script(),
				Fees: wallet.Fees{Policy: wallet.Bitcoin, Rate: rapid.Int64Range(1000, 1e6).Draw(t, "rate"), Replaces: rapid.Int64Range(0, 1e6).Draw(t, "replaces")},
			},
			Memo: []byte("memo"),
		}
		p.Payments = []*wire.TxOut{wire.NewTxOut(rapid.Int64Range(546, wallet.Sum(p.HeadCoins)).Draw(t, "amount"), taproot)}
		signed := must(wallet.PayFromHead(p))
		tx := signed.Tx

		require.Contains(t, signed.Spent, own[0])
		require.Equal(t, operator.Script(), tx.TxOut[signed.Change].PkScript)
		size := int64(wallet.VirtualSize(tx))
		require.Less(t, size, int64(tx.SerializeSize()))
		require.GreaterOrEqual(t, signed.Fee*1000, size*p.Fees.Rate)
		require.GreaterOrEqual(t, signed.Fee, p.Fees.Replaces+size)
		require.LessOrEqual(t, signed.Fee, max((size+5)*p.Fees.Rate/1000, p.Fees.Replaces+size+5)+1)
		for _, out := range tx.TxOut {
			require.Equal(t, txscript.IsNullData(out.PkScript), out.Value < 546)
		}
		spent := txscript.NewMultiPrevOutFetcher(nil)
		for _, coin := range signed.Spent {
			spent.AddPrevOut(coin.OutPoint, wire.NewTxOut(coin.Value, coin.Key.Script()))
		}
		for i, coin := range signed.Spent {
			engine := must(txscript.NewEngine(coin.Key.Script(), tx, i, txscript.StandardVerifyFlags, nil, txscript.NewTxSigHashes(tx, spent), coin.Value, spent))
			require.NoError(t, engine.Execute())
		}
	})
}

func TestNeitherNetworkTakesTheOthersKeysOrScripts(t *testing.T) {
	p := wallet.HeadPayment{Funds: funds(madeUp(head, doge), madeUp(operator, doge)), Payments: []*wire.TxOut{wire.NewTxOut(doge, hodler.For(wallet.Bitcoin).Script())}}
	_, err := wallet.PayFromHead(p)
	require.ErrorContains(t, err, "non-standard script")
	p.Fees.Policy = wallet.Bitcoin
	_, err = wallet.PayFromHead(p)
	require.ErrorContains(t, err, "key of another network")
}

func TestASecretIsTheKeyThatWalletsImport(t *testing.T) {
	imported := must(btcutil.DecodeWIF(head.Secret(nakamoto.Dogecoin)))
	require.True(t, imported.IsForNet(nakamoto.Dogecoin.ChainParams()))
	address := must(btcutil.NewAddressPubKeyHash(btcutil.Hash160(imported.SerializePubKey()), nakamoto.Dogecoin.ChainParams()))
	require.Equal(t, head.Address(nakamoto.Dogecoin), address.String())
}
