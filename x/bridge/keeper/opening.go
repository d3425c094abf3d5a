package keeper

import (
	"cmp"
	"context"
	"errors"

	"cosmossdk.io/collections"
	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"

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
	b := &bridge{Bridge: opened, peg: p}
	if err := k.saveBridge(ctx, b); err != nil {
		return nil, err
	}
	return &types.MsgOpenBridgeResponse{BridgeId: b.Id, Capacity: b.Capacity}, modkit.Emit(ctx, b.openedEvent())
}

func (b *bridge) openedEvent() *types.EventBridgeOpened {
	return &types.EventBridgeOpened{
		PegId: b.PegId, BridgeId: b.Id, Operator: b.Operator, Head: b.Head,
		Capacity: b.Token(b.Capacity), Collateral: b.peg.Collateral(b.Collateral),
	}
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
	if err := p.checkCollateral(msg.Collateral); err != nil {
		return types.Bridge{}, err
	}
	mode, bounty := cmp.Or(msg.Mode, types.CrossByRegistration), modkit.OrZero(msg.BurnBounty)
	if err := modkit.CheckAmount("burn_bounty", bounty); err != nil {
		return types.Bridge{}, types.ErrInvalidAmount.Wrap(err.Error())
	}
	if mode != types.CrossByRegistration && mode != types.CrossByMemo {
		return types.Bridge{}, types.ErrInvalidTerms.Wrapf("mode %d is unknown", mode)
	}
	fee, minLock, err := p.readLockTerms(msg.Fee, msg.MinLock)
	if err != nil {
		return types.Bridge{}, err
	}
	token, price := wowtypes.NewToken(p.Id, y), types.NewPrice(y, p.CollateralDecimals)
	b := types.Bridge{
		PegId:          p.Id,
		Y:              token.Y,
		Denom:          token.Denom,
		Head:           head,
		Mode:           mode,
		Fee:            fee,
		MinLock:        minLock,
		Capacity:       price.Capacity(msg.Collateral.Amount),
		BurnBounty:     bounty,
		Status:         types.BridgeOpen,
		Collateral:     msg.Collateral.Amount,
		BurnBountyLeft: bounty,
		Locked:         math.ZeroInt(),
		Held:           math.ZeroInt(),
		Ledger:         types.NewLedger(),
	}
	return b, p.checkCapacity(b.Capacity, minLock, price)
}

// checkCollateral checks that a coin in a message is an amount of the peg's collateral.
func (p peg) checkCollateral(collateral sdk.Coin) error {
	if err := modkit.CheckCoin("collateral", collateral); err != nil {
		return types.ErrInvalidAmount.Wrap(err.Error())
	}
	if collateral.Denom != p.CollateralDenom {
		return types.ErrInvalidAmount.Wrapf("the collateral of peg %d is %s, not %s", p.Id, p.CollateralDenom, collateral.Denom)
	}
	return nil
}

// readLockTerms checks the fee and the minimum lock of a bridge or a pool, and fills in what they leave out.
func (p peg) readLockTerms(fee types.CrossingFee, minLock math.Int) (types.CrossingFee, math.Int, error) {
	fee.Flat, minLock = modkit.OrZero(fee.Flat), modkit.OrZero(minLock)
	if minLock.IsZero() {
		minLock = p.Params.MinLock
	}
	switch err := errors.Join(modkit.CheckAmount("the flat fee", fee.Flat), modkit.CheckAmount("min_lock", minLock)); {
	case err != nil:
		return fee, minLock, types.ErrInvalidAmount.Wrap(err.Error())
	case fee.Bps > modkit.WholeBps:
		return fee, minLock, types.ErrInvalidTerms.Wrapf("the proportional fee is above %d basis points", modkit.WholeBps)
	case minLock.LT(p.Params.MinLock):
		return fee, minLock, types.ErrInvalidTerms.Wrapf("min_lock is below the peg's %s", p.format(p.Params.MinLock))
	}
	return fee, minLock, nil
}

// checkCapacity checks the capacity and the price of a new bridge or pool.
func (p peg) checkCapacity(capacity, minLock math.Int, price types.Price) error {
	refuse := types.ErrInvalidTerms.Wrapf
	switch {
	case capacity.LT(minLock):
		return refuse("the capacity, %s, is below the minimum lock of %s", p.format(capacity), p.format(minLock))
	case capacity.GT(p.Params.MaxCapacity()):
		return refuse("the capacity, %s, is above the peg's limit of %s", p.format(capacity), p.format(p.Params.MaxCapacity()))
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
