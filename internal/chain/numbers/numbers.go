// Package numbers refuses numbers that are not in plain decimal. The SDK reads an amount as Go source would, in
// JSON and on the wire, so "0200" moves 128 coins while a person or a wallet reads 200.
package numbers

import (
	"fmt"
	"regexp"
	"strings"
	"sync"

	cosmosproto "github.com/cosmos/cosmos-proto"
	"github.com/cosmos/gogoproto/gogoproto"
	"github.com/cosmos/gogoproto/proto"
	"google.golang.org/protobuf/encoding/protowire"
	protov2 "google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
)

// maxLength is far more than any of the SDK's numbers has, which take quadratic time to parse.
const maxLength = 1000

var plainDecimal = regexp.MustCompile(`^(0|[1-9][0-9]*)(\.[0-9]+)?$`)

// Check refuses a number with a sign, a leading zero, a base, an underscore or an exponent. The error calls it by
// the name in what.
func Check(what, text string) error {
	if len(text) > maxLength {
		return fmt.Errorf("%s has more than %d digits", what, maxLength)
	}
	if !plainDecimal.MatchString(text) {
		return fmt.Errorf("%s: %.70q is not a number in plain decimal: write only its digits, with no leading zero", what, text)
	}
	return nil
}

// CheckSigned is like [Check], but allows a minus sign.
func CheckSigned(what, text string) error {
	if digits := strings.TrimPrefix(text, "-"); Check(what, digits) == nil {
		return nil
	}
	return Check(what, text)
}

// IsInteger reports whether a field is one of protobuf's own integers.
func IsInteger(field protoreflect.FieldDescriptor) bool {
	switch field.Kind() {
	case protoreflect.Int32Kind, protoreflect.Sint32Kind, protoreflect.Sfixed32Kind, protoreflect.Uint32Kind, protoreflect.Fixed32Kind,
		protoreflect.Int64Kind, protoreflect.Sint64Kind, protoreflect.Sfixed64Kind, protoreflect.Uint64Kind, protoreflect.Fixed64Kind:
		return true
	default:
		return false
	}
}

// IsMathType reports whether a field decodes to a type of cosmossdk.io/math.
func IsMathType(field protoreflect.FieldDescriptor) bool {
	return strings.HasPrefix(optionsOf(field).customType, "cosmossdk.io/math.")
}

// isNumberText reports whether a string field holds a number, whether or not it is decoded to one.
func isNumberText(field protoreflect.FieldDescriptor) bool {
	scalar := optionsOf(field).scalar
	return IsMathType(field) || scalar == "cosmos.Int" || scalar == "cosmos.Dec"
}

type options struct{ customType, scalar string }

// knownOptions maps the full name of each field that has been met to its options.
var knownOptions sync.Map

// optionsOf reads the options in their encoded form, because extensions are resolved in only some descriptors.
func optionsOf(field protoreflect.FieldDescriptor) (found options) {
	if known, met := knownOptions.Load(field.FullName()); met {
		return known.(options)
	}
	encoded, _ := protov2.Marshal(field.Options()) // they were decoded from this form
	_ = EachDelimited(encoded, func(number protowire.Number, value []byte) error {
		switch int32(number) {
		case gogoproto.E_Customtype.Field:
			found.customType = string(value)
		case int32(cosmosproto.E_Scalar.TypeDescriptor().Number()):
			found.scalar = string(value)
		}
		return nil
	})
	knownOptions.Store(field.FullName(), found)
	return found
}

// EachDelimited visits the strings, bytes and messages in an encoded message.
func EachDelimited(encoded []byte, visit func(protowire.Number, []byte) error) error {
	for len(encoded) > 0 {
		number, kind, length := protowire.ConsumeField(encoded)
		if length < 0 {
			return protowire.ParseError(length)
		}
		if kind == protowire.BytesType {
			_, _, tagLength := protowire.ConsumeTag(encoded)
			value, _ := protowire.ConsumeBytes(encoded[tagLength:])
			if err := visit(number, value); err != nil {
				return err
			}
		}
		encoded = encoded[length:]
	}
	return nil
}

// FieldNamed returns a message's field by either name that JSON may give it, or nil. The message is looked up
// by name, because a field's own descriptor of it may be an empty placeholder.
func FieldNamed(message protoreflect.FullName, name string) protoreflect.FieldDescriptor {
	found, _ := proto.HybridResolver.FindDescriptorByName(message)
	descriptor, known := found.(protoreflect.MessageDescriptor)
	if !known {
		return nil
	}
	if field := descriptor.Fields().ByName(protoreflect.Name(name)); field != nil {
		return field
	}
	return descriptor.Fields().ByJSONName(name)
}
