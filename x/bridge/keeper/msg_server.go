package keeper

import (
	"context"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// msgServer handles the module's messages. Most handlers are in the file of the state that they change.
type msgServer struct{ *Keeper }

// NewMsgServer returns the module's transaction service.
func NewMsgServer(k *Keeper) types.MsgServer { return msgServer{k} }

func (k msgServer) UpdateParams(ctx context.Context, msg *types.MsgUpdateParams) (*types.MsgUpdateParamsResponse, error) {
	if err := modkit.SetParams(ctx, k.params, msg.Params, msg.Authority, k.authority); err != nil {
		return nil, err
	}
	return &types.MsgUpdateParamsResponse{}, modkit.Emit(ctx, &types.EventParamsUpdated{Params: msg.Params})
}
