package txcmd

import (
	"fmt"

	"cosmossdk.io/math"
	"github.com/cosmos/cosmos-sdk/client/flags"
	clienttx "github.com/cosmos/cosmos-sdk/client/tx"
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
	cmd.Flags().Lookup(flags.FlagFees).Usage = "fee for each transaction, such as 500ustake or 0.01stake"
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

// CheckGasFlag refuses the values of --gas that the SDK would take for zero. Package amounts reads the other
// fee flags.
func CheckGasFlag(cmd *cobra.Command) error {
	if flag := cmd.Flags().Lookup(flags.FlagGas); flag != nil {
		if _, err := flags.ParseGasSetting(flag.Value.String()); err != nil {
			return fmt.Errorf("--%s: %w", flags.FlagGas, err)
		}
	}
	return nil
}
