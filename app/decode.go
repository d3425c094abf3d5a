package app

import (
	"fmt"
	"slices"
	"strings"

	codectypes "github.com/cosmos/cosmos-sdk/codec/types"
	sdk "github.com/cosmos/cosmos-sdk/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	txtypes "github.com/cosmos/cosmos-sdk/types/tx"
	"github.com/cosmos/gogoproto/proto"
	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/wowbridge/wowbridge/internal/chain/numbers"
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

// fieldWalk checks the strings and bytes of an encoded message, and of those nested or packed in it. It skips a
// message of an unknown type, which the SDK refuses.
type fieldWalk struct {
	// harmless is the size of the longest message that needs no check.
	harmless int
	check    func(field protoreflect.FieldDescriptor, value []byte) error
}

var boundedSizes = fieldWalk{harmless: maxNumberBytes, check: checkLength}

// boundedDecoder refuses a transaction that would be slow to decode, and passes any other to the SDK's decoder.
func boundedDecoder(sdkDecoder sdk.TxDecoder) sdk.TxDecoder {
	return func(encoded []byte) (sdk.Tx, error) {
		if err := boundedSizes.tx(encoded); err != nil {
			return nil, sdkerrors.ErrTxDecode.Wrap(err.Error())
		}
		return sdkDecoder(encoded)
	}
}

func (w fieldWalk) tx(encoded []byte) error {
	var tx txtypes.TxRaw
	if err := tx.Unmarshal(encoded); err != nil {
		return err
	}
	if err := w.message("cosmos.tx.v1beta1.TxBody", tx.BodyBytes, 0); err != nil {
		return err
	}
	return w.message("cosmos.tx.v1beta1.AuthInfo", tx.AuthInfoBytes, 0)
}

func (w fieldWalk) message(name protoreflect.FullName, encoded []byte, depth int) error {
	switch {
	case len(encoded) <= w.harmless:
		return nil
	case depth > maxNesting:
		return fmt.Errorf("messages are nested more than %d deep", maxNesting)
	case name == anyName:
		var packed codectypes.Any
		if err := packed.Unmarshal(encoded); err != nil {
			return err
		}
		return w.message(protoreflect.FullName(strings.TrimPrefix(packed.TypeUrl, "/")), packed.Value, depth+1)
	}
	found, _ := proto.HybridResolver.FindDescriptorByName(name)
	message, known := found.(protoreflect.MessageDescriptor)
	if !known {
		return nil
	}
	var seen []protowire.Number
	return numbers.EachDelimited(encoded, func(number protowire.Number, value []byte) error {
		field := message.Fields().ByNumber(number)
		switch {
		case field == nil:
			return nil
		case field.Message() == nil:
			return w.check(field, value)
		case field.Cardinality() == protoreflect.Repeated:
		case slices.Contains(seen, number):
			// Protobuf merges the two values, so an Any could be checked as one type and decoded as another.
			return fmt.Errorf("%s is given twice", field.FullName())
		default:
			seen = append(seen, number)
		}
		return w.message(field.Message().FullName(), value, depth+1)
	})
}

func checkLength(field protoreflect.FieldDescriptor, value []byte) error {
	switch length := len(value); {
	case length > maxNumberBytes && numbers.IsMathType(field):
		return fmt.Errorf("%s has %d digits, and the limit is %d", field.FullName(), length, maxNumberBytes)
	case length > maxTextBytes && field.Kind() == protoreflect.StringKind && field.FullName() != memoField:
		return fmt.Errorf("%s has %d bytes, and the limit is %d", field.FullName(), length, maxTextBytes)
	}
	return nil
}
