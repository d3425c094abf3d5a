package app_test

import (
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	gogoproto "github.com/cosmos/gogoproto/proto"
	"github.com/stretchr/testify/require"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protodesc"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/descriptorpb"
	"google.golang.org/protobuf/types/dynamicpb"
)

// baselinePath has a line for each promise that the protos make. A change may only add to them.
const baselinePath = "../proto/baseline.txt"

var writeBaseline = flag.Bool("write-baseline", false, "replace "+baselinePath)

// schema is the chain's own protos, as compiled in.
type schema struct {
	t          *testing.T
	files      []*descriptorpb.FileDescriptorProto
	extensions *dynamicpb.Types
}

func loadSchema(t *testing.T) schema {
	all, err := gogoproto.MergedRegistry()
	require.NoError(t, err)
	s := schema{t: t, extensions: dynamicpb.NewTypes(all)}
	for file := range all.RangeFiles {
		if strings.HasPrefix(string(file.Package()), "wowbridge.") {
			s.files = append(s.files, protodesc.ToFileDescriptorProto(file))
		}
	}
	return s
}

// promises covers the binary and JSON encodings, the routes, the generated Go types and what wallets sign.
func (s schema) promises() (lines []string) {
	for _, file := range s.files {
		scope := file.GetPackage()
		lines = append(lines, fmt.Sprintf("package %s go=%s", scope, file.GetOptions().GetGoPackage()))
		lines = append(lines, s.typePromises(scope, file.MessageType, file.EnumType)...)
		for _, service := range file.Service {
			for _, m := range service.Method {
				lines = append(lines, fmt.Sprintf("rpc %s.%s.%s %s %s%s%s%s", scope, service.GetName(), m.GetName(), m.GetInputType(), m.GetOutputType(),
					word(m.GetClientStreaming(), "client-stream"), word(m.GetServerStreaming(), "server-stream"), s.options(m.Options)))
			}
		}
	}
	slices.Sort(lines)
	return slices.Compact(lines)
}

func (s schema) typePromises(scope string, messages []*descriptorpb.DescriptorProto, enums []*descriptorpb.EnumDescriptorProto) (lines []string) {
	for _, enum := range enums {
		for _, value := range enum.Value {
			lines = append(lines, fmt.Sprintf("enum %s.%s %d %s%s", scope, enum.GetName(), value.GetNumber(), value.GetName(), s.options(value.Options)))
		}
	}
	for _, message := range messages {
		name := scope + "." + message.GetName()
		lines = append(lines, "message "+name+s.options(message.Options))
		for _, f := range message.Field {
			kind := f.GetTypeName()
			if kind == "" {
				kind = strings.ToLower(strings.TrimPrefix(f.GetType().String(), "TYPE_"))
			}
			if f.OneofIndex != nil {
				kind += " oneof=" + message.OneofDecl[f.GetOneofIndex()].GetName()
			}
			repeated := f.GetLabel() == descriptorpb.FieldDescriptorProto_LABEL_REPEATED
			lines = append(lines, fmt.Sprintf("field %s %d %s json=%s%s %s%s",
				name, f.GetNumber(), f.GetName(), f.GetJsonName(), word(repeated, "repeated"), kind, s.options(f.Options)))
		}
		lines = append(lines, s.typePromises(name, message.NestedType, message.EnumType)...)
	}
	return lines
}

func word(applies bool, text string) string {
	if applies {
		return " " + text
	}
	return ""
}

// options decodes them anew, since gogoproto's extensions are otherwise unknown bytes.
func (s schema) options(options proto.Message) string {
	raw, err := proto.Marshal(options)
	require.NoError(s.t, err)
	decoded := options.ProtoReflect().Type().New()
	require.NoError(s.t, proto.UnmarshalOptions{Resolver: s.extensions}.Unmarshal(raw, decoded.Interface()))
	require.Empty(s.t, decoded.GetUnknown(), "an option has no known name")
	text := describe(decoded)
	return word(text != "", text)
}

// describe stands in for prototext, whose output is unstable on purpose.
func describe(message protoreflect.Message) string {
	var parts []string
	for field, value := range message.Range {
		values := []protoreflect.Value{value}
		if field.IsList() {
			values = nil
			for i := range value.List().Len() {
				values = append(values, value.List().Get(i))
			}
		}
		for _, v := range values {
			if field.Message() != nil {
				parts = append(parts, fmt.Sprintf("%s={%s}", field.TextName(), describe(v.Message())))
			} else if field.Name() != "deprecated" {
				parts = append(parts, fmt.Sprintf("%s=%v", field.TextName(), v))
			}
		}
	}
	slices.Sort(parts)
	return strings.Join(parts, " ")
}

