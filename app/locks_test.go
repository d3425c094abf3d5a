package app_test

import (
	"bytes"
	"context"
	"net"
	"sync"
	"testing"
	"time"

	storetypes "cosmossdk.io/store/types"
	abci "github.com/cometbft/cometbft/abci/types"
	dbm "github.com/cosmos/cosmos-db"
	"github.com/cosmos/cosmos-sdk/baseapp"
	"github.com/cosmos/cosmos-sdk/client/grpc/cmtservice"
	"github.com/cosmos/cosmos-sdk/codec"
	sdk "github.com/cosmos/cosmos-sdk/types"
	txtypes "github.com/cosmos/cosmos-sdk/types/tx"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/test/bufconn"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/appdb"
	"github.com/wowbridge/wowbridge/internal/testutil/testapp"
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
	clientCtx := app.DefaultEncoding().ClientContext()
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

func TestABlockWaitsForACallThatReadsItsStores(t *testing.T) {
	t.Parallel()
	paused, resume := make(chan struct{}), make(chan struct{})
	chain := testapp.New(t, testapp.WithBaseApp(func(base *baseapp.BaseApp) {
		base.SetPostHandler(func(ctx sdk.Context, _ sdk.Tx, simulates, _ bool) (sdk.Context, error) {
			if simulates {
				paused <- struct{}{}
				<-resume
			}
			return ctx, nil
		})
	}))
	conn, alice := serve(t, chain.App), chain.Accounts[0]
	tx := chain.Encode(testapp.NewTx(alice, banktypes.NewMsgSend(alice.Address, alice.Address, testapp.Stake(5))))

	for name, call := range map[string]func() error{
		"a simulation": func() error {
			_, err := txtypes.NewServiceClient(conn).Simulate(t.Context(), &txtypes.SimulateRequest{TxBytes: tx})
			return err
		},
		"an ABCI query": func() error {
			_, err := cmtservice.NewServiceClient(conn).ABCIQuery(t.Context(), &cmtservice.ABCIQueryRequest{Path: "/app/simulate", Data: tx})
			return err
		},
	} {
		next := &abci.RequestFinalizeBlock{Height: chain.App.LastBlockHeight() + 1, Time: chain.Now()}
		for _, step := range []func() error{
			func() error { _, err := chain.App.FinalizeBlock(next); return err },
			func() error { _, err := chain.App.Commit(); return err },
		} {
			called, stepped := make(chan error, 1), make(chan error, 1)
			go func() { called <- call() }()
			select {
			case <-paused:
			case err := <-called:
				t.Fatalf("%s did not run the transaction: %v", name, err)
			}
			go func() { stepped <- step() }()
			assert.Never(t, func() bool { return len(stepped) > 0 }, 300*time.Millisecond, 10*time.Millisecond, name)
			resume <- struct{}{}
			require.NoError(t, <-called, name)
			require.NoError(t, <-stepped, name)
		}
	}
}
