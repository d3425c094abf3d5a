package testapp

import (
	"context"
	"encoding/hex"

	coreheader "cosmossdk.io/core/header"
	"cosmossdk.io/math"
	storetypes "cosmossdk.io/store/types"
	abci "github.com/cometbft/cometbft/abci/types"
	cmtproto "github.com/cometbft/cometbft/proto/tendermint/types"
	"github.com/cosmos/cosmos-sdk/codec"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/wowbridge/wowbridge/app"
)

// Context returns a view of the state after the last block, with which to call keepers. It is valid until the next
// block. What is written to it is thrown away.
func (c *Chain) Context() sdk.Context {
	return c.newContext(c.App.CommitMultiStore().CacheMultiStore(), c.last)
}

// ContextBeforeLastBlock returns a view of the state from before the last block, under that block's header, so that a test can run
// the block's steps again. What is written to it is thrown away.
func (c *Chain) ContextBeforeLastBlock() sdk.Context {
	c.t.Helper()
	stores, err := c.App.CommitMultiStore().CacheMultiStoreWithVersion(c.last.height - 1)
	require.NoError(c.t, err)
	return c.newContext(stores, c.last)
}

func (c *Chain) newContext(stores storetypes.MultiStore, block header) sdk.Context {
	chainID := c.App.ChainID()
	return sdk.NewContext(stores, cmtproto.Header{ChainID: chainID, Height: block.height, Time: block.time}, false, c.App.Logger()).
		WithHeaderHash(block.hash).
		WithHeaderInfo(coreheader.Info{ChainID: chainID, Height: block.height, Time: block.time, Hash: block.hash})
}

// Balance returns how much of a coin the address holds.
func (c *Chain) Balance(address sdk.AccAddress, denom string) math.Int {
	return c.App.BankKeeper.GetBalance(c.Context(), address, denom).Amount
}

// DumpStore returns all that the named store holds, keys and values in hex.
func (c *Chain) DumpStore(name string) map[string]string {
	c.t.Helper()
	return c.DumpStoreIn(c.Context(), name)
}

// DumpStoreIn is DumpStore for another view of the state.
func (c *Chain) DumpStoreIn(ctx sdk.Context, name string) map[string]string {
	c.t.Helper()
	key := c.App.StoreKey(name)
	require.NotNil(c.t, key, "no store is named %q", name)
	dump := map[string]string{}
	entries := ctx.KVStore(key).Iterator(nil, nil)
	for ; entries.Valid(); entries.Next() {
		dump[hex.EncodeToString(entries.Key())] = hex.EncodeToString(entries.Value())
	}
	require.NoError(c.t, entries.Close())
	return dump
}

// Conn returns a connection for generated query clients. Each call is encoded, goes through the
// app's query router and sees the latest block. Errors come back as the query server returned them.
func (c *Chain) Conn() grpc.ClientConnInterface { return queryConn{c.App} }

type queryConn struct{ app *app.App }

func (q queryConn) Invoke(_ context.Context, method string, request, reply any, _ ...grpc.CallOption) error {
	handler := q.app.GRPCQueryRouter().Route(method)
	if handler == nil {
		return status.Errorf(codes.Unimplemented, "unknown query %s", method)
	}
	cdc := codec.NewProtoCodec(app.DefaultEncoding().Registry).GRPCCodec()
	data, err := cdc.Marshal(request)
	if err != nil {
		return err
	}
	ctx, err := q.app.CreateQueryContext(0, false)
	if err != nil {
		return err
	}
	res, err := handler(ctx, &abci.RequestQuery{Path: method, Data: data})
	if err != nil {
		return err
	}
	return cdc.Unmarshal(res.Value, reply)
}

func (queryConn) NewStream(context.Context, *grpc.StreamDesc, string, ...grpc.CallOption) (grpc.ClientStream, error) {
	return nil, status.Error(codes.Unimplemented, "queries do not stream")
}
