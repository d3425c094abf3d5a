package coinbook_test

import (
	"testing"

	"github.com/btcsuite/btcd/wire"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/agent/coinbook"
	"github.com/wowbridge/wowbridge/internal/source/follow"
	"github.com/wowbridge/wowbridge/internal/source/regtest"
	"github.com/wowbridge/wowbridge/internal/source/regtest/regtesttest"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

func TestABookUndoesTheBlocksThatAReorganisationReplaced(t *testing.T) {
	for _, c := range []struct {
		name string
		// hashes is how many of its last blocks the book can step back over.
		hashes int
	}{
		{"it steps back to a common block", 3},
		{"it finds no common block and reads all again", 2},
	} {
		t.Run(c.name, func(t *testing.T) {
			source, head := regtesttest.StartFunded(t, regtest.Options{}), regtesttest.NewKey(t)
			withdrawal := bridgetypes.WithdrawalID{1}
			search := coinbook.Search{
				Network: source.Client.Network(), Peg: bridgetypes.Peg{MemoTag: []byte("testpeg1")}, Scripts: map[string]coinbook.Key{string(head.Script()): 1},
			}
			book := coinbook.New(source.Node.Tip().Height)
			read := func() error { return book.Read(t.Context(), source.Client, search, source.Node.Tip().Height) }
			mine := func(txs ...*wire.MsgTx) {
				_, err := source.Node.MineWith(txs...)
				require.NoError(t, err)
			}

			coins := source.Fund(t, head, 100*wallet.DOGE)
			require.NoError(t, read())
			before := book.Unspent(1)
			require.Len(t, before, 1)

			// The head pays a withdrawal and gets change, and one more block follows.
			memo, err := bridgetypes.Memo{Settlements: []bridgetypes.Settlement{{Withdrawal: withdrawal}}}.Encode(search.Peg.MemoTag)
			require.NoError(t, err)
			memoOutput, err := wallet.MemoOutput(memo)
			require.NoError(t, err)
			payment, err := wallet.Pay(wallet.Payment{
				Coins: coins, Outputs: []*wire.TxOut{wire.NewTxOut(10*wallet.DOGE, regtesttest.NewKey(t).Script()), memoOutput}, Change: head.Script(),
			})
			require.NoError(t, err)
			mine(payment.Tx)
			paidIn := source.Node.Tip()
			mine()
			require.NoError(t, read())
			require.Len(t, book.Payments, 1)
			require.Equal(t, withdrawal.String(), book.Payments[0].Withdrawal)
			require.Len(t, book.Unspent(1), 1)
			require.EqualValues(t, 2, book.Depth(payment.Tx.TxHash()))

			book.Keep(c.hashes)
			require.NoError(t, source.Node.InvalidateBlock(paidIn.Hash))
			require.ErrorIs(t, read(), follow.ErrBehind)
			require.Len(t, book.Payments, 1, "a node that is only behind has replaced nothing")

			mine()
			mine()
			require.NoError(t, read())
			require.Empty(t, book.Payments)
			require.Zero(t, book.Depth(payment.Tx.TxHash()))
			require.Equal(t, before, book.Unspent(1))
		})
	}
}
