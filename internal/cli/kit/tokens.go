package kit

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/cosmos/cosmos-sdk/types/query"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"

	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

// Tokens shows base units of a WOW[y], such as "12.5 WOW[1000]".
func Tokens(amount math.Int, denom string) string {
	if token, err := wowtypes.ParseDenom(denom); err == nil {
		denom = token.Symbol()
	}
	return nakamoto.FormatAmount(amount.BigInt()) + " " + denom
}

// HeldTokens returns an account's balance of each WOW[y] that it has.
func (c Call) HeldTokens(ctx context.Context, account string) (sdk.Coins, error) {
	coins, err := host.All(func(page *query.PageRequest) (*banktypes.QueryAllBalancesResponse, error) {
		return c.Chain.Bank.AllBalances(ctx, &banktypes.QueryAllBalancesRequest{Address: account, Pagination: page})
	}, func(res *banktypes.QueryAllBalancesResponse) []sdk.Coin { return res.Balances })
	return slices.DeleteFunc(coins, func(coin sdk.Coin) bool { return !strings.HasPrefix(coin.Denom, wowtypes.DenomPrefix) }), err
}

// All is the word for a whole balance.
const All = "all"

// AmountOf reads how much of a balance of WOW[y] to use: an [Amount], or [All].
func AmountOf(held sdk.Coin, text string) (math.Int, error) {
	if text == All {
		return held.Amount, nil
	}
	amount, err := Amount(text)
	if err == nil && amount.GT(held.Amount) {
		err = fmt.Errorf("you hold %s, not %s", Tokens(held.Amount, held.Denom), text)
	}
	return amount, err
}
