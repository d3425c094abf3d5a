package app

import (
	"context"
	"strings"

	abci "github.com/cometbft/cometbft/abci/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	"github.com/cosmos/gogoproto/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
)

// Query refuses a request whose work has no bound, because consensus waits for a query over CometBFT's RPC.
func (app *App) Query(ctx context.Context, req *abci.RequestQuery) (*abci.ResponseQuery, error) {
	if err := app.checkQuery(req); err != nil {
		return sdkerrors.QueryResult(err, false), nil
	}
	return app.BaseApp.Query(ctx, req)
}

func (app *App) checkQuery(req *abci.RequestQuery) error {
	if app.GRPCQueryRouter().Route(req.Path) == nil {
		if strings.HasSuffix(req.Path, "/subspace") {
			return sdkerrors.ErrInvalidRequest.Wrap("a subspace query would read a whole store without gas: ask for one key, or page through a list")
		}
		return nil
	}
	found, _ := proto.HybridResolver.FindDescriptorByName(protoreflect.FullName(strings.ReplaceAll(req.Path[1:], "/", ".")))
	if method, known := found.(protoreflect.MethodDescriptor); known {
		if err := checkSizes(method.Input().FullName(), req.Data, 0); err != nil {
			return sdkerrors.ErrInvalidRequest.Wrap(err.Error())
		}
	}
	return nil
}
