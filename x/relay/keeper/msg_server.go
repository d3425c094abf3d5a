package keeper

import (
	"context"

	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/x/relay/types"
)

// msgServer handles the module's messages. Most handlers are in the file of the state that they change.
type msgServer struct{ *Keeper }

// NewMsgServer returns the module's transaction service.
func NewMsgServer(k *Keeper) types.MsgServer { return msgServer{k} }

func (k msgServer) CreateRelay(ctx context.Context, msg *types.MsgCreateRelay) (*types.MsgCreateRelayResponse, error) {
	creator, err := modkit.ParseAccount("creator", msg.Creator)
	if err != nil {
		return nil, err
	}
	relay := types.Relay{Network: msg.Network, Creator: creator.String(), Checkpoint: msg.Checkpoint, Params: msg.Params}
	if err := relay.Validate(); err != nil {
		return nil, err
	}
	checkpoint, err := types.ParseState("checkpoint", relay.Checkpoint)
	if err != nil {
		return nil, err
	}
	if err := checkLatestTime(ctx, "the checkpoint's time", int64(max(checkpoint.Time(), checkpoint.MedianTime()))); err != nil {
		return nil, err
	}

	params, err := k.params.Get(ctx)
	if err != nil {
		return nil, err
	}
	if err := k.vault.CollectFee(ctx, creator, params.CreationFee); err != nil {
		return nil, err
	}
	if relay.Id, err = modkit.NextNumber(ctx, k.relayCount); err != nil {
		return nil, err
	}
	if err := k.relays.Set(ctx, relay.Id, relay); err != nil {
		return nil, err
	}
	return &types.MsgCreateRelayResponse{RelayId: relay.Id}, modkit.Emit(ctx, &types.EventRelayCreated{
		RelayId: relay.Id, Network: relay.Network, Creator: relay.Creator,
		CheckpointHeight: checkpoint.Height, CheckpointHash: checkpoint.Hash.String(),
	})
}

func (k msgServer) UpdateParams(ctx context.Context, msg *types.MsgUpdateParams) (*types.MsgUpdateParamsResponse, error) {
	if err := modkit.SetParams(ctx, k.params, msg.Params, msg.Authority, k.authority); err != nil {
		return nil, err
	}
	return &types.MsgUpdateParamsResponse{}, modkit.Emit(ctx, &types.EventParamsUpdated{Params: msg.Params})
}

// checkLatestTime refuses a source time that an honest node would not yet accept.
func checkLatestTime(ctx context.Context, what string, unix int64) error {
	if limit := types.LatestTimeAt(sdk.UnwrapSDKContext(ctx).BlockTime()); unix > limit {
		return types.ErrFutureTime.Wrapf("%s is %d, and 2 hours past the host's time is %d", what, unix, limit)
	}
	return nil
}
