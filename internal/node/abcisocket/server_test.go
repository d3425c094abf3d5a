package abcisocket_test

import (
	"context"
	"errors"
	"net"
	"testing"

	"cosmossdk.io/log"
	abciclient "github.com/cometbft/cometbft/abci/client"
	abci "github.com/cometbft/cometbft/abci/types"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/node/abcisocket"
)

type slowApp struct {
	abci.BaseApplication
	held, resume chan struct{}
}

func (a slowApp) Query(_ context.Context, req *abci.RequestQuery) (*abci.ResponseQuery, error) {
	close(a.held)
	<-a.resume
	return &abci.ResponseQuery{Value: req.Data}, nil
}

func (slowApp) InitChain(context.Context, *abci.RequestInitChain) (*abci.ResponseInitChain, error) {
	return nil, errors.New("a bad genesis")
}

func TestABlockIsRunWhileAnotherConnectionsQueryIsHeldOpen(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	app, served := slowApp{held: make(chan struct{}), resume: make(chan struct{})}, make(chan error, 1)
	go func() { served <- abcisocket.Serve(t.Context(), listener, app, log.NewNopLogger()) }()
	t.Cleanup(func() { require.NoError(t, <-served) })
	connect := func() abciclient.Client {
		client := abciclient.NewSocketClient(listener.Addr().String(), true)
		require.NoError(t, client.Start())
		return client
	}
	queries, consensus, answer := connect(), connect(), make(chan []byte)
	go func() {
		res, err := queries.Query(t.Context(), &abci.RequestQuery{Data: []byte("wow")})
		assert.NoError(t, err)
		answer <- res.GetValue()
	}()
	<-app.held

	block, err := consensus.FinalizeBlock(t.Context(), &abci.RequestFinalizeBlock{Txs: [][]byte{{1}, {2}}})
	require.NoError(t, err)
	require.Len(t, block.TxResults, 2)
	_, err = consensus.Commit(t.Context(), &abci.RequestCommit{})
	require.NoError(t, err)
	close(app.resume)
	require.Equal(t, "wow", string(<-answer))

	_, _ = consensus.InitChain(t.Context(), &abci.RequestInitChain{})
	<-consensus.Quit()
	require.ErrorContains(t, consensus.Error(), "a bad genesis")
}
