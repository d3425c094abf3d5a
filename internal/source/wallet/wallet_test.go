package wallet_test

import (
	"bytes"
	"crypto/pbkdf2"
	"crypto/sha512"
	"slices"
	"strings"
	"testing"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/wire"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/wowbridge/wowbridge/internal/source/regtest"
	"github.com/wowbridge/wowbridge/internal/source/regtest/regtesttest"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
	"github.com/wowbridge/wowbridge/internal/testutil/slow"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

const doge = wallet.DOGE

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

var head, operator, hodler = must(wallet.NewKey()), must(wallet.NewKey()), must(wallet.NewKey())

// madeUp returns coins of a key that exist on no chain.
func madeUp(key *wallet.Key, values ...int64) []wallet.Coin {
	coins := make([]wallet.Coin, len(values))
	for i, value := range values {
		coins[i] = wallet.Coin{OutPoint: wire.OutPoint{Hash: chainhash.HashH(key.Script()), Index: uint32(i)}, Value: value, Key: key}
	}
	return coins
}

func funds(headCoins, feeCoins []wallet.Coin) wallet.Funds {
	return wallet.Funds{HeadCoins: headCoins, HeadChange: head.Script(), FeeCoins: feeCoins, FeeChange: operator.Script()}
}

func toHodler(values ...int64) (outputs []*wire.TxOut) {
	for _, value := range values {
		outputs = append(outputs, wire.NewTxOut(value, hodler.Script()))
	}
	return outputs
}

func heldBy(key *wallet.Key, coins []wallet.Coin) (total int64) {
	for _, coin := range coins {
		if coin.Key == key {
			total += coin.Value
		}
	}
	return total
}

func TestKeysMatchOtherBIP44Wallets(t *testing.T) {
	seed := must(pbkdf2.Key(sha512.New, strings.Repeat("abandon ", 11)+"about", []byte("mnemonic"), 2048, 64))
	keychain := must(wallet.NewKeychain(seed, wallet.AccountPath(0)))
	require.Equal(t, "DBus3bamQjgJULBJtYXpEzDWQRwF5iwxgC", must(keychain.Key(0)).Address(nakamoto.Dogecoin))

	key := must(keychain.Key(1))
	require.Equal(t, key.Script(), must(nakamoto.DogecoinRegtest.AddressScript(key.Address(nakamoto.DogecoinRegtest))))
	_, err := wallet.NewKeychain([]byte("short"), nil)
	require.ErrorContains(t, err, "seed length")
}

func TestAHeadLosesOnlyItsPayments(t *testing.T) {
	values := func(least int64, fewest int) *rapid.Generator[[]int64] {
		return rapid.SliceOfN(rapid.OneOf(rapid.Int64Range(least, 3*wallet.MinOutput), rapid.Int64Range(least, 1e16)), fewest, 6)
	}
	rapid.Check(t, func(t *rapid.T) {
		p := wallet.HeadPayment{
			Funds: funds(
				madeUp(head, values(0, 0).Draw(t, "head")...),
				madeUp(operator, append(values(0, 0).Draw(t, "fees"), 1e17)...)),
			Payments:       toHodler(values(wallet.MinOutput, 1).Draw(t, "payments")...),
			Memo:           rapid.SliceOfN(rapid.Byte(), 0, wallet.MaxMemo).Draw(t, "memo"),
			CoverShortfall: true,
		}
		signed, err := wallet.PayFromHead(p)
		require.NoError(t, err)
		tx := signed.Tx
		require.Equal(t, p.Payments, tx.TxOut[:len(p.Payments)])
		if len(p.Memo) > 0 {
			require.Equal(t, must(wallet.MemoOutput(p.Memo)), tx.TxOut[len(p.Payments)])
		}

		loss := func(key *wallet.Key) int64 { return heldBy(key, signed.Spent) - heldBy(key, wallet.CoinsOf(tx, key)) }
		paid := -loss(hodler)
		require.Equal(t, paid-signed.TopUp, loss(head))
		require.Equal(t, signed.Fee+signed.TopUp, loss(operator))
		if shortfall := paid - heldBy(head, p.HeadCoins); shortfall > 0 {
			require.Equal(t, shortfall, signed.TopUp)
		} else {
			require.True(t, signed.TopUp >= 0 && signed.TopUp < wallet.MinOutput, signed.TopUp)
		}

		fee := int64(tx.SerializeSize()) * wallet.DefaultFeeRate / 1000
		require.True(t, signed.Fee >= fee && signed.Fee < fee+wallet.MinOutput+wallet.MinOutput/10, signed.Fee)
		for i, output := range tx.TxOut {
			require.True(t, output.Value >= wallet.MinOutput || len(p.Memo) > 0 && i == len(p.Payments))
			require.Equal(t, i == signed.HeadChange, bytes.Equal(output.PkScript, head.Script()))
			require.Equal(t, i == signed.Change, bytes.Equal(output.PkScript, operator.Script()))
		}

		slices.Reverse(p.HeadCoins)
		slices.Reverse(p.FeeCoins)
		require.Equal(t, tx, must(wallet.PayFromHead(p)).Tx, "the order of the coins does not matter")
	})
}

func TestImpossiblePaymentsNameTheirCause(t *testing.T) {
	for name, c := range map[string]struct {
		edit func(*wallet.HeadPayment)
		want error
	}{
		"short head":       {func(p *wallet.HeadPayment) { p.Payments = toHodler(10*doge + 1) }, wallet.ErrHeadShort},
		"no fee coins":     {func(p *wallet.HeadPayment) { p.FeeCoins = nil }, wallet.ErrInsufficientFunds},
		"useless fee coin": {func(p *wallet.HeadPayment) { p.FeeCoins = madeUp(operator, 100_000) }, wallet.ErrInsufficientFunds},
		"dust":             {func(p *wallet.HeadPayment) { p.Payments = toHodler(wallet.MinOutput - 1) }, wallet.ErrDust},
		"overflow":         {func(p *wallet.HeadPayment) { p.Payments = toHodler(1e18, 9e18) }, wallet.ErrInvalid},
		"nothing":          {func(p *wallet.HeadPayment) { p.Payments = nil }, wallet.ErrInvalid},
		"bad script":       {func(p *wallet.HeadPayment) { p.Payments[0].PkScript = []byte{0x51} }, wallet.ErrInvalid},
		"long memo":        {func(p *wallet.HeadPayment) { p.Memo = make([]byte, 81) }, wallet.ErrInvalid},
		"no head change":   {func(p *wallet.HeadPayment) { p.HeadChange = nil }, wallet.ErrInvalid},
		"head pays fees":   {func(p *wallet.HeadPayment) { p.FeeCoins = p.HeadCoins }, wallet.ErrInvalid},
		"no key":           {func(p *wallet.HeadPayment) { p.HeadCoins[0].Key = nil }, wallet.ErrInvalid},
		"absurd rate":      {func(p *wallet.HeadPayment) { p.Fees.Rate = 2000 * doge }, wallet.ErrInvalid},
		"absurd rival":     {func(p *wallet.HeadPayment) { p.Fees.Replaces = 100 * doge }, wallet.ErrInvalid},
		"two memos": {func(p *wallet.HeadPayment) {
			p.Memo, p.Payments = []byte("b"), append(p.Payments, must(wallet.MemoOutput([]byte("a"))))
		}, wallet.ErrInvalid},
	} {
		p := wallet.HeadPayment{Funds: funds(madeUp(head, 10*doge), madeUp(operator, doge)), Payments: toHodler(doge)}
		c.edit(&p)
		_, err := wallet.PayFromHead(p)
		require.ErrorIs(t, err, c.want, name)
	}
	_, err := wallet.Consolidate(funds(madeUp(head, doge), madeUp(operator, doge)))
	require.ErrorContains(t, err, "needs two head coins")
}

func TestTheNetworkTakesATopUpAndItsFeeBump(t *testing.T) {
	n := regtesttest.StartFunded(t, regtest.Options{})
	p := wallet.HeadPayment{
		Funds:    funds(n.Fund(t, head, 10*doge), n.Fund(t, operator, doge)),
		Payments: toHodler(4*doge, 6*doge-1),
		Memo:     bytes.Repeat([]byte{0xab}, wallet.MaxMemo),
	}
	p.Fees.Replaceable = true
	first := must(wallet.PayFromHead(p))
	require.Equal(t, wallet.MinOutput-1, first.TopUp)
	must(n.Client.SendTransaction(t.Context(), first.Tx))

	p.Fees.Rate = 2 * wallet.DefaultFeeRate
	bumped := must(n.Client.SendTransaction(t.Context(), must(wallet.PayFromHead(p)).Tx))
	n.Mine(t, 1)
	require.Equal(t, []wallet.Coin{{OutPoint: wire.OutPoint{Hash: bumped, Index: 3}, Value: wallet.MinOutput, Key: head}}, n.Node.Coins(head))

	onward := must(wallet.Pay(wallet.Payment{
		Coins: n.Node.Coins(hodler), Outputs: []*wire.TxOut{wire.NewTxOut(3*doge, operator.Script())}, Change: hodler.Script(),
	}))
	must(n.Client.SendTransaction(t.Context(), onward.Tx))
	require.Equal(t, 4*doge, heldBy(hodler, onward.Spent), "the smallest coin that will do")
	require.Equal(t, 7*doge-1-onward.Fee, heldBy(hodler, n.Node.Coins(hodler)))
}

func TestAHeadOfTwoThousandSmallOutputsPaysInFull(t *testing.T) {
	slow.Test(t)
	const outputs, each = 2000, doge / 10
	n := regtesttest.StartFunded(t, regtest.Options{})
	n.Fund(t, head, slices.Repeat([]int64{each}, outputs)...)
	n.Fund(t, operator, slices.Repeat([]int64{doge / 2}, 10)...)
	confirm := func(signed *wallet.Signed) {
		must(n.Client.SendTransaction(t.Context(), signed.Tx))
		n.Mine(t, 1)
	}

	consolidations := 0
	for {
		now := funds(n.Node.Coins(head), n.Node.Coins(operator))
		require.Equal(t, outputs*each, heldBy(head, now.HeadCoins), "consolidation costs the head nothing")
		signed, err := wallet.PayFromHead(wallet.HeadPayment{Funds: now, Payments: toHodler(outputs * each), Memo: []byte("id")})
		if err == nil {
			confirm(signed)
			break
		}
		var tooLarge *wallet.TooLargeError
		require.ErrorAs(t, err, &tooLarge)
		require.Equal(t, len(now.HeadCoins), tooLarge.HeadInputs)
		confirm(must(wallet.Consolidate(now)))
		consolidations++
	}
	require.Equal(t, 2, consolidations)
	require.Empty(t, n.Node.Coins(head))
	require.Equal(t, outputs*each, heldBy(hodler, n.Node.Coins(hodler)))
}

func TestAHighRateNeverMakesAFeeThatTheNetworkRefuses(t *testing.T) {
	n := regtesttest.StartFunded(t, regtest.Options{})
	n.Fund(t, head, slices.Repeat([]int64{doge}, 120)...)
	n.Fund(t, operator, 1000*doge)
	at := func(rate int64) wallet.Funds {
		f := funds(n.Node.Coins(head), n.Node.Coins(operator))
		f.Fees.Rate = rate
		return f
	}
	_, err := wallet.PayFromHead(wallet.HeadPayment{Funds: at(4 * doge), Payments: toHodler(120 * doge)})
	require.ErrorContains(t, err, "over the limit of 12500")
	merge := must(wallet.Consolidate(at(4 * doge)))
	require.GreaterOrEqual(t, merge.Fee, int64(merge.Tx.SerializeSize())*4*doge/1000, "it is smaller, and pays the whole rate")
	must(n.Client.SendTransaction(t.Context(), merge.Tx))
	require.True(t, wallet.Dogecoin.CanReplace(merge.Fee))

	payment := must(wallet.PayFromHead(wallet.HeadPayment{Funds: at(500 * doge), Payments: toHodler(120 * doge)}))
	require.Equal(t, 100*doge, payment.Fee)
	must(n.Client.SendTransaction(t.Context(), payment.Tx))
}

func TestARefundPaysItsOwnFeeAndLeavesTheRestInTheHead(t *testing.T) {
	f := funds(madeUp(head, 70*doge, 40*doge), nil)
	f.Forced = madeUp(operator, doge)
	signed := must(wallet.Refund(f, 10*doge, hodler.Script()))
	gets := func(key *wallet.Key) int64 { return wallet.Sum(wallet.CoinsOf(signed.Tx, key)) }
	require.Equal(t, []int64{10*doge - signed.Fee, 100 * doge, doge}, []int64{gets(hodler), gets(head), gets(operator)})

	_, err := wallet.Refund(f, wallet.MinOutput, hodler.Script())
	require.ErrorIs(t, err, wallet.ErrDust)
	_, err = wallet.Refund(f, 111*doge, hodler.Script())
	require.ErrorIs(t, err, wallet.ErrHeadShort)
}
