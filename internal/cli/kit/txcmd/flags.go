package txcmd

import (
	"errors"
	"fmt"

	"cosmossdk.io/math"
	"github.com/cosmos/cosmos-sdk/client"
	"github.com/cosmos/cosmos-sdk/client/flags"
	clienttx "github.com/cosmos/cosmos-sdk/client/tx"
	sdk "github.com/cosmos/cosmos-sdk/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/cli/kit"
)

const (
	// defaultGasAdjustment leaves room for state that changes between the estimate and the block.
	defaultGasAdjustment = "1.4"

	maxGasPriceFlag = "max-gas-price"
)

func addTxFlags(cmd *cobra.Command) {
	flags.AddTxFlagsToCmd(cmd)
	for name, value := range map[string]string{
		flags.FlagGas: flags.GasFlagAuto, flags.FlagGasAdjustment: defaultGasAdjustment, flags.FlagOutput: flags.OutputFormatText,
	} {
		flag := cmd.Flags().Lookup(name)
		cobra.CheckErr(flag.Value.Set(value))
		flag.DefValue = value
	}
	cmd.Flags().Lookup(flags.FlagGas).Usage = `gas limit, or "auto" to estimate it`
	cmd.Flags().Lookup(flags.FlagFees).Usage = "fee for each transaction, in base units, such as 500ustake"
	cmd.Flags().Lookup(flags.FlagGasPrices).Usage = "fee for each unit of gas, such as 0.01ustake"
	cmd.Flags().Lookup(flags.FlagDryRun).Usage = "try the transaction and estimate its gas, but do not send it"
	cmd.Flags().String(maxGasPriceFlag, "", "outbid a backlog, if there is one, with up to this fee for each unit of gas, such as 20ustake")
	// These commands read the chain and wait for it, so the other ways of sending do not apply.
	for _, name := range []string{
		flags.FlagOffline, flags.FlagAccountNumber, flags.FlagSequence, flags.FlagBroadcastMode, flags.FlagAux, flags.FlagTip,
		flags.FlagUnordered, flags.TimeoutDuration, flags.FlagFeeGranter,
	} {
		cmd.Flags().Lookup(name).Hidden = true
	}
}

func txContext(cmd *cobra.Command) (client.Context, error) {
	conn, from := client.GetClientContextFromCmd(cmd), cmd.Flags().Lookup(flags.FlagFrom).Value
	// The SDK would refuse the name of a key in a dry run.
	if conn.Simulate && from.String() != "" {
		address, err := kit.Call{Conn: conn}.Account(from.String())
		if err = errors.Join(err, from.Set(address)); err != nil {
			return conn, err
		}
	}
	conn, err := client.GetClientTxContext(cmd)
	switch {
	case errors.Is(err, sdkerrors.ErrKeyNotFound):
		return conn, fmt.Errorf("there is no key %q; `wowd keys list` shows yours", from)
	case err != nil:
		return conn, fmt.Errorf("--from %q: %w", from, err)
	case conn.Offline:
		return conn, errors.New("this command reads the chain: use --generate-only here, and `wowd tx sign --offline` on the result")
	case conn.FromAddress.Empty():
		return conn, errors.New("name the key to sign with --from; `wowd keys list` shows yours")
	}
	return conn, nil
}

// maxGasPrice returns zero unless the command is to outbid a backlog.
func maxGasPrice(cmd *cobra.Command, factory clienttx.Factory) (math.LegacyDec, error) {
	text := cmd.Flags().Lookup(maxGasPriceFlag).Value.String()
	if text == "" {
		return math.LegacyZeroDec(), nil
	}
	price, err := sdk.ParseDecCoin(text)
	switch {
	case err != nil || price.Denom != app.NativeDenom || !price.Amount.TruncateInt().IsInt64():
		return math.LegacyDec{}, fmt.Errorf("--%s: use one price in %s, such as 20%[2]s", maxGasPriceFlag, app.NativeDenom)
	case !factory.Fees().IsZero():
		return math.LegacyDec{}, fmt.Errorf("--%s cannot raise a fee that --fees fixes: leave one of them out", maxGasPriceFlag)
	}
	return price.Amount, nil
}

// CheckFeeFlags refuses the values of --fees and --gas-prices that make the SDK panic, and those of
// --gas that it would take for zero.
func CheckFeeFlags(cmd *cobra.Command) error {
	return errors.Join(
		checkFlag(cmd, flags.FlagFees, sdk.ParseCoinsNormalized),
		checkFlag(cmd, flags.FlagGasPrices, sdk.ParseDecCoins),
		checkFlag(cmd, flags.FlagGas, flags.ParseGasSetting),
	)
}

func checkFlag[T any](cmd *cobra.Command, name string, parse func(string) (T, error)) error {
	if flag := cmd.Flags().Lookup(name); flag != nil {
		if _, err := parse(flag.Value.String()); err != nil {
			return fmt.Errorf("--%s: %w", name, err)
		}
	}
	return nil
}
