package bridge_test

import (
	"slices"
	"testing"
	"time"

	"github.com/btcsuite/btcd/btcutil"
	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/wire"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/source/regtest"
	"github.com/wowbridge/wowbridge/internal/source/regtest/regtesttest"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
	"github.com/wowbridge/wowbridge/internal/testutil/slow"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// live is a world whose source chain is a node that checks signatures and Dogecoin's relay policy.
type live struct {
	*testpeg.World
	t       *testing.T
	network *regtesttest.Network
	fees    *wallet.Key
}

func newLive(t *testing.T) live {
	t.Helper()
	w := newWorld(t)
	start := w.Now()
	network := regtesttest.StartFunded(t, regtest.Options{Clock: func() time.Time { return start }})
	l := live{World: w, t: t, network: network, fees: regtesttest.NewKey(t)}
	network.Fund(t, l.fees, 100*doge)
	return l
}

// confirm mines what the node has accepted, relays it and reports one transaction.
func (l live) confirm(txid chainhash.Hash) *types.MsgReportResponse {
	l.t.Helper()
	node := l.network.Node
	l.network.Mine(l.t, 3)
	for l.Source.Height() < node.Tip().Height {
		block, err := node.BlockAt(l.Source.Height() + 1)
		require.NoError(l.t, err)
		l.Source.Append(block)
	}
	l.Reach(l.Submit(l.SubmitMsg(l.Relay().Tip.Height, l.Source.Height()-2, l.Source.Height())))
	height, index, mined := node.Locate(txid)
	require.True(l.t, mined)
	return l.Report(l.Source.Block(height).Transactions[index])
}

// lock crosses a new bridge with one output of each value.
func (l live) lock(values ...int64) (types.Bridge, *wallet.Key) {
	l.t.Helper()
	var total int64
	for _, value := range values {
		total += value
	}
	head := regtesttest.NewKey(l.t)
	b := l.Open(total, withHead(head.Address(l.Source.Network)))
	l.Register(b, total)
	require.Equal(l.t, []uint64{b.Id}, l.confirm(l.network.Fund(l.t, head, values...)[0].OutPoint.Hash).CrossedBridgeIds)
	return b, head
}

// pay settles a withdrawal out of a head, in one transaction.
func (l live) pay(b types.Bridge, head *wallet.Key, owed types.Withdrawal) {
	l.t.Helper()
	node := l.network.Node
	memo, err := types.Memo{Settlements: []types.Settlement{l.Settles(owed, 0)}}.Encode(l.Peg.MemoTag)
	require.NoError(l.t, err)
	signed, err := wallet.PayFromHead(wallet.HeadPayment{
		Funds:    wallet.Funds{HeadCoins: node.Coins(head), HeadChange: head.Script(), FeeCoins: node.Coins(l.fees), FeeChange: l.fees.Script()},
		Payments: []*wire.TxOut{l.Source.To(owed.Address, owed.Amount.Int64())}, Memo: memo,
	})
	require.NoError(l.t, err)
	require.NoError(l.t, node.SubmitTransaction(signed.Tx))
	l.confirm(signed.Tx.TxHash())
	require.Zero(l.t, shortfall(l.World, b))
	requireEnded(l.World, owed, types.WithdrawalPaid)
}

func TestEveryKindOfAddressAndTheSmallestShareCanBePaidCarriedAndProven(t *testing.T) {
	l := newLive(t)
	scriptHash, err := btcutil.NewAddressScriptHashFromHash(make([]byte, 20), l.Source.Network.ChainParams())
	require.NoError(t, err)
	smallest := l.Source.Network.MinPayment()

	for _, address := range []string{l.Source.NewAddress(), scriptHash.String()} {
		first, firstHead := l.lock(100 * doge)
		second, secondHead := l.lock(100*doge + smallest + 1)
		owed := l.Burn(100*doge+smallest, to(address))
		require.Equal(t, smallest, owed[1].Amount.Int64())
		l.pay(first, firstHead, owed[0])
		l.pay(second, secondHead, owed[1])

		// This leaves change of one unit, which the network would not carry as it is.
		l.pay(second, secondHead, l.Burn(100*doge, to(address))[0])
		requireEnded(l.World, l.Burn(1, to(address))[0], types.WithdrawalTooSmall)
		requireStatus(l.World, second, types.BridgeClosed)
	}
}

func TestALockInTheMostPartsIsPaidOutWithoutAMerge(t *testing.T) {
	slow.Test(t)
	l := newLive(t)
	b, head := l.lock(slices.Repeat([]int64{2 * doge}, types.MaxLockOutputs)...)
	l.StopAuditing()
	l.pay(b, head, l.Burn(1000 * doge)[0])
	requireStatus(l.World, b, types.BridgeClosed)
	l.RequireBalanced()
}
