package web

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/cosmos/cosmos-sdk/crypto/keys/secp256k1"
	sdk "github.com/cosmos/cosmos-sdk/types"
	txtypes "github.com/cosmos/cosmos-sdk/types/tx"
	"github.com/cosmos/cosmos-sdk/types/tx/signing"

	"github.com/wowbridge/wowbridge/internal/client/guide"
	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// sendTimeout is how long a visitor waits for a transaction's block.
const sendTimeout = time.Minute

// draftRequest holds one of the two forms.
type draftRequest struct {
	PublicKey []byte `json:"public_key"`
	// Amino is for a hardware wallet.
	Amino    bool          `json:"amino"`
	Register *crossingForm `json:"register"`
	Burn     *burnForm     `json:"burn"`
}

func (s *site) draft(ctx context.Context, request draftRequest) (any, error) {
	if len(request.PublicKey) != secp256k1.PubKeySize {
		return nil, refuse("public_key: it is not a compressed secp256k1 key")
	}
	key := &secp256k1.PubKey{Key: request.PublicKey}
	account := sdk.AccAddress(key.Address()).String()
	var msg sdk.Msg
	var err error
	switch {
	case (request.Register == nil) == (request.Burn == nil):
		err = refuse("give exactly one of register and burn")
	case request.Register != nil:
		msg, err = s.readRegistration(ctx, *request.Register, account)
	default:
		msg, _, err = s.readBurn(ctx, *request.Burn, account)
	}
	if err != nil {
		return nil, err
	}
	mode := signing.SignMode_SIGN_MODE_DIRECT
	if request.Amino {
		mode = signing.SignMode_SIGN_MODE_LEGACY_AMINO_JSON
	}
	return s.chain.Draft(ctx, key, mode, s.PriceCap, msg)
}

// readRegistration returns the message that reserves the form's open bridge, or a new one from its pool.
func (s *site) readRegistration(ctx context.Context, form crossingForm, account string) (sdk.Msg, error) {
	read := s.readOpenBridge
	if form.Pool != "" {
		read = s.readReviewed
	}
	request, p, err := read(ctx, form, account)
	if err != nil {
		return nil, err
	}
	offer, err := s.confirmOffer(ctx, p, request)
	if err != nil {
		return nil, err
	}
	return offer.Message(), p.CheckDeposit(ctx, offer, account, "your account")
}

// readOpenBridge needs no reviewed terms, since those of a bridge never change.
func (s *site) readOpenBridge(ctx context.Context, form crossingForm, account string) (guide.Request, guide.PegInfo, error) {
	res, p, err := s.readBridge(ctx, form.Bridge)
	if err != nil {
		return guide.Request{}, p, err
	}
	if res.Bridge.Status != types.BridgeOpen {
		return guide.Request{}, p, refuse("bridge %d is no longer open: review the terms of another", res.Bridge.Id)
	}
	request, err := form.request(p, account)
	return request, p, err
}

// signedDraft is a draft as a wallet signed it, perhaps with another fee or note.
type signedDraft struct {
	BodyBytes     []byte `json:"body_bytes"`
	AuthInfoBytes []byte `json:"auth_info_bytes"`
	Signature     []byte `json:"signature"`
	// Amino holds the fee and the note if the wallet signed JSON, since they are then not in the bytes.
	Amino *signedFee `json:"amino,omitempty"`
}

type signedFee struct {
	Fee  sdk.Coins `json:"fee"`
	Gas  uint64    `json:"gas,string"`
	Memo string    `json:"memo"`
}

type receipt struct {
	Hash string `json:"hash"`
	// Bridge is the one that a pool opened.
	Bridge      uint64   `json:"bridge,string,omitempty"`
	Withdrawals []string `json:"withdrawals,omitempty"`
}

func (s *site) send(ctx context.Context, signed signedDraft) (any, error) {
	tx, timeoutHeight, err := signed.encode()
	if err != nil {
		return nil, refuse("the transaction: %s", err.Error())
	}
	ctx, cancel := context.WithTimeout(ctx, sendTimeout)
	defer cancel()
	result, err := s.chain.Deliver(ctx, tx, timeoutHeight)
	if err != nil {
		return nil, err
	}
	done := receipt{Hash: result.Hash}
	if reserved, err := host.Response[*types.MsgReserveResponse](result); err == nil {
		done.Bridge = reserved.BridgeId
	}
	if burn, err := host.Response[*types.MsgBurnResponse](result); err == nil {
		for _, w := range burn.Withdrawals {
			done.Withdrawals = append(done.Withdrawals, w.Id)
		}
	}
	return done, nil
}

// encode refuses any transaction that the page would not make, so that this server cannot be used to send
// others to a private node.
func (d signedDraft) encode() (tx []byte, timeoutHeight uint64, err error) {
	var body txtypes.TxBody
	var auth txtypes.AuthInfo
	if err := cmp.Or(body.Unmarshal(d.BodyBytes), auth.Unmarshal(d.AuthInfoBytes)); err != nil {
		return nil, 0, err
	}
	allowed := []string{sdk.MsgTypeURL(&types.MsgRegister{}), sdk.MsgTypeURL(&types.MsgReserve{}), sdk.MsgTypeURL(&types.MsgBurn{})}
	switch {
	case len(body.Messages) != 1 || !slices.Contains(allowed, body.Messages[0].TypeUrl):
		return nil, 0, errors.New("it must hold one MsgRegister, MsgReserve or MsgBurn")
	case body.TimeoutHeight == 0 || int64(body.TimeoutHeight) < 0:
		return nil, 0, errors.New("it must have a timeout height")
	}
	raw := txtypes.TxRaw{BodyBytes: d.BodyBytes, AuthInfoBytes: d.AuthInfoBytes, Signatures: [][]byte{d.Signature}}
	if d.Amino != nil {
		body.Memo, auth.Fee = d.Amino.Memo, &txtypes.Fee{Amount: d.Amino.Fee, GasLimit: d.Amino.Gas}
		var bodyErr, authErr error
		raw.BodyBytes, bodyErr = body.Marshal()
		raw.AuthInfoBytes, authErr = auth.Marshal()
		if err := cmp.Or(bodyErr, authErr); err != nil {
			return nil, 0, err
		}
	}
	tx, err = raw.Marshal()
	return tx, body.TimeoutHeight, err
}
