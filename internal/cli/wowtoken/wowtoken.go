// Package wowtoken holds the commands of x/wowtoken.
package wowtoken

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/x/wowtoken/types"
)

// TxCommand returns the module's commands, to go under "tx".
func TxCommand() *cobra.Command {
	return kit.Group(types.ModuleName, "Swap a WOW[y] for another, or for any coin", createOfferCommand(), fillOfferCommand(), cancelOfferCommand())
}

// QueryCommand returns the module's commands, to go under "query".
func QueryCommand() *cobra.Command {
	return kit.Group(types.ModuleName, "The WOW[y] tokens and rollover offers", tokensCommand(), tokenCommand(), offersCommand(), offersByPriceCommand(), offerCommand())
}

func tokensCommand() *cobra.Command {
	cmd := kit.New("tokens", "List every WOW[y] ever minted, with its supply.", "wowd query wowtoken tokens --peg 1")
	peg := cmd.Flags().Uint64("peg", 0, "list only this peg's")
	return kit.Paged(kit.Query(cmd, func(ctx context.Context, c kit.Call) (*types.QueryTokensResponse, error) {
		return c.Chain.Token.Tokens(ctx, &types.QueryTokensRequest{PegId: *peg, Pagination: c.Page})
	}))
}

func tokenCommand() *cobra.Command {
	cmd := kit.New("token DENOM", "Show one WOW[y], with its supply.", "wowd query wowtoken token wow/1/1000")
	return kit.Query(cmd, func(ctx context.Context, c kit.Call) (*types.QueryTokenResponse, error) {
		return c.Chain.Token.Token(ctx, &types.QueryTokenRequest{Denom: c.Arg(0)})
	})
}
