// Package amounts makes the commands and flags that come from the SDK read amounts as ours do. The SDK knows
// only base units, and drops a fraction of one without a word, so each amount is rewritten in base units before
// the SDK sees it.
package amounts

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
)

// lastArg stands for the last of any number of arguments.
const lastArg = -1

// places says where a command takes amounts, and how each is rewritten.
type places struct {
	args  map[int]rewrite
	flags map[string]rewrite
	// keys are those of a JSON file. The first argument names it, unless fileFlag does.
	keys     map[string]rewrite
	fileFlag string
	// editsGenesis marks a command that has no node to ask, and reads the genesis file.
	editsGenesis bool
}

// sdkCommands has each command of the SDK that takes an amount, by its path.
var sdkCommands = map[string]places{
	"genesis add-genesis-account": {
		args: map[int]rewrite{1: reader.coins}, flags: map[string]rewrite{"vesting-amount": reader.coins}, editsGenesis: true,
	},
	"genesis collect-gentxs": {editsGenesis: true},
	"genesis gentx": {
		args: map[int]rewrite{1: reader.payment}, flags: map[string]rewrite{"amount": reader.coins, "min-self-delegation": reader.stake}, editsGenesis: true,
	},
	"tx authz grant":                              {flags: map[string]rewrite{"spend-limit": reader.limit}},
	"tx bank multi-send":                          {args: map[int]rewrite{lastArg: reader.sharedPayment}},
	"tx bank send":                                {args: map[int]rewrite{2: reader.payment}},
	"tx distribution fund-community-pool":         {args: map[int]rewrite{0: reader.payment}},
	"tx distribution fund-validator-rewards-pool": {args: map[int]rewrite{1: reader.payment}},
	"tx gov deposit":                              {args: map[int]rewrite{1: reader.payment}},
	"tx gov submit-legacy-proposal":               {flags: deposit, keys: deposit, fileFlag: "proposal"},
	"tx gov submit-proposal":                      {keys: deposit},
	"tx staking cancel-unbond":                    {args: map[int]rewrite{1: reader.payment}},
	"tx staking create-validator": {keys: map[string]rewrite{
		"amount": reader.payment, "min-self-delegation": reader.stake,
		"commission-rate": reader.number, "commission-max-rate": reader.number, "commission-max-change-rate": reader.number,
	}},
	"tx staking delegate":                {args: map[int]rewrite{1: reader.payment}},
	"tx staking edit-validator":          {flags: map[string]rewrite{"min-self-delegation": reader.stake}},
	"tx staking redelegate":              {args: map[int]rewrite{2: reader.payment}},
	"tx staking unbond":                  {args: map[int]rewrite{1: reader.payment}},
	"tx upgrade cancel-software-upgrade": {flags: deposit},
	"tx upgrade software-upgrade":        {flags: deposit},
}

var deposit = map[string]rewrite{"deposit": reader.coins}

// Install sets up root and every command below it.
func Install(root *cobra.Command) {
	root.Flags().VisitAll(installFlag)
	if p, takesAmounts := sdkCommands[pathOf(root)]; takesAmounts {
		p.install(root)
	}
	for _, cmd := range root.Commands() {
		Install(cmd)
	}
}

func pathOf(cmd *cobra.Command) string {
	_, path, _ := strings.Cut(cmd.CommandPath(), " ")
	return path
}

func (p places) install(cmd *cobra.Command) {
	// A message's JSON has base units only, and the SDK's example would move nothing.
	cmd.Long = strings.ReplaceAll(cmd.Long, `"denom": "stake"`, `"denom": "ustake"`)
	run := cmd.RunE
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		args = slices.Clone(args)
		r := newReader(cmd, args, p.editsGenesis)
		if p.editsGenesis {
			if err := checkGenesis(cmd); err != nil {
				return err
			}
		}
		if err := p.rewriteLine(r); err != nil {
			return err
		}
		if p.keys != nil {
			return p.runOnRewrittenFile(r, run)
		}
		return run(cmd, args)
	}
}

func (p places) rewriteLine(r reader) (err error) {
	for i, rewrite := range p.args {
		if i == lastArg {
			i = len(r.args) - 1
		}
		if i >= len(r.args) {
			return fmt.Errorf("wrong number of arguments: the form is `%s`", r.cmd.UseLine())
		}
		if r.args[i], err = rewrite(r, r.args[i]); err != nil {
			return err
		}
	}
	for name, rewrite := range p.flags {
		if !r.cmd.Flags().Changed(name) {
			continue
		}
		if err := rewriteFlag(r.cmd.Flag(name), func(text string) (string, error) { return rewrite(r, text) }); err != nil {
			return err
		}
	}
	return nil
}
