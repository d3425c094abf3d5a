package bridge_test

import (
	"context"
	"encoding/hex"
	"strings"
	"testing"

	"cosmossdk.io/math"
	"github.com/btcsuite/btcd/wire"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	"github.com/wowbridge/wowbridge/testutil/testsource"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

const (
	doge  = testpeg.DOGE
	stake = testpeg.STAKE
)

var (
	coins     = testpeg.SourceCoins
	outputs   = testsource.Outputs
	onBitcoin = testpeg.WithNetwork(nakamoto.BitcoinRegtest)
)

// newWorld also marks the test as parallel.
func newWorld(t *testing.T, opts ...testpeg.Option) *testpeg.World {
	t.Helper()
	t.Parallel()
	return testpeg.New(t, opts...)
}

// flaw is one way to spoil a good message, and the refusal that it must get.
type flaw[M any] struct {
	want   error
	phrase string
	spoil  func(*M)
}

func shortfall(w *testpeg.World, b types.Bridge) int64 {
	w.T.Helper()
	res, err := w.BridgeQuery.Bridge(context.Background(), &types.QueryBridgeRequest{BridgeId: b.Id})
	require.NoError(w.T, err)
	return res.Shortfall.Int64()
}

func requireStatus(w *testpeg.World, b types.Bridge, want types.BridgeStatus) {
	w.T.Helper()
	require.Equal(w.T, want.Word(), w.Bridge(b.Id).Status.Word())
}

func requireEnded(w *testpeg.World, withdrawal types.Withdrawal, want types.WithdrawalStatus) {
	w.T.Helper()
	require.Equal(w.T, want.Word(), w.Withdrawal(withdrawal.Id).Status.Word())
}

// requireNoEffect reports a transaction that must neither mint nor settle, and must say why.
func requireNoEffect(w *testpeg.World, tx *wire.MsgTx, why string) {
	w.T.Helper()
	res := w.Report(tx)
	require.Empty(w.T, res.CrossedBridgeIds)
	require.Empty(w.T, res.SettledWithdrawalIds)
	require.Contains(w.T, strings.Join(res.Notes, "; "), why)
}

func closeMsg(w *testpeg.World, b types.Bridge) *types.MsgCloseBridge {
	return &types.MsgCloseBridge{Operator: w.Operator.String(), BridgeId: b.Id}
}

// giveNotice returns the deadline of the notice.
func giveNotice(w *testpeg.World, b types.Bridge) types.Deadline {
	w.T.Helper()
	w.MustDeliver(w.Operator, closeMsg(w, b))
	return *w.Bridge(b.Id).CloseDeadline
}

func completeMsg(w *testpeg.World, b types.Bridge, minPaid int64) *types.MsgCompleteCrossing {
	return &types.MsgCompleteCrossing{Crosser: w.Crosser.String(), BridgeId: b.Id, MinPaid: math.NewInt(minPaid)}
}

// withTinyLocks lets a registration be so small that an output of 4,000 base units counts.
var withTinyLocks = testpeg.WithPeg(func(p *types.PegParams) { p.MinLock = math.NewInt(doge / 50) })

// crossWith makes a bridge that backs less than the minimum lock. The world must be made withTinyLocks.
func crossWith(w *testpeg.World, amount int64) types.Bridge {
	w.T.Helper()
	b := w.Open(100 * doge)
	w.Register(b, b.MinLock.Int64())
	w.Report(w.Pay(b, amount))
	w.MustDeliver(w.Crosser, completeMsg(w, b, amount))
	return w.Bridge(b.Id)
}

func to(address string) func(*types.MsgBurn) { return func(m *types.MsgBurn) { m.Address = address } }

func withHead(head string) func(*types.MsgOpenBridge) {
	return func(m *types.MsgOpenBridge) { m.Head = head }
}

func supply(w *testpeg.World, denom string) int64 {
	return w.App.BankKeeper.GetSupply(w.Context(), denom).Amount.Int64()
}

func export(w *testpeg.World) *types.GenesisState {
	w.T.Helper()
	genesis, err := w.App.BridgeKeeper.ExportGenesis(w.Context())
	require.NoError(w.T, err)
	return genesis
}

// replaceStore empties the module's store and imports the records. It keeps them even if the audit
// objects, and returns that objection.
func replaceStore(ctx sdk.Context, w *testpeg.World, genesis *types.GenesisState) error {
	store := ctx.KVStore(w.App.StoreKey(types.StoreKey))
	for key := range w.DumpStore(types.StoreKey) {
		raw, err := hex.DecodeString(key)
		require.NoError(w.T, err)
		store.Delete(raw)
	}
	return w.App.BridgeKeeper.InitGenesis(ctx, genesis)
}

// rewrite commits records that no message could have made, or not in reasonable time.
func rewrite(w *testpeg.World, edit func(sdk.Context, *types.GenesisState)) (objection error) {
	w.T.Helper()
	w.StopAuditing()
	genesis := export(w)
	w.Write(func(ctx sdk.Context) {
		edit(ctx, genesis)
		objection = replaceStore(ctx, w, genesis)
	})
	return objection
}
