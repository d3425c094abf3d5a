package host

import (
	"context"
	"errors"
	"fmt"

	"cosmossdk.io/math"
	cmttypes "github.com/cometbft/cometbft/types"
	clienttx "github.com/cosmos/cosmos-sdk/client/tx"
	cryptotypes "github.com/cosmos/cosmos-sdk/crypto/types"
	sdk "github.com/cosmos/cosmos-sdk/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	txtypes "github.com/cosmos/cosmos-sdk/types/tx"
	"github.com/cosmos/cosmos-sdk/types/tx/signing"
	authsigning "github.com/cosmos/cosmos-sdk/x/auth/signing"

	"github.com/wowbridge/wowbridge/internal/chain/chainspec"
)

// draftLifetime is the number of blocks that a person has in which to sign a draft.
const draftLifetime = 600

// Draft is a transaction that waits for the signature of a key that is held elsewhere.
type Draft struct {
	ChainID       string `json:"chain_id"`
	AccountNumber uint64 `json:"account_number,string"`
	BodyBytes     []byte `json:"body_bytes"`
	AuthInfoBytes []byte `json:"auth_info_bytes"`
	// SignBytes are what the key must sign in the draft's mode.
	SignBytes []byte `json:"sign_bytes"`
	// Fee is in ustake.
	Fee math.Int `json:"fee"`
}

// Draft simulates a message, sets its gas and fee, and returns it unsigned. It fails as Send would if the chain
// refuses the message. The fee follows the node's gas price.
func (c *Client) Draft(ctx context.Context, key cryptotypes.PubKey, mode signing.SignMode, limit PriceCap, msg sdk.Msg) (Draft, error) {
	chainID, err := c.ChainID(ctx)
	if err != nil {
		return Draft{}, err
	}
	height, err := c.Height(ctx)
	if err != nil {
		return Draft{}, err
	}
	config := c.context.TxConfig
	signer := c.Previewer(clienttx.Factory{}.
		WithTxConfig(config).
		WithChainID(chainID).
		WithSignMode(mode).
		WithTimeoutHeight(uint64(height+draftLifetime)), sdk.AccAddress(key.Address()))
	signer.key = key
	signer.PayNodePrice(limit)
	builder, err := signer.build(ctx, &bid{}, []sdk.Msg{msg})
	if err != nil {
		return Draft{}, err
	}
	factory := builder.factory
	unsigned := signing.SignatureV2{PubKey: key, Data: &signing.SingleSignatureData{SignMode: mode}, Sequence: factory.Sequence()}
	if err := builder.SetSignatures(unsigned); err != nil {
		return Draft{}, err
	}
	signBytes, err := authsigning.GetSignBytesAdapter(ctx, config.SignModeHandler(), mode, authsigning.SignerData{
		Address: signer.Address(), ChainID: chainID, AccountNumber: factory.AccountNumber(), Sequence: factory.Sequence(), PubKey: key,
	}, builder.GetTx())
	if err != nil {
		return Draft{}, err
	}
	var raw txtypes.TxRaw
	encoded, err := config.TxEncoder()(builder.GetTx())
	if err == nil {
		err = raw.Unmarshal(encoded)
	}
	return Draft{chainID, factory.AccountNumber(), raw.BodyBytes, raw.AuthInfoBytes, signBytes, builder.GetTx().GetFee().AmountOf(chainspec.NativeDenom)}, err
}

// Deliver sends a transaction that was signed elsewhere, and ends as [Sender.Send] does. The timeout
// height must be the transaction's own.
func (c *Client) Deliver(ctx context.Context, tx []byte, timeoutHeight uint64) (Result, error) {
	height, err := c.Height(ctx)
	if err != nil {
		return Result{}, err
	}
	result, err := c.deliver(ctx, tx, nil, height, timeoutHeight)
	if result.Height != 0 || errors.Is(err, ErrOutcomeUnknown) {
		return result, err
	}
	// The signer may be sending it again, after a reply was lost.
	hash := cmttypes.Tx(tx).Hash()
	switch {
	case errors.Is(err, sdkerrors.ErrTxInMempoolCache):
		height, outcome, err := c.Await(ctx, hash)
		if err != nil {
			return Result{}, unknownOutcome(hash, err)
		}
		return c.newResult(fmt.Sprintf("%X", hash), height, outcome)
	case errors.Is(err, sdkerrors.ErrWrongSequence):
		if found, err := lookUp(ctx, c.context.Client, hash); err == nil {
			return c.newResult(fmt.Sprintf("%X", hash), found.Height, &found.TxResult)
		}
	}
	return result, err
}
