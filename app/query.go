package app

import (
	"context"
	"fmt"
	"strings"

	errorsmod "cosmossdk.io/errors"
	storetypes "cosmossdk.io/store/types"
	abci "github.com/cometbft/cometbft/abci/types"
	"github.com/cosmos/cosmos-sdk/baseapp"
	sdk "github.com/cosmos/cosmos-sdk/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	"github.com/cosmos/gogoproto/jsonpb"
	"github.com/cosmos/gogoproto/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/wowbridge/wowbridge/app/internal/querystore"
	"github.com/wowbridge/wowbridge/internal/chain/workqueue"
)

const (
	// maxAminoBytes bounds a transaction in the old Amino binary encoding, in which boundedSizes cannot find the
	// numbers.
	maxAminoBytes = 256 << 10
	decodeAmino   = "/cosmos.tx.v1beta1.Service/TxDecodeAmino"
	encodeAmino   = "/cosmos.tx.v1beta1.Service/TxEncodeAmino"
)

// Query waits for a free worker and then answers from committed state, concurrently with consensus.
func (app *App) Query(ctx context.Context, req *abci.RequestQuery) (*abci.ResponseQuery, error) {
	route, _ := app.routeQuery(req.Path)
	return app.asResponse(workqueue.Do(ctx, &app.locks.requests, route, len(req.Path)+len(req.Data), func(ctx context.Context) (*abci.ResponseQuery, error) {
		return app.queryOnWorker(ctx, req)
	}))
}

// queryOnWorker is Query for a caller that already has a worker. If such callers waited for a second worker,
// they could all wait for each other for ever.
func (app *App) queryOnWorker(ctx context.Context, req *abci.RequestQuery) (*abci.ResponseQuery, error) {
	if req.Height == 0 {
		req.Height = app.committedStores().LatestVersion() // the SDK would read it without the lock
	}
	_, answer := app.routeQuery(req.Path)
	return app.asResponse(answer(ctx, req))
}

func (app *App) asResponse(res *abci.ResponseQuery, err error) (*abci.ResponseQuery, error) {
	if err != nil {
		// Returning an error from an ABCI call would make CometBFT drop its connection to the app and stop.
		return sdkerrors.QueryResult(err, app.Trace()), nil
	}
	return res, nil
}

func (app *App) committedStores() storetypes.MultiStore {
	return querystore.Guard(app.CommitMultiStore(), &app.locks.commit)
}

// routeQuery parses a path as the SDK does, and returns its name in the work queue and its handler. All
// spellings of a path get the same name.
func (app *App) routeQuery(path string) (string, func(context.Context, *abci.RequestQuery) (*abci.ResponseQuery, error)) {
	if app.GRPCQueryRouter().Route(path) != nil {
		return path, app.queryService
	}
	if parts := baseapp.SplitABCIQueryPath(path); len(parts) >= 2 && parts[0] == baseapp.QueryPathApp && parts[1] == "simulate" {
		return "simulation", app.querySimulation
	}
	return "raw", app.queryRaw
}

func (app *App) queryService(ctx context.Context, req *abci.RequestQuery) (*abci.ResponseQuery, error) {
	if err := checkRequest(req.Path, req.Data); err != nil {
		return nil, sdkerrors.ErrInvalidRequest.Wrap(err.Error())
	}
	return app.BaseApp.Query(ctx, req)
}

func (app *App) querySimulation(_ context.Context, req *abci.RequestQuery) (*abci.ResponseQuery, error) {
	gas, result, err := app.simulate(req.Data)
	if err != nil {
		return nil, errorsmod.Wrap(err, "failed to simulate tx")
	}
	// Fields that are not set are left out, since a client of an earlier release refuses any that it does not know.
	marshaler := jsonpb.Marshaler{OrigName: true, AnyResolver: app.encoding.Registry}
	encoded, err := marshaler.MarshalToString(&sdk.SimulationResponse{GasInfo: gas, Result: result})
	return &abci.ResponseQuery{Codespace: sdkerrors.RootCodespace, Height: req.Height, Value: []byte(encoded)}, err
}

// queryRaw answers every other path. For these the SDK reads the stores directly and not through querystore, so
// the commit lock is taken here.
func (app *App) queryRaw(ctx context.Context, req *abci.RequestQuery) (*abci.ResponseQuery, error) {
	if strings.HasSuffix(req.Path, "/subspace") {
		return nil, sdkerrors.ErrInvalidRequest.Wrap("a subspace query would read a whole store without gas: ask for one key, or page through a list")
	}
	if len(req.Path) > maxTextBytes {
		return nil, sdkerrors.ErrInvalidRequest.Wrapf("the path has %d bytes, and the limit is %d", len(req.Path), maxTextBytes)
	}
	app.locks.commit.RLock()
	defer app.locks.commit.RUnlock()
	return app.BaseApp.Query(ctx, req)
}

// checkRequest applies a transaction's limits on sizes and numbers to the encoded request of a gRPC method.
func checkRequest(path string, request []byte) error {
	if path == decodeAmino && len(request) > maxAminoBytes {
		return fmt.Errorf("the request has %d bytes, and the limit is %d", len(request), maxAminoBytes)
	}
	found, _ := proto.HybridResolver.FindDescriptorByName(protoreflect.FullName(strings.ReplaceAll(path[1:], "/", ".")))
	method, known := found.(protoreflect.MethodDescriptor)
	if !known {
		return nil
	}
	if err := boundedSizes.message(method.Input().FullName(), request, 0); err != nil {
		return err
	}
	if path == encodeAmino {
		return checkAminoNumbers(request)
	}
	return plainNumbers.message(method.Input().FullName(), request, 0)
}
