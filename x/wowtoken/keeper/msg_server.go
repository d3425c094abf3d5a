package keeper

import (
	"context"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/x/wowtoken/types"
)

// msgServer handles the module's messages. It refuses module accounts, whose coins only their own modules may
// move. Such a module calls the keeper instead.
type msgServer struct{ k *Keeper }

// NewMsgServer returns the module's transaction service.
func NewMsgServer(k *Keeper) types.MsgServer { return msgServer{k} }

func (s msgServer) CreateOffer(ctx context.Context, msg *types.MsgCreateOffer) (*types.MsgCreateOfferResponse, error) {
	owner, err := s.k.vault.Payee("owner", msg.Owner)
	if err != nil {
		return nil, err
	}
	id, err := s.k.CreateOffer(ctx, owner, msg.Give, msg.Want)
	return &types.MsgCreateOfferResponse{OfferId: id}, err
}

func (s msgServer) FillOffer(ctx context.Context, msg *types.MsgFillOffer) (*types.MsgFillOfferResponse, error) {
	filler, err := s.k.vault.Payee("filler", msg.Filler)
	if err != nil {
		return nil, err
	}
	paid, err := s.k.FillOffer(ctx, filler, msg.OfferId, msg.Take, msg.MaxPay)
	return &types.MsgFillOfferResponse{Paid: paid}, err
}

func (s msgServer) CancelOffer(ctx context.Context, msg *types.MsgCancelOffer) (*types.MsgCancelOfferResponse, error) {
	owner, err := modkit.ParseAccount("owner", msg.Owner)
	if err != nil {
		return nil, err
	}
	returned, err := s.k.CancelOffer(ctx, owner, msg.OfferId)
	return &types.MsgCancelOfferResponse{Returned: returned}, err
}
