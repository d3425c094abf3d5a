package relayer_test

import (
	"context"
	"regexp"
	"testing"
	"time"

	"github.com/btcsuite/btcd/btcec/v2"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/agent"
	"github.com/wowbridge/wowbridge/internal/agent/agenttest"
	"github.com/wowbridge/wowbridge/internal/agent/relayer"
	"github.com/wowbridge/wowbridge/internal/agent/reporter"
	"github.com/wowbridge/wowbridge/internal/agent/watcher"
	"github.com/wowbridge/wowbridge/internal/client/evidence"
	"github.com/wowbridge/wowbridge/internal/devnet"
	"github.com/wowbridge/wowbridge/internal/source/regtest/regtesttest"
	"github.com/wowbridge/wowbridge/internal/source/rpc"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
	"github.com/wowbridge/wowbridge/internal/testutil/slow"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

const (
	doge               = wallet.DOGE
	confirmations      = agenttest.Confirmations
	registrationBridge = agenttest.RegistrationBridge
)

func newRelayer(env agent.Env, config watcher.Config) *relayer.Relayer {
	return relayer.New(env, relayer.Config{Config: config})
}

func TestRelayerTopsUpAndSubmits(t *testing.T) {
	w := agenttest.New(t)
	env := w.Env(devnet.RelayerAccount)
	proving := newRelayer(env, watcher.Config{RelayID: devnet.RelayID, Deposits: 3, Proven: true})
	w.RelayWith(proving)
	history, err := w.Host.Relay.History(w.Ctx, &relaytypes.QueryHistoryRequest{RelayId: devnet.RelayID})
	require.NoError(t, err)
	require.Len(t, history.Commitments, 1)
	require.True(t, history.Commitments[0].Proven)

	status, err := w.Host.RelayStatus(w.Ctx, devnet.RelayID)
	require.NoError(t, err)
	one := status.Params.Deposit
	_, err = env.Sender.Send(w.Ctx, &relaytypes.MsgWithdrawDeposit{Relayer: env.Sender.Address(), RelayId: devnet.RelayID, Amount: one})
	require.NoError(t, err)
	w.Round(proving)
	res, err := w.Host.Relay.Deposit(w.Ctx, &relaytypes.QueryDepositRequest{RelayId: devnet.RelayID, Relayer: env.Sender.Address()})
	require.NoError(t, err)
	require.Equal(t, one.Amount.MulRaw(3), res.Deposit.Amount)
	require.True(t, res.Deposit.Held.IsZero(), "there was nothing to submit")

	// A rival that gets in between reading the relay and sending is no failure.
	w.Mine(1)
	env.Sender = &agenttest.GatedSender{Sender: env.Sender, Gate: func(context.Context, []sdk.Msg) error { w.Round(w.Relayer); return nil }}
	w.Round(newRelayer(env, watcher.Config{RelayID: devnet.RelayID}))
}

func TestRelayerStakesNothingOnAFalseCheckpoint(t *testing.T) {
	w := agenttest.New(t)
	checkpoint, err := w.Chain.Checkpoint(w.Ctx, 30)
	require.NoError(t, err)
	checkpoint.Times[10]--
	network := nakamoto.DogecoinRegtest
	w.Send(&relaytypes.MsgCreateRelay{
		Creator: w.User.Address(), Network: network.Name(), Checkpoint: checkpoint.Bytes(), Params: relaytypes.DefaultRelayParams(network),
	})
	env := w.Env(devnet.RelayerAccount)
	sender := &agenttest.GatedSender{Sender: env.Sender}
	env.Sender = sender
	require.ErrorIs(t, newRelayer(env, watcher.Config{RelayID: 2}).Round(w.Ctx), evidence.ErrDiverged)
	require.Zero(t, sender.Sent)
}

// scheduledRelayer returns a function that runs a Relayer with a schedule until it has nothing to send or wait
// for. The function returns how many transactions that took, apart from those refused as stale.
func scheduledRelayer(w *agenttest.World, every time.Duration) func() int {
	env := w.Env(devnet.RelayerAccount)
	sender := &agenttest.GatedSender{Sender: env.Sender}
	env.Sender = sender
	loops := relayer.New(env, relayer.Config{Config: watcher.Config{RelayID: devnet.RelayID}, SubmitEvery: every}).Loops()
	require.Len(w.T, loops, 2)
	return func() int {
		for start := sender.Sent - sender.Stale; ; w.AwaitHostBlock() {
			before, listening := sender.Sent, w.RelayStatus().Submission == nil
			require.NoError(w.T, loops[1].Round(w.Ctx))
			require.NoError(w.T, loops[0].Round(w.Ctx))
			if listening && sender.Sent == before {
				return sender.Sent - sender.Stale - start
			}
		}
	}
}

func TestRelayerSubmitsForAPaymentToAClosedHeadOfAPool(t *testing.T) {
	w := agenttest.New(t)
	key, err := btcec.NewPrivateKey()
	require.NoError(t, err)
	w.Relay()
	play := scheduledRelayer(w, time.Hour)
	reserved := w.ReserveHeads(w.OpenPoolWithKey(key.PubKey(), 1_000_000), 1, 100*doge)
	w.Send(&bridgetypes.MsgCompleteCrossing{Crosser: w.User.Address(), BridgeId: reserved[0].BridgeId})
	w.Mine(5)
	require.Zero(t, play())

	w.PayHeads(reserved, 100*doge)
	w.Mine(confirmations)
	require.Equal(t, 1, play())
}

func TestRelayerSubmitsOnlyWhenSomebodyWaits(t *testing.T) {
	w := agenttest.New(t, "unlock_window: 1h", "unlock_window: 1m, grace_period: 1s")
	w.Relay()
	play := scheduledRelayer(w, time.Hour)
	w.Register(registrationBridge, 500*doge)
	w.Pay(regtesttest.NewKey(t), doge)
	w.Mine(5)
	require.Zero(t, play(), "an idle bridge costs no gas")

	w.Pay(w.Head(registrationBridge), 500*doge)
	w.Mine(confirmations)
	require.Zero(t, play(), "the lock could not be committed yet")
	w.Mine(1)
	require.Equal(t, 1, play())
	w.Round(w.Reporter)
	require.Equal(t, 500*doge, w.Tokens())

	w.Burn(1)
	w.Mine(5)
	require.Zero(t, play(), "nothing is paid, and nothing is due")
	w.SetSourceClock(2 * time.Minute)
	w.Mine(6 + confirmations)
	require.Equal(t, 1, play(), "the deadline passes only as the history moves")
	w.Mine(5)
	require.Zero(t, play())

	w.Sweep(w.Head(registrationBridge), regtesttest.NewKey(t))
	w.Mine(1 + confirmations)
	require.Equal(t, 1, play())
	w.Round(w.Reporter)
	require.Equal(t, 400*doge, w.Bridge(registrationBridge).Shortfall().Int64())

	w.SetSourceClock(70 * time.Minute)
	w.Mine(1 + confirmations)
	require.Equal(t, 1, play(), "the schedule is due")
	require.Empty(t, w.Withdrawals(bridgetypes.WithdrawalPaid))
}

func TestRelayerCatchesUpAfterALongPause(t *testing.T) {
	slow.Test(t)
	w := agenttest.New(t, "margin: 0", "margin: 0, max_extension: 40")
	w.Relay()
	w.Register(registrationBridge, 500*doge)
	w.Mine(130)
	w.Pay(w.Head(registrationBridge), 500*doge)
	w.Mine(1 + confirmations)
	require.GreaterOrEqual(t, scheduledRelayer(w, time.Hour)(), 4)
	w.Round(w.Reporter)
	require.Equal(t, 500*doge, w.Tokens())
}

func TestAgentsSendNothingOnTheWordOfANodeThatIsBehind(t *testing.T) {
	w := agenttest.New(t)
	w.Cross(1000 * doge)
	payee := w.Burn(1)
	w.Mine(5)
	env := w.EnvThroughProxy(func(_ []byte, pass func() []byte) []byte {
		return regexp.MustCompile(`"initialblockdownload": ?false`).ReplaceAll(pass(), []byte(`"initialblockdownload":true`))
	})
	sender := &agenttest.GatedSender{Sender: env.Sender}
	env.Sender = sender
	for _, round := range []func(context.Context) error{
		newRelayer(env, watcher.Config{RelayID: devnet.RelayID}).Round, w.RestartOperator(env, t.TempDir()).Round,
		reporter.New(env, reporter.Config{Peg: w.Peg, Dir: t.TempDir()}).Round,
	} {
		require.ErrorIs(t, round(w.Ctx), rpc.ErrSyncing)
	}
	require.Zero(t, sender.Sent)
	require.Zero(t, w.SourceBalance(payee))
}
