package reporter_test

import (
	"context"
	"testing"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/agent"
	"github.com/wowbridge/wowbridge/internal/agent/agenttest"
	"github.com/wowbridge/wowbridge/internal/agent/reporter"
	"github.com/wowbridge/wowbridge/internal/client/evidence"
	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/internal/client/moves"
	"github.com/wowbridge/wowbridge/internal/devnet"
	"github.com/wowbridge/wowbridge/internal/source/regtest/regtesttest"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// backtrack replaces the history above a block by the same chain, and nobody cancels that.
func backtrack(w *agenttest.World, block relaytypes.Block) {
	base, err := relaytypes.ParseState("base", block.State)
	require.NoError(w.T, err)
	own, err := w.Chain.Run(w.Ctx, base)
	require.NoError(w.T, err)
	sender := w.Env(devnet.RelayerAccount).Sender
	move, _, err := moves.Submit(w.RelayStatus(), sender.Address(), relaytypes.KindBacktrack, own, true)
	require.NoError(w.T, err)
	// Blocks go stale here in under a second, and a stale backtrack cuts all the same.
	move.Msg.(*relaytypes.MsgSubmit).UnlessStale = false
	missing, _, err := move.Prepare(w.Ctx, w.Chain, w.Host.Relay, devnet.RelayID, 0)
	require.NoError(w.T, err)
	require.NoError(w.T, evidence.SendBundle(w.Ctx, sender, missing, move.Msg))
}

func awaitCuts(w *agenttest.World, cuts uint64) {
	for w.RelayStatus().Standing.Cuts < cuts {
		w.AwaitHostBlock()
	}
}

func TestAfterACutAllIsReportedAgainAndNothingPaidAgain(t *testing.T) {
	w := agenttest.New(t)
	w.Relay()
	base := w.RelayStatus().Tip
	w.Cross(1000 * doge)
	payee := w.Burn(1)
	w.Round(w.Operator)
	w.Relay()
	w.Round(w.Reporter)
	require.Len(t, w.Withdrawals(bridgetypes.WithdrawalPaid), 1)

	// This payment is in the history, but not yet reported, when the cut comes.
	second := w.Burn(1)
	w.Round(w.Operator)
	w.Relay()
	backtrack(w, base)
	w.Round(w.Reporter) // paused or not, this is no failure
	awaitCuts(w, 1)

	w.Round(w.RestartOperator(w.Env(devnet.OperatorAccount), t.TempDir()))
	w.Round(w.Reporter)
	require.Len(t, w.Withdrawals(bridgetypes.WithdrawalPaid), 2)
	require.Equal(t, []int64{100 * doge, 100 * doge}, []int64{w.SourceBalance(payee), w.SourceBalance(second)})
	require.Equal(t, 800*doge, w.Bridge(registrationBridge).Held.Int64())
	require.Equal(t, 800*doge, w.Tokens())

	// Spends are watched as before.
	w.Sweep(w.Head(registrationBridge), regtesttest.NewKey(t))
	w.Relay()
	w.Round(w.Reporter)
	require.Equal(t, 800*doge, w.Bridge(registrationBridge).Shortfall().Int64())
}

func TestReporterWaitsOutAPauseThatBeginsInItsRound(t *testing.T) {
	w := agenttest.New(t)
	w.LockByMemo(300 * doge)
	w.Relay()
	dir := t.TempDir()
	env := w.Env(devnet.ReporterAccount)
	sender := env.Sender
	env.Sender = pausedSender{sender}
	w.Round(reporter.New(env, reporter.Config{Peg: w.Peg, Dir: dir}))
	require.Zero(t, w.Tokens())
	w.Round(newReporter(w, dir))
	require.Equal(t, 300*doge, w.Tokens())
}

type pausedSender struct{ agent.Sender }

func (pausedSender) Send(context.Context, ...sdk.Msg) (host.Result, error) {
	return host.Result{}, relaytypes.ErrPaused
}
