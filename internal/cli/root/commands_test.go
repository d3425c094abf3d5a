package root

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/cosmos/gogoproto/proto"
	"github.com/spf13/cobra"
	"github.com/stretchr/testify/require"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/cli/kit/querycmd"
)

// ourServices returns the Msg and Query services of every module of ours that is compiled in.
func ourServices(t *testing.T) (services []protoreflect.ServiceDescriptor) {
	t.Helper()
	proto.HybridResolver.RangeFiles(func(file protoreflect.FileDescriptor) bool {
		for i := range file.Services().Len() {
			if strings.HasPrefix(string(file.Package()), "wowbridge.") {
				services = append(services, file.Services().Get(i))
			}
		}
		return true
	})
	require.GreaterOrEqual(t, len(services), 5)
	return services
}

// groupOf returns the command, such as "tx relay", that should hold those of a service.
func groupOf(t *testing.T, root *cobra.Command, service protoreflect.ServiceDescriptor) *cobra.Command {
	t.Helper()
	verb := map[protoreflect.Name]string{"Msg": "tx", "Query": "query"}[service.Name()]
	module := strings.Split(string(service.FullName()), ".")[1]
	group, rest, err := root.Find([]string{verb, module})
	require.NoError(t, err)
	require.Empty(t, rest, "%s has no group of commands", service.FullName())
	return group
}

func TestEveryRPCHasACommand(t *testing.T) {
	root := newCommand()
	for _, service := range ourServices(t) {
		var served []string
		for _, cmd := range groupOf(t, root, service).Commands() {
			served = append(served, cmd.Annotations[kit.ProtoAnnotation])
		}
		for i := range service.Methods().Len() {
			method := service.Methods().Get(i)
			message := method.Output()
			if service.Name() == "Msg" {
				message = method.Input()
			}
			require.Contains(t, served, string(message.FullName()), "%s has no command", method.FullName())
		}
	}
}

func TestEveryCommandIsDocumentedAndItsExamplesParse(t *testing.T) {
	page, err := os.ReadFile("../../../docs/commands.md")
	require.NoError(t, err)
	root := newCommand()
	source, _, err := root.Find([]string{"source"})
	require.NoError(t, err)
	commands := slices.Clone(source.Commands())
	for _, service := range ourServices(t) {
		commands = append(commands, groupOf(t, root, service).Commands()...)
	}

	for _, cmd := range commands {
		if cmd.Annotations[querycmd.MethodAnnotation] != "" {
			continue // the page describes derived commands as a class
		}
		form := strings.TrimPrefix(cmd.Parent().Name()+" "+cmd.Use, "source ")
		require.True(t, strings.Contains(string(page), "`"+form+"`"), "docs/commands.md lacks `%s`", form)
		require.Contains(t, cmd.Example, cmd.CommandPath())
		for line := range strings.Lines(cmd.Example) {
			line, _, _ = strings.Cut(line, "#")
			_, line, _ = strings.Cut(line, "wowd ")
			shown, args, err := root.Find(strings.Fields(strings.TrimRight(line, ")\n")))
			require.NoError(t, err, line)
			require.False(t, shown.HasSubCommands(), line)
			require.NoError(t, shown.ParseFlags(args), line)
			require.NoError(t, shown.ValidateArgs(shown.Flags().Args()), line)
		}
	}
}
