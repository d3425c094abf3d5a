// Package grpcapi mends the SDK's gRPC server for outside clients: it gives errors their status, keeps
// simulations apart from blocks, and adds the present version of reflection.
package grpcapi

import (
	"context"
	"regexp"
	"slices"
	"strings"
	"sync"

	errorsmod "cosmossdk.io/errors"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	gogogrpc "github.com/cosmos/gogoproto/grpc"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

// Guard returns a server on which each unary method checks its request, and gives a status to what
// the SDK refuses without one. REST would answer such a refusal with 500, as if the node were at fault.
// The methods that read the stores that blocks write hold live, once their request is decoded.
func Guard(server gogogrpc.Server, live sync.Locker) gogogrpc.Server { return guard{server, live} }

type guard struct {
	gogogrpc.Server
	live sync.Locker
}

const (
	simulate  = "cosmos.tx.v1beta1.Service/Simulate"
	abciQuery = "cosmos.base.tendermint.v1beta1.Service/ABCIQuery"
)

func (g guard) RegisterService(service *grpc.ServiceDesc, implementation any) {
	guarded := *service
	guarded.Methods = slices.Clone(service.Methods)
	for i, method := range service.Methods {
		name := service.ServiceName + "/" + method.MethodName
		guarded.Methods[i].Handler = func(srv any, ctx context.Context, decode func(any) error, next grpc.UnaryServerInterceptor) (any, error) {
			locked := false
			defer func() {
				if locked {
					g.live.Unlock()
				}
			}()
			res, err := method.Handler(srv, ctx, func(req any) error {
				if err := decode(req); err != nil {
					return status.Error(codes.InvalidArgument, status.Convert(err).Message())
				}
				if name == simulate || name == abciQuery {
					g.live.Lock()
					locked = true
				}
				return checkStock(req)
			}, next)
			return res, withStatus(err, name == simulate)
		}
	}
	g.Server.RegisterService(&guarded, implementation)
}

// GuardConn checks requests before they are sent. The gateway needs it for a broadcast, which it
// hands straight to CometBFT.
func GuardConn(conn gogogrpc.ClientConn) gogogrpc.ClientConn { return guardedConn{conn} }

type guardedConn struct{ gogogrpc.ClientConn }

func (c guardedConn) Invoke(ctx context.Context, method string, req, reply any, opts ...grpc.CallOption) error {
	if err := checkStock(req); err != nil {
		return err
	}
	return c.ClientConn.Invoke(ctx, method, req, reply, opts...)
}

func withStatus(err error, simulates bool) error {
	switch {
	case err == nil:
		return nil
	// The SDK and CometBFT tell these two apart from other errors by their words alone.
	case errorsmod.IsOf(err, sdkerrors.ErrInvalidHeight) && strings.Contains(err.Error(), "please wait for first block"):
		return status.Error(codes.Unavailable, message(err))
	case status.Code(err) == codes.Internal && strings.Contains(err.Error(), "page should be within"):
		return status.Error(codes.InvalidArgument, "page: "+message(err))
	case status.Code(err) != codes.Unknown:
		return err
	case simulates, errorsmod.IsOf(err, sdkerrors.ErrInvalidRequest, sdkerrors.ErrInvalidAddress, sdkerrors.ErrInvalidHeight):
		return status.Error(codes.InvalidArgument, message(err))
	case errorsmod.IsOf(err, sdkerrors.ErrNotFound, sdkerrors.ErrKeyNotFound):
		return status.Error(codes.NotFound, message(err))
	}
	return err
}

// sourceLine is what the SDK adds to a registered error that it prints: a path on the machine that built the node.
var sourceLine = regexp.MustCompile(` \[[^\[\]]+\.go:\d+\]`)

func message(err error) string { return sourceLine.ReplaceAllString(status.Convert(err).Message(), "") }
