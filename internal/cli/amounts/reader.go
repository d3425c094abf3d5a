package amounts

import (
	"errors"
	"fmt"
	"slices"

	"github.com/cosmos/cosmos-sdk/client"
	"github.com/cosmos/cosmos-sdk/client/flags"
	sdk "github.com/cosmos/cosmos-sdk/types"
	bankcli "github.com/cosmos/cosmos-sdk/x/bank/client/cli"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/chain/numbers"
	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/internal/units"
)

// rewrite returns what a user wrote in the form that the SDK reads rightly.
type rewrite func(r reader, text string) (string, error)

// reader reads the amounts of one run of a command.
type reader struct {
	cmd  *cobra.Command
	args []string
	// chain is nil if the command sends nothing, and so must work with no node.
	chain *host.Queries
}

func newReader(cmd *cobra.Command, args []string, offline bool) reader {
	r := reader{cmd: cmd, args: args}
	if !offline && !r.isOn(flags.FlagGenerateOnly) && !r.isOn(flags.FlagAux) {
		r.chain = new(host.NewQueries(client.GetClientContextFromCmd(cmd)))
	}
	return r
}

func (r reader) isOn(flag string) bool {
	on, _ := r.cmd.Flags().GetBool(flag) // one that the command lacks is off
	return on
}

// limit reads coins that need not exist yet.
func (r reader) limit(text string) (string, error) {
	coins, err := units.ParseCoins(text, r.find)
	return sdk.Coins(coins).String(), err
}

// coins reads coins that exist, or none.
func (r reader) coins(text string) (string, error) {
	coins, err := r.existing(text)
	return coins.String(), err
}

// payment reads coins that exist, and refuses to move nothing.
func (r reader) payment(text string) (string, error) { return r.paymentAmong(text, 1) }

// sharedPayment is payment for multi-send, whose --split divides it among the arguments between the first and the last.
func (r reader) sharedPayment(text string) (string, error) {
	if r.isOn(bankcli.FlagSplit) {
		return r.paymentAmong(text, int64(len(r.args)-2))
	}
	return r.payment(text)
}

func (r reader) paymentAmong(text string, payees int64) (string, error) {
	coins, err := r.existing(text)
	if err != nil {
		return "", err
	}
	if !slices.ContainsFunc(coins, sdk.Coin.IsPositive) {
		return "", errors.New("the amount is zero")
	}
	for _, coin := range coins {
		if coin.IsPositive() && coin.Amount.QuoRaw(payees).IsZero() {
			return "", fmt.Errorf("%s cannot be split among %d accounts: each would get a fraction of a base unit", coin, payees)
		}
	}
	return coins.String(), nil
}

// stake reads an amount that the SDK takes as a bare number of base units.
func (r reader) stake(text string) (string, error) {
	if _, _, hasUnit := units.Split(text); !hasUnit {
		if _, err := r.number(text); err != nil {
			return "", err
		}
		text += app.NativeDenom
	}
	coin, err := units.ParseCoin(text, units.Offline)
	if err == nil && coin.Denom != app.NativeDenom {
		err = fmt.Errorf("%.70q is in the wrong coin: write it like 100stake", text)
	}
	return coin.Amount.String(), err
}

func (reader) number(text string) (string, error) { return text, numbers.Check("bad value", text) }

func (r reader) existing(text string) (sdk.Coins, error) {
	coins, err := units.ParseCoins(text, r.find)
	if err != nil || r.chain == nil {
		return coins, err
	}
	for _, coin := range coins {
		if exists, err := r.exists(coin.Denom); err != nil {
			return nil, err
		} else if !exists && coin.IsPositive() {
			return nil, fmt.Errorf("nobody on this chain holds any %s: `wowd query bank total` lists its coins", coin.Denom)
		}
	}
	return coins, nil
}

// find is a [units.Finder]. A coin that exists keeps its denom, even if a genesis has named it "stake".
func (r reader) find(unit string) (banktypes.Metadata, error) {
	if r.chain == nil {
		return units.Offline(unit)
	}
	exists, err := r.exists(unit)
	if err != nil {
		return banktypes.Metadata{}, err
	}
	metadata, err := display.Finder(r.cmd.Context(), *r.chain)(unit)
	if exists && (err != nil || metadata.Base != unit) {
		return banktypes.Metadata{Base: unit}, nil
	}
	return metadata, err
}

func (r reader) exists(denom string) (bool, error) {
	if denom == app.NativeDenom || sdk.ValidateDenom(denom) != nil {
		return denom == app.NativeDenom, nil
	}
	supply, err := r.chain.Bank.SupplyOf(r.cmd.Context(), &banktypes.QuerySupplyOfRequest{Denom: denom})
	if err != nil {
		return false, errors.New(kit.Call{Conn: client.GetClientContextFromCmd(r.cmd)}.Explain(err))
	}
	return supply.Amount.IsPositive(), nil
}
