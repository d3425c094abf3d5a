package app_test

import (
	"bytes"
	"context"
	"errors"
	"net"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"cosmossdk.io/math"
	pruningtypes "cosmossdk.io/store/pruning/types"
	storetypes "cosmossdk.io/store/types"
	abci "github.com/cometbft/cometbft/abci/types"
	coretypes "github.com/cometbft/cometbft/rpc/core/types"
	dbm "github.com/cosmos/cosmos-db"
	"github.com/cosmos/cosmos-sdk/baseapp"
	"github.com/cosmos/cosmos-sdk/client"
	"github.com/cosmos/cosmos-sdk/client/grpc/cmtservice"
	"github.com/cosmos/cosmos-sdk/codec"
	sdk "github.com/cosmos/cosmos-sdk/types"
	txtypes "github.com/cosmos/cosmos-sdk/types/tx"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/status"
	"google.golang.org/grpc/test/bufconn"
	"google.golang.org/protobuf/types/known/emptypb"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/node/appdb"
	"github.com/wowbridge/wowbridge/internal/testutil/slow"
	"github.com/wowbridge/wowbridge/testutil/testapp"
)

// watchedDB calls written after each batch, and so in the middle of a commit.
type watchedDB struct {
	dbm.DB
	written func()
}

func (db *watchedDB) NewBatchWithSize(size int) dbm.Batch {
	return watchedBatch{db.DB.NewBatchWithSize(size), db}
}

type watchedBatch struct {
	dbm.Batch
	db *watchedDB
}

func (b watchedBatch) Write() error {
	defer b.db.written()
	return b.Batch.Write()
}

func TestAQueryDuringACommitSeesOnlyItsOwnBlock(t *testing.T) {
	t.Parallel()
	disk, err := appdb.Open(t.TempDir())
	require.NoError(t, err)
	db := &watchedDB{DB: disk, written: func() {}}
	chain := testapp.New(t, testapp.WithDatabase(db), testapp.WithBaseApp(baseapp.SetIAVLDisableFastNode(false)))
	t.Cleanup(func() { require.NoError(t, chain.App.Close()) })
	bank := chain.App.StoreKey(banktypes.StoreKey)
	removed, added := []byte("\xffremoved"), []byte("\xffadded")
	chain.Write(func(ctx sdk.Context) { ctx.KVStore(bank).Set(removed, []byte{1}) })

	startsAtRemoved := func(entries dbm.Iterator) bool {
		defer entries.Close()
		return bytes.Equal(entries.Key(), removed)
	}
	reads := map[string]func(storetypes.KVStore) bool{
		"get":     func(s storetypes.KVStore) bool { return s.Get(removed) != nil },
		"has":     func(s storetypes.KVStore) bool { return s.Has(removed) },
		"forward": func(s storetypes.KVStore) bool { return startsAtRemoved(s.Iterator(added, nil)) },
		"reverse": func(s storetypes.KVStore) bool { return startsAtRemoved(s.ReverseIterator(nil, nil)) },
	}
	// The queries start before the commit, and each reads in the middle of it.
	var started []sdk.Context
	for range 50 * len(reads) {
		ctx, err := chain.App.CreateQueryContext(0, false)
		require.NoError(t, err)
		started = append(started, ctx)
	}
	asked := 0
	var queries sync.WaitGroup
	db.written = func() {
		for name, seesRemoved := range reads {
			branched, _ := started[asked].CacheContext()
			asked++
			queries.Go(func() { assert.True(t, seesRemoved(branched.KVStore(bank)), name) })
		}
		time.Sleep(20 * time.Millisecond) // for a query that does not wait to go wrong in
	}
	chain.Write(func(ctx sdk.Context) {
		ctx.KVStore(bank).Delete(removed)
		ctx.KVStore(bank).Set(added, []byte{2})
		for i := range uint64(1000) { // enough that IAVL writes in several batches
			ctx.KVStore(bank).Set(append([]byte{0xfe}, sdk.Uint64ToBigEndian(i)...), make([]byte, 500))
		}
	})
	queries.Wait()
	require.Positive(t, asked)
}

// serve returns a connection to the app's gRPC services, as a node serves them.
func serve(t *testing.T, served *app.App) *grpc.ClientConn {
	t.Helper()
	return serveWith(t, served, nil)
}

func serveWith(t *testing.T, served *app.App, comet client.CometRPC) *grpc.ClientConn {
	t.Helper()
	clientCtx := app.DefaultEncoding().ClientContext().WithClient(comet)
	served.RegisterTxService(clientCtx)
	served.RegisterTendermintService(clientCtx)
	wire := codec.NewProtoCodec(clientCtx.InterfaceRegistry).GRPCCodec()
	server, listener := grpc.NewServer(grpc.ForceServerCodec(wire)), bufconn.Listen(1<<20)
	served.RegisterGRPCServerWithSkipCheckHeader(server, true)
	go server.Serve(listener) //nolint:errcheck // it ends with Stop
	t.Cleanup(server.Stop)

	conn, err := grpc.NewClient("passthrough:///app",
		grpc.WithContextDialer(func(ctx context.Context, _ string) (net.Conn, error) { return listener.DialContext(ctx) }),
		grpc.WithTransportCredentials(insecure.NewCredentials()), grpc.WithDefaultCallOptions(grpc.ForceCodec(wire)))
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, conn.Close()) })
	return conn
}

