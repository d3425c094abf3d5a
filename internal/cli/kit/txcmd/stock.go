package txcmd

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/cosmos/cosmos-sdk/client"
	"github.com/cosmos/cosmos-sdk/client/flags"
	"github.com/cosmos/cosmos-sdk/client/input"
	clienttx "github.com/cosmos/cosmos-sdk/client/tx"
	sdk "github.com/cosmos/cosmos-sdk/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/client/host"
)

const (
	// probeTimeout is how long --generate-only waits for a node, which it can do without.
	probeTimeout = 5 * time.Second
	// maxDefaultGas bounds the fee of a user who gave a gas price, and never asked the node for the gas.
	maxDefaultGas = 20_000_000
)

// Adopt makes the SDK's commands, and those below them, choose gas and fees and take turns as ours do. They print
// what they always have, and do not wait for a block. The SDK has no hook for this, so each is run only to draft
// its messages.
func Adopt(commands ...*cobra.Command) []*cobra.Command {
	for _, cmd := range commands {
		Adopt(cmd.Commands()...)
		draft := cmd.RunE
		if draft == nil || cmd.Flags().Lookup(flags.FlagFees) == nil || cmd.Flags().Lookup(host.PriceCapFlag) != nil {
			continue
		}
		AddPriceCapFlag(cmd)
		cmd.Flag(flags.FlagGas).Usage = `gas limit, or "auto" to estimate it (default 200000, or the estimate if that is more)`
		cmd.Flag(flags.FlagDryRun).Usage = dryRunUsage
		cmd.RunE = func(cmd *cobra.Command, args []string) error {
			if isOn(cmd, flags.FlagOffline) || isOn(cmd, flags.FlagAux) {
				return runUnchanged(cmd, func() error { return draft(cmd, args) })
			}
			return runStock(cmd, func() error { return draft(cmd, args) })
		}
	}
	return commands
}

func runStock(cmd *cobra.Command, draft func() error) error {
	dryRun, err := openKeyring(cmd)
	if err != nil {
		return err
	}
	drafts, err := recordDrafts(cmd, draft)
	if err != nil {
		return err
	}
	conn, err := signerContext(cmd, dryRun)
	if err != nil {
		return err
	}
	call := kit.Call{Cmd: cmd, Conn: conn}
	for _, tx := range drafts {
		p, err := newPayer(call)
		if err == nil {
			p.factory = p.factory.WithMemo(tx.(sdk.TxWithMemo).GetMemo())
			err = stockTx{p, tx.GetMsgs()}.run(cmd.Context())
		}
		if err != nil {
			return exitFor(call, err)
		}
	}
	return nil
}

// recordDrafts returns the transactions that a command would print under --generate-only.
func recordDrafts(cmd *cobra.Command, draft func() error) ([]sdk.Tx, error) {
	conn, gas := client.GetClientContextFromCmd(cmd), cmd.Flag(flags.FlagGas)
	recorder, givenGas, wasGiven := &draftRecorder{TxConfig: conn.TxConfig}, gas.Value.String(), gas.Changed
	drafting := conn.WithGenerateOnly(true).WithTxConfig(recorder).WithOutput(io.Discard)
	// A number keeps the SDK from simulating.
	if err := errors.Join(cmd.Flags().Set(flags.FlagGas, "1"), client.SetCmdClientContext(cmd, drafting)); err != nil {
		return nil, err
	}
	err := draft()
	gas.Changed = wasGiven
	return recorder.drafts, errors.Join(err, gas.Value.Set(givenGas), client.SetCmdClientContext(cmd, conn))
}

type draftRecorder struct {
	client.TxConfig
	drafts []sdk.Tx
}

func (r *draftRecorder) TxJSONEncoder() sdk.TxEncoder {
	return func(tx sdk.Tx) ([]byte, error) {
		r.drafts = append(r.drafts, tx)
		return nil, nil
	}
}

// stockTx is one transaction of a command of the SDK.
type stockTx struct {
	*payer
	msgs []sdk.Msg
}

