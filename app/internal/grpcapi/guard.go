// Package grpcapi mends the SDK's gRPC server for outside clients: it gives errors their status, limits
// the work under way, and adds the present version of reflection.
package grpcapi

import (
	"context"
	"errors"
	"regexp"
	"slices"
	"strings"

	errorsmod "cosmossdk.io/errors"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	gogogrpc "github.com/cosmos/gogoproto/grpc"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/encoding"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/types/known/emptypb"

	"github.com/wowbridge/wowbridge/internal/chain/workqueue"
)

// Guard returns a server on which each unary method waits for its turn in the queue and checks its request,
// first by checkSizes, which is given the method's path and the encoded request. It also gives a status to
// what the SDK refuses without one. REST would answer such a refusal with 500, as if the node were at fault.
func Guard(server gogogrpc.Server, codec encoding.Codec, queue *workqueue.Queue, checkSizes func(path string, request []byte) error) gogogrpc.Server {
	return guard{server, codec, queue, checkSizes}
}

type guard struct {
	gogogrpc.Server
	codec      encoding.Codec
	queue      *workqueue.Queue
	checkSizes func(path string, request []byte) error
}

const (
	simulate  = "/cosmos.tx.v1beta1.Service/Simulate"
	broadcast = "/cosmos.tx.v1beta1.Service/BroadcastTx"
)

func (g guard) RegisterService(service *grpc.ServiceDesc, implementation any) {
	guarded := *service
	guarded.Methods = slices.Clone(service.Methods)
	for i, method := range service.Methods {
		guarded.Methods[i].Handler = g.handler("/"+service.ServiceName+"/"+method.MethodName, method.Handler)
	}
	g.Server.RegisterService(&guarded, implementation)
}

func (g guard) handler(path string, handle grpc.MethodHandler) grpc.MethodHandler {
	return func(srv any, ctx context.Context, receive func(any) error, next grpc.UnaryServerInterceptor) (any, error) {
		// A message with no fields keeps the whole request as it came, to be decoded in its turn.
		var unread emptypb.Empty
		if err := receive(&unread); err != nil {
			return nil, status.Error(codes.InvalidArgument, status.Convert(err).Message())
		}
		encoded := unread.ProtoReflect().GetUnknown()
		run := func(ctx context.Context) (any, error) {
			return handle(srv, ctx, func(req any) error { return g.decode(path, encoded, req) }, next)
		}
		if path == broadcast { // it waits for the mempool instead, and would keep a worker idle
			res, err := run(ctx)
			return res, withStatus(err, false)
		}
		res, err := workqueue.Do(ctx, g.queue, path, len(encoded), run)
		return res, withStatus(err, path == simulate)
	}
}

func (g guard) decode(path string, encoded []byte, req any) error {
	err := g.checkSizes(path, encoded)
	if err == nil {
		err = g.codec.Unmarshal(encoded, req)
	}
	if err != nil {
		return status.Error(codes.InvalidArgument, err.Error())
	}
	return checkStock(req)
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
	case errors.Is(err, workqueue.ErrBusy):
		return status.Error(codes.Unavailable, err.Error())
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
