package agent_test

import (
	"context"
	"regexp"
	"testing"
	"time"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/agent"
	"github.com/wowbridge/wowbridge/internal/agent/relayer"
	"github.com/wowbridge/wowbridge/internal/agent/reporter"
	"github.com/wowbridge/wowbridge/internal/agent/watcher"
	"github.com/wowbridge/wowbridge/internal/client/evidence"
	"github.com/wowbridge/wowbridge/internal/devnet"
	"github.com/wowbridge/wowbridge/internal/source/regtest/regtesttest"
	"github.com/wowbridge/wowbridge/internal/source/rpc"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

func newRelayer(env agent.Env, config watcher.Config) *relayer.Relayer {
	return relayer.New(env, relayer.Config{Config: config})
}

func TestRelayerTopsUpAndSubmits(t *testing.T) {
	w := newWorld(t)
	env := w.env(devnet.RelayerAccount)
	proving := newRelayer(env, watcher.Config{RelayID: devnet.RelayID, Deposits: 3, Proven: true})
	w.relayWith(proving)
	history, err := w.Host.Relay.History(w.ctx, &relaytypes.QueryHistoryRequest{RelayId: devnet.RelayID})
	require.NoError(t, err)
	require.Len(t, history.Commitments, 1)
	require.True(t, history.Commitments[0].Proven)

	status, err := w.Host.RelayStatus(w.ctx, devnet.RelayID)
	require.NoError(t, err)
	one := status.Params.Deposit
	_, err = env.Sender.Send(w.ctx, &relaytypes.MsgWithdrawDeposit{Relayer: env.Sender.Address(), RelayId: devnet.RelayID, Amount: one})
	require.NoError(t, err)
	w.round(proving)
	res, err := w.Host.Relay.Deposit(w.ctx, &relaytypes.QueryDepositRequest{RelayId: devnet.RelayID, Relayer: env.Sender.Address()})
	require.NoError(t, err)
	require.Equal(t, one.Amount.MulRaw(3), res.Deposit.Amount)
	require.True(t, res.Deposit.Held.IsZero(), "there was nothing to submit")

	// A rival that gets in between the look and the move is no failure.
	w.mine(1)
	env.Sender = &gatedSender{Sender: env.Sender, gate: func(context.Context, []sdk.Msg) error { w.round(w.Relayer); return nil }}
	w.round(newRelayer(env, watcher.Config{RelayID: devnet.RelayID}))
}

func TestRelayerStakesNothingOnAFalseCheckpoint(t *testing.T) {
	w := newWorld(t)
	checkpoint, err := w.Chain.Checkpoint(w.ctx, 30)
	require.NoError(t, err)
	checkpoint.Times[10]--
	network := nakamoto.DogecoinRegtest
	w.send(&relaytypes.MsgCreateRelay{
		Creator: w.user.Address(), Network: network.Name(), Checkpoint: checkpoint.Bytes(), Params: relaytypes.DefaultRelayParams(network),
	})
	env := w.env(devnet.RelayerAccount)
	sender := &gatedSender{Sender: env.Sender}
	env.Sender = sender
	require.ErrorIs(t, newRelayer(env, watcher.Config{RelayID: 2}).Round(w.ctx), evidence.ErrDiverged)
	require.Zero(t, sender.sent)
}

// thrifty returns a function that plays a Relayer with a schedule until it has nothing to send or wait
// for, and says how many transactions that took, apart from those refused as stale.
func (w *world) thrifty(every time.Duration) func() int {
	env := w.env(devnet.RelayerAccount)
	sender := &gatedSender{Sender: env.Sender}
	env.Sender = sender
	loops := relayer.New(env, relayer.Config{Config: watcher.Config{RelayID: devnet.RelayID}, SubmitEvery: every}).Loops()
	require.Len(w.t, loops, 2)
	return func() int {
		for start := sender.sent - sender.stale; ; w.nextBlock() {
			before, listening := sender.sent, w.status().Submission == nil
			require.NoError(w.t, loops[1].Round(w.ctx))
			require.NoError(w.t, loops[0].Round(w.ctx))
			if listening && sender.sent == before {
				return sender.sent - sender.stale - start
			}
		}
	}
}

func TestRelayerSubmitsOnlyWhenSomebodyWaits(t *testing.T) {
	w := newWorld(t, "unlock_window: 1h", "unlock_window: 1m, grace_period: 1s")
	w.relay()
	play := w.thrifty(time.Hour)
	w.register(registrationBridge, 500*doge)
	w.pay(regtesttest.NewKey(t), doge)
	w.mine(5)
	require.Zero(t, play(), "an idle bridge costs no gas")

	w.pay(w.head(registrationBridge), 500*doge)
	w.mine(confirmations)
	require.Zero(t, play(), "the lock could not be committed yet")
	w.mine(1)
	require.Equal(t, 1, play())
	w.round(w.Reporter)
	require.Equal(t, 500*doge, w.tokens())

	w.burn(1)
	w.mine(5)
	require.Zero(t, play(), "nothing is paid, and nothing is due")
	w.setSourceClock(2 * time.Minute)
	w.mine(6 + confirmations)
	require.Equal(t, 1, play(), "the deadline passes only as the history moves")
	w.mine(5)
	require.Zero(t, play())

	w.sweep(w.head(registrationBridge), regtesttest.NewKey(t))
	w.mine(1 + confirmations)
	require.Equal(t, 1, play())
	w.round(w.Reporter)
	require.Equal(t, 400*doge, w.bridge(registrationBridge).Shortfall().Int64())

	w.setSourceClock(70 * time.Minute)
	w.mine(1 + confirmations)
	require.Equal(t, 1, play(), "the schedule is due")
	require.Empty(t, w.withdrawals(bridgetypes.WithdrawalPaid))
}

func TestRelayerCatchesUpAfterALongPause(t *testing.T) {
	w := newWorld(t, "margin: 0", "margin: 0, max_extension: 40")
	w.relay()
	w.register(registrationBridge, 500*doge)
	w.mine(130)
	w.pay(w.head(registrationBridge), 500*doge)
	w.mine(1 + confirmations)
	require.GreaterOrEqual(t, w.thrifty(time.Hour)(), 4)
	w.round(w.Reporter)
	require.Equal(t, 500*doge, w.tokens())
}

func TestAgentsSendNothingOnTheWordOfANodeThatIsBehind(t *testing.T) {
	w := newWorld(t)
	w.cross(1000 * doge)
	payee := w.burn(1)
	w.mine(5)
	env := w.envThroughProxy(func(_ []byte, pass func() []byte) []byte {
		return regexp.MustCompile(`"initialblockdownload": ?false`).ReplaceAll(pass(), []byte(`"initialblockdownload":true`))
	})
	sender := &gatedSender{Sender: env.Sender}
	env.Sender = sender
	for _, round := range []func(context.Context) error{
		newRelayer(env, watcher.Config{RelayID: devnet.RelayID}).Round, w.newOperator(env, t.TempDir()).Round,
		reporter.New(env, reporter.Config{Peg: w.peg, Dir: t.TempDir()}).Round,
	} {
		require.ErrorIs(t, round(w.ctx), rpc.ErrSyncing)
	}
	require.Zero(t, sender.sent)
	require.Zero(t, w.holds(payee))
}
