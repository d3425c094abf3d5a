// Package txcmd builds the commands that send transactions. It adds the SDK's flags, asks for consent,
// signs, waits for the block and prints a receipt.
package txcmd

import (
	"context"
	"errors"

	clienttx "github.com/cosmos/cosmos-sdk/client/tx"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/cosmos/gogoproto/proto"
	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/client/host"
)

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
		factory, err := clienttx.NewFactoryCLI(c.Conn, cmd.Flags())
		if err != nil {
			return err
		}
		maxPrice, err := maxGasPrice(cmd, factory)
		if err != nil {
			return err
		}
		err = run(ctx, Session[M]{Call: c, From: c.Conn.FromAddress.String(), broadcaster: &broadcaster{call: c, factory: factory, maxPrice: maxPrice}})
		if errors.Is(err, ErrPreviewed) {
			return nil
		}
		return err
	})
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
		return host.Result{}, s.preview(append(s.held, all...))
	}
	return s.send(ctx, intent, all...)
}
