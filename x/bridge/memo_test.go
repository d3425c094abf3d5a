package bridge_test

import (
	"bytes"
	"slices"
	"testing"

	"github.com/btcsuite/btcd/txscript"
	"github.com/btcsuite/btcd/wire"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/testutil/testpeg"
	"github.com/wowbridge/wowbridge/testutil/testsource"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

func TestEachOddMemoLockHasItsDocumentedResult(t *testing.T) {
	w := newWorld(t)
	type outs = []*wire.TxOut
	memo, strangers := w.LockMemo(w.Hodler.Address, 0), w.LockMemo(w.Stranger.Address, 0)
	garbled := w.Source.Memo(append(slices.Clone(w.Peg.MemoTag), 'L', 1, 2, 3))
	otherChain, err := types.Memo{Lock: &types.LockMemo{Recipient: w.Hodler.Address}}.Encode(types.NewMemoTag("another chain", 1))
	require.NoError(t, err)

	var b types.Bridge
	head := func(whole int64) *wire.TxOut { return w.Source.To(b.Head, whole*doge) }
	for _, c := range []struct {
		name   string
		pay    func() outs
		minted int64
		why    string
	}{
		{"plain", func() outs { return outs{head(500), memo} }, 500, ""},
		{"shuffled outputs", func() outs { return outs{memo, w.ToNewAddress(doge), head(500)} }, 500, ""},
		{"two outputs to the head", func() outs { return outs{head(60), memo, head(40)} }, 100, ""},
		{"two memos", func() outs { return outs{head(500), memo, strangers} }, 500, ""},
		{"too much", func() outs { return outs{head(1500), memo} }, 1000, ""},
		{"too little", func() outs { return outs{head(99), memo} }, 0, "minimum lock is 100 DOGE"},
		{"no memo", func() outs { return outs{head(500)} }, 0, "no lock memo"},
		{"another OP_RETURN first", func() outs { return outs{head(500), w.Source.Memo([]byte("hello")), memo} }, 0, "no lock memo"},
		{"another chain's memo", func() outs { return outs{head(500), w.Source.Memo(otherChain)} }, 0, "no lock memo"},
		{"a garbled memo", func() outs { return outs{head(500), garbled} }, 0, "needs a bounty and a recipient"},
	} {
		b = w.Open(1000*doge, testpeg.ByMemo)
		before, tx := w.TokenBalance(w.Hodler), w.Send(c.pay()...)
		if c.minted == 0 {
			requireNoEffect(w, tx, c.why)
			requireStatus(w, b, types.BridgeOpen)
		} else {
			w.Report(tx)
		}
		require.Equal(t, c.minted*doge, w.TokenBalance(w.Hodler)-before, c.name)
	}

	b = w.Open(1000*doge, testpeg.ByMemo)
	tooLate := w.Send(head(500), memo)
	w.PassDeadline(giveNotice(w, b))
	requireNoEffect(w, tooLate, "it is closed")
	require.Zero(t, w.TokenBalance(w.Stranger))
}

func TestTheFirstMemoLockToBeReportedWins(t *testing.T) {
	w := newWorld(t)
	b := w.Open(1000*doge, testpeg.ByMemo)
	contract := sdk.AccAddress(bytes.Repeat([]byte{7}, 32))
	minedFirst := w.Send(w.Source.To(b.Head, 900*doge), w.LockMemo(w.Hodler.Address, 0))
	w.Report(w.Send(w.Source.To(b.Head, 100*doge), w.LockMemo(contract, 3*doge)))
	requireNoEffect(w, minedFirst, "it is crossed")
	require.Equal(t, coins(97), w.Balance(contract, w.Denom()))
	require.Equal(t, 3*doge, w.TokenBalance(w.Reporter))
}

func TestALockBountyNeverExceedsTheMint(t *testing.T) {
	w := newWorld(t)
	b := w.Open(1000*doge, testpeg.ByMemo)
	w.Report(w.Send(w.Source.To(b.Head, 100*doge), w.LockMemo(w.Hodler.Address, -1))) // 2^64 - 1
	require.Equal(t, 100*doge, w.TokenBalance(w.Reporter))
	require.Equal(t, 100*doge, supply(w, w.Denom()))
}

func TestAnOutputOfAnIllegalValueCountsForNothing(t *testing.T) {
	w := newWorld(t)
	b := w.Open(1000 * doge)
	w.Register(b, 1000*doge)
	w.Report(w.Send(w.Source.To(b.Head, -5), w.Source.To(b.Head, 1<<63-1), w.Source.To(b.Head, 7*doge)))
	require.Equal(t, 7*doge, w.Bridge(b.Id).Registration.Paid.Int64())
	require.Equal(t, 7*doge, w.Bridge(b.Id).Held.Int64())
}

func TestMemosHaveTheDocumentedBytes(t *testing.T) {
	t.Parallel()
	tag := types.NewMemoTag("wow-test", 1)
	require.Equal(t, "WOW\xbd\x22\xe3\x0c\x6b", string(tag))
	recipient, id := bytes.Repeat([]byte{0xaa}, 20), types.WithdrawalID(bytes.Repeat([]byte{0xbb}, 12))

	lock, err := types.Memo{Lock: &types.LockMemo{Recipient: recipient, LockBounty: 0x0102}}.Encode(tag)
	require.NoError(t, err)
	require.Equal(t, slices.Concat(tag, []byte("L\x00\x00\x00\x00\x00\x00\x01\x02"), recipient), lock)

	five := slices.Repeat([]types.Settlement{{Withdrawal: id, Output: 0x0304}}, 5)
	payment, err := types.Memo{Settlements: five}.Encode(tag)
	require.NoError(t, err)
	require.Equal(t, slices.Concat(tag, []byte("P"), bytes.Repeat(append(id[:], 3, 4), 5)), payment)
	require.LessOrEqual(t, len(payment), 80)

	for _, unreadable := range []types.Memo{
		{},
		{Lock: &types.LockMemo{Recipient: recipient[1:]}},
		{Lock: &types.LockMemo{Recipient: recipient}, Settlements: five},
		{Settlements: append(five, five[0])},
	} {
		_, err := unreadable.Encode(tag)
		require.Error(t, err)
	}
}

// Whatever reads as a memo is exactly what that memo encodes to, so no two memos mean the same.
func FuzzReadMemo(f *testing.F) {
	tag := types.NewMemoTag("wow-test", 1)
	for _, body := range [][]byte{
		nil,
		{'X'},
		{'L'},
		{'P'},
		append([]byte{'L'}, make([]byte, 28)...), append([]byte{'L'}, make([]byte, 29)...), append([]byte{'L'}, make([]byte, 40)...),
		append([]byte{'P'}, make([]byte, 14)...), append([]byte{'P'}, make([]byte, 70)...), append([]byte{'P'}, make([]byte, 84)...),
	} {
		push, err := txscript.NewScriptBuilder().AddData(slices.Concat(tag, body)).Script()
		require.NoError(f, err)
		f.Add(push)
		f.Add(push[:len(push)-1])
		f.Add(append(push, txscript.OP_1))
	}
	f.Add([]byte{})
	f.Add([]byte{txscript.OP_PUSHDATA4, 0xff, 0xff, 0xff, 0xff})

	f.Fuzz(func(t *testing.T, script []byte) {
		memo, err := types.ReadMemo(testsource.Spend(nil, wire.NewTxOut(0, append([]byte{txscript.OP_RETURN}, script...))), tag)
		if err != nil || memo.Lock == nil && memo.Settlements == nil {
			require.Zero(t, memo)
			return
		}
		data, err := memo.Encode(tag)
		require.NoError(t, err)
		pushes, err := txscript.PushedData(script)
		require.NoError(t, err)
		require.Equal(t, [][]byte{data}, pushes)
	})
}
