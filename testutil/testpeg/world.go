package testpeg

import (
	"context"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testsource"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

// Stores names the stores of the chain's own modules.
func Stores() []string {
	return []string{challengetypes.StoreKey, relaytypes.StoreKey, wowtypes.StoreKey, bridgetypes.StoreKey}
}

// World is a host chain and a source chain. Its methods act on one relay and one peg, and sign with the accounts
// named here. To use another relay, peg or account, change that field, perhaps in a copy of the World.
type World struct {
	*testapp.Chain
	T      testapp.T
	Source *testsource.Chain

	RelayID     uint64
	RelayParams relaytypes.RelayParams
	Peg         bridgetypes.Peg

	// Operator runs the bridges. The validator's account is Chain.Operator.
	Relayer, Operator, Crosser, Hodler, Reporter, Stranger testapp.Account

	RelayQuery  relaytypes.QueryClient
	BridgeQuery bridgetypes.QueryClient
	TokenQuery  wowtypes.QueryClient

	audited *bool
}

// New returns a world with relay 1, on which the Relayer has one deposit, and peg 1.
func New(t testapp.T, opts ...Option) *World {
	t.Helper()
	config := newConfig(t, opts)
	w := &World{T: t, Source: config.source}
	w.attach(testapp.New(t, config.app...))
	a := w.Accounts
	w.Relayer, w.Operator, w.Crosser, w.Hodler, w.Reporter, w.Stranger = a[0], a[1], a[2], a[3], a[4], a[5]

	w.CreateRelay(config.relayParams())
	w.CreatePeg(func(msg *bridgetypes.MsgCreatePeg) { apply(&msg.Params, config.peg) })
	return w
}

// OnChain returns the same world on another host chain, such as one imported from this one.
func (w *World) OnChain(chain *testapp.Chain) *World {
	moved := *w
	moved.attach(chain)
	return &moved
}

func (w *World) attach(chain *testapp.Chain) {
	conn := chain.Conn()
	w.Chain, w.audited = chain, new(true)
	w.RelayQuery, w.BridgeQuery, w.TokenQuery = relaytypes.NewQueryClient(conn), bridgetypes.NewQueryClient(conn), wowtypes.NewQueryClient(conn)
	chain.AfterBlock(func() {
		if *w.audited {
			w.RequireBalanced()
		}
	})
}

// StopAuditing stops the audit after each block. It is for tests that corrupt the books, or make them very large.
func (w *World) StopAuditing() { *w.audited = false }

// Audit runs the audit query.
func (w *World) Audit() *bridgetypes.QueryAuditResponse {
	w.T.Helper()
	audit, err := w.BridgeQuery.Audit(context.Background(), &bridgetypes.QueryAuditRequest{})
	require.NoError(w.T, err)
	return audit
}

// RequireBalanced fails the test if the audit finds a problem.
func (w *World) RequireBalanced() {
	w.T.Helper()
	audit := w.Audit()
	require.True(w.T, audit.Balanced, "the audit at height %d: %q", w.Height(), audit.Problems)
}

// Deliver is like Chain.Deliver. If the transaction is refused, it also checks that the Stores are as an empty
// block would have left them.
func (w *World) Deliver(signer testapp.Account, msgs ...sdk.Msg) (testapp.Result, error) {
	w.T.Helper()
	result, err := w.Chain.Deliver(signer, msgs...)
	if err == nil {
		return result, nil
	}
	without := w.ContextBeforeLastBlock()
	require.NoError(w.T, w.App.ChallengeKeeper.EndBlock(without))
	require.NoError(w.T, w.App.RelayKeeper.EndBlock(without))
	require.NoError(w.T, w.App.BridgeKeeper.EndBlock(without))
	for _, store := range Stores() {
		require.Equal(w.T, w.DumpStoreIn(without, store), w.DumpStore(store), "store %s changed, despite: %v", store, err)
	}
	return result, err
}

// RequireRefused fails the test unless the chain refuses the message with that registered error, and with
// each of the phrases in its text.
func (w *World) RequireRefused(want error, signer testapp.Account, msg sdk.Msg, phrases ...string) {
	w.T.Helper()
	_, err := w.Deliver(signer, msg)
	require.ErrorIs(w.T, err, want)
	for _, phrase := range phrases {
		require.ErrorContains(w.T, err, phrase)
	}
}

func apply[V any](value *V, edits []func(*V)) *V {
	for _, edit := range edits {
		edit(value)
	}
	return value
}
