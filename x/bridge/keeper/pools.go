package keeper

import (
	"context"
	"errors"

	"cosmossdk.io/math"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/x/bridge/types"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

// pool is a loaded pool, with its peg and price. Changes to it take effect when savePool stores it. Many bridges
// share a pool, so each change loads it afresh and saves it at once.
type pool struct {
	types.Pool
	peg   peg
	y     wowtypes.Rate
	price types.Price
	// stored is what the indexes reflect. It is zero for a new pool.
	stored poolEntries
}

// poolEntries is everything that the indexes hold about one pool.
type poolEntries struct {
	tags    []string
	listing poolListing
}

func (p *pool) entries() poolEntries { return poolEntries{tagsOfPool(p.Pool), p.listing()} }

func (k *Keeper) storedPool(ctx context.Context, poolID uint64) (types.Pool, error) {
	return modkit.Get(ctx, k.pools, poolID, types.ErrPoolNotFound, "pool %d", poolID)
}

// loadPool loads a pool and its peg.
func (k *Keeper) loadPool(ctx context.Context, poolID uint64) (*pool, error) {
	stored, err := k.storedPool(ctx, poolID)
	if err != nil {
		return nil, err
	}
	p, err := k.loadPeg(ctx, stored.PegId)
	if err != nil {
		return nil, err
	}
	return p.pricePool(stored)
}

// loadPoolOf loads a pool that is known to be the peg's.
func (k *Keeper) loadPoolOf(ctx context.Context, p peg, poolID uint64) (*pool, error) {
	stored, err := k.storedPool(ctx, poolID)
	if err != nil {
		return nil, err
	}
	return p.pricePool(stored)
}

func (p peg) pricePool(stored types.Pool) (*pool, error) {
	y, err := wowtypes.ParseRate(stored.Y)
	if err != nil {
		return nil, err
	}
	loaded := &pool{Pool: stored, peg: p, y: y, price: types.NewPrice(y, p.CollateralDecimals)}
	loaded.stored = loaded.entries()
	return loaded, nil
}

// addPool stores a pool for the first time.
func (k *Keeper) addPool(ctx context.Context, p peg, added types.Pool) error {
	priced, err := p.pricePool(added)
	if err != nil {
		return err
	}
	priced.stored = poolEntries{}
	return k.savePool(ctx, priced)
}

// savePool stores a pool, and brings its tags and its place in the market into line with it.
func (k *Keeper) savePool(ctx context.Context, p *pool) error {
	before, after := p.stored, p.entries()
	p.stored = after
	return errors.Join(
		k.pools.Set(ctx, p.Id, p.Pool),
		k.poolTags.Update(ctx, p.Id, before.tags, after.tags),
		k.relistPool(ctx, p, before.listing, after.listing),
	)
}

// room returns the most that one reservation can take from the pool now.
func (p *pool) room(ctx context.Context) math.Int {
	return p.Room(p.peg.Params, p.price, hostTime(ctx))
}

// roomAt returns how much more one of the pool's bridges can mint now.
func (p *pool) roomAt(ctx context.Context, b *bridge) math.Int {
	return p.RoomAt(b.Bridge, p.peg.Params, p.price, hostTime(ctx))
}

// drawFromPool is [types.Pool.DrawFor], and stores the pool if it has changed.
func (k *Keeper) drawFromPool(ctx context.Context, from *pool, b *bridge, amount math.Int) error {
	if !from.DrawFor(&b.Bridge, b.price, amount, hostTime(ctx)) {
		return nil
	}
	return k.savePool(ctx, from)
}

// release returns collateral that a bridge no longer needs to its pool. With no open pool, it pays the Operator.
func (k *Keeper) release(ctx context.Context, b *bridge, collateral math.Int) error {
	if b.Pool != nil && collateral.IsPositive() {
		home, err := k.loadPoolOf(ctx, b.peg, b.PoolID())
		if err != nil {
			return err
		}
		if home.Status == types.PoolOpen {
			home.Free = home.Free.Add(collateral)
			return k.savePool(ctx, home)
		}
	}
	return k.vault.Pay(ctx, b.Operator, b.peg.Collateral(collateral))
}
