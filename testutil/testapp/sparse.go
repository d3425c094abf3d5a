package testapp

import (
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/cosmos/gogoproto/proto"
	"github.com/stretchr/testify/require"
	protov2 "google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/dynamicpb"
)

// WithoutZeroFields returns the message as clients in other languages encode it: with its zero amounts and
// empty parts left out. Go's encoder always writes them.
func WithoutZeroFields(t T, msg sdk.Msg) sdk.Msg {
	t.Helper()
	name := proto.MessageName(msg)
	found, err := proto.HybridResolver.FindDescriptorByName(protoreflect.FullName(name))
	require.NoError(t, err)
	descriptor, isMessage := found.(protoreflect.MessageDescriptor)
	require.True(t, isMessage)

	raw, err := proto.Marshal(msg)
	require.NoError(t, err)
	fields := dynamicpb.NewMessage(descriptor)
	require.NoError(t, protov2.Unmarshal(raw, fields))
	dropZeros(fields)
	raw, err = protov2.MarshalOptions{Deterministic: true}.Marshal(fields)
	require.NoError(t, err)
	return &encodedMsg{name: name, raw: raw}
}

// dropZeros reports whether nothing is left of the message.
func dropZeros(msg protoreflect.Message) (empty bool) {
	empty = true
	msg.Range(func(field protoreflect.FieldDescriptor, value protoreflect.Value) bool {
		part, isPart := value.Interface().(protoreflect.Message)
		if isPart && dropZeros(part) || value.Interface() == "0" {
			msg.Clear(field)
		} else {
			empty = false
		}
		return true
	})
	return empty
}

// encodedMsg goes into a transaction exactly as it is.
type encodedMsg struct {
	name string
	raw  []byte
}

func (m *encodedMsg) Marshal() ([]byte, error) { return m.raw, nil }
func (m *encodedMsg) XXX_MessageName() string  { return m.name } //nolint:revive // gogoproto looks for this name
func (m *encodedMsg) String() string           { return m.name }
func (m *encodedMsg) Reset()                   { m.raw = nil }
func (*encodedMsg) ProtoMessage()              {}
