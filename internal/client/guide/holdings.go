package guide

import (
	"context"
	"slices"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/cosmos/cosmos-sdk/types/query"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"

	"github.com/wowbridge/wowbridge/internal/client/host"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

// HeldTokens returns an account's balance of each WOW[y] that it has.
func HeldTokens(ctx context.Context, chain host.Queries, account string) (sdk.Coins, error) {
	coins, err := host.All(func(page *query.PageRequest) (*banktypes.QueryAllBalancesResponse, error) {
		return chain.Bank.AllBalances(ctx, &banktypes.QueryAllBalancesRequest{Address: account, Pagination: page})
	}, func(res *banktypes.QueryAllBalancesResponse) []sdk.Coin { return res.Balances })
	return slices.DeleteFunc(coins, func(coin sdk.Coin) bool { return !wowtypes.IsToken(coin.Denom) }), err
}
