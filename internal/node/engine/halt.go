package engine

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"regexp"
	"runtime"
	"runtime/debug"
	"strings"

	abci "github.com/cometbft/cometbft/abci/types"
	cmtlog "github.com/cometbft/cometbft/libs/log"
)

// When consensus fails, CometBFT only logs that and then idles. This file finds each such end and reports it.

// ErrPlannedHalt marks a halt that somebody asked for: at a halt height or time, or for an upgrade.
var ErrPlannedHalt = errors.New("the chain halted")

// plannedHalt matches the SDK's errors for those halts, which have no type or code.
var plannedHalt = regexp.MustCompile(`^(halt per configuration |UPGRADE ".*" NEEDED at )`)

// halt records why the node will run no more blocks. The first cause is kept. Errors do not count while the node
// is stopping, or while it is being set up, because New returns those.
func (e *Engine) halt(cause error) {
	if !e.started.Load() || e.running.Err() != nil {
		return
	}
	if plannedHalt.MatchString(cause.Error()) {
		cause = fmt.Errorf("%w: %w", ErrPlannedHalt, cause)
	} else {
		cause = fmt.Errorf("consensus failure: %w", cause)
	}
	if e.halted.CompareAndSwap(nil, &cause) {
		e.onHalt(cause)
	}
}

// watchedApp halts the engine when a block fails, and turns the app's panics into errors.
type watchedApp struct {
	abci.Application
	engine *Engine
	logger cmtlog.Logger
}

func (w watchedApp) InitChain(ctx context.Context, req *abci.RequestInitChain) (_ *abci.ResponseInitChain, err error) {
	defer w.recoverAsError("load the genesis", &err)
	return w.Application.InitChain(ctx, req)
}

func (w watchedApp) FinalizeBlock(ctx context.Context, req *abci.RequestFinalizeBlock) (_ *abci.ResponseFinalizeBlock, err error) {
	defer w.report(&err)
	defer w.recoverAsError(fmt.Sprint("run block ", req.Height), &err)
	return w.Application.FinalizeBlock(ctx, req)
}

func (w watchedApp) Commit(ctx context.Context, req *abci.RequestCommit) (_ *abci.ResponseCommit, err error) {
	defer w.report(&err)
	defer w.recoverAsError("commit the block", &err)
	return w.Application.Commit(ctx, req)
}

func (w watchedApp) recoverAsError(step string, err *error) {
	if cause := recover(); cause != nil {
		w.logger.Error("the app panicked", "err", cause, "stack", string(debug.Stack()))
		*err = fmt.Errorf("%s: %v", step, cause)
	}
}

func (w watchedApp) report(err *error) {
	if *err == nil || !w.engine.started.Load() {
		return
	}
	w.engine.halt(*err)
	// Block sync would crash the process on this error, and Cosmovisor upgrades only a node that still answers.
	// So end just its goroutine, which releases its locks by defer.
	if w.engine.comet.ConsensusReactor().WaitSync() {
		w.logger.Error("block sync has ended", "err", *err)
		runtime.Goexit()
	}
}

// watchedLogger halts the engine on the failures that CometBFT tells only to its log.
type watchedLogger struct {
	cmtlog.Logger
	halt func(error)
}

func (w watchedLogger) With(keyvals ...any) cmtlog.Logger {
	return watchedLogger{w.Logger.With(keyvals...), w.halt}
}

func (w watchedLogger) Error(message string, keyvals ...any) {
	w.Logger.Error(message, keyvals...)
	for i := 0; i+1 < len(keyvals); i += 2 {
		if keyvals[i] == "err" {
			if cause := loggedFailure(message, keyvals[i+1]); cause != nil {
				w.halt(cause)
			}
		}
	}
}

// loggedFailure returns an error if a line of CometBFT's log means that the node can go no further. A peer must
// never be able to cause such a line.
func loggedFailure(message string, cause any) error {
	err, _ := cause.(error)
	switch message {
	case "CONSENSUS FAILURE!!!":
		return fmt.Errorf("%v", cause)
	case "State sync failed", "Failed to bootstrap node with new state", "Failed to store last seen commit", "Failed to switch to block sync":
		return fmt.Errorf("state sync: %v", cause)
	case "failed writing to WAL", "Periodic WAL flush failed", "failed signing vote":
		// After one failed write, the log's buffer refuses all others, and no vote is signed. These lines also
		// tell of a peer's oversized message, or of a signer that rightly refuses to sign twice.
		if _, isFileError := errors.AsType[*fs.PathError](err); isFileError {
			return fmt.Errorf("write the consensus log: %w", err)
		}
	case "Error in validation":
		// Block sync compares a header with our state only after it has checked the validators' signatures. It
		// then blames the peer, and would ask others for the same block for ever.
		if err != nil && strings.HasPrefix(err.Error(), "wrong Block.Header.") {
			return fmt.Errorf("this node's state differs from the chain's: %w", err)
		}
	}
	return nil
}
