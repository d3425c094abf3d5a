package app_test

import (
	"slices"
	"strings"
	"testing"

	abci "github.com/cometbft/cometbft/abci/types"
	codectypes "github.com/cosmos/cosmos-sdk/codec/types"
	"github.com/cosmos/cosmos-sdk/crypto/keys/multisig"
	cryptotypes "github.com/cosmos/cosmos-sdk/crypto/types"
	multisigtypes "github.com/cosmos/cosmos-sdk/crypto/types/multisig"
	sdk "github.com/cosmos/cosmos-sdk/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	txtypes "github.com/cosmos/cosmos-sdk/types/tx"
	"github.com/cosmos/cosmos-sdk/types/tx/signing"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	"github.com/stretchr/testify/require"
	"google.golang.org/protobuf/encoding/protowire"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/testutil/testapp"
)

// Each copy has valid signatures. It must cost the signer nothing, and leave the original its sequence.
func TestNobodyCanPadASignedTransaction(t *testing.T) {
	const amino = signing.SignMode_SIGN_MODE_LEGACY_AMINO_JSON
	chain, cdc := testapp.New(t), app.DefaultEncoding().Codec
	signer, junk := chain.Accounts[0], strings.Repeat("x", 1000)
	overwritten := func(field protowire.Number, encoded []byte) []byte {
		return slices.Concat(protowire.AppendString(protowire.AppendTag(nil, field, protowire.BytesType), junk), encoded)
	}
	edited := func(edit func(*txtypes.Tx)) func([]byte) []byte {
		return func(encoded []byte) []byte {
			var tx txtypes.Tx
			require.NoError(t, tx.Unmarshal(encoded))
			edit(&tx)
			return cdc.MustMarshal(&tx)
		}
	}
	single := func(mode signing.SignMode) func() []byte {
		return func() []byte {
			return chain.Encode(testapp.Tx{Signer: signer, SignMode: mode, Msgs: []sdk.Msg{banktypes.NewMsgSend(signer.Address, signer.Address, testapp.Stake(1))}})
		}
	}
	key := multisig.NewLegacyAminoPubKey(1, []cryptotypes.PubKey{signer.Key.PubKey(), testapp.NewAccount("absent").Key.PubKey()})
	shared := testapp.Account{Key: signer.Key, Address: sdk.AccAddress(key.Address())}
	chain.MustDeliver(signer, banktypes.NewMsgSend(signer.Address, shared.Address, testapp.Stake(10)))
	oneOfTwo := func() []byte {
		return edited(func(tx *txtypes.Tx) {
			info, signed := tx.AuthInfo.SignerInfos[0], multisigtypes.NewMultisig(2).BitArray
			signed.SetIndex(0, true)
			info.PublicKey = codectypes.UnsafePackAny(key)
			info.ModeInfo = &txtypes.ModeInfo{Sum: &txtypes.ModeInfo_Multi_{Multi: &txtypes.ModeInfo_Multi{Bitarray: signed, ModeInfos: []*txtypes.ModeInfo{info.ModeInfo}}}}
			tx.Signatures = [][]byte{cdc.MustMarshal(&cryptotypes.MultiSignature{Signatures: tx.Signatures})}
		})(chain.Encode(testapp.Tx{Signer: shared, SignMode: amino, Msgs: []sdk.Msg{banktypes.NewMsgSend(shared.Address, signer.Address, testapp.Stake(1))}}))
	}

	for name, c := range map[string]struct {
		sign    func() []byte
		pad     func([]byte) []byte
		refusal string
	}{
		"a second body": {single(signing.SignMode_SIGN_MODE_DIRECT), func(tx []byte) []byte { return overwritten(1, tx) }, "TxRaw is not"},
		"a message's field twice": {single(amino), edited(func(tx *txtypes.Tx) {
			tx.Body.Messages[0].Value = overwritten(1, tx.Body.Messages[0].Value)
		}), "no signature covers"},
		"a tip": {single(amino), edited(func(tx *txtypes.Tx) {
			tx.AuthInfo.Tip = &txtypes.Tip{Tipper: junk} //nolint:staticcheck // it is still decoded
		}), "no signature covers"},
		"a surplus signature": {oneOfTwo, edited(func(tx *txtypes.Tx) {
			multi := tx.AuthInfo.SignerInfos[0].ModeInfo.GetMulti()
			multi.ModeInfos = append(multi.ModeInfos, multi.ModeInfos[0])
			tx.Signatures[0] = append(tx.Signatures[0], overwritten(1, nil)...)
		}), "signature 0 is not"},
		"a long length in a multisig": {oneOfTwo, edited(func(tx *txtypes.Tx) {
			tx.Signatures[0] = slices.Concat([]byte{0x0a, 0xc0, 0}, tx.Signatures[0][2:])
		}), "signature 0 is not"},
	} {
		original := c.sign()
		checked, err := chain.App.CheckTx(&abci.RequestCheckTx{Tx: c.pad(original)})
		require.NoError(t, err)
		require.Contains(t, checked.Log, c.refusal, name)
		require.Equal(t, sdkerrors.ErrTxDecode.ABCICode(), chain.Commit([][]byte{c.pad(original)}).TxResults[0].Code, name)
		ran := chain.Commit([][]byte{original}).TxResults[0]
		require.Zero(t, ran.Code, "%s: %s", name, ran.Log)
	}
}
