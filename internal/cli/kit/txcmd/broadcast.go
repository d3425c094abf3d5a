package txcmd

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"cosmossdk.io/math"
	"github.com/cosmos/cosmos-sdk/client"
	clienttx "github.com/cosmos/cosmos-sdk/client/tx"
	"github.com/cosmos/cosmos-sdk/crypto/keyring"
	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/client/host"
)

// broadcaster sends a command's transactions as the SDK's flags say, and keeps their results.
type broadcaster struct {
	*payer
	confirmed bool
	// maxPrice is positive if the user wants to outbid a backlog.
	maxPrice math.LegacyDec
	// held are the messages that wait to be previewed with the main one.
	held    []sdk.Msg
	results []host.Result
	// ran is the last main transaction that succeeded, or nil.
	ran *host.Result
}

// SendAhead sends messages that the main one depends on, in a transaction of their own. The intent
// covers the whole command. A preview puts all the messages in one transaction.
func (b *broadcaster) SendAhead(ctx context.Context, intent string, msgs ...sdk.Msg) error {
	if b.previewing() {
		b.held = append(b.held, msgs...)
		return nil
	}
	_, err := b.send(ctx, intent, msgs...)
	return err
}

// Last returns the result of the last transaction sent.
func (b *broadcaster) Last() host.Result { return b.results[len(b.results)-1] }

// AskAgain withdraws the user's consent, because the terms have changed.
func (b *broadcaster) AskAgain() { b.confirmed = false }

// BeforeBroadcast runs check each time a transaction is signed, and sends nothing if it fails. The
// signer's sequence is fixed by then, so no other transaction of that key can run in between.
func (b *broadcaster) BeforeBroadcast(check func() error) {
	b.factory = b.factory.WithPreprocessTxHook(func(string, keyring.KeyType, client.TxBuilder) error { return check() })
}

func (b *broadcaster) send(ctx context.Context, intent string, msgs ...sdk.Msg) (host.Result, error) {
	if err := b.confirm(ctx, intent); err != nil {
		return host.Result{}, err
	}
	ctx, sender, err := b.bidder(ctx)
	if err != nil {
		return host.Result{}, err
	}
	result, err := sender.Send(withTroubleNote(ctx, b.call), msgs...)
	if err == nil {
		b.results = append(b.results, result)
	}
	return result, err
}

func withTroubleNote(ctx context.Context, c kit.Call) context.Context {
	return host.OnTrouble(ctx, func() {
		c.Note("The node stopped answering with the transaction under way. Waiting to learn whether it ran.")
	})
}

// bidder returns a sender, and a context under which it outbids a backlog if the user wants that.
func (b *broadcaster) bidder(ctx context.Context) (context.Context, *host.Sender, error) {
	sender, err := b.sender()
	if err != nil {
		return nil, nil, err
	}
	// The limit is set even if it is zero, so that a send marked as urgent pays only what the user agreed to.
	sender.SetMaxGasPrice(b.maxPrice)
	if b.maxPrice.IsPositive() {
		ctx = host.WithUrgency(ctx)
	}
	return ctx, sender, nil
}

func (b *broadcaster) confirm(ctx context.Context, intent string) error {
	if b.confirmed || b.call.Conn.SkipConfirm {
		return nil
	}
	fee := "no fee"
	if fees := b.factory.Fees(); !fees.IsZero() {
		fee = "a fee of " + fees.String()
	} else if prices := b.factory.GasPrices(); !prices.IsZero() {
		fee = "a gas price of " + prices.String()
	} else if b.priceCap != nil {
		price, err := host.New(b.call.Conn).GasPrice(ctx)
		if err == nil && price.GT(b.maxPrice) {
			err = b.priceCap.CheckPrice(price)
		}
		if err != nil {
			return err
		}
		if b.agreed = new(math.LegacyMaxDec(price, b.maxPrice)); price.IsPositive() {
			fee = "the node's gas price of " + host.FormatPrice(price)
		}
	}
	if b.maxPrice.IsPositive() {
		fee += ", or a gas price of up to " + b.call.Cmd.Flag(maxGasPriceFlag).Value.String() + " if there is a backlog"
	}
	b.call.Note("%s", intent)
	if !b.call.Ask(fmt.Sprintf("Sign as %s on %s, with %s?", b.factory.FromName(), b.factory.ChainID(), fee)) {
		return errors.New("nothing was sent: answer y, or add --yes")
	}
	b.confirmed = true
	return nil
}

func (b *broadcaster) previewing() bool {
	return b.call.Conn.GenerateOnly || b.call.Conn.Simulate || b.call.Conn.IsAux
}

// preview prints or simulates the transaction. It never describes the outcome, because a person
// might act on one that has not happened.
func (b *broadcaster) preview(ctx context.Context, msgs []sdk.Msg) error {
	conn := b.call.Conn
	if conn.IsAux && !conn.Simulate {
		return cmp.Or(clienttx.GenerateOrBroadcastTxWithFactory(conn, b.factory, msgs...), ErrPreviewed)
	}
	ctx, sender, err := b.bidder(ctx)
	if err != nil {
		return err
	}
	if !conn.Simulate {
		tx, err := sender.Unsigned(ctx, msgs...)
		if err != nil {
			return err
		}
		return cmp.Or(b.printUnsigned(tx), ErrPreviewed)
	}
	gas, err := sender.DryRun(ctx, msgs...)
	if err != nil {
		return err
	}
	return cmp.Or(b.call.Print(clienttx.GasEstimateResponse{GasEstimate: gas},
		fmt.Sprintf("Dry run: it would succeed, with a gas limit of about %d. Nothing was sent.", gas)), ErrPreviewed)
}
