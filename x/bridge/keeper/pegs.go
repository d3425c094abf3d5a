package keeper

import (
	"context"
	"errors"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/x/bridge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// peg is a stored peg with its network's rules.
type peg struct {
	types.Peg
	network *nakamoto.Network
}

func (k *Keeper) loadPeg(ctx context.Context, pegID uint64) (peg, error) {
	stored, err := modkit.Get(ctx, k.pegs, pegID, types.ErrPegNotFound, "peg %d", pegID)
	if err != nil {
		return peg{}, err
	}
	network, err := relaytypes.ParseNetwork(stored.Network)
	return peg{Peg: stored, network: network}, err
}

func (k *Keeper) addPeg(ctx context.Context, added types.Peg) error {
	return errors.Join(k.pegs.Set(ctx, added.Id, added), k.pegTags.Update(ctx, added.Id, nil, tagsOfPeg(added)))
}

func (p peg) format(amount math.Int) string { return types.FormatCoins(amount, p.network) }

func (k msgServer) CreatePeg(ctx context.Context, msg *types.MsgCreatePeg) (*types.MsgCreatePegResponse, error) {
	creator, err := modkit.ParseAccount("creator", msg.Creator)
	if err != nil {
		return nil, err
	}
	relay, err := k.relay.Relay(ctx, msg.RelayId)
	if err != nil {
		return nil, err
	}
	id, err := modkit.NextNumber(ctx, k.pegCount)
	if err != nil {
		return nil, err
	}
	created := types.Peg{
		Id:                 id,
		RelayId:            relay.Id,
		Network:            relay.Network,
		Creator:            creator.String(),
		CollateralDenom:    msg.CollateralDenom,
		CollateralDecimals: msg.CollateralDecimals,
		Params:             msg.Params,
		MemoTag:            types.NewMemoTag(sdk.UnwrapSDKContext(ctx).ChainID(), id),
	}
	created.Params.RelayTax = modkit.OrZero(created.Params.RelayTax)
	if err := created.Validate(); err != nil {
		return nil, err
	}
	if err := k.checkDecimals(ctx, created); err != nil {
		return nil, err
	}

	params, err := k.params.Get(ctx)
	if err != nil {
		return nil, err
	}
	if err := k.vault.CollectFee(ctx, creator, params.CreationFee); err != nil {
		return nil, err
	}
	standing, err := k.relay.Standing(ctx, relay.Id)
	if err != nil {
		return nil, err
	}
	if err := errors.Join(k.addPeg(ctx, created), k.setCutsApplied(ctx, types.CutsApplied{PegId: id, Cuts: standing.Cuts})); err != nil {
		return nil, err
	}
	return &types.MsgCreatePegResponse{PegId: id}, modkit.Emit(ctx, &types.EventPegCreated{
		PegId: id, RelayId: relay.Id, Creator: created.Creator, CollateralDenom: created.CollateralDenom,
	})
}

// checkDecimals refuses a peg that misstates its collateral's decimals, as far as x/bank knows
// them: its WOW[y] would be backed by far less than y suggests.
func (k *Keeper) checkDecimals(ctx context.Context, created types.Peg) error {
	metadata, _ := k.bank.GetDenomMetaData(ctx, created.CollateralDenom)
	for _, unit := range metadata.DenomUnits {
		if unit.Denom == metadata.Display && unit.Exponent != 0 && unit.Exponent != created.CollateralDecimals {
			return types.ErrInvalidParams.Wrapf("%s has %d decimals, not %d", created.CollateralDenom, unit.Exponent, created.CollateralDecimals)
		}
	}
	return nil
}
