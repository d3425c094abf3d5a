// Package stock holds the everyday commands of the Cosmos SDK's own modules, and of IBC.
package stock

import (
	"context"

	"github.com/cosmos/gogoproto/proto"
	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
)

// queryFunc sends a command's query to the node.
type queryFunc = func(context.Context, kit.Call) (proto.Message, error)

func newQuery(use, short string, ask queryFunc) *cobra.Command {
	return kit.Query(kit.New(use, short), ask)
}

// ofAccount makes a queryFunc whose first argument is an address or the name of a key.
func ofAccount(ask func(ctx context.Context, c kit.Call, address string) (proto.Message, error)) queryFunc {
	return func(ctx context.Context, c kit.Call) (proto.Message, error) {
		address, err := c.Account(c.Args[0])
		if err != nil {
			return nil, err
		}
		return ask(ctx, c, address)
	}
}
