package agent_test

import (
	"context"
	"testing"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/agent"
	"github.com/wowbridge/wowbridge/internal/agent/reporter"
	"github.com/wowbridge/wowbridge/internal/client/evidence"
	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/internal/client/moves"
	"github.com/wowbridge/wowbridge/internal/devnet"
	"github.com/wowbridge/wowbridge/internal/source/regtest/regtesttest"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

func (w *world) status() relaytypes.RelayStatus {
	status, err := w.Host.RelayStatus(w.ctx, devnet.RelayID)
	require.NoError(w.t, err)
	return status
}

// backtrack replaces the history above a block by the same chain, and nobody cancels that.
func (w *world) backtrack(block relaytypes.Block) {
	base, err := relaytypes.ParseState("base", block.State)
	require.NoError(w.t, err)
	own, err := w.Chain.Run(w.ctx, base)
	require.NoError(w.t, err)
	sender := w.env(devnet.RelayerAccount).Sender
	move, _, err := moves.Submit(w.status(), sender.Address(), relaytypes.KindBacktrack, own, true)
	require.NoError(w.t, err)
	// Blocks go stale here in under a second, and a stale backtrack cuts all the same.
	move.Msg.(*relaytypes.MsgSubmit).UnlessStale = false
	missing, _, err := move.Prepare(w.ctx, w.Chain, w.Host.Relay, devnet.RelayID, 0)
	require.NoError(w.t, err)
	require.NoError(w.t, evidence.SendBundle(w.ctx, sender, missing, move.Msg))
}

func (w *world) awaitCuts(cuts uint64) {
	for w.status().Standing.Cuts < cuts {
		w.nextBlock()
	}
}

func TestAfterACutAllIsReportedAgainAndNothingPaidAgain(t *testing.T) {
	w := newWorld(t)
	w.relay()
	base := w.status().Tip
	w.cross(1000 * doge)
	payee := w.burn(1)
	w.round(w.Operator)
	w.relay()
	w.round(w.Reporter)
	require.Len(t, w.withdrawals(bridgetypes.WithdrawalPaid), 1)

	// This payment is in the history, but not yet reported, when the cut comes.
	second := w.burn(1)
	w.round(w.Operator)
	w.relay()
	w.backtrack(base)
	w.round(w.Reporter) // paused or not, this is no failure
	w.awaitCuts(1)

	w.round(w.newOperator(w.env(devnet.OperatorAccount), t.TempDir()))
	w.round(w.Reporter)
	require.Len(t, w.withdrawals(bridgetypes.WithdrawalPaid), 2)
	require.Equal(t, []int64{100 * doge, 100 * doge}, []int64{w.holds(payee), w.holds(second)})
	require.Equal(t, 800*doge, w.bridge(registrationBridge).Held.Int64())
	require.Equal(t, 800*doge, w.tokens())

	// Spends are watched as before.
	w.sweep(w.head(registrationBridge), regtesttest.NewKey(t))
	w.relay()
	w.round(w.Reporter)
	require.Equal(t, 800*doge, w.bridge(registrationBridge).Shortfall().Int64())
}

func TestReporterWaitsOutAPauseThatBeginsInItsRound(t *testing.T) {
	w := newWorld(t)
	w.lockByMemo(300 * doge)
	w.relay()
	dir := t.TempDir()
	env := w.env(devnet.ReporterAccount)
	sender := env.Sender
	env.Sender = pausedSender{sender}
	w.round(reporter.New(env, reporter.Config{Peg: w.peg, Dir: dir}))
	require.Zero(t, w.tokens())
	w.round(w.newReporter(dir))
	require.Equal(t, 300*doge, w.tokens())
}

type pausedSender struct{ agent.Sender }

func (pausedSender) Send(context.Context, ...sdk.Msg) (host.Result, error) {
	return host.Result{}, relaytypes.ErrPaused
}
