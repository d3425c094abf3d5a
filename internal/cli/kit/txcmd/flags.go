package txcmd

import (
	"errors"
	"fmt"

	"cosmossdk.io/math"
	"github.com/cosmos/cosmos-sdk/client/flags"
	clienttx "github.com/cosmos/cosmos-sdk/client/tx"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/internal/client/host"
)

const (
	// defaultGasAdjustment leaves room for state that changes between the estimate and the block.
	defaultGasAdjustment = "1.4"

	maxGasPriceFlag = "max-gas-price"

	dryRunUsage = "try the transaction with its fee and estimate its gas, but do not send it"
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
	cmd.Flags().Lookup(flags.FlagGasPrices).Usage = "fee for each unit of gas, such as 0.01ustake (default: what the node asks)"
	cmd.Flags().Lookup(flags.FlagDryRun).Usage = dryRunUsage
	cmd.Flags().String(maxGasPriceFlag, "", "outbid a backlog, if there is one, with up to this fee for each unit of gas, such as 20ustake")
	AddPriceCapFlag(cmd)
	// These commands read the chain and wait for it, so the other ways of sending do not apply.
	for _, name := range []string{
		flags.FlagOffline, flags.FlagAccountNumber, flags.FlagSequence, flags.FlagBroadcastMode, flags.FlagAux, flags.FlagTip,
		flags.FlagUnordered, flags.TimeoutDuration, flags.FlagFeeGranter,
	} {
		cmd.Flags().Lookup(name).Hidden = true
	}
}

// maxGasPrice returns zero unless the command is to outbid a backlog.
func maxGasPrice(cmd *cobra.Command, factory clienttx.Factory) (math.LegacyDec, error) {
	text := cmd.Flags().Lookup(maxGasPriceFlag).Value.String()
	if text == "" {
		return math.LegacyZeroDec(), nil
	}
	price, err := host.ParsePrice(text)
	switch {
	case err != nil:
		return math.LegacyDec{}, fmt.Errorf("--%s: %w", maxGasPriceFlag, err)
	case !factory.Fees().IsZero():
		return math.LegacyDec{}, fmt.Errorf("--%s cannot raise a fee that --fees fixes: leave one of them out", maxGasPriceFlag)
	}
	return price, nil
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
