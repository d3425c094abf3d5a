package agent_test

import (
	"context"
	"strings"
	"testing"
	"time"

	"cosmossdk.io/math"
	"github.com/btcsuite/btcd/wire"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/agent"
	"github.com/wowbridge/wowbridge/internal/agent/operator"
	"github.com/wowbridge/wowbridge/internal/agent/relayer"
	"github.com/wowbridge/wowbridge/internal/agent/reporter"
	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/internal/devnet"
	"github.com/wowbridge/wowbridge/internal/source/regtest/regtesttest"
	"github.com/wowbridge/wowbridge/internal/source/rpc/rpctest"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

const (
	confirmations = 2
	doge          = wallet.DOGE
	denom         = "wow/1/100"
	// The settings open these two.
	registrationBridge, memoBridge = 1, 2
)

const settings = `
validators: [{name: validator, bonded: 1000000ustake, config: {consensus: {timeout_commit: 40ms}}}]
source: {block_interval: 200ms}
relay: {confirmations: 2, recency: 1, margin: 0}
peg: {relay_tax: 0, unlock_window: 1h}
bridges:
  - {collateral: 100000000ustake, y: 100}
  - {collateral: 100000000ustake, y: 100, mode: memo}
`

// world is a devnet in which nothing moves unless the test moves it.
type world struct {
	*devnet.Devnet
	t    *testing.T
	ctx  context.Context
	user *host.Sender
	peg  bridgetypes.Peg
}

// newWorld takes pairs of a text in the settings and its replacement.
func newWorld(t *testing.T, changes ...string) *world {
	t.Helper()
	t.Parallel()
	config, err := devnet.ParseConfig("the test's settings", strings.NewReplacer(changes...).Replace(settings))
	require.NoError(t, err)
	config.UseFreePorts()
	home := t.TempDir()
	ctx, cancel := context.WithTimeout(t.Context(), 5*time.Minute)
	t.Cleanup(cancel)
	w := &world{t: t, ctx: ctx}
	w.Devnet, err = devnet.Start(ctx, devnet.Options{Home: home, Config: config})
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, w.Close()) })
	w.user, err = w.Host.Sender("crosser")
	require.NoError(t, err)
	w.peg, err = w.Host.Peg(ctx, devnet.PegID)
	require.NoError(t, err)
	return w
}

func (w *world) env(account string) agent.Env {
	env, err := w.AgentEnv(account)
	require.NoError(w.t, err)
	return env
}

// newOperator returns the devnet's Operator as after a restart, with its files in dir.
func (w *world) newOperator(env agent.Env, dir string, edits ...func(*operator.Config)) *operator.Operator {
	config := operator.Config{Peg: w.peg, Dir: dir}
	for _, edit := range edits {
		edit(&config)
	}
	restarted, err := w.NewOperator(env, config)
	require.NoError(w.t, err)
	return restarted
}

func (w *world) feeKey() *wallet.Key { return w.Operator.Keys().Fee() }

func (w *world) newReporter(dir string) *reporter.Reporter {
	return reporter.New(w.env(devnet.ReporterAccount), reporter.Config{Peg: w.peg, Dir: dir})
}

func (w *world) round(player interface{ Round(context.Context) error }) {
	w.t.Helper()
	require.NoError(w.t, player.Round(w.ctx))
}

func (w *world) send(msgs ...sdk.Msg) {
	w.t.Helper()
	_, err := w.user.Send(w.ctx, msgs...)
	require.NoError(w.t, err)
}

func (w *world) mine(blocks int) {
	_, err := w.Miner.Mine(blocks)
	require.NoError(w.t, err)
}

// relay mines the mempool and brings its block into the history.
func (w *world) relay() {
	w.t.Helper()
	w.mine(1 + confirmations)
	w.relayWith(w.Relayer)
}

func (w *world) relayWith(r *relayer.Relayer) {
	w.t.Helper()
	for {
		status, err := w.Host.RelayStatus(w.ctx, devnet.RelayID)
		require.NoError(w.t, err)
		if status.Tip.Height == w.Miner.Tip().Height-confirmations {
			return
		}
		w.round(r)
		w.nextBlock()
	}
}

