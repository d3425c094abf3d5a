package mempool_test

import (
	"slices"
	"testing"
	"time"

	abci "github.com/cometbft/cometbft/abci/types"
	cmttypes "github.com/cometbft/cometbft/types"
	"github.com/cosmos/cosmos-sdk/client"
	sdk "github.com/cosmos/cosmos-sdk/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	"github.com/cosmos/cosmos-sdk/x/authz"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/chain/mempool"
	"github.com/wowbridge/wowbridge/testutil/testapp"
)

// firstFee is the least that the reserve takes.
const firstFee = mempool.ReserveMinGas/1024 + 1

func TestARefusalForLackOfRoomMovesNoSequence(t *testing.T) {
	n := newNode(t, 2)
	n.fillOpenRoom()
	late := n.account()
	err := n.pool.Offer(n.Encode(send(late, sendGas, firstFee-1)))
	require.ErrorIs(t, err, sdkerrors.ErrMempoolIsFull)
	require.ErrorContains(t, err, "a gas price of 0.000976562500000000 on at least 500000 gas")
	requireSame(t, n.offer(send(late, sendGas, firstFee)), n.mine())
}

// If any price above the cheapest were enough, a flood would fill the mempool with fees of 1, 2, 3 and so on.
func TestEachPartOfTheReserveCostsTwiceTheLast(t *testing.T) {
	n := newNode(t, smallPool)
	n.fillOpenRoom()
	const gas = 1024 * 1000
	for fee := int64(1000); n.pool.Size() < smallPool; fee *= 2 {
		for range partTxs {
			next := n.account()
			require.ErrorIs(t, n.pool.Offer(n.Encode(send(next, gas, fee-1))), sdkerrors.ErrMempoolIsFull)
			n.offer(send(next, gas, fee))
		}
	}
	require.Len(t, n.mine(), smallPool-openTxs)
}

func TestTheReserveTakesOnlyWhatIsSureToPay(t *testing.T) {
	n := newNode(t, 4)
	n.fillOpenRoom()
	const fee = funds / 10
	waiting, other := n.account(), n.account()
	two := n.EncodeBlock(send(waiting, sendGas, fee), send(waiting, sendGas, fee))
	require.NoError(t, n.pool.Offer(two[0]))
	forOthers := send(other, sendGas, fee)
	forOthers.Msgs = []sdk.Msg{new(authz.NewMsgExec(other.Address, forOthers.Msgs))}
	for name, raw := range map[string][]byte{
		"a signer's second":   two[1],
		"a cosigner's second": n.cosigned(sendGas, fee, [2]testapp.Account{other, waiting}, [2]uint64{0, 1}),
		"authz":               n.Encode(forOthers),
		"a timestamp":         n.Encode(with(send(other, sendGas, fee), func(b client.TxBuilder) { b.SetTimeoutTimestamp(n.Now().Add(time.Millisecond)) })),
		"most of a block":     n.Encode(send(other, 2*third+1, fee)),
	} {
		require.ErrorIs(t, n.pool.Offer(raw), sdkerrors.ErrMempoolIsFull, name)
	}
	n.offer(send(other, 2*third, fee))
}

func TestRoomIsKeptInBytes(t *testing.T) {
	const size, each = 2_500_000, 100_000
	options := app.Options{MempoolBytes: size}
	n := newNode(t, 12, testapp.WithNode(options))
	n.pool = newCometMempool(t, n.Chain, options)
	for n.pool.Offer(n.Encode(bulky(n.account(), each, 0))) == nil {
		require.Less(t, n.pool.SizeBytes(), int64(size/2))
	}
	require.Greater(t, n.pool.SizeBytes(), int64(size/4))
	dear := n.offer(bulky(n.account(), 3*each, 1))
	requireSame(t, dear, n.mine()[:1])
}

func TestTheCheapestAreEvictedAtARecheckAndCanComeBack(t *testing.T) {
	const extra = 8
	n := newNode(t, openTxs+extra)
	var txs []testapp.Tx
	for i := range int64(openTxs + extra) {
		txs = append(txs, send(n.account(), 2*third, 2*third+i))
	}
	offered := n.offer(txs...)
	requireSame(t, offered[len(offered)-1:], n.mine())
	requireSame(t, offered[extra-1:len(offered)-1], n.pool.ReapMaxTxs(-1).ToSliceOfBytes())
	require.NoError(t, n.pool.Offer(offered[0]), "CometBFT's cache has forgotten it")
}

// Each of the flood's transactions asks for a whole block, so they are skipped in any block that holds another.
func TestWhatTheNextBlockWouldTakeIsNotEvicted(t *testing.T) {
	n := newNode(t, openTxs+3)
	for range openTxs {
		n.offer(send(n.account(), app.BlockGasLimit, 10*app.BlockGasLimit))
	}
	victim := n.offer(send(n.account(), third, third))[0]
	top := n.offer(send(n.account(), 2*third, 100*third), send(n.account(), 2*third, 100*third))
	// Another proposer's block has none of them.
	n.NextBlock(time.Second)
	n.pool.Lock()
	require.NoError(t, n.pool.Update(n.Height(), nil, nil, nil, nil))
	n.pool.Unlock()
	require.Equal(t, openTxs, n.pool.Size())
	requireSame(t, [][]byte{top[0], victim}, n.mine())
}

func TestAnExpiredTransactionFreesItsSequenceAtOnce(t *testing.T) {
	n := newNode(t, 2)
	slow := n.account()
	n.offer(send(n.account(), app.BlockGasLimit, 1000), with(send(slow, sendGas, 0), func(b client.TxBuilder) { b.SetTimeoutHeight(uint64(n.Height() + 1)) }))
	require.Len(t, n.mine(), 1)
	require.Zero(t, n.pool.Size())
	requireSame(t, n.offer(send(slow, sendGas, 1)), n.mine())
}

func TestWhatCometBFTDropsLeavesTheAppsPoolToo(t *testing.T) {
	n := newNode(t, 3)
	dropped := n.offer(slices.Repeat([]testapp.Tx{send(n.account(), app.BlockGasLimit, 0)}, openTxs)...)
	for _, raw := range dropped {
		require.NoError(t, n.pool.RemoveTxByKey(cmttypes.Tx(raw).Key()))
	}
	n.mine()
	require.Empty(t, n.mine())
	n.fillOpenRoom()

	// And the reverse.
	res, err := n.App.CheckTx(&abci.RequestCheckTx{Type: abci.CheckTxType_Recheck, Tx: n.Encode(send(n.account(), sendGas, 1))})
	require.NoError(t, err)
	require.Equal(t, sdkerrors.ErrMempoolIsFull.ABCICode(), res.Code)
}
