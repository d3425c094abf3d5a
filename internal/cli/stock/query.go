package stock

import (
	"context"
	"fmt"
	"strconv"

	upgradetypes "cosmossdk.io/x/upgrade/types"
	authtypes "github.com/cosmos/cosmos-sdk/x/auth/types"
	"github.com/cosmos/cosmos-sdk/x/authz"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	distrtypes "github.com/cosmos/cosmos-sdk/x/distribution/types"
	govv1 "github.com/cosmos/cosmos-sdk/x/gov/types/v1"
	stakingtypes "github.com/cosmos/cosmos-sdk/x/staking/types"
	"github.com/cosmos/gogoproto/proto"
	"github.com/spf13/cobra"
)

// QueryCommands returns a command for each module, to go under "query".
func QueryCommands() []*cobra.Command {
	return []*cobra.Command{
		authQueries(), authzQueries(), bankQueries(), distributionQueries(), govQueries(), stakingQueries(), upgradeQueries(),
	}
}

func authQueries() *cobra.Command {
	return Group("auth", "Accounts",
		newQuery("account ADDRESS_OR_KEY", "Show an account's number, sequence and public key", 1,
			ofAccount(func(ctx context.Context, c call, address string) (proto.Message, error) {
				return authtypes.NewQueryClient(c.conn).Account(ctx, &authtypes.QueryAccountRequest{Address: address})
			})),
		newQuery("module-accounts", "List the accounts that modules own", 0,
			func(ctx context.Context, c call) (proto.Message, error) {
				return authtypes.NewQueryClient(c.conn).ModuleAccounts(ctx, &authtypes.QueryModuleAccountsRequest{})
			}),
	)
}

func authzQueries() *cobra.Command {
	return Group("authz", "Rights to act for another account",
		paged(newQuery("grants GRANTER GRANTEE", "List what one account lets another do", 2,
			ofAccount(func(ctx context.Context, c call, granter string) (proto.Message, error) {
				grantee, err := c.account(1)
				if err != nil {
					return nil, err
				}
				return authz.NewQueryClient(c.conn).Grants(ctx,
					&authz.QueryGrantsRequest{Granter: granter, Grantee: grantee, Pagination: c.page})
			}))),
	)
}

func bankQueries() *cobra.Command {
	return Group("bank", "Balances and coins",
		paged(newQuery("balances ADDRESS_OR_KEY", "List an account's coins", 1,
			ofAccount(func(ctx context.Context, c call, address string) (proto.Message, error) {
				return banktypes.NewQueryClient(c.conn).AllBalances(ctx,
					&banktypes.QueryAllBalancesRequest{Address: address, Pagination: c.page})
			}))),
		newQuery("balance ADDRESS_OR_KEY DENOM", "Show how much of one coin an account holds", 2,
			ofAccount(func(ctx context.Context, c call, address string) (proto.Message, error) {
				return banktypes.NewQueryClient(c.conn).Balance(ctx, &banktypes.QueryBalanceRequest{Address: address, Denom: c.args[1]})
			})),
		paged(newQuery("total", "List the supply of every coin", 0,
			func(ctx context.Context, c call) (proto.Message, error) {
				return banktypes.NewQueryClient(c.conn).TotalSupply(ctx, &banktypes.QueryTotalSupplyRequest{Pagination: c.page})
			})),
		newQuery("denom-metadata DENOM", "Show a coin's name and decimals", 1,
			func(ctx context.Context, c call) (proto.Message, error) {
				return banktypes.NewQueryClient(c.conn).DenomMetadata(ctx, &banktypes.QueryDenomMetadataRequest{Denom: c.args[0]})
			}),
	)
}

func distributionQueries() *cobra.Command {
	return Group("distribution", "Staking rewards",
		newQuery("rewards ADDRESS_OR_KEY", "Show the rewards that a delegator can withdraw", 1,
			ofAccount(func(ctx context.Context, c call, address string) (proto.Message, error) {
				return distrtypes.NewQueryClient(c.conn).DelegationTotalRewards(ctx,
					&distrtypes.QueryDelegationTotalRewardsRequest{DelegatorAddress: address})
			})),
	)
}

func govQueries() *cobra.Command {
	return Group("gov", "Governance proposals",
		paged(newQuery("proposals", "List the proposals", 0,
			func(ctx context.Context, c call) (proto.Message, error) {
				return govv1.NewQueryClient(c.conn).Proposals(ctx, &govv1.QueryProposalsRequest{Pagination: c.page})
			})),
		newQuery("proposal ID", "Show a proposal", 1,
			ofProposal(func(ctx context.Context, gov govv1.QueryClient, id uint64) (proto.Message, error) {
				return gov.Proposal(ctx, &govv1.QueryProposalRequest{ProposalId: id})
			})),
		newQuery("tally ID", "Count the votes on a proposal so far", 1,
			ofProposal(func(ctx context.Context, gov govv1.QueryClient, id uint64) (proto.Message, error) {
				return gov.TallyResult(ctx, &govv1.QueryTallyResultRequest{ProposalId: id})
			})),
	)
}

// ofProposal makes an asker whose first argument is the id of a proposal.
func ofProposal(ask func(context.Context, govv1.QueryClient, uint64) (proto.Message, error)) asker {
	return func(ctx context.Context, c call) (proto.Message, error) {
		id, err := strconv.ParseUint(c.args[0], 10, 64)
		if err != nil {
			return nil, fmt.Errorf("proposal id %q is not a whole number", c.args[0])
		}
		return ask(ctx, govv1.NewQueryClient(c.conn), id)
	}
}

func stakingQueries() *cobra.Command {
	return Group("staking", "Validators and delegations",
		paged(newQuery("validators", "List the validators", 0,
			func(ctx context.Context, c call) (proto.Message, error) {
				return stakingtypes.NewQueryClient(c.conn).Validators(ctx, &stakingtypes.QueryValidatorsRequest{Pagination: c.page})
			})),
		newQuery("validator OPERATOR_ADDRESS", "Show a validator", 1,
			func(ctx context.Context, c call) (proto.Message, error) {
				return stakingtypes.NewQueryClient(c.conn).Validator(ctx, &stakingtypes.QueryValidatorRequest{ValidatorAddr: c.args[0]})
			}),
		paged(newQuery("delegations ADDRESS_OR_KEY", "List an account's delegations", 1,
			ofAccount(func(ctx context.Context, c call, address string) (proto.Message, error) {
				return stakingtypes.NewQueryClient(c.conn).DelegatorDelegations(ctx,
					&stakingtypes.QueryDelegatorDelegationsRequest{DelegatorAddr: address, Pagination: c.page})
			}))),
		paged(newQuery("unbonding-delegations ADDRESS_OR_KEY", "List the stake on its way back to an account", 1,
			ofAccount(func(ctx context.Context, c call, address string) (proto.Message, error) {
				return stakingtypes.NewQueryClient(c.conn).DelegatorUnbondingDelegations(ctx,
					&stakingtypes.QueryDelegatorUnbondingDelegationsRequest{DelegatorAddr: address, Pagination: c.page})
			}))),
	)
}

func upgradeQueries() *cobra.Command {
	return Group("upgrade", "Software upgrades",
		newQuery("plan", "Show the scheduled upgrade, if there is one", 0,
			func(ctx context.Context, c call) (proto.Message, error) {
				return upgradetypes.NewQueryClient(c.conn).CurrentPlan(ctx, &upgradetypes.QueryCurrentPlanRequest{})
			}),
	)
}