func (w *world) nextBlock() {
	height, err := w.Host.Height(w.ctx)
	require.NoError(w.t, err)
	require.NoError(w.t, w.Host.AwaitHeight(w.ctx, height+1))
}

// setSourceClock stops the source's clock some time ahead of the host's.
func (w *world) setSourceClock(ahead time.Duration) {
	require.NoError(w.t, rpctest.SetMockTime(w.ctx, w.Source, time.Now().Add(ahead)))
}

func (w *world) bridge(id uint64) bridgetypes.Bridge {
	res, err := w.Host.Bridge.Bridge(w.ctx, &bridgetypes.QueryBridgeRequest{BridgeId: id})
	require.NoError(w.t, err)
	return res.Bridge
}

func (w *world) head(id uint64) *wallet.Key {
	key, known := w.Operator.Keys().Head(w.bridge(id).Head)
	require.True(w.t, known)
	return key
}

func (w *world) address(key *wallet.Key) string { return key.Address(w.Source.Network()) }

// pay puts a payment from the faucet in the mempool.
func (w *world) pay(to *wallet.Key, amount int64, more ...*wire.TxOut) *wire.MsgTx {
	tx, err := w.Miner.Pay(append([]*wire.TxOut{wire.NewTxOut(amount, to.Script())}, more...)...)
	require.NoError(w.t, err)
	return tx
}

func (w *world) memo(memo bridgetypes.Memo) *wire.TxOut {
	data, err := memo.Encode(w.peg.MemoTag)
	require.NoError(w.t, err)
	output, err := wallet.MemoOutput(data)
	require.NoError(w.t, err)
	return output
}

// sweep moves all of one key's coins, less the fee, to another.
func (w *world) sweep(from, to *wallet.Key) {
	signed, err := wallet.Pay(wallet.Payment{
		Coins: w.Miner.Coins(from), Outputs: []*wire.TxOut{wire.NewTxOut(w.holds(from)-doge, to.Script())}, Change: to.Script(),
	})
	require.NoError(w.t, err)
	require.NoError(w.t, w.Miner.SubmitTransaction(signed.Tx))
}

// holds returns what a key has, counting the mempool.
func (w *world) holds(key *wallet.Key) (total int64) {
	for _, coin := range w.Miner.Coins(key) {
		total += coin.Value
	}
	return total
}

func (w *world) register(bridge uint64, amount int64) {
	w.send(&bridgetypes.MsgRegister{Crosser: w.user.Address(), BridgeId: bridge, Amount: math.NewInt(amount)})
}

// cross gives the user that many tokens, and leaves the coins in the head of the registration bridge.
func (w *world) cross(amount int64) {
	w.register(registrationBridge, amount)
	w.pay(w.head(registrationBridge), amount)
	w.relay()
	w.round(w.Reporter)
	require.Equal(w.t, amount, w.tokens())
}

func (w *world) tokens() int64 {
	balance, err := w.Host.Balance(w.ctx, w.user.Address(), denom)
	require.NoError(w.t, err)
	return balance.Amount.Int64()
}

// burn opens that many withdrawals of 100 DOGE, all to one new key.
func (w *world) burn(count int) *wallet.Key {
	payee := regtesttest.NewKey(w.t)
	burns := make([]sdk.Msg, count)
	for i := range burns {
		burns[i] = &bridgetypes.MsgBurn{Hodler: w.user.Address(), Amount: sdk.NewInt64Coin(denom, 100*doge), Address: w.address(payee)}
	}
	w.send(burns...)
	return payee
}

func (w *world) withdrawals(status bridgetypes.WithdrawalStatus) []bridgetypes.Withdrawal {
	found, err := w.Host.Withdrawals(w.ctx, bridgetypes.QueryWithdrawalsRequest{Status: status})
	require.NoError(w.t, err)
	return found
}
