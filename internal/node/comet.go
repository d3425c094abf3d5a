package node

import (
	"context"
	"fmt"
	"sync"

	abci "github.com/cometbft/cometbft/abci/types"
	"github.com/cometbft/cometbft/p2p"
	"github.com/cometbft/cometbft/privval"
	serverlog "github.com/cosmos/cosmos-sdk/server/log"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/node/engine"
)

// startComet runs consensus. It waits for a block, because until then the app answers no query.
func (n *Node) startComet(ctx context.Context, config runConfig, chain *app.App) (*engine.Engine, error) {
	nodeKey, err := p2p.LoadNodeKey(config.comet.NodeKeyFile())
	if err != nil {
		return nil, fmt.Errorf("read the node key: %w", err)
	}
	// CometBFT ends the process if it cannot read these.
	keyFile, stateFile := config.comet.PrivValidatorKeyFile(), config.comet.PrivValidatorStateFile()
	if !exists(keyFile) || !exists(stateFile) {
		return nil, fmt.Errorf("the validator needs both %s and %s", keyFile, stateFile)
	}
	committed := make(chan struct{})
	config.comet.RPC.ListenAddress = tcp + n.addresses.RPC
	comet, err := engine.New(ctx, engine.Setup{
		Config:     config.comet,
		Validator:  privval.LoadFilePV(keyFile, stateFile),
		NodeKey:    nodeKey,
		Logger:     serverlog.CometLoggerWrapper{Logger: config.logger},
		App:        commitNotifier{chain.ConcurrentABCI(), sync.OnceFunc(func() { close(committed) })},
		DryCheckTx: chain.DryCheckTx,
		Halted:     n.stop,
	})
	if err != nil {
		return nil, err
	}
	n.onStop(comet.Stop)
	if err := comet.Start(); err != nil {
		return nil, err
	}
	select {
	case <-committed:
		return comet, nil
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
}

// commitNotifier calls committed after each block.
type commitNotifier struct {
	abci.Application
	committed func()
}

func (c commitNotifier) Commit(ctx context.Context, req *abci.RequestCommit) (*abci.ResponseCommit, error) {
	res, err := c.Application.Commit(ctx, req)
	if err == nil {
		c.committed()
	}
	return res, err
}
