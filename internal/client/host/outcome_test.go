package host_test

import (
	"context"
	"errors"
	"sync"
	"testing"

	coretypes "github.com/cometbft/cometbft/rpc/core/types"
	"github.com/cometbft/cometbft/state"
	cmttypes "github.com/cometbft/cometbft/types"
	"github.com/cosmos/cosmos-sdk/client"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/client/host"
)

// forgetfulNode fails each kind of request with its errors, in order, and then answers. A nil error stands for the
// one before it, for ever.
type forgetfulNode struct {
	client.CometRPC
	blocks, results, index []error
}

func nextError(errs *[]error) error {
	if len(*errs) == 0 {
		return nil
	}
	err := (*errs)[0]
	if len(*errs) == 1 || (*errs)[1] != nil {
		*errs = (*errs)[1:]
	}
	return err
}

func (n *forgetfulNode) Block(ctx context.Context, height *int64) (*coretypes.ResultBlock, error) {
	if err := nextError(&n.blocks); err != nil {
		return nil, err
	}
	return n.CometRPC.Block(ctx, height)
}

func (n *forgetfulNode) BlockResults(ctx context.Context, height *int64) (*coretypes.ResultBlockResults, error) {
	if err := nextError(&n.results); err != nil {
		return nil, err
	}
	return n.CometRPC.BlockResults(ctx, height)
}

func (n *forgetfulNode) Tx(ctx context.Context, hash []byte, prove bool) (*coretypes.ResultTx, error) {
	if err := nextError(&n.index); err != nil {
		return nil, err
	}
	return n.CometRPC.Tx(ctx, hash, prove)
}

func testForgetfulNode(t *testing.T, conn client.Context) {
	discarded, noIndex := []error{state.ErrFinalizeBlockResponsesNotPersisted, nil}, []error{errors.New("transaction indexing is disabled"), nil}
	lag, busy := errors.New("tx (00) not found"), errors.New("too many requests")
	for name, node := range map[string]forgetfulNode{
		"results are discarded, and the index lags": {results: discarded, index: []error{lag, lag}},
		"there is no index, and the node is busy":   {blocks: []error{busy, busy}, results: []error{busy}, index: noIndex},
		"it never gives a block":                    {blocks: []error{busy, nil}},
	} {
		t.Run(name, func(t *testing.T) {
			node.CometRPC = conn.Client
			sender := newSender(t, conn.WithClient(&node))
			result, err := sender.Send(t.Context(), gift(t, sender))
			require.NoError(t, err)
			require.NotEmpty(t, result.Events)
			_, err = host.Response[*banktypes.MsgSendResponse](result)
			require.NoError(t, err)
			require.EqualValues(t, 1, giftsReceived(t, conn))
		})
	}

	sender := newSender(t, conn.WithClient(&forgetfulNode{CometRPC: conn.Client, results: discarded, index: noIndex}))
	result, err := sender.Send(t.Context(), gift(t, sender))
	require.ErrorIs(t, err, host.ErrOutcomeUnknown)
	require.ErrorContains(t, err, "wowd query wait-tx "+result.Hash)
	require.Positive(t, result.Height)
	require.EqualValues(t, 1, giftsReceived(t, conn))
}

// secondNode passes a first broadcast on, loses the reply, and answers the next as a node would that has the
// transaction's block but never had it in its mempool.
type secondNode struct {
	client.CometRPC
	calls int
}

func (n *secondNode) BroadcastTxSync(ctx context.Context, tx cmttypes.Tx) (*coretypes.ResultBroadcastTx, error) {
	if n.calls++; n.calls == 2 {
		return &coretypes.ResultBroadcastTx{Codespace: sdkerrors.RootCodespace, Code: sdkerrors.ErrWrongSequence.ABCICode()}, nil
	}
	res, err := n.CometRPC.BroadcastTxSync(ctx, tx)
	if n.calls == 1 {
		return nil, errors.New("connection reset")
	}
	return res, err
}

func testRepeatedBroadcast(t *testing.T, conn client.Context) {
	chain, sent := host.New(conn), int64(0)
	for name, newNode := range map[string]func() client.CometRPC{
		"another node gets the second": func() client.CometRPC { return &secondNode{CometRPC: conn.Client} },
		"a proxy repeats it": func() client.CometRPC {
			return &faultyNode{conn.Client, func(ctx context.Context, tx cmttypes.Tx) error {
				_, first := conn.Client.BroadcastTxSync(ctx, tx)
				_, second := conn.Client.BroadcastTxSync(ctx, tx)
				return errors.Join(first, second)
			}}
		},
	} {
		submitter, sender := newSender(t, conn.WithClient(newNode())), newSender(t, conn.WithClient(newNode()))
		dir := t.TempDir()
		submitter.TakeTurns(dir, func() {})
		sender.TakeTurns(dir, func() {})
		answer, err := submitter.Submit(t.Context(), gift(t, sender))
		require.NoError(t, err, name)
		require.Zero(t, answer.Code, name)
		_, err = sender.Send(t.Context(), gift(t, sender))
		require.NoError(t, err, name)
		result, err := sender.Send(host.WithUrgency(t.Context()), gift(t, sender))
		require.NoError(t, err, name)
		require.NoError(t, chain.AwaitHeight(t.Context(), result.Height+2))
		sent += 3
		require.Equal(t, sent, giftsReceived(t, conn), name)
	}
}

// These senders share nothing, as on different computers, and are more than a send has attempts.
func testManyUsersOfAKey(t *testing.T, conn client.Context) {
	const users = 12
	var sends sync.WaitGroup
	for range users {
		sender := newSender(t, conn)
		sends.Go(func() {
			_, err := sender.Send(t.Context(), gift(t, sender))
			assert.NoError(t, err)
		})
	}
	sends.Wait()
	require.EqualValues(t, users, giftsReceived(t, conn))
}
