package journey

import (
	"context"
	"errors"
	"fmt"

	"github.com/cosmos/cosmos-sdk/client/flags"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/cosmos/gogoproto/proto"

	"github.com/wowbridge/wowbridge/internal/cli/kit/txcmd"
	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/internal/client/host"
)

// errAlreadyStarted means that the same key has meanwhile done what this run was about to: from another
// terminal, or in a run that was killed with its transaction under way.
var errAlreadyStarted = errors.New("another run has started it meanwhile")

// txLifetime is more blocks than a transaction stays valid for, unless --timeout-height says otherwise.
const txLifetime = 30

// sendOnce asks for consent and sends a message, unless isRepeat finds at the last moment that the
// chain has the same one already.
// If the node loses track of the transaction, happened tells whether it ran, and the response is nil.
func sendOnce[R proto.Message, M sdk.Msg](
	ctx context.Context, j *journey, s txcmd.Session[M], intent string, msg M, isRepeat, happened func() (bool, error),
) (response R, err error) {
	err = sendGuarded(ctx, j, s, isRepeat, happened, func() (err error) {
		response, err = txcmd.Send[R](ctx, s, intent, msg)
		return err
	})
	return response, err
}

// sendGuarded is sendOnce for a function that sends one transaction of the session.
func sendGuarded[M sdk.Msg](ctx context.Context, j *journey, s txcmd.Session[M], isRepeat, happened func() (bool, error), send func() error) error {
	unsure := fmt.Sprintf("The transaction may have been sent: look at `wowd status %s` before you try again.", accountArgument(s.Conn.FromName, s.From))
	s.BeforeBroadcast(func() error {
		repeat, err := isRepeat()
		switch {
		case repeat && !j.again:
			return errAlreadyStarted
		case err == nil:
			j.leaveMessage.Store(&unsure)
		}
		return err
	})
	err := send()
	switch {
	case errors.Is(err, host.ErrOutcomeUnknown):
		j.leaveMessage.Store(new(unsure + " The cause: " + display.Error(err) + "."))
		return j.awaitOutcome(ctx, happened)
	case err != nil:
		j.leaveMessage.Store(nil)
	}
	return err
}

// awaitOutcome waits until a transaction that the node lost track of has run, or never can.
func (j *journey) awaitOutcome(ctx context.Context, happened func() (bool, error)) error {
	j.Note("The node has not said how the transaction ended. Reading the chain to learn whether it ran.")
	timeoutHeight, err := j.Cmd.Flags().GetUint64(flags.FlagTimeoutHeight)
	if err != nil {
		return err
	}
	var last int64
	var ran bool
	err = j.poll(ctx, minPoll, func() (done bool, err error) {
		height, err := host.New(j.Conn).Height(ctx)
		if err != nil {
			return false, err
		}
		if last == 0 {
			last = max(height+txLifetime, int64(timeoutHeight))
		}
		ran, err = happened()
		return ran || height >= last, err
	})
	if err == nil && !ran {
		return errors.New("the transaction did not run, and now never can: run the command again")
	}
	return err
}
