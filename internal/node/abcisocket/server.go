// Package abcisocket serves an app over ABCI's socket protocol. CometBFT's own server has one lock for
// all its connections, so a block there waits for any query.
package abcisocket

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"runtime/debug"
	"sync"

	"cosmossdk.io/log"
	abci "github.com/cometbft/cometbft/abci/types"
)

// Serve answers each connection's requests in order, but serves the connections concurrently, so the app must
// take its own locks. When ctx ends, Serve closes the listener and returns once every call has finished.
func Serve(ctx context.Context, listener net.Listener, app abci.Application, logger log.Logger) error {
	var connections sync.WaitGroup
	defer connections.Wait()
	serving, stop := context.WithCancel(ctx)
	defer stop()
	context.AfterFunc(serving, func() { _ = listener.Close() })
	for {
		conn, err := listener.Accept()
		if ctx.Err() != nil && err != nil {
			return nil
		} else if err != nil {
			return fmt.Errorf("accept an ABCI connection: %w", err)
		}
		connections.Go(func() {
			defer conn.Close()
			defer context.AfterFunc(serving, func() { _ = conn.Close() })()
			if err := serveConnection(serving, conn, app); serving.Err() == nil {
				logger.Error("an ABCI connection ended", "err", err)
			}
		})
	}
}

func serveConnection(ctx context.Context, conn io.ReadWriter, app abci.Application) error {
	in, out := bufio.NewReader(conn), bufio.NewWriter(conn)
	for {
		var req abci.Request
		if err := abci.ReadMessage(in, &req); err != nil {
			return err
		}
		res, err := answer(ctx, app, &req)
		if err != nil {
			return errors.Join(err, abci.WriteMessage(abci.ToResponseException(err.Error()), out), out.Flush())
		}
		if err := abci.WriteMessage(res, out); err != nil {
			return err
		}
		if req.GetFlush() != nil {
			if err := out.Flush(); err != nil {
				return err
			}
		}
	}
}

func answer(ctx context.Context, app abci.Application, req *abci.Request) (_ *abci.Response, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the app panicked: %v\n%s", cause, debug.Stack())
		}
	}()
	switch r := req.Value.(type) {
	case *abci.Request_Echo:
		return abci.ToResponseEcho(r.Echo.Message), nil
	case *abci.Request_Flush:
		return abci.ToResponseFlush(), nil
	case *abci.Request_Info:
		return call(ctx, app.Info, r.Info, abci.ToResponseInfo)
	case *abci.Request_Query:
		return call(ctx, app.Query, r.Query, abci.ToResponseQuery)
	case *abci.Request_CheckTx:
		return call(ctx, app.CheckTx, r.CheckTx, abci.ToResponseCheckTx)
	case *abci.Request_InitChain:
		return call(ctx, app.InitChain, r.InitChain, abci.ToResponseInitChain)
	case *abci.Request_PrepareProposal:
		return call(ctx, app.PrepareProposal, r.PrepareProposal, abci.ToResponsePrepareProposal)
	case *abci.Request_ProcessProposal:
		return call(ctx, app.ProcessProposal, r.ProcessProposal, abci.ToResponseProcessProposal)
	case *abci.Request_ExtendVote:
		return call(ctx, app.ExtendVote, r.ExtendVote, abci.ToResponseExtendVote)
	case *abci.Request_VerifyVoteExtension:
		return call(ctx, app.VerifyVoteExtension, r.VerifyVoteExtension, abci.ToResponseVerifyVoteExtension)
	case *abci.Request_FinalizeBlock:
		return call(ctx, app.FinalizeBlock, r.FinalizeBlock, abci.ToResponseFinalizeBlock)
	case *abci.Request_Commit:
		return call(ctx, app.Commit, r.Commit, abci.ToResponseCommit)
	case *abci.Request_ListSnapshots:
		return call(ctx, app.ListSnapshots, r.ListSnapshots, abci.ToResponseListSnapshots)
	case *abci.Request_OfferSnapshot:
		return call(ctx, app.OfferSnapshot, r.OfferSnapshot, abci.ToResponseOfferSnapshot)
	case *abci.Request_LoadSnapshotChunk:
		return call(ctx, app.LoadSnapshotChunk, r.LoadSnapshotChunk, abci.ToResponseLoadSnapshotChunk)
	case *abci.Request_ApplySnapshotChunk:
		return call(ctx, app.ApplySnapshotChunk, r.ApplySnapshotChunk, abci.ToResponseApplySnapshotChunk)
	default:
		return nil, fmt.Errorf("unknown ABCI request %T", r)
	}
}

func call[Req, Res any](ctx context.Context, method func(context.Context, Req) (Res, error), req Req, wrap func(Res) *abci.Response) (*abci.Response, error) {
	res, err := method(ctx, req)
	if err != nil {
		return nil, err
	}
	return wrap(res), nil
}
