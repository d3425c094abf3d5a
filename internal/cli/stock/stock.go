// Package stock holds the everyday commands of the Cosmos SDK's own modules.
package stock

import (
	"context"
	"fmt"

	"github.com/cosmos/cosmos-sdk/client"
	"github.com/cosmos/cosmos-sdk/client/flags"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/cosmos/cosmos-sdk/types/query"
	"github.com/cosmos/gogoproto/proto"
	"github.com/spf13/cobra"
)

// Group returns a command that only holds others.
func Group(name, short string, subcommands ...*cobra.Command) *cobra.Command {
	cmd := &cobra.Command{Use: name, Short: short}
	cmd.AddCommand(subcommands...)
	return cmd
}

// call is one run of a query command.
type call struct {
	conn client.Context
	args []string
	page *query.PageRequest // nil unless the command is paged
}

// asker puts a command's question to the node.
type asker func(context.Context, call) (proto.Message, error)

// newQuery returns a command that takes that many arguments and prints the answer of ask.
func newQuery(use, short string, args int, ask asker) *cobra.Command {
	cmd := &cobra.Command{
		Use:   use,
		Short: short,
		Args:  cobra.ExactArgs(args),
		RunE: func(cmd *cobra.Command, args []string) error {
			conn, err := client.GetClientQueryContext(cmd)
			if err != nil {
				return err
			}
			page, err := readPage(cmd)
			if err != nil {
				return err
			}
			answer, err := ask(cmd.Context(), call{conn: conn, args: args, page: page})
			if err != nil {
				return err
			}
			return conn.PrintProto(answer)
		},
	}
	flags.AddQueryFlagsToCmd(cmd)
	return cmd
}

// paged adds the flags that choose a page of the answer.
func paged(cmd *cobra.Command) *cobra.Command {
	flags.AddPaginationFlagsToCmd(cmd, "results")
	return cmd
}

func readPage(cmd *cobra.Command) (*query.PageRequest, error) {
	if cmd.Flags().Lookup(flags.FlagPageKey) == nil {
		return nil, nil
	}
	decoded, err := client.FlagSetWithPageKeyDecoded(cmd.Flags())
	if err != nil {
		return nil, fmt.Errorf("--%s is not the next_key of an earlier page: %w", flags.FlagPageKey, err)
	}
	return client.ReadPageRequest(decoded)
}

// ofAccount makes an asker whose first argument is an address or the name of a key.
func ofAccount(ask func(ctx context.Context, c call, address string) (proto.Message, error)) asker {
	return func(ctx context.Context, c call) (proto.Message, error) {
		address, err := c.account(0)
		if err != nil {
			return nil, err
		}
		return ask(ctx, c, address)
	}
}

// account reads argument i as an address or the name of a key.
func (c call) account(i int) (string, error) {
	address, addressErr := sdk.AccAddressFromBech32(c.args[i])
	if addressErr == nil {
		return address.String(), nil
	}
	record, err := c.conn.Keyring.Key(c.args[i])
	if err != nil {
		return "", fmt.Errorf("%q is neither an address (%w) nor the name of a key (%w)", c.args[i], addressErr, err)
	}
	address, err = record.GetAddress()
	return address.String(), err
}
