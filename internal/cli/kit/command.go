// Package kit defines what a command of wowd is: its help, its arguments and flags, and how it prints
// its result or its error. Four packages build on it: txcmd signs and sends transactions, querycmd derives
// queries from their descriptors, sourcenode connects to the Dogecoin or Bitcoin node, and relaymove sends a
// relay's moves with their evidence.
//
// To give a new RPC a command, call [Query] or txcmd.New and add the result to its module's [Group]. A query
// that has none gets a derived one.
package kit

import (
	"context"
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
	// Conn can be passed to any generated query client as its connection.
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

// Run makes cmd connect and then call run. An error from either becomes one printable line.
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
	conn = conn.WithOutput(Printable(cmd.OutOrStdout()))
	return run(cmd.Context(), Call{Cmd: cmd, Args: args, Conn: conn, Chain: host.NewQueries(conn), Page: page})
}

// Annotate records under [ProtoAnnotation] that cmd sends or prints a message of type M.
func Annotate[M proto.Message](cmd *cobra.Command) {
	var message M
	if any(message) != nil { // it is nil if M is an interface, which names no one message
		cmd.Annotations = map[string]string{ProtoAnnotation: proto.MessageName(message)}
	}
}
