package app_test

import (
	"bytes"
	"testing"

	"cosmossdk.io/log"
	"cosmossdk.io/store"
	snapshottypes "cosmossdk.io/store/snapshots/types"
	abci "github.com/cometbft/cometbft/abci/types"
	cmtproto "github.com/cometbft/cometbft/proto/tendermint/types"
	dbm "github.com/cosmos/cosmos-db"
	"github.com/cosmos/cosmos-sdk/baseapp"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	protoio "github.com/cosmos/gogoproto/io"
	"github.com/stretchr/testify/require"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/testutil/testapp"
)

// CometBFT serves its RPC while the stores are still empty.
func TestATransactionDuringStateSyncLeavesNoTrace(t *testing.T) {
	t.Parallel()
	chain := testapp.New(t)
	alice := chain.Accounts[0]
	block := chain.EncodeBlock(testapp.NewTx(alice, banktypes.NewMsgSend(alice.Address, chain.Accounts[1].Address, testapp.Stake(5))))

	joining, err := app.New(log.NewNopLogger(), dbm.NewMemDB(), app.Options{}, baseapp.SetChainID(testapp.ChainID),
		baseapp.SetInterBlockCache(store.NewCommitKVStoreCacheManager()))
	require.NoError(t, err)
	refusal, err := joining.CheckTx(&abci.RequestCheckTx{Tx: block[0]})
	require.NoError(t, err)
	require.NotZero(t, refusal.Code)

	var snapshot bytes.Buffer
	height := uint64(chain.Height())
	require.NoError(t, chain.App.CommitMultiStore().Snapshot(height, protoio.NewDelimitedWriter(&snapshot)))
	_, err = joining.CommitMultiStore().Restore(height, snapshottypes.CurrentFormat, protoio.NewDelimitedReader(&snapshot, snapshot.Len()))
	require.NoError(t, err)

	params := joining.GetConsensusParams(joining.NewUncachedContext(false, cmtproto.Header{}))
	require.Equal(t, chain.App.GetConsensusParams(chain.Context()), params)

	next := &abci.RequestFinalizeBlock{Height: chain.Height() + 1, Time: chain.Now(), Txs: block}
	want, err := chain.App.FinalizeBlock(next)
	require.NoError(t, err)
	require.Zero(t, want.TxResults[0].Code, want.TxResults[0].Log)
	got, err := joining.FinalizeBlock(next)
	require.NoError(t, err)
	require.Equal(t, want.AppHash, got.AppHash)
}

func TestANodeWithNoBlockYetIsUnavailable(t *testing.T) {
	empty, err := app.New(log.NewNopLogger(), dbm.NewMemDB(), app.Options{})
	require.NoError(t, err)
	_, err = banktypes.NewQueryClient(serve(t, empty)).Params(t.Context(), &banktypes.QueryParamsRequest{})
	require.Equal(t, codes.Unavailable, status.Code(err), err)
}
