package amounts

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/cosmos/cosmos-sdk/client/flags"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"github.com/spf13/viper"

	"github.com/wowbridge/wowbridge/internal/units"
)

// feeFlags are those of every command that makes a transaction. Fees are in STAKE, so no node is asked.
var feeFlags = map[string]func(string) (string, error){
	flags.FlagFees:      fee,
	flags.FlagTip:       fee,
	flags.FlagGasPrices: units.PricesInBaseUnits,
	"max-gas-price":     units.PricesInBaseUnits,
}

// ReadFeeFlags rewrites a command's fees and gas prices in base units. It runs before anything else reads them.
func ReadFeeFlags(cmd *cobra.Command) (err error) {
	if cmd.Flags().Lookup(flags.FlagFees) == nil {
		return nil // an agent's flags have some of these names, and are read with its settings
	}
	cmd.Flags().Visit(func(flag *pflag.Flag) {
		if rewrite, isFee := feeFlags[flag.Name]; isFee {
			err = errors.Join(err, rewriteFlag(flag, rewrite))
		}
	})
	return err
}

// ReadFeeSettings does the same for those of client.toml, which the SDK uses if no flag gives them.
func ReadFeeSettings(cmd *cobra.Command, settings *viper.Viper) error {
	for _, name := range []string{flags.FlagFees, flags.FlagGasPrices} {
		if flag := cmd.Flags().Lookup(name); flag != nil && !flag.Changed && settings.InConfig(name) {
			text, err := feeFlags[name](settings.GetString(name))
			if err != nil {
				return fmt.Errorf("%s: %s: %w", settings.ConfigFileUsed(), name, err)
			}
			settings.Set(name, text)
		}
	}
	return nil
}

func rewriteFlag(flag *pflag.Flag, rewrite func(string) (string, error)) error {
	if flag.Value.String() == "" {
		return nil
	}
	text, err := rewrite(flag.Value.String())
	if err != nil {
		return fmt.Errorf("--%s: %w", flag.Name, err)
	}
	return flag.Value.Set(text)
}

func fee(text string) (string, error) {
	coins, err := units.ParseCoins(text, units.Offline)
	return sdk.Coins(coins).String(), err
}

var (
	integerType = regexp.MustCompile(`^u?int\d*$`)
	octal       = regexp.MustCompile(`^[+-]?0[0-9_]`)
)

// decimalValue keeps the flag library from reading --fee-bps 010 as 8.
type decimalValue struct{ pflag.Value }

// Set implements pflag.Value.
func (v decimalValue) Set(text string) error {
	if octal.MatchString(text) {
		return errors.New("write the number with no leading zero")
	}
	return v.Value.Set(text)
}

func installFlag(flag *pflag.Flag) {
	flag.Usage = strings.ReplaceAll(flag.Usage, "uatom", "ustake") // the SDK's examples
	if integerType.MatchString(flag.Value.Type()) {
		flag.Value = decimalValue{flag.Value}
	}
}
