package mempool_test

import (
	"fmt"
	"testing"
	"time"

	"cosmossdk.io/log"
	"cosmossdk.io/math"
	abci "github.com/cometbft/cometbft/abci/types"
	dbm "github.com/cosmos/cosmos-db"
	"github.com/cosmos/cosmos-sdk/baseapp"
	"github.com/cosmos/cosmos-sdk/client"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	transfertypes "github.com/cosmos/ibc-go/v10/modules/apps/transfer/types"
	clienttypes "github.com/cosmos/ibc-go/v10/modules/core/02-client/types"
	channeltypes "github.com/cosmos/ibc-go/v10/modules/core/04-channel/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/chain/mempool"
	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/testutil/testapp"
)

func (n *node) expiringIn(blocks int64, tx testapp.Tx) testapp.Tx {
	return with(tx, func(b client.TxBuilder) { b.SetTimeoutHeight(uint64(n.Height() + blocks)) })
}

func TestARefundPaysNoFeeUntilABlockHasMadeIt(t *testing.T) {
	const fee = (host.DefaultMaxGasPrice + 1) * app.BlockGasLimit
	n := newNode(t, 2)
	cheat, rival, payer := n.account(), n.account(), testapp.NewAccount("payer")
	hops, proof, at, me := []string{"connection-localhost"}, []byte{1}, clienttypes.NewHeight(0, 1), cheat.String()
	n.MustDeliver(cheat,
		banktypes.NewMsgSend(cheat.Address, payer.Address, testapp.Stake(fee)),
		channeltypes.NewMsgChannelOpenInit("transfer", "ics20-1", channeltypes.UNORDERED, hops, "transfer", me),
		channeltypes.NewMsgChannelOpenTry("transfer", "ics20-1", channeltypes.UNORDERED, hops, "transfer", "channel-0", "ics20-1", proof, at, me),
		channeltypes.NewMsgChannelOpenAck("transfer", "channel-0", "channel-1", "ics20-1", proof, at, me),
		channeltypes.NewMsgChannelOpenConfirm("transfer", "channel-1", proof, at, me))
	timeout := uint64(n.Now().Add(time.Hour).UnixNano())
	n.MustDeliver(payer, transfertypes.NewMsgTransfer("transfer", "channel-0", testapp.Stake(fee)[0], payer.String(), me, clienttypes.ZeroHeight(), timeout, ""))
	data := transfertypes.NewFungibleTokenPacketData(app.NativeDenom, fmt.Sprint(int64(fee)), payer.String(), me, "")
	packet := channeltypes.NewPacket(data.GetBytes(), 1, "transfer", "channel-0", "transfer", "channel-1", clienttypes.ZeroHeight(), timeout)
	n.NextBlock(2 * time.Hour)

	refund := channeltypes.NewMsgTimeout(packet, 1, proof, at, me)
	n.offer(testapp.NewTx(cheat, refund))
	filler := n.Encode(send(payer, app.BlockGasLimit, fee))
	require.ErrorIs(t, n.pool.Offer(filler), sdkerrors.ErrInsufficientFunds)
	// IBC's own store does show a relayer what the waiting transactions have done.
	require.ErrorIs(t, n.pool.Offer(n.Encode(testapp.NewTx(rival, channeltypes.NewMsgTimeout(packet, 1, proof, at, rival.String())))), channeltypes.ErrRedundantTx)
	n.mine()
	require.NoError(t, n.pool.Offer(filler))
}

