package keeper

import (
	"cmp"
	"context"
	"errors"

	"cosmossdk.io/collections"
	"cosmossdk.io/math"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/x/bridge/types"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

// minBurnWorth is the least collateral, in base units, that a minimum burn must be worth. Payouts
// round down, so this keeps the loss to rounding under 1%.
const minBurnWorth = 100

func (k msgServer) OpenBridge(ctx context.Context, msg *types.MsgOpenBridge) (*types.MsgOpenBridgeResponse, error) {
	operator, err := k.vault.Payee("operator", msg.Operator)
	if err != nil {
		return nil, err
	}
	p, err := k.loadPeg(ctx, msg.PegId)
	if err != nil {
		return nil, err
	}
	opened, err := p.newBridge(msg)
	if err != nil {
		return nil, err
	}
	if err := k.checkNoHead(ctx, p, opened.Head); err != nil {
		return nil, err
	}
	if err := k.vault.Collect(ctx, operator, p.Collateral(opened.Collateral.Add(opened.BurnBounty))); err != nil {
		return nil, err
	}
	opened.Operator = operator.String()
	if opened.Id, err = modkit.NextNumber(ctx, k.bridgeCount); err != nil {
		return nil, err
	}
	if err := k.addBridge(ctx, opened); err != nil {
		return nil, err
	}
	return &types.MsgOpenBridgeResponse{BridgeId: opened.Id, Capacity: opened.Capacity}, modkit.Emit(ctx, &types.EventBridgeOpened{
		PegId: p.Id, BridgeId: opened.Id, Operator: opened.Operator, Head: opened.Head,
		Capacity: opened.Token(opened.Capacity), Collateral: msg.Collateral,
	})
}

// newBridge checks the terms in the message and builds the bridge. The caller sets its id and Operator.
func (p peg) newBridge(msg *types.MsgOpenBridge) (types.Bridge, error) {
	y, err := wowtypes.ParseRate(msg.Y)
	if err != nil {
		return types.Bridge{}, err
	}
	head, err := types.ParseAddress(p.network, "head", msg.Head)
	if err != nil {
		return types.Bridge{}, err
	}
	token, bounty := wowtypes.NewToken(p.Id, y), modkit.OrZero(msg.BurnBounty)
	b := types.Bridge{
		PegId:          p.Id,
		Y:              token.Y,
		Denom:          token.Denom,
		Head:           head,
		Mode:           cmp.Or(msg.Mode, types.CrossByRegistration),
		Fee:            types.CrossingFee{Flat: modkit.OrZero(msg.Fee.Flat), Bps: msg.Fee.Bps},
		MinLock:        modkit.OrZero(msg.MinLock),
		BurnBounty:     bounty,
		Status:         types.BridgeOpen,
		Collateral:     msg.Collateral.Amount,
		BurnBountyLeft: bounty,
		Locked:         math.ZeroInt(),
		Held:           math.ZeroInt(),
		Ledger:         types.NewLedger(),
	}
	if b.MinLock.IsZero() {
		b.MinLock = p.Params.MinLock
	}
	if err := errors.Join(
		modkit.CheckCoin("collateral", msg.Collateral),
		modkit.CheckAmount("the flat fee", b.Fee.Flat),
		modkit.CheckAmount("min_lock", b.MinLock),
		modkit.CheckAmount("burn_bounty", bounty),
	); err != nil {
		return types.Bridge{}, types.ErrInvalidAmount.Wrap(err.Error())
	}
	if msg.Collateral.Denom != p.CollateralDenom {
		return types.Bridge{}, types.ErrInvalidAmount.Wrapf("the collateral of peg %d is %s, not %s", p.Id, p.CollateralDenom, msg.Collateral.Denom)
	}
	price := types.NewPrice(y, p.CollateralDecimals)
	b.Capacity = price.Capacity(b.Collateral)
	return b, p.checkTerms(b, price)
}

func (p peg) checkTerms(b types.Bridge, price types.Price) error {
	refuse := types.ErrInvalidTerms.Wrapf
	switch {
	case b.Mode != types.CrossByRegistration && b.Mode != types.CrossByMemo:
		return refuse("mode %d is unknown", b.Mode)
	case b.Fee.Bps > modkit.WholeBps:
		return refuse("the proportional fee is above %d basis points", modkit.WholeBps)
	case b.MinLock.LT(p.Params.MinLock):
		return refuse("min_lock is below the peg's %s", p.format(p.Params.MinLock))
	case b.Capacity.LT(b.MinLock):
		return refuse("the capacity, %s, is below the minimum lock of %s", p.format(b.Capacity), p.format(b.MinLock))
	case b.Capacity.GT(p.Params.MaxCapacity()):
		return refuse("the capacity, %s, is above the peg's limit of %s", p.format(b.Capacity), p.format(p.Params.MaxCapacity()))
	case price.Worth(p.Params.MinBurn).LT(math.NewInt(minBurnWorth)):
		return refuse("y is too high: a minimum burn would be worth under %d%s", minBurnWorth, p.CollateralDenom)
	}
	return nil
}

// checkNoHead refuses an address that is, or ever was, the head of one of the peg's bridges.
func (k *Keeper) checkNoHead(ctx context.Context, p peg, address string) error {
	bridgeID, taken, err := modkit.Find(ctx, k.heads, collections.Join(p.Id, address))
	if taken {
		return types.ErrHeadInUse.Wrapf("%s belongs to bridge %d", address, bridgeID)
	}
	return err
}
