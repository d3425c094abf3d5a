// Package querycmd derives a command from the descriptor of each method of a query service. A method that is
// given no [Form] is named after itself, and takes a flag for each field of its request.
package querycmd

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	autocliv1 "cosmossdk.io/api/cosmos/autocli/v1"
	"github.com/cosmos/gogoproto/proto"
	"github.com/spf13/cobra"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
)

// MethodAnnotation is the key under which a derived command has the full name of its method.
const MethodAnnotation = "method"

// Form says how a method is typed. Every part but Method may be left out.
type Form struct {
	Method string
	// Use is the command's name, and then the fields that are its arguments, in upper case as [kit.New] takes them.
	Use     string
	Short   string
	Aliases []string
	// Flags renames the flags of some fields.
	Flags map[string]string
	// Fixed gives some fields a value that the user cannot change.
	Fixed map[string]string
	// Print names the one field of the answer to print.
	Print string
}

// Service returns a command for every method of a service, in its form if it has one.
func Service(service string, forms ...Form) []*cobra.Command {
	methods := findService(service).Methods()
	for i := range methods.Len() {
		name := string(methods.Get(i).Name())
		if !slices.ContainsFunc(forms, func(form Form) bool { return form.Method == name }) {
			forms = append(forms, Form{Method: name})
		}
	}
	return Methods(service, forms...)
}

// Methods returns a command for each form, and for no other method.
func Methods(service string, forms ...Form) (commands []*cobra.Command) {
	methods := findService(service).Methods()
	for _, form := range forms {
		method := methods.ByName(protoreflect.Name(form.Method))
		if method == nil {
			panic(fmt.Errorf("%s has no method %s", service, form.Method))
		}
		commands = append(commands, newCommand(method, form))
	}
	return commands
}

// Module returns the commands that a module of the SDK describes for autocli, and one for each method that it leaves out.
func Module(name, short string, described *autocliv1.ServiceCommandDescriptor) *cobra.Command {
	var forms []Form
	for _, options := range described.RpcCommandOptions {
		forms = append(forms, formOf(options))
	}
	group := kit.Group(name, short, Service(described.Service, forms...)...)
	for _, name := range slices.Sorted(maps.Keys(described.SubCommands)) {
		group.AddCommand(Module(name, "Queries of "+described.SubCommands[name].Service, described.SubCommands[name]))
	}
	return group
}

// formOf leaves out the SDK's long help and examples, many of which name flags and commands that no longer exist.
func formOf(options *autocliv1.RpcCommandOptions) Form {
	use, _, _ := strings.Cut(options.Use, " ")
	if use == "" {
		use = kebabCase(options.RpcMethod)
	}
	for _, arg := range options.PositionalArgs {
		switch word := strings.ToUpper(arg.ProtoField); {
		case arg.Varargs:
			use += " [" + word + "]..."
		case arg.Optional:
			use += " [" + word + "]"
		default:
			use += " " + word
		}
	}
	return Form{Method: options.RpcMethod, Use: use, Short: options.Short, Aliases: options.Alias}
}

// Complete adds a command to a hand-written group for each method whose answer none of its commands prints.
func Complete(group *cobra.Command, service string) *cobra.Command {
	methods := findService(service).Methods()
	for i := range methods.Len() {
		method := methods.Get(i)
		prints := func(cmd *cobra.Command) bool {
			return cmd.Annotations[kit.ProtoAnnotation] == string(method.Output().FullName())
		}
		if !slices.ContainsFunc(group.Commands(), prints) {
			group.AddCommand(newCommand(method, Form{}))
		}
	}
	return group
}

// findService panics, as all in this file does, only on a wrong name in the source code.
func findService(name string) protoreflect.ServiceDescriptor {
	found, err := proto.HybridResolver.FindDescriptorByName(protoreflect.FullName(name))
	if err != nil {
		panic(fmt.Errorf("find the service %s: %w", name, err))
	}
	return found.(protoreflect.ServiceDescriptor)
}

// wordBreak matches the letters on each side of a break, in both "GetTx" and "ABCIQuery".
var wordBreak = regexp.MustCompile(`([a-z0-9])([A-Z])|([A-Z])([A-Z][a-z])`)

func kebabCase(name string) string {
	return strings.ToLower(strings.ReplaceAll(wordBreak.ReplaceAllString(name, "$1$3-$2$4"), "_", "-"))
}
