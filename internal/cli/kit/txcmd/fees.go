package txcmd

import (
	"cmp"
	"fmt"
	"path/filepath"

	"cosmossdk.io/math"
	"github.com/cosmos/cosmos-sdk/client/flags"
	clienttx "github.com/cosmos/cosmos-sdk/client/tx"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/client/host"
)

// AddPriceCapFlag adds the flag that [PriceCap] reads.
func AddPriceCapFlag(cmd *cobra.Command) {
	cmd.Flags().String(host.PriceCapFlag, host.DefaultPriceCap, "with no fee given, pay the node's gas price up to this")
}

// PriceCap returns the most that the user lets a node ask for gas.
func PriceCap(c kit.Call) (host.PriceCap, error) {
	text, _ := setting(c, host.PriceCapFlag)
	price, err := host.ParsePrice(cmp.Or(text, host.DefaultPriceCap))
	if err != nil {
		return host.PriceCap{}, fmt.Errorf("--%s: %w", host.PriceCapFlag, err)
	}
	return host.PriceCap{Price: price}, nil
}

// setting returns a flag's value if the user gave one. The SDK takes that from client.toml too.
func setting(c kit.Call, name string) (value string, given bool) {
	switch {
	case c.Given(name):
		return c.Cmd.Flag(name).Value.String(), true
	case c.Conn.Viper != nil && c.Conn.Viper.InConfig(name):
		value = c.Conn.Viper.GetString(name)
	}
	return value, value != ""
}

// payer makes senders that pay as a command's flags say.
type payer struct {
	call    kit.Call
	factory clienttx.Factory
	// priceCap is nil if the user gave a fee, even one of zero.
	priceCap *host.PriceCap
	// agreed is the highest gas price that the user was asked about, or nil.
	agreed *math.LegacyDec
	shown  string
}

func newPayer(c kit.Call) (*payer, error) {
	limit, err := PriceCap(c)
	if err != nil {
		return nil, err
	}
	p := &payer{call: c}
	_, hasFee := setting(c, flags.FlagFees)
	if _, hasPrice := setting(c, flags.FlagGasPrices); !hasFee && !hasPrice {
		p.priceCap = &limit
	}
	p.factory, err = clienttx.NewFactoryCLI(c.Conn, c.Cmd.Flags())
	return p, err
}

func (p *payer) sender() (sender *host.Sender, err error) {
	conn := p.call.Conn
	if conn.FromName == "" && (conn.GenerateOnly || conn.Simulate) {
		sender = host.New(conn).Previewer(p.factory, conn.FromAddress)
	} else if sender, err = host.New(conn).SenderWith(p.factory); err != nil {
		return nil, err
	}
	sender.TakeTurns(filepath.Join(conn.HomeDir, "locks"), func() {
		p.call.Note("Waiting for another command that uses the key %s.", conn.FromName)
	})
	if p.priceCap != nil {
		sender.PayNodePrice(*p.priceCap)
		sender.OnFee(p.showFee)
	}
	return sender, nil
}

// showFee tells the user of a fee that the node chose.
func (p *payer) showFee(fee sdk.Coins, gas uint64, price math.LegacyDec) error {
	if p.agreed != nil && price.GT(*p.agreed) {
		return fmt.Errorf("the node now asks a gas price of %s, which is more than you agreed to: to pay it, give --%s %[1]s",
			host.FormatPrice(price), flags.FlagGasPrices)
	}
	line := fmt.Sprintf("Fee: %s, for %d gas at %s.", fee, gas, host.FormatPrice(price))
	if !fee.IsZero() && line != p.shown {
		p.call.Note("%s", line)
		p.shown = line
	}
	return nil
}

// withFeeOf returns the factory with the gas and the fee of a transaction.
func (p *payer) withFeeOf(tx sdk.FeeTx) clienttx.Factory {
	return p.factory.WithSimulateAndExecute(false).WithGas(tx.GetGas()).WithGasPrices("").WithFees(tx.GetFee().String())
}

// printUnsigned is the end of --generate-only.
func (p *payer) printUnsigned(tx sdk.FeeTx) error {
	if p.factory.SimulateAndExecute() {
		p.noteGas(tx.GetGas())
	}
	return clienttx.GenerateOrBroadcastTxWithFactory(p.call.Conn, p.withFeeOf(tx), tx.GetMsgs()...)
}

// noteGas writes the line that scripts read from the SDK's commands.
func (p *payer) noteGas(gas uint64) {
	p.call.Note("%s", clienttx.GasEstimateResponse{GasEstimate: gas})
}
