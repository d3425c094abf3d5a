package mempool_test

import (
	"slices"
	"testing"
	"time"

	"github.com/cosmos/cosmos-sdk/baseapp"
	"github.com/cosmos/cosmos-sdk/client"
	sdk "github.com/cosmos/cosmos-sdk/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	sdkmempool "github.com/cosmos/cosmos-sdk/types/mempool"
	"github.com/cosmos/cosmos-sdk/x/authz"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/chain/mempool"
	"github.com/wowbridge/wowbridge/testutil/testapp"
)

func TestABlockGoesByExactPriceAndThenByArrival(t *testing.T) {
	// What mempool.max-txs in app.toml sets up has no say.
	n := newNode(t, 5, testapp.WithBaseApp(baseapp.SetMempool(sdkmempool.NewSenderNonceMempool(sdkmempool.SenderNonceMaxTxOpt(1)))))
	txs := n.offer(
		send(n.account(), sendGas, 0),
		send(n.account(), sendGas+1, 1),
		send(n.account(), sendGas, 1),
		send(n.account(), 2*sendGas, 2),
		send(n.account(), third, funds), // the products of these fractions pass 64 bits
	)
	requireSame(t, [][]byte{txs[4], txs[2], txs[3], txs[1], txs[0]}, n.mine())
}

func TestWhatDoesNotFitIsSkippedWithItsSignersLaterOnes(t *testing.T) {
	n := newNode(t, 3)
	skipped := n.account()
	txs := n.offer(send(n.account(), 2*third, 9000), send(skipped, 2*third, 8000), send(skipped, sendGas, 8000), send(n.account(), sendGas, 0))
	requireSame(t, [][]byte{txs[0], txs[3]}, n.mine())
	requireSame(t, txs[1:3], n.mine())
	require.Zero(t, n.pool.Size())
}

func TestABlockFullOfBytesStillTakesASmallTransaction(t *testing.T) {
	n := newNode(t, 7)
	var txs []testapp.Tx
	for range 6 {
		txs = append(txs, bulky(n.account(), 4_000_000, 1))
	}
	offered := n.offer(append(txs, send(n.account(), sendGas, 0))...)
	requireSame(t, slices.Delete(offered, 5, 6), n.mine())
}

func TestATransactionRanksNoHigherThanItsSignersEarlierOnes(t *testing.T) {
	n := newNode(t, 3)
	cheap, dear, other := n.account(), n.account(), n.account()
	txs := n.offer(send(cheap, sendGas, 1), send(cheap, sendGas, 900), send(dear, sendGas, 50), send(dear, sendGas, 40))
	both := n.cosigned(sendGas, 9000, [2]testapp.Account{other, cheap}, [2]uint64{0, 2})
	require.NoError(t, n.pool.Offer(both))
	block, results := n.pool.Mine()
	requireSame(t, [][]byte{txs[2], txs[0], txs[3], txs[1], both}, block)
	for _, result := range results {
		require.Zero(t, result.Code, result.Log)
	}
}

// Each flood passes CheckTx, fills a block at 100 times the victim's price, and pays for almost none of it.
func TestAFeeThatIsNeverPaidKeepsNobodyOut(t *testing.T) {
	const gas, fee = (app.BlockGasLimit - sendGas) / 2, 100 * app.BlockGasLimit / 2
	emptying := func(n *node, from testapp.Account, left int64) sdk.Msg {
		return banktypes.NewMsgSend(from.Address, n.Accounts[0].Address, testapp.Stake(funds-left))
	}
	for name, flood := range map[string]func(n *node){
		"the first transaction spends the fees of the rest": func(n *node) {
			cheat := n.account()
			first := send(cheat, sendGas, 100*sendGas)
			first.Msgs[0] = emptying(n, cheat, 100*sendGas)
			n.offer(first, send(cheat, gas, fee), send(cheat, gas, fee))
		},
		"a grantee spends them": func(n *node) {
			cheat, payers := n.account(), []testapp.Account{n.account(), n.account()}
			for _, payer := range payers {
				grant, err := authz.NewMsgGrant(payer.Address, cheat.Address, authz.NewGenericAuthorization(sdk.MsgTypeURL(&banktypes.MsgSend{})), nil)
				require.NoError(n.t, err)
				n.MustDeliver(payer, grant)
			}
			first := send(cheat, sendGas, 200*sendGas)
			first.Msgs[0] = new(authz.NewMsgExec(cheat.Address, []sdk.Msg{emptying(n, payers[0], 0), emptying(n, payers[1], 0)}))
			n.offer(first, send(payers[0], gas, fee), send(payers[1], gas, fee))
		},
		"they time out before the next block's time": func(n *node) {
			n.offer(with(send(n.account(), app.BlockGasLimit, 2*fee), func(b client.TxBuilder) { b.SetTimeoutTimestamp(n.Now().Add(time.Millisecond)) }))
		},
	} {
		t.Run(name, func(t *testing.T) {
			n := newNode(t, 4)
			flood(n)
			victim := n.offer(send(n.account(), sendGas, sendGas))[0]
			require.True(t, holds(n.mine(), victim))
		})
	}
}

// The ante handler's gas depends on balances, which an earlier transaction of the block can change.
func TestATransactionThatCouldRunOutOfGasBeforeItPaysGoesLast(t *testing.T) {
	n := newNode(t, 2)
	cheat := n.account()
	needed := n.DeliverBlock(testapp.Tx{Signer: cheat, Fee: testapp.Stake(1), Msgs: []sdk.Msg{&banktypes.MsgSend{FromAddress: cheat.String()}}})
	txs := n.offer(send(cheat, uint64(needed[0].GasUsed)+5000, funds/2), send(n.account(), sendGas, 0))
	requireSame(t, [][]byte{txs[1], txs[0]}, n.mine())
}

func TestAnUnorderedTransactionIsRefused(t *testing.T) {
	n := newNode(t, 1)
	require.ErrorIs(t, n.pool.Offer(n.Encode(with(send(n.account(), sendGas, 1), func(b client.TxBuilder) {
		b.SetUnordered(true)
		b.SetTimeoutTimestamp(n.Now().Add(time.Minute))
	}))), sdkerrors.ErrNotSupported)
}

func TestASimulationSaysWhatToOutbid(t *testing.T) {
	n := newNode(t, 5)
	asking := n.Encode(send(n.account(), sendGas, 0))
	toBeat := func(gas uint64) string {
		_, result, err := n.App.Simulate(asking)
		require.NoError(t, err)
		if price, backlog := mempool.PriceToBeat(result.Events, gas); backlog {
			return price.String()
		}
		return "none"
	}
	require.Equal(t, "none", toBeat(app.BlockGasLimit))
	n.offer(send(n.account(), third, 3*third), send(n.account(), third, 2*third))
	require.Equal(t, "none", toBeat(sendGas))
	require.Equal(t, "2.000000000000000000", toBeat(third+1))
	require.Equal(t, "3.000000000000000000", toBeat(app.BlockGasLimit))

	n.fillOpenRoom()
	require.Equal(t, "0.000976562500000000", toBeat(sendGas))
	n.offer(send(n.account(), third, third/2))
	require.Equal(t, "0.500000000000000000", toBeat(sendGas))
}
