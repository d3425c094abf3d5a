package kit

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"strings"

	"cosmossdk.io/math"
	"github.com/cosmos/cosmos-sdk/client"
	clienttx "github.com/cosmos/cosmos-sdk/client/tx"
	"github.com/cosmos/cosmos-sdk/crypto/keyring"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/cosmos/gogoproto/proto"
	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/internal/client/host"
)

// ErrPreviewed ends a command that has printed or simulated its transaction instead of sending it.
var ErrPreviewed = errors.New("the transaction was not to be sent")

// Session is one run of a command whose purpose is to send a message of type M.
type Session[M sdk.Msg] struct {
	Call
	// From is the signer's address.
	From string
	*courier
}

// courier sends a command's transactions as the SDK's flags say, and keeps their results.
type courier struct {
	call      Call
	factory   clienttx.Factory
	confirmed bool
	// maxPrice is positive if the user wants to outbid a backlog.
	maxPrice math.LegacyDec
	// held are the messages that wait to be previewed with the main one.
	held    []sdk.Msg
	results []host.Result
}

// Tx makes cmd a command that signs and sends. The function builds a message, calls [Send], returns
// any error of that as it is, and ends with [Session.Finish].
func Tx[M sdk.Msg](cmd *cobra.Command, run func(context.Context, Session[M]) error) *cobra.Command {
	annotate[M](cmd)
	addTxFlags(cmd)
	return Run(cmd, txContext, func(ctx context.Context, c Call) error {
		factory, err := clienttx.NewFactoryCLI(c.Conn, cmd.Flags())
		if err != nil {
			return err
		}
		maxPrice, err := maxGasPrice(cmd, factory)
		if err != nil {
			return err
		}
		err = run(ctx, Session[M]{Call: c, From: c.Conn.FromAddress.String(), courier: &courier{call: c, factory: factory, maxPrice: maxPrice}})
		if errors.Is(err, ErrPreviewed) {
			return nil
		}
		return err
	})
}

// Send shows the intent and asks for consent, sends the message, waits for its block and returns its
// response. Under --generate-only and --dry-run it does that instead, and its error ends the command.
func Send[R proto.Message, M sdk.Msg](ctx context.Context, s Session[M], intent string, msg M) (response R, err error) {
	if s.previewing() {
		return response, s.preview(append(s.held, msg))
	}
	result, err := s.send(ctx, intent, msg)
	if err != nil {
		return response, err
	}
	return host.Response[R](result)
}

// SendAhead sends messages that the main one depends on, in a transaction of their own. The intent
// covers the whole command. A preview puts all the messages in one transaction.
func (c *courier) SendAhead(ctx context.Context, intent string, msgs ...sdk.Msg) error {
	if c.previewing() {
		c.held = append(c.held, msgs...)
		return nil
	}
	_, err := c.send(ctx, intent, msgs...)
	return err
}

// Last returns the result of the last transaction sent.
func (c *courier) Last() host.Result { return c.results[len(c.results)-1] }

// AskAgain withdraws the user's consent, because the terms have changed.
func (c *courier) AskAgain() { c.confirmed = false }

// BeforeBroadcast has check run each time that a transaction is signed, and an error stop it. The
// signer's sequence is fixed by then, so no other transaction of that key can run in between.
func (c *courier) BeforeBroadcast(check func() error) {
	c.factory = c.factory.WithPreprocessTxHook(func(string, keyring.KeyType, client.TxBuilder) error { return check() })
}

func (c *courier) send(ctx context.Context, intent string, msgs ...sdk.Msg) (host.Result, error) {
	if err := c.confirm(intent); err != nil {
		return host.Result{}, err
	}
	sender, err := host.New(c.call.Conn).SenderWith(c.factory)
	if err != nil {
		return host.Result{}, err
	}
	// The user has agreed to no other price, whoever marked the send as urgent.
	if sender.SetMaxGasPrice(c.maxPrice); c.maxPrice.IsPositive() {
		ctx = host.WithUrgency(ctx)
	}
	result, err := sender.Send(ctx, msgs...)
	if err == nil {
		c.results = append(c.results, result)
	}
	return result, err
}

func (c *courier) confirm(intent string) error {
	if c.confirmed || c.call.Conn.SkipConfirm {
		return nil
	}
	fee := "no fee"
	if fees := c.factory.Fees(); !fees.IsZero() {
		fee = "a fee of " + fees.String()
	} else if prices := c.factory.GasPrices(); !prices.IsZero() {
		fee = "a gas price of " + prices.String()
	}
	if c.maxPrice.IsPositive() {
		fee += ", or a gas price of up to " + c.call.Cmd.Flag(maxGasPriceFlag).Value.String() + " if there is a backlog"
	}
	c.call.Note("%s", intent)
	c.call.Cmd.PrintErr(display.Printable(fmt.Sprintf("Sign as %s on %s, with %s? [y/N] ", c.factory.FromName(), c.factory.ChainID(), fee)))
	// The keyring reads its passphrase through the same buffer. A failed read is no consent.
	answer, _ := bufio.NewReader(c.call.Conn.Input).ReadString('\n')
	if answer = strings.ToLower(strings.TrimSpace(answer)); answer != "y" && answer != "yes" {
		return errors.New("nothing was sent: answer y, or add --yes")
	}
	c.confirmed = true
	return nil
}

func (c *courier) previewing() bool {
	return c.call.Conn.GenerateOnly || c.call.Conn.Simulate || c.call.Conn.IsAux
}

// preview never describes the outcome: a person might act on one that has not happened.
func (c *courier) preview(msgs []sdk.Msg) error {
	conn, factory := c.call.Conn, c.factory
	if conn.FromName == "" {
		factory = factory.WithKeybase(nil) // or the simulation would look for the signer's key
	}
	if !conn.Simulate {
		if err := clienttx.GenerateOrBroadcastTxWithFactory(conn, factory, msgs...); err != nil {
			return err
		}
		return ErrPreviewed
	}
	factory, err := factory.Prepare(conn)
	if err != nil {
		return err
	}
	_, gas, err := clienttx.CalculateGas(conn, factory, msgs...)
	if err != nil {
		return err
	}
	if err := c.call.Print(clienttx.GasEstimateResponse{GasEstimate: gas},
		fmt.Sprintf("Dry run: it would succeed, with a gas limit of about %d. Nothing was sent.", gas)); err != nil {
		return err
	}
	return ErrPreviewed
}
