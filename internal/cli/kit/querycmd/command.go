package querycmd

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/cosmos/gogoproto/proto"
	"github.com/spf13/cobra"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/descriptorpb"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/client/display"
)

const pageRequest = "cosmos.base.query.v1beta1.PageRequest"

// derived is the command of one method.
type derived struct {
	method protoreflect.MethodDescriptor
	print  string
	inputs []input
	// page is the field that takes the page request, or nil.
	page protoreflect.FieldDescriptor
}

// input is where one field of the request comes from.
type input struct {
	field protoreflect.FieldDescriptor
	// name is what the user knows it as, such as PORT_ID or --voter.
	name string
	// texts returns nothing if the user left the field out.
	texts func(kit.Call) []string
}

func newCommand(method protoreflect.MethodDescriptor, form Form) *cobra.Command {
	cmd := kit.New(cmp.Or(form.Use, kebabCase(string(method.Name()))), cmp.Or(form.Short, "Query "+string(method.Name())))
	cmd.Aliases = form.Aliases
	cmd.Annotations = map[string]string{MethodAnnotation: string(method.FullName()), kit.ProtoAnnotation: string(method.Output().FullName())}
	cmd.Long = fmt.Sprintf("%s.\n\nIt calls %s.", cmd.Short, method.FullName())

	d := &derived{method: method, print: form.Print}
	fields := method.Input().Fields()
	for position, word := range strings.Fields(cmd.Use)[1:] {
		d.addArgument(cmd, position, word)
	}
	for i := range fields.Len() {
		field := fields.Get(i)
		name := string(field.Name())
		options, _ := field.Options().(*descriptorpb.FieldOptions)
		switch fixed, isFixed := form.Fixed[name]; {
		case options.GetDeprecated(), slices.ContainsFunc(d.inputs, func(in input) bool { return in.field.Name() == field.Name() }):
		case isFixed:
			d.inputs = append(d.inputs, input{field, name, func(kit.Call) []string { return []string{fixed} }})
		case field.Message() != nil && field.Message().FullName() == pageRequest:
			d.page = field
		default:
			d.addFlag(cmd, field, cmp.Or(form.Flags[name], kebabCase(name)))
		}
	}
	if d.page != nil {
		kit.Paged(cmd)
	}
	cmd.Flags().Bool("no-indent", true, "JSON is never indented; scripts for other chains give this flag")
	cmd.Flags().Lookup("no-indent").Hidden = true
	return kit.Reader(cmd, d.run)
}

func (d *derived) addArgument(cmd *cobra.Command, position int, word string) {
	name := strings.Trim(word, "[].")
	field := d.method.Input().Fields().ByName(protoreflect.Name(strings.ToLower(name)))
	if field == nil {
		panic(fmt.Errorf("%s has no field for %s", d.method.Input().FullName(), name))
	}
	if hint := syntaxOf(field).hint; hint != "" {
		cmd.Long += fmt.Sprintf("\n%s is %s.", name, hint)
	}
	d.inputs = append(d.inputs, input{field, name, func(c kit.Call) []string {
		rest := c.Args[min(position, len(c.Args)):]
		if field.IsList() {
			return rest
		}
		return rest[:min(1, len(rest))]
	}})
}

func (d *derived) addFlag(cmd *cobra.Command, field protoreflect.FieldDescriptor, flag string) {
	if kit.IsReaderFlag(flag) {
		flag = "request-" + flag
	}
	usage := cmp.Or(syntaxOf(field).hint, "the request's "+string(field.Name()))
	texts := func(kit.Call) []string { return []string{cmd.Flags().Lookup(flag).Value.String()} }
	switch {
	case field.IsList() && field.Message() != nil:
		values := cmd.Flags().StringArray(flag, nil, usage+"; give the flag once for each")
		texts = func(kit.Call) []string { return *values }
	case field.IsList():
		values := cmd.Flags().StringSlice(flag, nil, usage+"; separate several with commas")
		texts = func(kit.Call) []string { return *values }
	case field.Kind() == protoreflect.BoolKind:
		cmd.Flags().Bool(flag, false, "set the request's "+string(field.Name()))
	default:
		cmd.Flags().String(flag, "", usage)
	}
	d.inputs = append(d.inputs, input{field, "--" + flag, func(c kit.Call) []string {
		if !c.Given(flag) {
			return nil
		}
		return texts(c)
	}})
}

func (d *derived) run(ctx context.Context, c kit.Call) error {
	request, err := d.request(c)
	if err != nil {
		return err
	}
	answer, path := newMessage(d.method.Output()), fmt.Sprintf("/%s/%s", d.method.Parent().FullName(), d.method.Name())
	if err := c.Conn.Invoke(ctx, path, request, answer); err != nil {
		return err
	}
	encoded, err := c.Conn.Codec.MarshalJSON(answer)
	if err != nil {
		return err
	}
	if d.print != "" {
		var fields map[string]json.RawMessage
		if err := json.Unmarshal(encoded, &fields); err != nil {
			return err
		}
		encoded = fields[d.print]
		if text := ""; json.Unmarshal(encoded, &text) == nil {
			return c.Conn.PrintString(display.Printable(text) + "\n")
		}
	}
	return c.Conn.PrintRaw(display.PrintableJSON(encoded))
}

// request decodes one field at a time from JSON, so that an error can name the argument at fault.
func (d *derived) request(c kit.Call) (proto.Message, error) {
	request := newMessage(d.method.Input())
	set := func(fields map[protoreflect.Name]any) error {
		encoded, err := json.Marshal(fields)
		if err != nil {
			return err
		}
		return c.Conn.Codec.UnmarshalJSON(encoded, request)
	}
	for _, in := range d.inputs {
		texts := in.texts(c)
		if len(texts) == 0 {
			continue
		}
		fields, err := parseField(c, in.field, texts)
		if err == nil {
			err = set(fields)
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", in.name, err)
		}
	}
	if d.page == nil {
		return request, nil
	}
	page, err := c.Conn.Codec.MarshalJSON(c.Page)
	if err != nil {
		return nil, err
	}
	return request, set(map[protoreflect.Name]any{d.page.Name(): json.RawMessage(page)})
}

// newMessage returns the generated type, which alone prints the SDK's decimals and Anys as its other commands do.
func newMessage(message protoreflect.MessageDescriptor) proto.Message {
	return reflect.New(proto.MessageType(string(message.FullName())).Elem()).Interface().(proto.Message)
}