// The bait asks for a whole block, so any dearer transaction makes the block skip it.
func TestABacklogThatNeverPaysRaisesABidOnlyToItsOpeningPrice(t *testing.T) {
	const gas, baitPrice = 70_000_000, host.DefaultMaxGasPrice / 2
	n := newNode(t, 3)
	bait, watcher := n.account(), n.account()
	n.offer(n.expiringIn(1, send(bait, app.BlockGasLimit, baitPrice*app.BlockGasLimit)))
	_, result, err := n.App.Simulate(n.Encode(send(watcher, gas, 0)))
	require.NoError(t, err)
	toBeat, backlog := mempool.PriceToBeat(result.Events, gas)
	require.True(t, backlog)
	fee := host.BidPrice(toBeat, nil, math.LegacyNewDec(host.DefaultMaxGasPrice)).MulInt64(gas).TruncateInt64()
	move := n.offer(send(watcher, gas, fee), send(n.account(), sendGas, baitPrice*sendGas+1))[0]
	require.True(t, holds(n.mine(), move))
	require.EqualValues(t, funds, n.Balance(bait.Address, app.NativeDenom).Int64())
	require.EqualValues(t, 2_734_375, funds-n.Balance(watcher.Address, app.NativeDenom).Int64())
}

func TestTheReserveRefusesWhatCouldExpireBeforeAnyProposal(t *testing.T) {
	n := newNode(t, 2)
	n.fillOpenRoom()
	tx := send(n.account(), sendGas, funds/10)
	require.ErrorIs(t, n.pool.Offer(n.Encode(n.expiringIn(1, tx))), sdkerrors.ErrTxTimeoutHeight)
	n.offer(n.expiringIn(2, tx))
}

func TestARestartedNodeChecksAsItDidBefore(t *testing.T) {
	db := dbm.NewMemDB()
	n := newNode(t, 2, testapp.WithDatabase(db))
	n.NextBlock(time.Second)
	var err error
	n.App, err = app.New(log.NewNopLogger(), db, app.Options{}, baseapp.SetChainID(testapp.ChainID), baseapp.SetIAVLDisableFastNode(true))
	require.NoError(t, err)
	n.pool = newCometMempool(t, n.Chain, app.Options{MempoolTxs: smallPool})

	tx := send(n.account(), sendGas, 1)
	require.ErrorIs(t, n.pool.Offer(tx.Sign(t, testapp.ChainID, 0, 0)), sdkerrors.ErrUnauthorized)
	require.ErrorIs(t, n.pool.Offer(n.Encode(send(n.account(), 1, 1))), sdkerrors.ErrOutOfGas)
	late := with(tx, func(b client.TxBuilder) { b.SetTimeoutTimestamp(n.Now().Add(-time.Second)) })
	require.ErrorIs(t, n.pool.Offer(n.Encode(late)), sdkerrors.ErrTxTimeout)
	require.Zero(t, n.App.DryCheckTx(n.Encode(tx)).Code)
	requireSame(t, n.offer(tx), n.mine())
}

func TestOnlyAPriceThatBlocksMustCollectKeepsManyBytesWaiting(t *testing.T) {
	const each = 2_000_000
	for name, c := range map[string]struct {
		price      int64
		wholeBlock bool
		stay       int
	}{
		"free":                     {0, false, 2},
		"dear, but easily skipped": {1, true, 2},
		"dear":                     {1, false, 4},
	} {
		t.Run(name, func(t *testing.T) {
			n := newNode(t, 6)
			for range 4 {
				tx := bulky(n.account(), each, c.price)
				if c.wholeBlock {
					tx.Gas, tx.Fee = app.BlockGasLimit, testapp.Stake(c.price*app.BlockGasLimit)
				}
				n.offer(tx)
			}
			n.offer(send(n.account(), sendGas, 0), send(n.account(), app.BlockGasLimit, 2*app.BlockGasLimit))
			require.Len(t, n.mine(), 1)
			require.Equal(t, c.stay+1, n.pool.Size())
		})
	}
}

func TestAnEvictedTransactionIsNotDecodedAgain(t *testing.T) {
	res, err := newNode(t, 0).App.CheckTx(&abci.RequestCheckTx{Type: abci.CheckTxType_Recheck, Tx: []byte("no transaction")})
	require.NoError(t, err)
	require.Equal(t, sdkerrors.ErrMempoolIsFull.ABCICode(), res.Code, res.Log)
}
