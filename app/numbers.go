package app

import (
	"fmt"
	"maps"
	"slices"

	"github.com/cosmos/cosmos-sdk/codec"
	codectypes "github.com/cosmos/cosmos-sdk/codec/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	"github.com/cosmos/cosmos-sdk/types/module"
	txtypes "github.com/cosmos/cosmos-sdk/types/tx"
	"github.com/cosmos/cosmos-sdk/x/auth/migrations/legacytx"
	"github.com/cosmos/gogoproto/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/wowbridge/wowbridge/internal/chain/numbers"
)

// plainNumbers refuses an amount that is not in plain decimal on the wire, where it is text too. A wallet would
// show its signer "0200", and the chain would move 128. A minus sign is left for the modules to refuse.
var plainNumbers = fieldWalk{check: func(field protoreflect.FieldDescriptor, value []byte) error {
	if len(value) == 0 || !numbers.IsMathType(field) {
		return nil
	}
	return numbers.CheckSigned(string(field.FullName()), string(value))
}}

// checkNumbers applies plainNumbers to a transaction. It is not in the decoder, which must also read old blocks.
func checkNumbers(encoded []byte) error {
	if err := plainNumbers.tx(encoded); err != nil {
		return sdkerrors.ErrTxDecode.Wrap(err.Error())
	}
	return nil
}

// checkAminoNumbers checks an encoded request to turn a transaction's Amino JSON into bytes.
func checkAminoNumbers(encoded []byte) (err error) {
	defer func() {
		if cause := recover(); cause != nil { // Amino panics on some input, and the SDK's guard is not in place yet
			err = fmt.Errorf("amino_json: %v", cause)
		}
	}()
	var request txtypes.TxEncodeAminoRequest
	var tx legacytx.StdTx
	amino := DefaultEncoding().Amino
	if request.Unmarshal(encoded) != nil || amino.UnmarshalJSON([]byte(request.AminoJson), &tx) != nil {
		return nil //nolint:nilerr // the SDK reports it
	}
	rewritten, err := amino.MarshalJSON(tx)
	if err != nil {
		return err
	}
	return numbers.CheckRewritten([]byte(request.AminoJson), rewritten)
}

// strictCodec refuses JSON with a number that is not in plain decimal.
type strictCodec struct{ *codec.ProtoCodec }

func newStrictCodec(registry codectypes.InterfaceRegistry) strictCodec {
	return strictCodec{codec.NewProtoCodec(registry)}
}

// UnmarshalJSON implements codec.JSONCodec.
func (c strictCodec) UnmarshalJSON(document []byte, message proto.Message) error { //nolint:govet // the SDK chose the name
	if err := numbers.CheckJSON(protoreflect.FullName(proto.MessageName(message)), document); err != nil {
		return err
	}
	return c.ProtoCodec.UnmarshalJSON(document, message)
}

// UnmarshalInterfaceJSON implements codec.JSONCodec.
func (c strictCodec) UnmarshalInterfaceJSON(document []byte, target any) error {
	if err := numbers.CheckJSON(anyName, document); err != nil {
		return err
	}
	return c.ProtoCodec.UnmarshalInterfaceJSON(document, target)
}

// checkNumbers refuses a genesis with a number that is not in plain decimal.
func (state GenesisState) checkNumbers() error {
	modules := ModuleBasics()
	for _, name := range slices.Sorted(maps.Keys(state)) {
		if basic, hasGenesis := modules[name].(module.HasGenesisBasics); hasGenesis {
			recorder := &typeRecorder{JSONCodec: DefaultEncoding().Codec}
			basic.DefaultGenesis(recorder)
			if err := numbers.CheckJSON(recorder.message, state[name]); err != nil {
				return fmt.Errorf("the genesis of %s: %w", name, err)
			}
		}
	}
	return nil
}

// typeRecorder notes which message a module encodes as its default genesis. A module has no other way to say.
type typeRecorder struct {
	codec.JSONCodec
	message protoreflect.FullName
}

// MustMarshalJSON implements codec.JSONCodec.
func (r *typeRecorder) MustMarshalJSON(genesis proto.Message) []byte {
	r.message = protoreflect.FullName(proto.MessageName(genesis))
	return nil
}
