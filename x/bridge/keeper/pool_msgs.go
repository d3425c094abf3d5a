package keeper

import (
	"context"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/x/bridge/types"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

func (k msgServer) OpenPool(ctx context.Context, msg *types.MsgOpenPool) (*types.MsgOpenPoolResponse, error) {
	operator, err := k.vault.Payee("operator", msg.Operator)
	if err != nil {
		return nil, err
	}
	p, err := k.loadPeg(ctx, msg.PegId)
	if err != nil {
		return nil, err
	}
	modkit.Charge(ctx, gasForCurveWork, "read a pool's key")
	opened, err := p.newPool(msg)
	if err != nil {
		return nil, err
	}
	if err := k.vault.Collect(ctx, operator, msg.Collateral); err != nil {
		return nil, err
	}
	opened.Operator = operator.String()
	if opened.Id, err = modkit.NextNumber(ctx, k.poolCount); err != nil {
		return nil, err
	}
	if err := k.addPool(ctx, p, opened); err != nil {
		return nil, err
	}
	return &types.MsgOpenPoolResponse{PoolId: opened.Id}, modkit.Emit(ctx, &types.EventPoolOpened{
		PegId: p.Id, PoolId: opened.Id, Operator: opened.Operator, Denom: opened.Denom, Collateral: msg.Collateral, Terms: opened.Terms,
	})
}

// newPool checks the message and builds the pool. The caller sets its id and Operator.
func (p peg) newPool(msg *types.MsgOpenPool) (types.Pool, error) {
	y, err := wowtypes.ParseRate(msg.Y)
	if err != nil {
		return types.Pool{}, err
	}
	key, err := types.ParsePoolKey(msg.PublicKey)
	if err != nil {
		return types.Pool{}, err
	}
	if err := p.checkCollateral(msg.Collateral); err != nil {
		return types.Pool{}, err
	}
	price := types.NewPrice(y, p.CollateralDecimals)
	terms, err := p.readPoolTerms(msg.Terms, price)
	if err != nil {
		return types.Pool{}, err
	}
	token := wowtypes.NewToken(p.Id, y)
	return types.Pool{
		PegId: p.Id, Y: token.Y, Denom: token.Denom, PublicKey: types.FormatPoolKey(key),
		Terms: terms, Status: types.PoolOpen, Free: msg.Collateral.Amount,
	}, p.checkCapacity(p.Params.CappedCapacity(price, msg.Collateral.Amount), terms.MinLock, price)
}

// readPoolTerms checks the terms in a message, and fills in what they leave out.
func (p peg) readPoolTerms(given types.PoolTerms, price types.Price) (types.PoolTerms, error) {
	fee, minLock, err := p.readLockTerms(given.Fee, given.MinLock)
	terms := types.PoolTerms{Fee: fee, MinLock: minLock, DailyLimit: modkit.OrZero(given.DailyLimit)}
	if err != nil {
		return terms, err
	}
	if err := modkit.CheckAmount("daily_limit", terms.DailyLimit); err != nil {
		return terms, types.ErrInvalidAmount.Wrap(err.Error())
	}
	switch {
	case minLock.GT(p.Params.MaxCapacity()):
		return terms, types.ErrInvalidTerms.Wrapf("min_lock is above the peg's limit of %s", p.format(p.Params.MaxCapacity()))
	case terms.DailyLimit.IsPositive() && terms.DailyLimit.LT(price.Backing(minLock)):
		return terms, types.ErrInvalidTerms.Wrapf("daily_limit is below the %s that backs one minimum lock", p.Collateral(price.Backing(minLock)))
	}
	return terms, nil
}

// loadOwnPool loads an open pool for a message that only its Operator may send.
func (k *Keeper) loadOwnPool(ctx context.Context, signer string, poolID uint64) (*pool, sdk.AccAddress, error) {
	operator, err := modkit.ParseAccount("operator", signer)
	if err != nil {
		return nil, nil, err
	}
	p, err := k.loadPool(ctx, poolID)
	switch {
	case err != nil:
		return nil, nil, err
	case p.Operator != operator.String():
		return nil, nil, types.ErrNotPoolOperator.Wrapf("pool %d belongs to %s", p.Id, p.Operator)
	case p.Status != types.PoolOpen:
		return nil, nil, types.ErrPoolClosed.Wrapf("pool %d", p.Id)
	}
	return p, operator, nil
}

// checkMove checks collateral that is to move into or out of the pool.
func (p *pool) checkMove(collateral sdk.Coin) error {
	err := p.peg.checkCollateral(collateral)
	if err == nil && collateral.IsZero() {
		return types.ErrInvalidAmount.Wrap("collateral is zero")
	}
	return err
}

func (k msgServer) FundPool(ctx context.Context, msg *types.MsgFundPool) (*types.MsgFundPoolResponse, error) {
	p, operator, err := k.loadOwnPool(ctx, msg.Operator, msg.PoolId)
	if err != nil {
		return nil, err
	}
	if err := p.checkMove(msg.Collateral); err != nil {
		return nil, err
	}
	if err := k.vault.Collect(ctx, operator, msg.Collateral); err != nil {
		return nil, err
	}
	p.Free = p.Free.Add(msg.Collateral.Amount)
	if err := k.savePool(ctx, p); err != nil {
		return nil, err
	}
	return &types.MsgFundPoolResponse{Free: p.peg.Collateral(p.Free)},
		modkit.Emit(ctx, &types.EventPoolFunded{PoolId: p.Id, Collateral: msg.Collateral})
}

func (k msgServer) WithdrawFromPool(ctx context.Context, msg *types.MsgWithdrawFromPool) (*types.MsgWithdrawFromPoolResponse, error) {
	p, _, err := k.loadOwnPool(ctx, msg.Operator, msg.PoolId)
	if err != nil {
		return nil, err
	}
	if err := p.checkMove(msg.Collateral); err != nil {
		return nil, err
	}
	if msg.Collateral.Amount.GT(p.Free) {
		return nil, types.ErrNoRoom.Wrapf("only %s of pool %d is free", p.peg.Collateral(p.Free), p.Id)
	}
	if err := k.payFromPool(ctx, p, msg.Collateral.Amount); err != nil {
		return nil, err
	}
	return &types.MsgWithdrawFromPoolResponse{Free: p.peg.Collateral(p.Free)},
		modkit.Emit(ctx, &types.EventPoolWithdrawn{PoolId: p.Id, Collateral: msg.Collateral})
}

func (k *Keeper) payFromPool(ctx context.Context, p *pool, amount math.Int) error {
	p.Free = p.Free.Sub(amount)
	if err := k.vault.Pay(ctx, p.Operator, p.peg.Collateral(amount)); err != nil {
		return err
	}
	return k.savePool(ctx, p)
}

func (k msgServer) UpdatePool(ctx context.Context, msg *types.MsgUpdatePool) (*types.MsgUpdatePoolResponse, error) {
	p, _, err := k.loadOwnPool(ctx, msg.Operator, msg.PoolId)
	if err != nil {
		return nil, err
	}
	if p.Terms, err = p.peg.readPoolTerms(msg.Terms, p.price); err != nil {
		return nil, err
	}
	if err := k.savePool(ctx, p); err != nil {
		return nil, err
	}
	return &types.MsgUpdatePoolResponse{}, modkit.Emit(ctx, &types.EventPoolUpdated{PoolId: p.Id, Terms: p.Terms})
}

func (k msgServer) ClosePool(ctx context.Context, msg *types.MsgClosePool) (*types.MsgClosePoolResponse, error) {
	p, _, err := k.loadOwnPool(ctx, msg.Operator, msg.PoolId)
	if err != nil {
		return nil, err
	}
	returned := p.peg.Collateral(p.Free)
	p.Status = types.PoolClosed
	if err := k.payFromPool(ctx, p, returned.Amount); err != nil {
		return nil, err
	}
	return &types.MsgClosePoolResponse{Returned: returned}, modkit.Emit(ctx, &types.EventPoolClosed{PoolId: p.Id, Returned: returned})
}
