package agent_test

import (
	"bytes"
	"context"
	"errors"
	"log/slog"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/agent"
	"github.com/wowbridge/wowbridge/internal/devnet"
	"github.com/wowbridge/wowbridge/internal/source"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

func TestRelayerTopsUpAndSubmits(t *testing.T) {
	w := newWorld(t)
	env := w.env(devnet.RelayerAccount)
	relayer := agent.NewRelayer(env, agent.RelayerConfig{RelayID: devnet.RelayID, Deposits: 3, Proven: true})
	w.relayWith(relayer)
	history, err := w.Host.Relay.History(w.ctx, &relaytypes.QueryHistoryRequest{RelayId: devnet.RelayID})
	require.NoError(t, err)
	require.Len(t, history.Commitments, 1)
	require.True(t, history.Commitments[0].Proven)

	status, err := w.Host.RelayStatus(w.ctx, devnet.RelayID)
	require.NoError(t, err)
	one := status.Params.Deposit
	_, err = env.Sender.Send(w.ctx, &relaytypes.MsgWithdrawDeposit{Relayer: env.Sender.Address(), RelayId: devnet.RelayID, Amount: one})
	require.NoError(t, err)
	w.round(relayer)
	res, err := w.Host.Relay.Deposit(w.ctx, &relaytypes.QueryDepositRequest{RelayId: devnet.RelayID, Relayer: env.Sender.Address()})
	require.NoError(t, err)
	require.Equal(t, one.Amount.MulRaw(3), res.Deposit.Amount)
	require.True(t, res.Deposit.Held.IsZero(), "there was nothing to submit")

	// A rival that gets in between the look and the move is no failure.
	w.mine(1)
	env.Sender = &gatedSender{Sender: env.Sender, refuse: func() bool { w.round(w.Relayer); return false }}
	w.round(agent.NewRelayer(env, agent.RelayerConfig{RelayID: devnet.RelayID}))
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
	require.ErrorIs(t, agent.NewRelayer(env, agent.RelayerConfig{RelayID: 2}).Round(w.ctx), source.ErrDiverged)
	require.Zero(t, sender.sent)
}

type roundFunc func(context.Context) error

func (f roundFunc) Round(ctx context.Context) error { return f(ctx) }

func TestRunRetriesAndLogsEachFailureOnce(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	down := errors.New("the node is down")
	outcomes := []error{down, down, down, nil, nil}
	var log bytes.Buffer
	agent.Run(ctx, roundFunc(func(context.Context) (err error) {
		if len(outcomes) == 0 {
			cancel()
			return ctx.Err()
		}
		err, outcomes = outcomes[0], outcomes[1:]
		return err
	}), time.Millisecond, slog.New(slog.NewTextHandler(&log, nil)))

	lines := strings.Split(strings.TrimSpace(log.String()), "\n")
	require.Len(t, lines, 2)
	require.Contains(t, lines[0], down.Error())
	require.Contains(t, lines[1], "working again")
}
