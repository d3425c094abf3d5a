package app

import (
	"bytes"
	"errors"
	"fmt"
	"strings"

	sdk "github.com/cosmos/cosmos-sdk/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	txtypes "github.com/cosmos/cosmos-sdk/types/tx"
	"github.com/cosmos/cosmos-sdk/types/tx/signing"
	authsigning "github.com/cosmos/cosmos-sdk/x/auth/signing"
	authtx "github.com/cosmos/cosmos-sdk/x/auth/tx"
	"github.com/cosmos/gogoproto/proto"
	protov2 "google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protopath"
	"google.golang.org/protobuf/reflect/protorange"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/reflect/protoregistry"
	"google.golang.org/protobuf/types/dynamicpb"
)

// Encoders differ in which empty fields they write, so some padding is allowed: paddingAllowance bytes, and one
// more for every bytesPerPaddingByte bytes of the transaction.
const paddingAllowance, bytesPerPaddingByte = 256, 16

// checkEncoding refuses a transaction whose unsigned bytes were changed. Without it, anyone could give a
// transaction another hash, or pad it until it runs out of gas. The check is not in the decoder, because the
// decoder must also read old blocks.
func checkEncoding(encoded []byte, tx sdk.Tx) error {
	if err := checkUnsignedBytes(encoded, tx); err != nil {
		return sdkerrors.ErrTxDecode.Wrap(err.Error())
	}
	return checkNumbers(encoded)
}

func checkUnsignedBytes(encoded []byte, tx sdk.Tx) error {
	var raw txtypes.TxRaw
	if err := raw.Unmarshal(encoded); err != nil {
		return err
	}
	if canonical, err := raw.Marshal(); err != nil || !bytes.Equal(canonical, encoded) {
		return errors.New("TxRaw is not in its canonical encoding")
	}
	signatures, err := tx.(authsigning.SigVerifiableTx).GetSignaturesV2()
	if err != nil {
		return err
	}
	direct := false
	for i, signature := range signatures {
		if _, canonical := authtx.SignatureDataToModeInfoAndSig(signature.Data); !bytes.Equal(canonical, raw.Signatures[i]) || hasExtraSignatures(signature.Data) {
			return fmt.Errorf("signature %d is not in its canonical encoding", i)
		}
		single, isSingle := signature.Data.(*signing.SingleSignatureData)
		direct = direct || isSingle && single.SignMode == signing.SignMode_SIGN_MODE_DIRECT
	}
	if direct {
		return nil
	}
	return checkPadding(raw)
}

// hasExtraSignatures reports whether a multisig holds more signatures than signers. The SDK ignores the extra
// ones.
func hasExtraSignatures(data signing.SignatureData) bool {
	multi, isMulti := data.(*signing.MultiSignatureData)
	if !isMulti {
		return false
	}
	for _, inner := range multi.Signatures {
		if hasExtraSignatures(inner) {
			return true
		}
	}
	return len(multi.Signatures) != multi.BitArray.NumTrueBitsBefore(multi.BitArray.Count())
}

// checkPadding limits the bytes that no signature covers. It is needed for Amino JSON, which signs a
// transaction's content but neither its encoding nor its tip.
func checkPadding(raw txtypes.TxRaw) error {
	var info txtypes.AuthInfo
	infoErr := info.Unmarshal(raw.AuthInfoBytes)
	inBody, bodyErr := padding("cosmos.tx.v1beta1.TxBody", raw.BodyBytes)
	inInfo, paddingErr := padding("cosmos.tx.v1beta1.AuthInfo", raw.AuthInfoBytes)
	if err := errors.Join(infoErr, bodyErr, paddingErr); err != nil {
		return err
	}
	extra := inBody + inInfo + info.Tip.Size()
	if limit := paddingAllowance + (raw.Size()-extra)/bytesPerPaddingByte; extra > limit {
		return fmt.Errorf("the transaction has %d bytes that no signature covers, and the limit is %d", extra, limit)
	}
	return nil
}

// padding returns how many bytes longer a message is than its shortest encoding, counting the messages that are
// packed inside it.
func padding(name protoreflect.FullName, encoded []byte) (int, error) {
	found, _ := proto.HybridResolver.FindDescriptorByName(name)
	descriptor, known := found.(protoreflect.MessageDescriptor)
	if !known {
		return 0, nil // the decoder has refused it
	}
	message := dynamicpb.NewMessage(descriptor)
	if err := protov2.Unmarshal(encoded, message); err != nil {
		return 0, err
	}
	extra := len(encoded) - protov2.Size(message)
	// With no types to resolve, the walk leaves each Any packed.
	err := protorange.Options{Stable: true, Resolver: new(protoregistry.Types)}.Range(message, func(path protopath.Values) error {
		packed, isMessage := path.Index(-1).Value.Interface().(protoreflect.Message)
		if !isMessage || packed.Descriptor().FullName() != anyName || packed.Descriptor().IsPlaceholder() {
			return nil
		}
		fields := packed.Descriptor().Fields()
		url, value := packed.Get(fields.ByName("type_url")).String(), packed.Get(fields.ByName("value")).Bytes()
		inner, err := padding(protoreflect.FullName(strings.TrimPrefix(url, "/")), value)
		extra += inner
		return err
	}, nil)
	return extra, err
}
