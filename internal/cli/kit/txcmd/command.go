// Package txcmd builds the commands that send transactions. It adds the SDK's flags, asks for consent,
// signs, waits for the block and prints a receipt.
package txcmd

import (
	"context"
	"errors"
	"fmt"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/cosmos/gogoproto/proto"
	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/internal/client/host"
)

// ExitUnknown is the exit status of a command that cannot tell how its transaction ended, or what followed from it.
// Unlike after a failure, running the command again may do the same thing twice.
const ExitUnknown = 4

// ErrPreviewed ends a command that has printed or simulated its transaction instead of sending it.
var ErrPreviewed = errors.New("the transaction was not to be sent")

// Session is one run of a command whose purpose is to send a message of type M.
type Session[M sdk.Msg] struct {
	kit.Call
	// From is the signer's address.
	From string
	*broadcaster
}

// New makes cmd a command that signs and sends. The run function builds a message, calls [Send], returns
// any error from it unchanged, and ends with [Session.Finish].
func New[M sdk.Msg](cmd *cobra.Command, run func(context.Context, Session[M]) error) *cobra.Command {
	kit.Annotate[M](cmd)
	addTxFlags(cmd)
	return kit.Run(cmd, txContext, func(ctx context.Context, c kit.Call) error {
		p, err := newPayer(c)
		if err != nil {
			return err
		}
		b := &broadcaster{payer: p}
		if b.maxPrice, err = maxGasPrice(cmd, p.factory); err != nil {
			return err
		}
		err = run(ctx, Session[M]{Call: c, From: c.Conn.FromAddress.String(), broadcaster: b})
		switch _, hasStatus := errors.AsType[kit.Exit](err); {
		case err == nil || errors.Is(err, ErrPreviewed):
			return nil
		case hasStatus:
			return err
		case b.ran != nil && errors.Is(err, host.ErrNoAnswer) && !errors.Is(err, host.ErrOutcomeUnknown):
			return kit.Exit{Status: ExitUnknown, Reason: fmt.Sprintf("transaction %s ran in block %d, so do not send it again, but then the node stopped answering: %s",
				b.ran.Hash, b.ran.Height, c.Explain(err))}
		}
		return exitFor(c, err)
	})
}

// exitFor gives an error its exit status and its text.
func exitFor(c kit.Call, err error) error {
	if errors.Is(err, host.ErrOutcomeUnknown) {
		// Explain would put advice about the node in place of the hash.
		return kit.Exit{Status: ExitUnknown, Reason: display.Error(err)}
	}
	return kit.Exit{Status: kit.ExitStatus(err), Reason: c.Explain(err)}
}

// Send shows the intent and asks for consent, sends the message, waits for its block and returns its
// response. Under --generate-only or --dry-run it only previews the transaction, and returns [ErrPreviewed].
func Send[R proto.Message, M sdk.Msg](ctx context.Context, s Session[M], intent string, msg M) (response R, err error) {
	result, err := SendAll(ctx, s, intent, []M{msg})
	if err != nil {
		return response, err
	}
	return host.Response[R](result)
}

// SendAll is like [Send], but puts several messages in one transaction, and returns its whole result.
func SendAll[M sdk.Msg](ctx context.Context, s Session[M], intent string, msgs []M) (host.Result, error) {
	all := make([]sdk.Msg, len(msgs))
	for i, msg := range msgs {
		all[i] = msg
	}
	if s.previewing() {
		return host.Result{}, s.preview(ctx, append(s.held, all...))
	}
	result, err := s.send(ctx, intent, all...)
	if err == nil {
		s.ran = &result
	}
	return result, err
}
