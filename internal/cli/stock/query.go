// Package stock holds the commands of the Cosmos SDK's own modules, and of IBC.
package stock

import (
	"slices"

	"cosmossdk.io/x/upgrade"
	"github.com/cosmos/cosmos-sdk/client/grpc/cmtservice"
	nodeservice "github.com/cosmos/cosmos-sdk/client/grpc/node"
	"github.com/cosmos/cosmos-sdk/x/auth"
	authz "github.com/cosmos/cosmos-sdk/x/authz/module"
	"github.com/cosmos/cosmos-sdk/x/bank"
	"github.com/cosmos/cosmos-sdk/x/consensus"
	"github.com/cosmos/cosmos-sdk/x/distribution"
	"github.com/cosmos/cosmos-sdk/x/gov"
	"github.com/cosmos/cosmos-sdk/x/mint"
	"github.com/cosmos/cosmos-sdk/x/slashing"
	"github.com/cosmos/cosmos-sdk/x/staking"
	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/cli/kit/querycmd"
)

// QueryCommands returns a command for each module and each of the node's own services, to go under "query".
func QueryCommands() []*cobra.Command {
	return []*cobra.Command{
		querycmd.Module("auth", "Accounts", auth.AppModule{}.AutoCLIOptions().Query),
		querycmd.Module("authz", "Rights to act for another account", authz.AppModule{}.AutoCLIOptions().Query),
		querycmd.Module("bank", "Balances and coins", bank.AppModule{}.AutoCLIOptions().Query),
		querycmd.Module("comet", "Blocks, validator sets and the node, as CometBFT has them", cmtservice.CometBFTAutoCLIDescriptor),
		querycmd.Module("consensus", "The limits of blocks and evidence", consensus.AppModule{}.AutoCLIOptions().Query),
		querycmd.Module("distribution", "Staking rewards", distribution.AppModule{}.AutoCLIOptions().Query),
		querycmd.Module("mint", "Inflation", mint.AppModule{}.AutoCLIOptions().Query),
		querycmd.Module("node", "The node's settings and last block", nodeservice.ServiceAutoCLIDescriptor),
		querycmd.Module("slashing", "Validators' missed blocks and penalties", slashing.AppModule{}.AutoCLIOptions().Query),
		querycmd.Module("staking", "Validators and delegations", staking.AppModule{}.AutoCLIOptions().Query),
		querycmd.Module("upgrade", "Software upgrades", upgrade.AppModule{}.AutoCLIOptions().Query),
		govQueries(), ibcQueries(), transferQueries(), reflectionQueries(), txServiceQueries(),
	}
}

func govQueries() *cobra.Command {
	cmd := querycmd.Module("gov", "Governance proposals", gov.AppModule{}.AutoCLIOptions().Query)
	cmd.AddCommand(kit.Group("v1beta1", "The same in the form that older clients read", querycmd.Service("cosmos.gov.v1beta1.Query")...))
	return cmd
}

func reflectionQueries() *cobra.Command {
	cmd := kit.Group("reflection", "The types that the node knows", querycmd.Service("cosmos.base.reflection.v1beta1.ReflectionService")...)
	cmd.AddCommand(kit.Group("v2alpha1", "What the node tells generic clients, only through --grpc-addr",
		querycmd.Service("cosmos.base.reflection.v2alpha1.ReflectionService")...))
	return cmd
}

func txServiceQueries() *cobra.Command {
	commands := slices.DeleteFunc(querycmd.Service("cosmos.tx.v1beta1.Service",
		querycmd.Form{Method: "GetTx", Use: "get-tx HASH"},
		querycmd.Form{Method: "GetBlockWithTxs", Use: "get-block-with-txs HEIGHT"},
	), func(cmd *cobra.Command) bool { return cmd.Name() == "broadcast-tx" }) // no query may send anything
	return kit.Group("tx-service", "Transactions as the node finds, simulates and encodes them", commands...)
}
