// Package journey holds the commands that people use with their own money: cross, redeem, sell and status.
//
// They keep no files: everything needed to resume a crossing or a burn is on the chain.
package journey

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"sync/atomic"
	"syscall"
	"time"

	rpchttp "github.com/cometbft/cometbft/rpc/client/http"
	"github.com/cosmos/cosmos-sdk/client/flags"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/cli/kit/sourcenode"
	"github.com/wowbridge/wowbridge/internal/cli/kit/txcmd"
	"github.com/wowbridge/wowbridge/internal/client/host"
)

// Exit statuses, beside 0 for the outcome that was asked for and 1 for a failure. Go keeps 2 for a crash.
const (
	// exitOtherOutcome is for a short mint, an expiry, or collateral in place of coins.
	exitOtherOutcome = 3
	// exitStillOpen is for a crossing or a burn that is still open when the command ends.
	exitStillOpen = txcmd.ExitUnknown
)

// querySeconds bounds each query. The SDK's own client would wait for ever on a node that hangs.
const querySeconds = 30

// journey is one run of cross or redeem.
type journey struct {
	output
	again, noWait bool
	timeout       time.Duration
	// leaveMessage is what to print if the user leaves. It is nil until a transaction may have been sent.
	leaveMessage atomic.Pointer[string]
}

// command gives cmd what cross and redeem share: their flags, a client with a timeout, and a safe way to leave.
func command[M sdk.Msg](cmd *cobra.Command, j *journey, run func(context.Context, txcmd.Session[M]) error) *cobra.Command {
	f := cmd.Flags()
	f.BoolVar(&j.again, "again", false, "start another even though one is open")
	f.BoolVar(&j.noWait, "no-wait", false, "say where it stands, and do not follow it")
	f.DurationVar(&j.timeout, "timeout", 0, "leave after this long, as with Ctrl-C (default: never)")
	return interruptible(sourcenode.WithFlags(cmd), j, run)
}

// interruptible is the part of [command] that suits a command with nothing to follow.
func interruptible[M sdk.Msg](cmd *cobra.Command, j *journey, run func(context.Context, txcmd.Session[M]) error) *cobra.Command {
	return txcmd.New(cmd, func(ctx context.Context, s txcmd.Session[M]) error {
		return j.start(ctx, s.Call, func(ctx context.Context) error {
			s.Call = j.Call
			return run(ctx, s)
		})
	})
}

// start gives the journey a client with a timeout, and runs its work.
func (j *journey) start(ctx context.Context, c kit.Call, work func(context.Context) error) error {
	if j.timeout < 0 {
		return errors.New("--timeout is negative")
	}
	node, err := rpchttp.NewWithTimeout(c.Conn.NodeURI, "/websocket", querySeconds)
	if err != nil {
		return fmt.Errorf("--%s: %w", flags.FlagNode, err)
	}
	c.Conn = c.Conn.WithClient(host.Patient(node))
	c.Chain = host.NewQueries(c.Conn)
	j.Call = c
	return j.emitError(j.runUntilInterrupted(ctx, work))
}

// runUntilInterrupted runs work until it ends or the user leaves. It does not wait for work to notice, since
// neither a prompt nor a query heeds a context.
func (j *journey) runUntilInterrupted(ctx context.Context, work func(context.Context) error) error {
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM)
	defer stop()
	if j.timeout > 0 {
		ctx, stop = context.WithTimeout(ctx, j.timeout)
		defer stop()
	}
	done := make(chan error, 1)
	go func() { done <- work(ctx) }()
	select {
	case err := <-done:
		if err == nil || ctx.Err() == nil {
			return err
		}
	case <-ctx.Done():
	}
	j.Note("") // after the terminal's ^C
	if hint := j.leaveMessage.Load(); hint != nil {
		return kit.Exit{Status: exitStillOpen, Reason: "left before the end. " + *hint}
	}
	return errors.New("left before anything was sent")
}