// holder stops a search, or the first message of a simulation, until the test lets it go on.
type holder struct {
	client.CometRPC
	held, resume chan struct{}
}

func (h holder) hold() {
	h.held <- struct{}{}
	<-h.resume
}

func (h holder) TxSearch(context.Context, string, bool, *int, *int, string) (*coretypes.ResultTxSearch, error) {
	h.hold()
	return &coretypes.ResultTxSearch{}, nil
}

func (h holder) IsAllowed(ctx context.Context, _ string) (bool, error) {
	if sdk.UnwrapSDKContext(ctx).ExecMode() == sdk.ExecModeSimulate {
		h.hold()
	}
	return true, nil
}

func TestBlocksAreCommittedWhileACallIsHeldOpen(t *testing.T) {
	t.Parallel()
	chain, h := testapp.New(t), holder{held: make(chan struct{}), resume: make(chan struct{})}
	chain.App.MsgServiceRouter().SetCircuit(h)
	conn := serveWith(t, chain.App, h)
	overABCI := func(path string, data []byte) error {
		res, err := chain.App.Query(t.Context(), &abci.RequestQuery{Path: path, Data: data})
		if err == nil && res.IsErr() {
			return errors.New(res.Log)
		}
		return err
	}
	search := &txtypes.GetTxsEventRequest{Query: "tx.height=1"}
	encodedSearch, err := search.Marshal()
	require.NoError(t, err)

	accounts := chain.Accounts
	for name, call := range map[string]func(tx []byte) error{
		"a simulation over ABCI": func(tx []byte) error { return overABCI("/app/simulate", tx) },
		"a search over ABCI":     func([]byte) error { return overABCI("/cosmos.tx.v1beta1.Service/GetTxsEvent", encodedSearch) },
		"a simulation over gRPC": func(tx []byte) error {
			_, err := txtypes.NewServiceClient(conn).Simulate(t.Context(), &txtypes.SimulateRequest{TxBytes: tx})
			return err
		},
		"a search over gRPC": func([]byte) error {
			_, err := txtypes.NewServiceClient(conn).GetTxsEvent(t.Context(), search)
			return err
		},
		"an ABCI query over gRPC": func(tx []byte) error {
			res, err := cmtservice.NewServiceClient(conn).ABCIQuery(t.Context(), &cmtservice.ABCIQueryRequest{Path: "/app/simulate", Data: tx})
			if err == nil && res.Code != 0 {
				return errors.New(res.Log)
			}
			return err
		},
	} {
		// The block spends all that the simulation is about to send, which must not see that.
		payer := accounts[0]
		accounts = accounts[1:]
		tx := chain.Encode(testapp.NewTx(payer, banktypes.NewMsgSend(payer.Address, chain.ValidatorAccount.Address, testapp.Stake(testapp.InitialStake))))
		called := make(chan error, 1)
		go func() { called <- call(tx) }()
		select {
		case <-h.held:
		case err := <-called:
			t.Fatalf("%s ended too soon: %v", name, err)
		}
		checked, err := chain.App.CheckTx(&abci.RequestCheckTx{Tx: tx})
		require.NoError(t, err)
		require.Zero(t, checked.Code, checked.Log)
		require.Zero(t, chain.Commit([][]byte{tx}).TxResults[0].Code)
		chain.NextBlock(time.Second)
		require.NoError(t, overABCI("/store/bank/key", banktypes.ParamsKey), "another query is answered too")
		h.resume <- struct{}{}
		require.NoError(t, <-called, name)
	}
}

// onDisk sets a chain up as a node does: on PebbleDB, with IAVL's index. It prunes all but the last few blocks.
func onDisk(t *testing.T, fastIndex bool) *testapp.Chain {
	t.Helper()
	db, err := appdb.Open(t.TempDir())
	require.NoError(t, err)
	chain := testapp.New(t, testapp.WithDatabase(db), testapp.WithBaseApp(baseapp.SetIAVLDisableFastNode(!fastIndex),
		baseapp.SetIAVLCacheSize(20), baseapp.SetPruning(pruningtypes.NewPruningOptions(pruningtypes.PruningEverything))))
	t.Cleanup(func() { require.NoError(t, chain.App.Close()) })
	return chain
}

