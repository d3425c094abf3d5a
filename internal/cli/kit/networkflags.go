package kit

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// NetworkFlags adds flags whose defaults depend on the source network, which is not known until the
// command runs. The bind function declares them, each with the present value of its field as its
// default. The returned function gives a network's defaults, overridden by the flags that were set.
func NetworkFlags[P any](cmd *cobra.Command, defaults func(*nakamoto.Network) P, bind func(*pflag.FlagSet, *P)) func(*nakamoto.Network) (P, error) {
	bound := func(values *P) *pflag.FlagSet {
		set := pflag.NewFlagSet("", pflag.ContinueOnError)
		set.SortFlags = false
		bind(set, values)
		return set
	}
	given, dogecoin, bitcoin := bound(new(P)), bound(new(defaults(nakamoto.Dogecoin))), bound(new(defaults(nakamoto.Bitcoin)))
	given.VisitAll(func(flag *pflag.Flag) {
		switch onDogecoin, onBitcoin := dogecoin.Lookup(flag.Name).DefValue, bitcoin.Lookup(flag.Name).DefValue; {
		case onDogecoin != onBitcoin:
			flag.Usage += fmt.Sprintf(" (default %s on Dogecoin, %s on Bitcoin)", onDogecoin, onBitcoin)
		case onDogecoin != flag.DefValue:
			flag.Usage += fmt.Sprintf(" (default %s)", onDogecoin)
		}
	})
	cmd.Flags().AddFlagSet(given)

	return func(network *nakamoto.Network) (values P, err error) {
		values = defaults(network)
		bound(&values).VisitAll(func(flag *pflag.Flag) {
			if typed := given.Lookup(flag.Name); typed.Changed {
				err = errors.Join(err, flag.Value.Set(typed.Value.String()))
			}
		})
		return values, err
	}
}
