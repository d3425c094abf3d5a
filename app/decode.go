package app

import (
	"fmt"
	"slices"
	"strings"

	codectypes "github.com/cosmos/cosmos-sdk/codec/types"
	sdk "github.com/cosmos/cosmos-sdk/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	txtypes "github.com/cosmos/cosmos-sdk/types/tx"
	"github.com/cosmos/gogoproto/gogoproto"
	"github.com/cosmos/gogoproto/proto"
	"google.golang.org/protobuf/encoding/protowire"
	protov2 "google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
)

// A transaction is decoded before it pays any fee, and the SDK's decoder takes quadratic time on a long number
// or on deeply nested messages. These limits are therefore checked first, on the raw bytes.
const (
	// maxNumberBytes is more than the digits of any math.Int or math.LegacyDec.
	maxNumberBytes = 128
	// maxTextBytes bounds any other string, because a string may hold a number or be quoted in an error.
	maxTextBytes = 64 << 10
	maxNesting   = 32

	// memoField has a limit of its own, in x/auth.
	memoField = "cosmos.tx.v1beta1.TxBody.memo"
	anyName   = "google.protobuf.Any"
)

// boundedDecoder refuses a transaction that would be slow to decode, and passes any other to the SDK's decoder.
func boundedDecoder(sdkDecoder sdk.TxDecoder) sdk.TxDecoder {
	return func(encoded []byte) (sdk.Tx, error) {
		if err := checkTxSizes(encoded); err != nil {
			return nil, sdkerrors.ErrTxDecode.Wrap(err.Error())
		}
		return sdkDecoder(encoded)
	}
}

func checkTxSizes(encoded []byte) error {
	var tx txtypes.TxRaw
	if err := tx.Unmarshal(encoded); err != nil {
		return err
	}
	if err := checkSizes("cosmos.tx.v1beta1.TxBody", tx.BodyBytes, 0); err != nil {
		return err
	}
	return checkSizes("cosmos.tx.v1beta1.AuthInfo", tx.AuthInfoBytes, 0)
}

// checkSizes checks one encoded message. It skips a short message, which is harmless, and one of an unknown
// type, which the SDK refuses.
func checkSizes(name protoreflect.FullName, encoded []byte, depth int) error {
	switch {
	case len(encoded) <= maxNumberBytes:
		return nil
	case depth > maxNesting:
		return fmt.Errorf("messages are nested more than %d deep", maxNesting)
	case name == anyName:
		var packed codectypes.Any
		if err := packed.Unmarshal(encoded); err != nil {
			return err
		}
		return checkSizes(protoreflect.FullName(strings.TrimPrefix(packed.TypeUrl, "/")), packed.Value, depth+1)
	}
	found, _ := proto.HybridResolver.FindDescriptorByName(name)
	message, known := found.(protoreflect.MessageDescriptor)
	if !known {
		return nil
	}
	var seen []protowire.Number
	return eachDelimited(encoded, func(number protowire.Number, value []byte) error {
		field := message.Fields().ByNumber(number)
		switch {
		case field == nil:
			return nil
		case field.Message() == nil:
			return checkLength(field, len(value))
		case field.Cardinality() == protoreflect.Repeated:
		case slices.Contains(seen, number):
			// Protobuf merges the two values, so an Any could be checked as one type and decoded as another.
			return fmt.Errorf("%s is given twice", field.FullName())
		default:
			seen = append(seen, number)
		}
		return checkSizes(field.Message().FullName(), value, depth+1)
	})
}

func checkLength(field protoreflect.FieldDescriptor, length int) error {
	switch {
	case length > maxNumberBytes && isNumber(field):
		return fmt.Errorf("%s has %d digits, and the limit is %d", field.FullName(), length, maxNumberBytes)
	case length > maxTextBytes && field.Kind() == protoreflect.StringKind && field.FullName() != memoField:
		return fmt.Errorf("%s has %d bytes, and the limit is %d", field.FullName(), length, maxTextBytes)
	}
	return nil
}

// isNumber reports whether the field decodes to a type of cosmossdk.io/math. It reads the options in their
// encoded form, because gogoproto's extensions are resolved in only some descriptors.
func isNumber(field protoreflect.FieldDescriptor) (found bool) {
	options, _ := protov2.Marshal(field.Options()) // they were decoded from this form
	_ = eachDelimited(options, func(number protowire.Number, value []byte) error {
		found = found || int32(number) == gogoproto.E_Customtype.Field && strings.HasPrefix(string(value), "cosmossdk.io/math.")
		return nil
	})
	return found
}

// eachDelimited visits the strings, bytes and messages in an encoded message.
func eachDelimited(encoded []byte, visit func(protowire.Number, []byte) error) error {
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
