// Package kit is what the commands of wowd share: building query and transaction commands, reading
// what people type, finding the source node, and printing.
//
// To give a new RPC a command, write a [Query] or a [Tx] and add it to its module's [Group].
package kit

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/cosmos/cosmos-sdk/client"
	"github.com/cosmos/cosmos-sdk/client/flags"
	"github.com/cosmos/cosmos-sdk/types/query"
	"github.com/cosmos/gogoproto/proto"
	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/internal/client/host"
)

// ProtoAnnotation is the key under which a command names the message that it sends, or the answer
// that it prints. The name comes from the command's types, so it cannot be wrong.
const ProtoAnnotation = "proto"

// Call is one run of a command.
type Call struct {
	Cmd  *cobra.Command
	Args []string
	// Conn serves as the connection of any generated query client.
	Conn client.Context
	// Chain has the query clients of our modules.
	Chain host.Queries
	// Page is nil unless the command is [Paged].
	Page *query.PageRequest
}

// Arg returns argument i, or "" if an optional one was left out.
func (c Call) Arg(i int) string {
	if i >= len(c.Args) {
		return ""
	}
	return c.Args[i]
}

// Given reports whether a flag was set, on the command line or by the environment.
func (c Call) Given(flag string) bool { return c.Cmd.Flags().Changed(flag) }

// Group returns a command that only holds others.
func Group(name, short string, subcommands ...*cobra.Command) *cobra.Command {
	cmd := &cobra.Command{Use: name, Short: short}
	cmd.AddCommand(subcommands...)
	return cmd
}

// New returns a command with its help. The words of use after the name are its arguments: "[WORD]"
// is optional and "WORD..." repeats. The help's first line is the summary.
func New(use, help string, examples ...string) *cobra.Command {
	short, _, _ := strings.Cut(help, "\n")
	cmd := &cobra.Command{Use: use, Short: strings.TrimSuffix(short, "."), Long: help, Args: checkArgs}
	if len(examples) > 0 {
		cmd.Example = "  " + strings.Join(examples, "\n  ")
	}
	cmd.Flags().SortFlags = false // a command's own flags come before the common ones
	return cmd
}

func checkArgs(cmd *cobra.Command, args []string) error {
	words := strings.Fields(cmd.Use)[1:]
	required := 0
	for _, word := range words {
		if !strings.HasPrefix(word, "[") {
			required++
		}
	}
	if len(args) < required || len(args) > len(words) && !strings.HasSuffix(cmd.Use, "...") {
		return fmt.Errorf("wrong number of arguments: the form is `%s`", cmd.UseLine())
	}
	return nil
}

// Run makes cmd call run. An error that it returns is made fit for a person and a terminal.
func Run(cmd *cobra.Command, connect func(*cobra.Command) (client.Context, error), run func(context.Context, Call) error) *cobra.Command {
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		conn, err := connect(cmd)
		if err == nil {
			err = runOn(conn, cmd, args, run)
		}
		if err != nil {
			return Exit{Status: ExitStatus(err), Reason: explain(err, conn.NodeURI)}
		}
		return nil
	}
	return cmd
}

func runOn(conn client.Context, cmd *cobra.Command, args []string, run func(context.Context, Call) error) error {
	if format := conn.OutputFormat; format != flags.OutputFormatText && format != flags.OutputFormatJSON {
		return fmt.Errorf("unknown output format %q: choose text or json", format)
	}
	page, err := readPage(cmd)
	if err != nil {
		return err
	}
	conn = conn.WithOutput(printableWriter{cmd.OutOrStdout()})
	return run(cmd.Context(), Call{Cmd: cmd, Args: args, Conn: conn, Chain: host.NewQueries(conn), Page: page})
}

// Reader makes cmd a command that reads the chain and prints what it likes.
func Reader(cmd *cobra.Command, read func(context.Context, Call) error) *cobra.Command {
	flags.AddQueryFlagsToCmd(cmd)
	flags.AddKeyringFlags(cmd.Flags()) // an account may be given as the name of a key
	return Run(cmd, client.GetClientQueryContext, read)
}

// Query makes cmd print the answer of ask. If a verdict then finds fault with it, the command fails.
func Query[R proto.Message](cmd *cobra.Command, ask func(context.Context, Call) (R, error), verdicts ...func(R) error) *cobra.Command {
	annotate[R](cmd)
	return Reader(cmd, func(ctx context.Context, c Call) error {
		answer, err := ask(ctx, c)
		if err != nil {
			return err
		}
		err = c.printProto(answer)
		for _, verdict := range verdicts {
			err = errors.Join(err, verdict(answer))
		}
		return err
	})
}

func annotate[M proto.Message](cmd *cobra.Command) {
	var message M
	if any(message) != nil { // it is nil if M is an interface, which names no one message
		cmd.Annotations = map[string]string{ProtoAnnotation: proto.MessageName(message)}
	}
}

// Paged adds the flags that choose a page of the answer.
func Paged(cmd *cobra.Command) *cobra.Command {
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
