package bridge_test

import (
	"encoding/json"
	"strings"
	"testing"

	"cosmossdk.io/api/amino"
	msgv1 "cosmossdk.io/api/cosmos/msg/v1"
	"cosmossdk.io/x/tx/signing/aminojson"
	abci "github.com/cometbft/cometbft/abci/types"
	cosmosproto "github.com/cosmos/cosmos-proto"
	sdk "github.com/cosmos/cosmos-sdk/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	txtypes "github.com/cosmos/cosmos-sdk/types/tx"
	"github.com/cosmos/cosmos-sdk/types/tx/signing"
	gogoproto "github.com/cosmos/gogoproto/proto"
	"github.com/stretchr/testify/require"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/dynamicpb"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/testutil/testapp"
)

// fill gives every field a value that depends on n, and each account field the signer.
func fill(msg protoreflect.Message, signer string, n int) {
	fields := msg.Descriptor().Fields()
	for i := range fields.Len() {
		field := fields.Get(i)
		var value protoreflect.Value
		switch field.Kind() {
		case protoreflect.MessageKind:
			fill(msg.Mutable(field).Message(), signer, n)
			continue
		case protoreflect.StringKind:
			value = protoreflect.ValueOf("<a&b>")
			if scalar := proto.GetExtension(field.Options(), cosmosproto.E_Scalar); scalar == "cosmos.AddressString" {
				value = protoreflect.ValueOf(signer)
			} else if scalar == "cosmos.Int" {
				value = protoreflect.ValueOf(strings.Repeat("7", 30+n))
			}
		default:
			value = map[protoreflect.Kind]protoreflect.Value{
				protoreflect.BoolKind: protoreflect.ValueOf(true), protoreflect.BytesKind: protoreflect.ValueOf([]byte{0xff, byte(n)}),
				protoreflect.Int32Kind: protoreflect.ValueOf(int32(n)), protoreflect.Uint32Kind: protoreflect.ValueOf(uint32(n)),
				protoreflect.Int64Kind: protoreflect.ValueOf(int64(n)), protoreflect.Uint64Kind: protoreflect.ValueOf(uint64(n) << 60),
				protoreflect.EnumKind: protoreflect.ValueOfEnum(protoreflect.EnumNumber(n)),
			}[field.Kind()]
		}
		if field.IsList() {
			msg.Mutable(field).List().Append(value)
		} else {
			msg.Set(field, value)
		}
	}
}

// filled returns a message with every field set, as its Go type and as its descriptor has it.
func filled(t *testing.T, typeURL, signer string, n int) (sdk.Msg, proto.Message) {
	t.Helper()
	descriptor, err := gogoproto.HybridResolver.FindDescriptorByName(protoreflect.FullName(typeURL[1:]))
	require.NoError(t, err)
	dynamic := dynamicpb.NewMessage(descriptor.(protoreflect.MessageDescriptor))
	fill(dynamic, signer, n)
	raw, err := proto.Marshal(dynamic)
	require.NoError(t, err)
	msg, err := app.DefaultEncoding().Registry.Resolve(typeURL)
	require.NoError(t, err)
	require.NoError(t, gogoproto.Unmarshal(raw, msg))
	return msg, dynamic
}

func TestAnAminoSignatureCoversEachMessageOfEveryModule(t *testing.T) {
	t.Parallel()
	chain, encoding := testapp.New(t), app.DefaultEncoding()
	signer, ours := chain.Accounts[0], 0
	for _, typeURL := range encoding.Registry.ListImplementations(sdk.MsgInterfaceProtoName) {
		if !strings.HasPrefix(typeURL, "/wowbridge.") {
			continue
		}
		ours++
		msg, dynamic := filled(t, typeURL, signer.String(), 1)
		options := dynamic.ProtoReflect().Descriptor().Options()
		require.Len(t, proto.GetExtension(options, msgv1.E_Signer), 1, typeURL)
		name := proto.GetExtension(options, amino.E_Name).(string)
		require.True(t, name != "" && len(name) <= 39, "%s: a hardware wallet cannot show %q", typeURL, name)

		// The annotations and the legacy codec are two accounts of the same JSON.
		annotated, err := aminojson.NewEncoder(aminojson.EncoderOptions{FileResolver: gogoproto.HybridResolver}).Marshal(dynamic)
		require.NoError(t, err)
		require.JSONEq(t, string(encoding.Amino.MustMarshalJSON(msg)), string(annotated), typeURL)
		var shown struct{ Type string }
		require.NoError(t, json.Unmarshal(annotated, &shown))
		require.Equal(t, name, shown.Type)

		sign := func(msg sdk.Msg) (tx txtypes.TxRaw) {
			require.NoError(t, tx.Unmarshal(chain.Encode(testapp.Tx{Signer: signer, Msgs: []sdk.Msg{msg}, SignMode: signing.SignMode_SIGN_MODE_LEGACY_AMINO_JSON})))
			return tx
		}
		check := func(tx txtypes.TxRaw) *abci.ResponseCheckTx {
			res, err := chain.App.CheckTx(&abci.RequestCheckTx{Tx: encoding.Codec.MustMarshal(&tx)})
			require.NoError(t, err)
			return res
		}
		other, _ := filled(t, typeURL, signer.String(), 2)
		genuine, altered := sign(msg), sign(other)
		altered.Signatures = genuine.Signatures
		require.Equal(t, sdkerrors.ErrUnauthorized.ABCICode(), check(altered).Code, typeURL)
		accepted := check(genuine)
		require.Zero(t, accepted.Code, "%s: %s", typeURL, accepted.Log)
		chain.NextBlock(0)
	}
	require.GreaterOrEqual(t, ours, 34)
}
