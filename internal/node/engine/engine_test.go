package engine_test

import (
	"context"
	"fmt"
	"net/http/httptest"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	errorsmod "cosmossdk.io/errors"
	"cosmossdk.io/log"
	"cosmossdk.io/math"
	abci "github.com/cometbft/cometbft/abci/types"
	cmtlog "github.com/cometbft/cometbft/libs/log"
	"github.com/cometbft/cometbft/p2p"
	"github.com/cometbft/cometbft/privval"
	rpchttp "github.com/cometbft/cometbft/rpc/client/http"
	cmttypes "github.com/cometbft/cometbft/types"
	clienttx "github.com/cosmos/cosmos-sdk/client/tx"
	sdk "github.com/cosmos/cosmos-sdk/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	"github.com/spf13/viper"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/node"
	"github.com/wowbridge/wowbridge/internal/node/engine"
)

const chainID = "wow-local"

// chain is the real app under a real CometBFT. A query of /held, and a dry check that fails, wait for the test.
type chain struct {
	abci.Application
	rpc          *rpchttp.HTTP
	home         string
	held, resume chan struct{}
	checks       atomic.Int32
	halted       chan error
	// fault, once it is set, fails each block.
	fault atomic.Pointer[func() error]
}

func (c *chain) hold() {
	c.held <- struct{}{}
	<-c.resume
}

func (c *chain) Query(ctx context.Context, req *abci.RequestQuery) (*abci.ResponseQuery, error) {
	if req.Path == "/held" {
		c.hold()
	}
	return c.Application.Query(ctx, req)
}

func (c *chain) CheckTx(ctx context.Context, req *abci.RequestCheckTx) (*abci.ResponseCheckTx, error) {
	c.checks.Add(1)
	return c.Application.CheckTx(ctx, req)
}

func (c *chain) FinalizeBlock(ctx context.Context, req *abci.RequestFinalizeBlock) (*abci.ResponseFinalizeBlock, error) {
	if fault := c.fault.Load(); fault != nil {
		return nil, (*fault)()
	}
	return c.Application.FinalizeBlock(ctx, req)
}

func start(t *testing.T, changes ...func(*engine.Setup)) *chain {
	t.Helper()
	c, settings := &chain{home: t.TempDir(), held: make(chan struct{}), resume: make(chan struct{}), halted: make(chan error, 1)}, viper.New()
	require.NoError(t, node.InitSolo(c.home, node.Solo{
		ChainID: chainID, Bonded: math.NewInt(100_000_000), BlockTime: 50 * time.Millisecond,
		Accounts: []node.Account{{Name: "alice", Coins: sdk.NewCoins(sdk.NewInt64Coin(app.NativeDenom, 1_000_000_000))}},
	}))
	config, err := node.ReadConfig(c.home, settings)
	require.NoError(t, err)
	config.RPC.TimeoutBroadcastTxCommit = 5 * time.Minute
	opened, err := node.OpenApp(log.NewNopLogger(), settings)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, opened.Close()) })
	nodeKey, err := p2p.LoadNodeKey(config.NodeKeyFile())
	require.NoError(t, err)

	c.Application = opened.ConcurrentABCI()
	setup := engine.Setup{
		Config: config, NodeKey: nodeKey, Logger: cmtlog.NewNopLogger(), App: c,
		Validator: privval.LoadFilePV(config.PrivValidatorKeyFile(), config.PrivValidatorStateFile()),
		DryCheckTx: func(tx []byte) *abci.ResponseCheckTx {
			res := opened.DryCheckTx(tx)
			if res.IsErr() {
				c.hold()
			}
			return res
		},
		Halted: func(cause error) { c.halted <- cause },
	}
	for _, change := range changes {
		change(&setup)
	}
	comet, err := engine.New(t.Context(), setup)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, comet.Stop()) })
	require.NoError(t, comet.Start())
	web := httptest.NewServer(comet.Handler())
	t.Cleanup(web.Close)
	c.rpc, err = rpchttp.New(web.URL, "/websocket")
	require.NoError(t, err)
	c.awaitBlocks(t)
	return c
}

func (c *chain) awaitBlocks(t *testing.T) {
	t.Helper()
	height := func() int64 {
		info, err := c.rpc.ABCIInfo(t.Context())
		require.NoError(t, err)
		return info.Response.LastBlockHeight
	}
	for first := height(); height() < first+2; {
		time.Sleep(20 * time.Millisecond)
	}
}

