package host

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"strconv"

	"github.com/cosmos/cosmos-sdk/client"
	clienttx "github.com/cosmos/cosmos-sdk/client/tx"
	"github.com/cosmos/cosmos-sdk/crypto/keys/multisig"
	"github.com/cosmos/cosmos-sdk/crypto/keys/secp256k1"
	cryptotypes "github.com/cosmos/cosmos-sdk/crypto/types"
	sdk "github.com/cosmos/cosmos-sdk/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	"github.com/cosmos/cosmos-sdk/types/tx/signing"
	authtypes "github.com/cosmos/cosmos-sdk/x/auth/types"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

const signatureBytes = 64

// account returns an account as the last block left it.
func (c *Client) account(ctx context.Context, address sdk.AccAddress) (*authtypes.BaseAccount, error) {
	res, err := c.Auth.AccountInfo(ctx, &authtypes.QueryAccountInfoRequest{Address: address.String()})
	if status.Code(err) == codes.NotFound {
		return nil, refusal{fmt.Sprintf("account %s is not on the chain: send it some coins first", address), []error{sdkerrors.ErrUnknownAddress}}
	}
	if err == nil && res.Info == nil {
		err = errors.New("the answer is empty")
	}
	if err == nil {
		err = res.Info.UnpackInterfaces(c.context.InterfaceRegistry)
	}
	if err != nil {
		return nil, fmt.Errorf("read account %s: %w", address, err)
	}
	return res.Info, nil
}

var expectedSequencePattern = regexp.MustCompile(`account sequence mismatch, expected (\d+)`)

// simulate runs the messages on the node, as signed by own, the sender's account. It fails while the node's
// mempool holds another transaction of the key, unless it is for a preview.
func (s *Sender) simulate(ctx context.Context, factory clienttx.Factory, own *authtypes.BaseAccount, msgs []sdk.Msg, preview bool) (sdk.SimulationResponse, error) {
	builder, err := factory.BuildUnsignedTx(msgs...)
	if err != nil {
		return sdk.SimulationResponse{}, err
	}
	signers, err := builder.GetTx().GetSigners()
	if err != nil || len(signers) == 0 {
		signers = [][]byte{s.address} // the node says what is wrong with the messages
	}
	signatures := make([]signing.SignatureV2, len(signers))
	for i, signer := range signers {
		account, key := own, s.key
		if !s.address.Equals(sdk.AccAddress(signer)) {
			if account, err = s.client.account(ctx, signer); err != nil {
				return sdk.SimulationResponse{}, err
			}
			key = nil
		}
		signatures[i] = standInSignature(account, key, factory.SignMode())
	}
	for try := 1; ; try++ {
		simulation, err := s.client.simulateTx(ctx, builder, signatures)
		if !preview || try == routineAttempts || !errors.Is(err, sdkerrors.ErrWrongSequence) {
			return simulation, err
		}
		if match := expectedSequencePattern.FindStringSubmatch(err.Error()); match != nil {
			signatures[0].Sequence, _ = strconv.ParseUint(match[1], 10, 64) // the node refuses a wrong one again
		}
	}
}

// standInSignature returns a signature that costs at least the gas of the account's real one. key may be nil. The
// SDK's own stand-in for a multisig key is one that the chain refuses.
func standInSignature(account *authtypes.BaseAccount, key cryptotypes.PubKey, mode signing.SignMode) signing.SignatureV2 {
	if key == nil {
		key = account.GetPubKey()
	}
	if key == nil {
		// An account that has never signed does not show its key, which may be the largest multisig.
		members := make([]cryptotypes.PubKey, authtypes.DefaultTxSigLimit)
		for i := range members {
			members[i] = &secp256k1.PubKey{Key: make([]byte, secp256k1.PubKeySize)}
		}
		key = multisig.NewLegacyAminoPubKey(len(members), members)
	}
	signature := signing.SignatureV2{PubKey: key, Sequence: account.Sequence, Data: &signing.SingleSignatureData{SignMode: mode}}
	if _, isMultisig := key.(*multisig.LegacyAminoPubKey); isMultisig {
		signature.Data = signedByAll(key)
	}
	return signature
}

// signedByAll has the size of a signature by every member of a key, since more than the threshold may sign.
func signedByAll(key cryptotypes.PubKey) signing.SignatureData {
	group, isMultisig := key.(*multisig.LegacyAminoPubKey)
	if !isMultisig {
		return &signing.SingleSignatureData{SignMode: signing.SignMode_SIGN_MODE_LEGACY_AMINO_JSON, Signature: make([]byte, signatureBytes)}
	}
	members := group.GetPubKeys()
	data := &signing.MultiSignatureData{BitArray: cryptotypes.NewCompactBitArray(len(members))}
	for i, member := range members {
		data.BitArray.SetIndex(i, true)
		data.Signatures = append(data.Signatures, signedByAll(member))
	}
	return data
}

// simulateTx asks the app directly, because the transaction service drops the code of an error.
func (c *Client) simulateTx(ctx context.Context, builder client.TxBuilder, signatures []signing.SignatureV2) (simulation sdk.SimulationResponse, _ error) {
	node, err := c.context.GetNode()
	if err != nil {
		return simulation, err
	}
	if err := builder.SetSignatures(signatures...); err != nil {
		return simulation, err
	}
	tx, err := c.context.TxConfig.TxEncoder()(builder.GetTx())
	if err != nil {
		return simulation, err
	}
	res, err := node.ABCIQuery(ctx, "/app/simulate", tx)
	if err != nil {
		return simulation, fmt.Errorf("simulate the transaction: %w", err)
	}
	if res.Response.IsErr() {
		return simulation, newRefusal(res.Response.Codespace, res.Response.Code, res.Response.Log)
	}
	if err := c.context.Codec.UnmarshalJSON(res.Response.Value, &simulation); err != nil {
		return simulation, fmt.Errorf("decode the simulation: %w", err)
	}
	return simulation, nil
}