func (t stockTx) run(ctx context.Context) error {
	conn := t.call.Conn
	switch {
	case conn.GenerateOnly:
		return t.generate(ctx)
	case conn.FromAddress.Empty():
		return errNoSigner
	}
	sender, err := t.stockSender()
	if err != nil {
		return err
	}
	if conn.Simulate {
		estimate, err := sender.DryRun(ctx, t.msgs...)
		if err == nil {
			t.noteGas(estimate)
		}
		return err
	}
	if !conn.SkipConfirm {
		if sender, err = t.confirm(ctx, sender); sender == nil {
			return err
		}
	}
	answer, err := sender.Submit(withTroubleNote(ctx, t.call), t.msgs...)
	if answer != nil {
		err = errors.Join(err, conn.PrintProto(answer))
	}
	return err
}

func (t stockTx) stockSender() (*host.Sender, error) {
	defaultGas := t.hasDefaultGas()
	p := *t.payer
	if defaultGas {
		p.factory = p.factory.WithGas(0)
	}
	sender, err := p.sender()
	if err != nil {
		return nil, err
	}
	sender.SetGasRule(t.autoGas)
	if defaultGas {
		sender.SetGasRule(t.defaultGas)
	}
	return sender, nil
}

func (t stockTx) hasDefaultGas() bool {
	gas, _ := setting(t.call, flags.FlagGas)
	return gas == ""
}

// autoGas is the rule for --gas auto.
func (t stockTx) autoGas(used, estimate uint64, err error) (uint64, error) {
	if !t.factory.Fees().IsZero() {
		// The simulation has paid the fee, and a margin could make that fee too low.
		estimate = uint64(float64(used) * t.factory.GasAdjustment())
	}
	if conn := t.call.Conn; err == nil && !conn.GenerateOnly && !conn.Simulate {
		t.noteGas(estimate)
	}
	return estimate, err
}

// defaultGas is the SDK's default, unless the messages need more. Like the SDK, it lets messages through that
// fail now, since what they depend on may yet happen.
func (t stockTx) defaultGas(used, estimate uint64, err error) (uint64, error) {
	switch {
	case errors.Is(err, sdkerrors.ErrWrongSequence) || err != nil && t.call.Conn.Simulate:
		return 0, err
	case err != nil:
		t.call.Warn("the gas limit is the default, because a trial of the transaction failed: " + t.call.Explain(err))
	case estimate > maxDefaultGas:
		return 0, fmt.Errorf("the node says that the transaction needs %d gas: to pay for that much, give --gas auto", estimate)
	case used > flags.DefaultGasLimit || t.factory.Fees().IsZero():
		return max(estimate, flags.DefaultGasLimit), nil
	}
	return flags.DefaultGasLimit, nil
}

// generate prints the transaction unsigned, with whatever a node can fill in.
func (t stockTx) generate(ctx context.Context) error {
	asGiven := func() error { return clienttx.GenerateOrBroadcastTxWithFactory(t.call.Conn, t.factory, t.msgs...) }
	if !t.factory.SimulateAndExecute() {
		if t.priceCap == nil && !t.hasDefaultGas() {
			return asGiven()
		}
		probe, cancel := context.WithTimeout(ctx, probeTimeout)
		defer cancel()
		if _, err := host.New(t.call.Conn).GasPrice(probe); err != nil {
			t.call.Warn("no node answers, so the transaction has only the gas and the fee that the flags give")
			return asGiven()
		}
	}
	sender, err := t.stockSender()
	if err != nil {
		return err
	}
	tx, err := sender.Unsigned(ctx, t.msgs...)
	if err != nil {
		return err
	}
	return t.printUnsigned(tx)
}

// confirm shows the transaction and asks, as the SDK does. It returns a sender of just that gas and fee, or nil.
func (t stockTx) confirm(ctx context.Context, sender *host.Sender) (*host.Sender, error) {
	conn, stderr := t.call.Conn, t.call.Cmd.ErrOrStderr()
	tx, err := sender.Unsigned(ctx, t.msgs...)
	if err != nil {
		return nil, err
	}
	encoded, err := conn.TxConfig.TxJSONEncoder()(tx)
	if err == nil {
		err = conn.PrintRaw(encoded)
	}
	if err != nil {
		return nil, err
	}
	agreed, err := input.GetConfirmation("confirm transaction before signing and broadcasting", bufio.NewReader(conn.Input), stderr)
	if err != nil || !agreed {
		fmt.Fprintln(stderr, "canceled transaction")
		return nil, err
	}
	return (&payer{call: t.call, factory: t.withFeeOf(tx)}).sender()
}
