package stock

import (
	"context"

	upgradetypes "cosmossdk.io/x/upgrade/types"
	authtypes "github.com/cosmos/cosmos-sdk/x/auth/types"
	"github.com/cosmos/cosmos-sdk/x/authz"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	distrtypes "github.com/cosmos/cosmos-sdk/x/distribution/types"
	govv1 "github.com/cosmos/cosmos-sdk/x/gov/types/v1"
	stakingtypes "github.com/cosmos/cosmos-sdk/x/staking/types"
	"github.com/cosmos/gogoproto/proto"
	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/client/display"
)

// QueryCommands returns a command for each module, to go under "query".
func QueryCommands() []*cobra.Command {
	return []*cobra.Command{
		authQueries(), authzQueries(), bankQueries(), distributionQueries(), govQueries(), ibcQueries(),
		stakingQueries(), upgradeQueries(),
	}
}

func authQueries() *cobra.Command {
	return kit.Group("auth", "Accounts",
		newQuery("account ADDRESS_OR_KEY", "Show an account's number, sequence and public key",
			ofAccount(func(ctx context.Context, c kit.Call, address string) (proto.Message, error) {
				return authtypes.NewQueryClient(c.Conn).Account(ctx, &authtypes.QueryAccountRequest{Address: address})
			})),
		newQuery("module-accounts", "List the accounts that modules own",
			func(ctx context.Context, c kit.Call) (proto.Message, error) {
				return authtypes.NewQueryClient(c.Conn).ModuleAccounts(ctx, &authtypes.QueryModuleAccountsRequest{})
			}),
	)
}

func authzQueries() *cobra.Command {
	return kit.Group("authz", "Rights to act for another account",
		kit.Paged(newQuery("grants GRANTER GRANTEE", "List what one account lets another do",
			ofAccount(func(ctx context.Context, c kit.Call, granter string) (proto.Message, error) {
				grantee, err := c.Account(c.Args[1])
				if err != nil {
					return nil, err
				}
				return authz.NewQueryClient(c.Conn).Grants(ctx,
					&authz.QueryGrantsRequest{Granter: granter, Grantee: grantee, Pagination: c.Page})
			}))),
	)
}

func bankQueries() *cobra.Command {
	return kit.Group("bank", "Balances and coins",
		kit.Paged(newQuery("balances ADDRESS_OR_KEY", "List an account's coins",
			ofAccount(func(ctx context.Context, c kit.Call, address string) (proto.Message, error) {
				return banktypes.NewQueryClient(c.Conn).AllBalances(ctx,
					&banktypes.QueryAllBalancesRequest{Address: address, Pagination: c.Page})
			}))),
		newQuery("balance ADDRESS_OR_KEY DENOM", "Show how much of one coin an account holds",
			ofAccount(func(ctx context.Context, c kit.Call, address string) (proto.Message, error) {
				return banktypes.NewQueryClient(c.Conn).Balance(ctx, &banktypes.QueryBalanceRequest{Address: address, Denom: c.Args[1]})
			})),
		kit.Paged(newQuery("total", "List the supply of every coin",
			func(ctx context.Context, c kit.Call) (proto.Message, error) {
				return banktypes.NewQueryClient(c.Conn).TotalSupply(ctx, &banktypes.QueryTotalSupplyRequest{Pagination: c.Page})
			})),
		newQuery("denom-metadata DENOM", "Show a coin's name and decimals",
			func(ctx context.Context, c kit.Call) (proto.Message, error) {
				return banktypes.NewQueryClient(c.Conn).DenomMetadata(ctx, &banktypes.QueryDenomMetadataRequest{Denom: c.Args[0]})
			}),
	)
}

func distributionQueries() *cobra.Command {
	return kit.Group("distribution", "Staking rewards",
		newQuery("rewards ADDRESS_OR_KEY", "Show the rewards that a delegator can withdraw",
			ofAccount(func(ctx context.Context, c kit.Call, address string) (proto.Message, error) {
				return distrtypes.NewQueryClient(c.Conn).DelegationTotalRewards(ctx,
					&distrtypes.QueryDelegationTotalRewardsRequest{DelegatorAddress: address})
			})),
	)
}

func govQueries() *cobra.Command {
	return kit.Group("gov", "Governance proposals",
		kit.Paged(newQuery("proposals", "List the proposals",
			func(ctx context.Context, c kit.Call) (proto.Message, error) {
				return govv1.NewQueryClient(c.Conn).Proposals(ctx, &govv1.QueryProposalsRequest{Pagination: c.Page})
			})),
		newQuery("proposal ID", "Show a proposal",
			ofProposal(func(ctx context.Context, gov govv1.QueryClient, id uint64) (proto.Message, error) {
				return gov.Proposal(ctx, &govv1.QueryProposalRequest{ProposalId: id})
			})),
		newQuery("tally ID", "Count the votes on a proposal so far",
			ofProposal(func(ctx context.Context, gov govv1.QueryClient, id uint64) (proto.Message, error) {
				return gov.TallyResult(ctx, &govv1.QueryTallyResultRequest{ProposalId: id})
			})),
	)
}

// ofProposal makes a queryFunc whose first argument is the id of a proposal.
func ofProposal(ask func(context.Context, govv1.QueryClient, uint64) (proto.Message, error)) queryFunc {
	return func(ctx context.Context, c kit.Call) (proto.Message, error) {
		id, err := display.ParseNumber[uint64]("proposal id", c.Args[0])
		if err != nil {
			return nil, err
		}
		return ask(ctx, govv1.NewQueryClient(c.Conn), id)
	}
}

func stakingQueries() *cobra.Command {
	return kit.Group("staking", "Validators and delegations",
		kit.Paged(newQuery("validators", "List the validators",
			func(ctx context.Context, c kit.Call) (proto.Message, error) {
				return stakingtypes.NewQueryClient(c.Conn).Validators(ctx, &stakingtypes.QueryValidatorsRequest{Pagination: c.Page})
			})),
		newQuery("validator OPERATOR_ADDRESS", "Show a validator",
			func(ctx context.Context, c kit.Call) (proto.Message, error) {
				return stakingtypes.NewQueryClient(c.Conn).Validator(ctx, &stakingtypes.QueryValidatorRequest{ValidatorAddr: c.Args[0]})
			}),
		kit.Paged(newQuery("delegations ADDRESS_OR_KEY", "List an account's delegations",
			ofAccount(func(ctx context.Context, c kit.Call, address string) (proto.Message, error) {
				return stakingtypes.NewQueryClient(c.Conn).DelegatorDelegations(ctx,
					&stakingtypes.QueryDelegatorDelegationsRequest{DelegatorAddr: address, Pagination: c.Page})
			}))),
		kit.Paged(newQuery("unbonding-delegations ADDRESS_OR_KEY", "List the stake on its way back to an account",
			ofAccount(func(ctx context.Context, c kit.Call, address string) (proto.Message, error) {
				return stakingtypes.NewQueryClient(c.Conn).DelegatorUnbondingDelegations(ctx,
					&stakingtypes.QueryDelegatorUnbondingDelegationsRequest{DelegatorAddr: address, Pagination: c.Page})
			}))),
	)
}

func upgradeQueries() *cobra.Command {
	return kit.Group("upgrade", "Software upgrades",
		newQuery("plan", "Show the scheduled upgrade, if there is one",
			func(ctx context.Context, c kit.Call) (proto.Message, error) {
				return upgradetypes.NewQueryClient(c.Conn).CurrentPlan(ctx, &upgradetypes.QueryCurrentPlanRequest{})
			}),
	)
}
