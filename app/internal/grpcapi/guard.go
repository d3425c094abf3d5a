// Package grpcapi adapts the SDK's gRPC server for outside clients. It gives each error a fitting status,
// limits how many requests run at once, and serves the current version of gRPC reflection.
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

// Guard wraps a server so that each unary method waits for its turn in the queue and checks its request. The
// first check is checkSizes, which gets the method's path and the encoded request.
//
// Guard also gives a status to the errors that the SDK returns without one. REST would answer those with 500,
// as if the node were at fault.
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
		// Decoding into a message with no fields keeps the raw bytes, which are decoded once the request has a
		// worker.
		var unread emptypb.Empty
		if err := receive(&unread); err != nil {
			return nil, status.Error(codes.InvalidArgument, status.Convert(err).Message())
		}
		encoded := unread.ProtoReflect().GetUnknown()
		run := func(ctx context.Context) (any, error) {
			return handle(srv, ctx, func(req any) error { return g.decode(path, encoded, req) }, next)
		}
		if path == broadcast { // a broadcast waits for the mempool, so it would only keep a worker idle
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
	return checkSDKRequest(req)
}

// GuardConn checks requests before they are sent. The gateway needs it for a broadcast, which it
// hands straight to CometBFT.
func GuardConn(conn gogogrpc.ClientConn) gogogrpc.ClientConn { return guardedConn{conn} }

type guardedConn struct{ gogogrpc.ClientConn }

func (c guardedConn) Invoke(ctx context.Context, method string, req, reply any, opts ...grpc.CallOption) error {
	if err := checkSDKRequest(req); err != nil {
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
	// These two errors of the SDK and CometBFT can be recognised only by their text.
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

// sourceLine matches what the SDK appends when it prints a registered error: a path on the machine that built
// the node.
var sourceLine = regexp.MustCompile(` \[[^\[\]]+\.go:\d+\]`)

func message(err error) string { return sourceLine.ReplaceAllString(status.Convert(err).Message(), "") }
