package stock

import (
	"errors"

	upgradecli "cosmossdk.io/x/upgrade/client/cli"
	"github.com/cosmos/cosmos-sdk/client"
	"github.com/cosmos/cosmos-sdk/client/flags"
	clienttx "github.com/cosmos/cosmos-sdk/client/tx"
	sdk "github.com/cosmos/cosmos-sdk/types"
	authzcli "github.com/cosmos/cosmos-sdk/x/authz/client/cli"
	bankcli "github.com/cosmos/cosmos-sdk/x/bank/client/cli"
	distrcli "github.com/cosmos/cosmos-sdk/x/distribution/client/cli"
	govcli "github.com/cosmos/cosmos-sdk/x/gov/client/cli"
	slashingtypes "github.com/cosmos/cosmos-sdk/x/slashing/types"
	stakingcli "github.com/cosmos/cosmos-sdk/x/staking/client/cli"
	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/cli/kit"
)

// TxCommands returns a command for each module, to go under "tx".
func TxCommands() []*cobra.Command {
	signing := app.DefaultEncoding().TxConfig.SigningContext()
	accounts, validators := signing.AddressCodec(), signing.ValidatorAddressCodec()
	return []*cobra.Command{
		authzcli.GetTxCmd(accounts),
		bankcli.NewTxCmd(accounts),
		distrcli.NewTxCmd(validators, accounts),
		govcli.NewTxCmd(nil),
		kit.Group("ibc", "Transfers to other chains", transferCommand()),
		kit.Group("slashing", "Slashing transaction subcommands", unjailCommand()),
		stakingcli.NewTxCmd(validators, accounts),
		upgradecli.GetTxCmd(accounts),
	}
}

func unjailCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "unjail --from OPERATOR",
		Short: "Bring back a validator that was jailed for downtime",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			conn, err := client.GetClientTxContext(cmd)
			if err != nil {
				return err
			}
			if conn.FromAddress.Empty() {
				return errors.New("name the validator's key with --from")
			}
			return clienttx.GenerateOrBroadcastTxCLI(conn, cmd.Flags(), slashingtypes.NewMsgUnjail(sdk.ValAddress(conn.FromAddress).String()))
		},
	}
	flags.AddTxFlagsToCmd(cmd)
	return cmd
}
