package guide

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"cosmossdk.io/math"

	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// supplier is an open bridge or a pool, as far as choosing among them needs.
type supplier struct {
	bridgeID, poolID uint64
	y                string
	fee              types.CrossingFee
	// least and most bound one reservation.
	least, most math.Int
	// price and available are a pool's. available is the collateral that it can still commit.
	price     types.Price
	available math.Int
}

func bridgeSupplier(b types.Bridge) supplier {
	return supplier{bridgeID: b.Id, y: b.Y, fee: b.Fee, least: b.MinLock, most: b.Capacity}
}

// shares returns how the mint of an amount would be shared. Its Received is after the sponsor's fee, and may be negative.
func (s supplier) shares(amount math.Int, r Request, peg types.PegParams) types.MintShares {
	shares := types.ShareMint(amount, peg.RelayTax, r.LockBounty, s.fee)
	shares.Received = shares.Received.Sub(r.SponsorFee)
	return shares
}

func (p PegInfo) openPools(ctx context.Context) ([]types.Pool, error) {
	return p.chain.Pools(ctx, types.QueryPoolsRequest{PegId: p.Peg.Id, Status: types.PoolOpen})
}

// listPools returns the pools that have room and that the request may use, whatever their y.
func (p PegInfo) listPools(ctx context.Context, r Request) ([]supplier, error) {
	pools, err := p.openPools(ctx)
	if err != nil {
		return nil, err
	}
	var listed []supplier
	for _, pool := range pools {
		price, err := p.Peg.PoolPrice(pool)
		if err != nil {
			return nil, err
		}
		if room := p.RoomOf(pool); r.takesPool(pool) && room.GTE(pool.Terms.MinLock) {
			listed = append(listed, supplier{
				poolID: pool.Id, y: pool.Y, fee: pool.Terms.Fee, least: pool.Terms.MinLock, most: room, price: price, available: pool.Available(p.Relay.Now.Time),
			})
		}
	}
	return listed, nil
}

// PoolsWithRoom counts the pools that can take a reservation, and returns the largest that any can take.
func (p PegInfo) PoolsWithRoom(ctx context.Context) (count int, most math.Int, err error) {
	pools, err := p.listPools(ctx, Request{})
	most = math.ZeroInt()
	for _, pool := range pools {
		most = math.MaxInt(most, pool.most)
	}
	return len(pools), most, err
}

// RoomOf returns the most that one reservation can take from a pool of the peg.
func (p PegInfo) RoomOf(pool types.Pool) math.Int {
	price, err := p.Peg.PoolPrice(pool)
	if err != nil {
		return math.ZeroInt() // the chain stores only rates that parse
	}
	return pool.Room(p.Peg.Params, price, p.Relay.Now.Time)
}

// bestSupplier returns the one that meets the whole request at the lowest y, and there delivers most.
func bestSupplier(all []supplier, r Request, peg types.PegParams) (_ supplier, found bool) {
	received := func(s supplier) math.Int { return s.shares(r.Amount, r, peg).Received }
	fitting := slices.DeleteFunc(slices.Clone(all), func(s supplier) bool {
		return !r.AllowsY(s.y) || r.Amount.LT(s.least) || r.Amount.GT(s.most) || !received(s).IsPositive() || received(s).LT(r.MinReceived)
	})
	if len(fitting) == 0 {
		return supplier{}, false
	}
	return slices.MinFunc(fitting, func(a, b supplier) int {
		return cmp.Or(CompareRates(a.y, b.y), received(b).BigInt().Cmp(received(a).BigInt()))
	}), true
}

// describeOpenBridges is describeSuppliers for the open bridges. It returns "" if they fill more than one page.
func (p PegInfo) describeOpenBridges(ctx context.Context) string {
	page, err := p.chain.Bridge.Bridges(ctx, &types.QueryBridgesRequest{PegId: p.Peg.Id, Status: types.BridgeOpen, Mode: types.CrossByRegistration})
	if err != nil || len(page.GetPagination().GetNextKey()) > 0 {
		return ""
	}
	var open []supplier
	for _, b := range page.Bridges {
		open = append(open, bridgeSupplier(b))
	}
	return p.describeSuppliers("open bridges", open)
}

// describeSuppliers returns a hint to append when none fits: the amounts and rates that they take.
func (p PegInfo) describeSuppliers(name string, all []supplier) string {
	if len(all) == 0 {
		return ""
	}
	least, most, lowest := all[0].least, all[0].most, all[0].y
	for _, s := range all {
		least, most = math.MinInt(least, s.least), math.MaxInt(most, s.most)
		if IsHigher(lowest, s.y) {
			lowest = s.y
		}
	}
	return fmt.Sprintf("; its %s take from %s to %s, at y = %s or above", name, p.Coins(least), p.Coins(most), lowest)
}
