package host

import (
	"context"

	clienttx "github.com/cosmos/cosmos-sdk/client/tx"
	cryptotypes "github.com/cosmos/cosmos-sdk/crypto/types"
	sdk "github.com/cosmos/cosmos-sdk/types"
	txtypes "github.com/cosmos/cosmos-sdk/types/tx"
	"github.com/cosmos/cosmos-sdk/types/tx/signing"
	authsigning "github.com/cosmos/cosmos-sdk/x/auth/signing"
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
}

// Draft simulates a message, sets its gas and fee, and returns it unsigned. It fails as Send would if the chain
// refuses the message.
func (c *Client) Draft(ctx context.Context, key cryptotypes.PubKey, mode signing.SignMode, msg sdk.Msg) (Draft, error) {
	chainID, err := c.ChainID(ctx)
	if err != nil {
		return Draft{}, err
	}
	height, err := c.Height(ctx)
	if err != nil {
		return Draft{}, err
	}
	config, signer := c.context.TxConfig, &Sender{client: c, address: sdk.AccAddress(key.Address())}
	factory, builder, err := signer.build(ctx, clienttx.Factory{}.
		WithTxConfig(config).
		WithChainID(chainID).
		WithSignMode(mode).
		WithTimeoutHeight(uint64(height+draftLifetime)).
		WithGasAdjustment(defaultGasAdjustment).
		WithGasPrices(c.GasPrice(ctx).String()), bid{}, []sdk.Msg{msg})
	if err != nil {
		return Draft{}, err
	}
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
	return Draft{chainID, factory.AccountNumber(), raw.BodyBytes, raw.AuthInfoBytes, signBytes}, err
}

// Deliver sends a transaction that was signed elsewhere, and ends as [Sender.Send] does. The timeout
// height must be the transaction's own.
func (c *Client) Deliver(ctx context.Context, tx []byte, timeoutHeight uint64) (Result, error) {
	height, err := c.Height(ctx)
	if err != nil {
		return Result{}, err
	}
	return (&Sender{client: c}).deliver(ctx, tx, height, timeoutHeight)
}