func TestAQueryWhoseBlockIsPrunedFailsRatherThanEndEarly(t *testing.T) {
	t.Parallel()
	chain := onDisk(t, false)
	bank := chain.App.StoreKey(banktypes.StoreKey)
	fill := func(ctx sdk.Context) {
		for i := range byte(200) {
			ctx.KVStore(bank).Set([]byte{0xfe, i}, []byte{byte(ctx.BlockHeight())})
		}
	}
	chain.Write(fill)
	ctx, err := chain.App.CreateQueryContext(0, false)
	require.NoError(t, err)
	entries := ctx.KVStore(bank).Iterator([]byte{0xfe}, nil)
	defer entries.Close()
	chain.Write(fill)
	entries.Next()
	require.Equal(t, []byte{2}, entries.Value())

	chain.Advance(time.Minute, 10)
	const pruned = "the state of block 2 was pruned while the query ran: ask for a later block, or ask a node that keeps more"
	require.PanicsWithError(t, pruned, func() {
		for entries.Valid() {
			entries.Next()
		}
	})
	require.PanicsWithError(t, pruned, func() { ctx.KVStore(bank).Get([]byte{0xfe, 199}) })
	chain.NextBlock(time.Second) // the failed reads hold no lock
}

func TestFreeRequestsBesideBlocksChangeNoAppHash(t *testing.T) {
	t.Parallel()
	busy, quiet := onDisk(t, true), testapp.New(t)
	// Each block empties one account and refills another, so keys are changed, removed and added.
	payments := func(round int) [][]byte {
		from, to := quiet.Accounts[round%2], quiet.Accounts[(round+1)%2]
		all := sdk.NewCoins(sdk.NewCoin(app.NativeDenom, quiet.Balance(from.Address, app.NativeDenom)))
		return quiet.EncodeBlock(testapp.NewTx(from, banktypes.NewMsgSend(from.Address, to.Address, all)))
	}
	var next atomic.Pointer[[]byte]
	next.Store(&payments(0)[0])
	ask := func(req abci.RequestQuery) *abci.ResponseQuery {
		res, err := busy.App.Query(t.Context(), &req)
		assert.NoError(t, err)
		return res
	}
	owners, err := (&banktypes.QueryDenomOwnersRequest{Denom: app.NativeDenom}).Marshal()
	require.NoError(t, err)
	supply := quiet.App.BankKeeper.GetSupply(quiet.Context(), app.NativeDenom).Amount

	var requests sync.WaitGroup
	var done atomic.Bool
	defer requests.Wait()
	defer done.Store(true)
	answered := make(chan struct{})
	for _, request := range []func(){
		func() { ask(abci.RequestQuery{Path: "/app/simulate", Data: *next.Load()}) },
		func() { busy.App.DryCheckTx(*next.Load()) },
		func() {
			_, err := busy.App.ConcurrentABCI().CheckTx(t.Context(), &abci.RequestCheckTx{Tx: *next.Load()})
			assert.NoError(t, err)
		},
		func() { ask(abci.RequestQuery{Path: "/store/bank/key", Data: banktypes.ParamsKey, Prove: true}) },
		func() { ask(abci.RequestQuery{Path: "/wowbridge.bridge.v1.Query/Audit"}) },
		func() {
			res := ask(abci.RequestQuery{Path: "/cosmos.bank.v1beta1.Query/DenomOwners", Data: owners})
			if strings.Contains(res.Log, "pruned") {
				return
			}
			var list banktypes.QueryDenomOwnersResponse
			assert.NoError(t, list.Unmarshal(res.Value))
			sum := math.ZeroInt()
			for _, owner := range list.DenomOwners {
				sum = sum.Add(owner.Balance.Amount)
			}
			assert.Equal(t, supply, sum, "the balances of block %d: %s", res.Height, res.Log)
			select {
			case answered <- struct{}{}:
			default:
			}
		},
	} {
		requests.Go(func() {
			for !done.Load() {
				request()
			}
		})
	}
	for round := range slow.Size(8, 30) {
		block := payments(round)
		next.Store(&block[0])
		<-answered
		want := quiet.Commit(block)
		require.Zero(t, want.TxResults[0].Code, want.TxResults[0].Log)
		require.Equal(t, want.AppHash, busy.Commit(block).AppHash, "block %d", quiet.Height())
	}
}

func TestAnOutsizedFieldIsRefusedOverGRPCToo(t *testing.T) {
	t.Parallel()
	conn := serve(t, testapp.New(t).App)
	for method, c := range map[string]struct{ request, refusal string }{
		"TxEncode":      {part(1, part(1), part(2, part(2, part(1, part(2, strings.Repeat("0", 129)))))), "Coin.amount has 129 digits"},
		"TxDecodeAmino": {part(1, strings.Repeat("0", 256<<10)), "the limit is 262144"},
	} {
		var request emptypb.Empty
		request.ProtoReflect().SetUnknown([]byte(c.request))
		err := conn.Invoke(t.Context(), "/cosmos.tx.v1beta1.Service/"+method, &request, &emptypb.Empty{})
		require.Equal(t, codes.InvalidArgument, status.Code(err), method)
		require.ErrorContains(t, err, c.refusal)
	}
}
