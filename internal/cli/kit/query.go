package kit

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/cosmos/cosmos-sdk/client"
	"github.com/cosmos/cosmos-sdk/client/flags"
	"github.com/cosmos/cosmos-sdk/types/query"
	"github.com/cosmos/gogoproto/proto"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// Reader makes cmd a command that reads the chain and does its own printing.
func Reader(cmd *cobra.Command, read func(context.Context, Call) error) *cobra.Command {
	flags.AddQueryFlagsToCmd(cmd)
	flags.AddKeyringFlags(cmd.Flags()) // an account may be given as the name of a key
	return Run(cmd, connectToRead, read)
}

// IsReaderFlag reports whether every [Reader] has a flag of this name.
func IsReaderFlag(name string) bool {
	return slices.Contains([]string{
		flags.FlagNode, flags.FlagGRPC, flags.FlagGRPCInsecure, flags.FlagHeight, flags.FlagOutput,
		flags.FlagKeyringDir, flags.FlagKeyringBackend, flags.FlagHome, flags.FlagChainID,
	}, name)
}

// Query makes cmd print the answer that ask returns. The command then fails if any check of that answer does.
func Query[R proto.Message](cmd *cobra.Command, ask func(context.Context, Call) (R, error), checks ...func(R) error) *cobra.Command {
	Annotate[R](cmd)
	return Reader(cmd, func(ctx context.Context, c Call) error {
		answer, err := ask(ctx, c)
		if err != nil {
			return err
		}
		err = c.printProto(answer)
		for _, check := range checks {
			err = errors.Join(err, check(answer))
		}
		return err
	})
}

// Paged adds the flags that choose a page of the answer.
func Paged(cmd *cobra.Command) *cobra.Command {
	flags.AddPaginationFlagsToCmd(cmd, "results")
	cmd.Flags().SetNormalizeFunc(func(_ *pflag.FlagSet, name string) pflag.NormalizedName {
		switch name {
		case "page-limit", "page-offset", "page-count-total", "page-reverse": // as chains that use autocli spell them
			name = strings.TrimPrefix(name, "page-")
		}
		return pflag.NormalizedName(name)
	})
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
