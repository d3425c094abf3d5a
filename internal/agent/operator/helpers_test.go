package operator_test

import (
	"regexp"

	"github.com/btcsuite/btcd/wire"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/agent/agenttest"
	"github.com/wowbridge/wowbridge/internal/agent/operator"
	"github.com/wowbridge/wowbridge/internal/devnet"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

const (
	doge               = wallet.DOGE
	denom              = agenttest.Denom
	confirmations      = agenttest.Confirmations
	registrationBridge = agenttest.RegistrationBridge
)

// recoverOperator plays a round of an Operator that has lost its files.
func recoverOperator(w *agenttest.World) {
	w.T.Helper()
	w.Round(w.RestartOperator(w.Env(devnet.OperatorAccount), w.T.TempDir()))
}

func mempool(w *agenttest.World) (txs []*wire.MsgTx) {
	txids, err := w.Source.Mempool(w.Ctx)
	require.NoError(w.T, err)
	for _, txid := range txids {
		found, err := w.Source.RawTransaction(w.Ctx, txid)
		require.NoError(w.T, err)
		txs = append(txs, found.Tx)
	}
	return txs
}

func alertKinds(o *operator.Operator) (kinds []string) {
	for _, alert := range o.Alerts() {
		kinds = append(kinds, alert.Kind)
	}
	return kinds
}

// requireAllPaid relays and reports, and checks that the peg counts that many withdrawals, all as paid.
func requireAllPaid(w *agenttest.World, count int) {
	w.T.Helper()
	w.Relay()
	w.Round(w.Reporter)
	require.Len(w.T, w.Withdrawals(bridgetypes.WithdrawalPaid), count)
	require.Empty(w.T, w.Withdrawals(bridgetypes.WithdrawalOpen))
}

// spendOn has a key spend its coin back to itself, in a chain of unconfirmed transactions.
func spendOn(w *agenttest.World, key *wallet.Key, times int, rate int64) {
	for range times {
		spend, err := wallet.Void(wallet.Funds{Forced: w.Miner.Coins(key), FeeChange: key.Script(), Fees: wallet.Fees{Rate: rate}})
		require.NoError(w.T, err)
		require.NoError(w.T, w.Miner.SubmitTransaction(spend.Tx))
	}
}

// crossInPieces leaves many coins in the head, all of which have minted.
func crossInPieces(w *agenttest.World) {
	w.Register(registrationBridge, 3000*doge)
	head := w.Head(registrationBridge)
	var outputs []*wire.TxOut
	for _, value := range []int64{100, 100, 100, 200, 200, 200, 300, 300, 500} {
		outputs = append(outputs, wire.NewTxOut(value*doge, head.Script()))
	}
	w.Pay(head, 1000*doge, outputs...)
	w.Relay()
	w.Round(w.Reporter)
}

var broadcast = regexp.MustCompile(`"sendrawtransaction","params":\["([0-9a-f]+)"`)

func feeKey(w *agenttest.World) *wallet.Key { return w.Operator.Keys().Fee() }