// payments returns alice's first transaction, in which she pays herself that many times.
func (c *chain) payments(t *testing.T, count int) cmttypes.Tx {
	t.Helper()
	keys, err := node.TestKeyring(c.home)
	require.NoError(t, err)
	key, err := keys.Key("alice")
	require.NoError(t, err)
	alice, err := key.GetAddress()
	require.NoError(t, err)
	config := app.DefaultEncoding().TxConfig
	factory := clienttx.Factory{}.WithChainID(chainID).WithKeybase(keys).WithTxConfig(config).WithGas(app.BlockGasLimit)
	send := banktypes.NewMsgSend(alice, alice, sdk.NewCoins(sdk.NewInt64Coin(app.NativeDenom, 1)))
	builder, err := factory.BuildUnsignedTx(slices.Repeat([]sdk.Msg{send}, count)...)
	require.NoError(t, err)
	require.NoError(t, clienttx.Sign(t.Context(), factory, "alice", builder, true))
	encoded, err := config.TxEncoder()(builder.GetTx())
	require.NoError(t, err)
	return encoded
}

func TestBlocksGoOnWhileAnRPCRequestIsHeldOpen(t *testing.T) {
	t.Parallel()
	c := start(t)
	forged := c.payments(t, 2000)
	forged[len(forged)-1] ^= 1
	for name, request := range map[string]func() (uint32, *errorsmod.Error){
		"abci_query": func() (uint32, *errorsmod.Error) {
			res, err := c.rpc.ABCIQuery(t.Context(), "/held", nil)
			assert.NoError(t, err)
			return res.Response.Code, sdkerrors.ErrUnknownRequest
		},
		"check_tx": func() (uint32, *errorsmod.Error) {
			res, err := c.rpc.CheckTx(t.Context(), []byte("no transaction"))
			assert.NoError(t, err)
			return res.Code, sdkerrors.ErrTxDecode
		},
		"a large broadcast": func() (uint32, *errorsmod.Error) {
			res, err := c.rpc.BroadcastTxSync(t.Context(), forged)
			assert.NoError(t, err)
			return res.Code, sdkerrors.ErrUnauthorized
		},
	} {
		answered := make(chan struct{})
		go func() {
			defer close(answered)
			code, want := request()
			assert.Equal(t, want.ABCICode(), code, name)
		}()
		select {
		case <-c.held:
		case <-answered:
			t.Fatalf("%s was not held", name)
		}
		c.awaitBlocks(t)
		c.resume <- struct{}{}
		<-answered
	}
	require.Zero(t, c.checks.Load(), "none of them reached the check that blocks wait for")
}

func TestATransactionIsCheckedBroadcastAnnouncedAndFound(t *testing.T) {
	t.Parallel()
	c := start(t)
	require.NoError(t, c.rpc.Start())
	defer c.rpc.Stop() //nolint:errcheck // the test is over
	events, err := c.rpc.Subscribe(t.Context(), "", "transfer.amount='1ustake'")
	require.NoError(t, err)
	blocks, err := c.rpc.Subscribe(t.Context(), "", "tm.event='NewBlock'")
	require.NoError(t, err)
	<-blocks // so the first subscription is in place too

	tx := c.payments(t, 20)
	checked, err := c.rpc.CheckTx(t.Context(), tx)
	require.NoError(t, err)
	require.Zero(t, checked.Code, checked.Log)
	sent, err := c.rpc.BroadcastTxCommit(t.Context(), tx)
	require.NoError(t, err)
	require.Zero(t, sent.CheckTx.Code, sent.CheckTx.Log)
	require.Equal(t, sent.Height, (<-events).Data.(cmttypes.EventDataTx).Height)
	c.awaitBlocks(t) // the indexer is done with a block before it takes the next

	want, err := c.rpc.Tx(t.Context(), tx.Hash(), true)
	require.NoError(t, err)
	found, err := c.rpc.TxSearch(t.Context(), "transfer.amount='1ustake'", true, nil, nil, "")
	require.NoError(t, err)
	require.Len(t, found.Txs, 1)
	require.Equal(t, want, found.Txs[0])

	block, err := c.rpc.BlockSearch(t.Context(), fmt.Sprint("block.height=", sent.Height), nil, nil, "")
	require.NoError(t, err)
	require.Equal(t, cmttypes.Txs{tx}, block.Blocks[0].Block.Txs)
	_, err = c.rpc.BlockSearch(t.Context(), strings.Repeat("a.b EXISTS AND ", 40)+"a.b EXISTS", nil, nil, "")
	require.ErrorContains(t, err, "a query has at most 512 bytes")

	round, err := c.rpc.DumpConsensusState(t.Context())
	require.NoError(t, err)
	require.Contains(t, string(round.RoundState), `"proposal_block"`)
}
