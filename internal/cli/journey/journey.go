// Package journey holds the commands that people use with their own money: cross, redeem and status.
//
// They keep no files. All that it takes to resume one is on the chain.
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
	"github.com/wowbridge/wowbridge/internal/client/host"
)

// Exit statuses, beside 0 for the outcome that was asked for and 1 for a failure. Go keeps 2 for a crash.
const (
	// exitOtherwise is for a short mint, an expiry, or collateral in place of coins.
	exitOtherwise = 3
	// exitLeft is for what goes on without the command.
	exitLeft = 4
)

const (
	resumeFlag = "resume"
	// querySeconds bounds each query. The SDK's own client would wait for ever on a node that hangs.
	querySeconds = 30
)

// journey is one run of cross or redeem.
type journey struct {
	voice
	again, noWait bool
	timeout       time.Duration
	// parting says how to go on, from the moment that a transaction may have been sent.
	parting atomic.Pointer[string]
}

// command makes cmd a journey that sends a message of type M.
func command[M sdk.Msg](cmd *cobra.Command, j *journey, travel func(context.Context, kit.Session[M]) error) *cobra.Command {
	f := cmd.Flags()
	f.BoolVar(&j.again, "again", false, "start another even though one is open")
	f.BoolVar(&j.noWait, "no-wait", false, "say where it stands, and do not follow it")
	f.DurationVar(&j.timeout, "timeout", 0, "leave after this long, as with Ctrl-C (default: never)")
	kit.Tx(kit.WithSource(cmd), func(ctx context.Context, s kit.Session[M]) error {
		if j.timeout < 0 {
			return errors.New("--timeout is negative")
		}
		node, err := rpchttp.NewWithTimeout(s.Conn.NodeURI, "/websocket", querySeconds)
		if err != nil {
			return fmt.Errorf("--%s: %w", flags.FlagNode, err)
		}
		s.Conn = s.Conn.WithClient(node)
		s.Chain = host.NewQueries(s.Conn)
		j.Call = s.Call
		return j.sayError(j.leavable(ctx, func(ctx context.Context) error { return travel(ctx, s) }))
	})
	return cmd
}

// leavable runs work until it ends or the user leaves. It does not wait for work to notice, since
// neither a prompt nor a query heeds a context.
func (j *journey) leavable(ctx context.Context, work func(context.Context) error) error {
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
	if parting := j.parting.Load(); parting != nil {
		return kit.Exit{Status: exitLeft, Reason: "left before the end. " + *parting}
	}
	return errors.New("left before anything was sent")
}

// resumeCommand returns the command line that follows a crossing or a burn again.
func resumeCommand(name string, id any, account string) string {
	return fmt.Sprintf("wowd %s --%s %v --%s %s", name, resumeFlag, id, flags.FlagFrom, account)
}

// begun notes which crossing or burn the user is to come back to, after leaving.
func (j *journey) begun(id any) {
	j.parting.Store(new(fmt.Sprintf("It goes on without this command. To follow it: %s",
		resumeCommand(j.Cmd.Name(), id, accountWord(j.Conn.FromName, j.Conn.FromAddress.String())))))
}

// checkResume refuses what --resume would ignore, and a lack of arguments without it.
func (j *journey) checkResume(arguments int, terms ...string) error {
	if !j.Given(resumeFlag) {
		if len(j.Args) < arguments {
			return fmt.Errorf("wrong number of arguments: `wowd %s --help` has examples, and `wowd status ACCOUNT` shows what there is to resume", j.Cmd.Name())
		}
		return nil
	}
	if len(j.Args) > 0 {
		return fmt.Errorf("--%s takes no arguments: the terms are on the chain", resumeFlag)
	}
	for _, flag := range append(terms, "again", flags.FlagGenerateOnly, flags.FlagDryRun) {
		if j.Given(flag) {
			return fmt.Errorf("--%s does not go with --%s: the terms are on the chain", flag, resumeFlag)
		}
	}
	return nil
}