func (s schema) broken(baseline []string) []string {
	kept := s.promises()
	return slices.DeleteFunc(slices.Clone(baseline), func(line string) bool {
		_, found := slices.BinarySearch(kept, line)
		return found
	})
}

func TestProtosKeepTheBaseline(t *testing.T) {
	s := loadSchema(t)
	content, err := os.ReadFile(baselinePath)
	require.NoError(t, err)
	baseline := strings.FieldsFunc(string(content), func(r rune) bool { return r == '\n' || r == '\r' })
	require.NotEmpty(t, baseline)
	if broken := s.broken(baseline); len(broken) > 0 {
		t.Fatalf("the protos no longer have these lines of %s; see docs/stored-data.md:\n%s", baselinePath, strings.Join(broken, "\n"))
	}
	if *writeBaseline {
		require.NoError(t, os.WriteFile(baselinePath, []byte(strings.Join(s.promises(), "\n")+"\n"), 0o644))
	}
}

func TestTheBaselineCatchesEachKindOfBreak(t *testing.T) {
	type parts struct {
		burn, report *descriptorpb.DescriptorProto
		status       *descriptorpb.EnumDescriptorProto
		query        *descriptorpb.ServiceDescriptorProto
	}
	const address = 2 // the index of that field in MsgBurn
	s := loadSchema(t)
	baseline := s.promises()
	for name, c := range map[string]struct {
		change func(parts)
		breaks string
	}{
		"a new field": {change: func(p parts) {
			p.burn.Field = append(p.burn.Field, &descriptorpb.FieldDescriptorProto{Name: new("note"), Number: new(int32(99))})
		}},
		"a deprecation":      {change: func(p parts) { p.burn.Options.Deprecated = new(true) }},
		"a field removed":    {func(p parts) { p.burn.Field = p.burn.Field[:address] }, "MsgBurn 3 address"},
		"a field renumbered": {func(p parts) { p.burn.Field[address].Number = new(int32(99)) }, "MsgBurn 3 address"},
		"a field renamed":    {func(p parts) { p.burn.Field[address].Name = new("payee") }, "MsgBurn 3 address"},
		"another JSON name":  {func(p parts) { p.burn.Field[address].JsonName = new("payee") }, "MsgBurn 3 address"},
		"another type":       {func(p parts) { p.burn.Field[address].Type = descriptorpb.FieldDescriptorProto_TYPE_BYTES.Enum() }, "MsgBurn 3 address"},
		"a list for a value": {func(p parts) { p.burn.Field[address].Label = descriptorpb.FieldDescriptorProto_LABEL_REPEATED.Enum() }, "MsgBurn 3 address"},
		"another Go type":    {func(p parts) { p.burn.Field[1].Options = nil }, "[gogoproto.nullable]=false"},
		"another signer":     {func(p parts) { p.burn.Options = p.report.Options }, "[cosmos.msg.v1.signer]=hodler"},
		"a message renamed":  {func(p parts) { p.burn.Name = new("MsgRedeem") }, "message wowbridge.bridge.v1.MsgBurn "},
		"a value renumbered": {func(p parts) { p.status.Value[1].Number = new(int32(99)) }, "BridgeStatus 1 BRIDGE_STATUS_OPEN"},
		"a query removed":    {func(p parts) { p.query.Method = p.query.Method[1:] }, "rpc wowbridge.bridge.v1.Query."},
		"a route moved":      {func(p parts) { p.query.Method[0].Options = p.query.Method[1].Options }, "get=/wowbridge/bridge/v1/"},
	} {
		changed := schema{t: t, extensions: s.extensions}
		var p parts
		for _, file := range s.files {
			file = proto.CloneOf(file)
			changed.files = append(changed.files, file)
			switch file.GetName() {
			case "wowbridge/bridge/v1/tx.proto":
				p.burn, p.report = named(file.MessageType, "MsgBurn"), named(file.MessageType, "MsgReport")
			case "wowbridge/bridge/v1/bridge.proto":
				p.status = named(file.EnumType, "BridgeStatus")
			case "wowbridge/bridge/v1/query.proto":
				p.query = named(file.Service, "Query")
			}
		}
		c.change(p)
		if broken := changed.broken(baseline); c.breaks == "" {
			require.Empty(t, broken, name)
		} else {
			require.Contains(t, strings.Join(broken, "\n"), c.breaks, name)
		}
	}
}

func named[D interface{ GetName() string }](all []D, name string) D {
	return all[slices.IndexFunc(all, func(d D) bool { return d.GetName() == name })]
}
