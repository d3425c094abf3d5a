package types

import (
	"errors"
	"fmt"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

func (c *genesisCheck) pool(pool Pool) error {
	key, err := ParsePoolKey(pool.PublicKey)
	if err := errors.Join(err, inOrder(&c.pools, pool.Id), c.checkPeg(pool.PegId)); err != nil {
		return err
	}
	terms := pool.Terms
	if err := errors.Join(
		checkToken(pool.PegId, pool.Y, pool.Denom),
		modkit.CheckStoredAccount("operator", pool.Operator),
		checkAmounts("pool", terms.Fee.Flat, terms.MinLock, terms.DailyLimit),
		checkTotal("pool", pool.Free),
		checkRecentUse(pool.Recent),
	); err != nil {
		return err
	}
	switch {
	case FormatPoolKey(key) != pool.PublicKey:
		return errors.New("its public_key must be in lower case")
	case pool.Status != PoolOpen && pool.Status != PoolClosed:
		return errors.New("its status is unknown")
	case pool.Status == PoolClosed && pool.Free.IsPositive():
		return errors.New("it is closed and has free collateral")
	case terms.Fee.Bps > modkit.WholeBps:
		return errors.New("its fee is over 100%")
	case terms.MinLock.LT(c.genesis.Pegs[pool.PegId-1].Params.MinLock):
		return errors.New("its min_lock is below its peg's")
	}
	return nil
}

func checkRecentUse(recent []HourlyUse) error {
	if len(recent) > hoursInDay+1 {
		return fmt.Errorf("its recent use has over %d hours", hoursInDay+1)
	}
	for i, use := range recent {
		if i > 0 && use.Hour <= recent[i-1].Hour {
			return errors.New("its recent use is out of order")
		}
		if err := checkTotal("recent use", use.Collateral); err != nil {
			return err
		}
	}
	return nil
}

// poolBridge checks what ties a bridge to its pool. The rest of the bridge must have been checked.
func (c *genesisCheck) poolBridge(b Bridge) error {
	reservation := b.Registration.GetReservation()
	switch {
	case (b.Pool == nil) != (reservation == nil):
		return errors.New("it must have both a pool and a reservation, or neither")
	case b.Pool == nil:
		return nil
	case b.Pool.PoolId == 0 || b.Pool.PoolId > c.pools:
		return ErrPoolNotFound.Wrapf("pool %d", b.Pool.PoolId)
	}
	pool := c.genesis.Pools[b.Pool.PoolId-1]
	switch {
	case b.Denom != pool.Denom || b.Operator != pool.Operator:
		return fmt.Errorf("its denom and operator must be %s and %s", pool.Denom, pool.Operator)
	case b.Mode != CrossByRegistration || b.Status == BridgeOpen || b.Status == BridgeClosing || b.BurnBounty.IsPositive():
		return errors.New("a pool's bridge is registered from the start, and has no burn bounty")
	}
	return errors.Join(
		checkAmounts("pool's bridge", b.Pool.LaterMinted, b.Pool.LaterReceived, reservation.LeastPart, reservation.SponsorFee),
		modkit.CheckCoin("gift", reservation.Gift),
		c.checkPoolHead(pool, b),
	)
}

// checkPoolHead refuses a head that the pool's Operator could not spend from.
func (c *genesisCheck) checkPoolHead(pool Pool, b Bridge) error {
	network, err := relaytypes.ParseNetwork(c.genesis.Pegs[b.PegId-1].Network)
	if err != nil {
		return err
	}
	tweak, err := ParseTweak(b.Pool.Tweak)
	if err != nil {
		return err
	}
	head, err := pool.Head(network, tweak)
	if err == nil && head != b.Head {
		return fmt.Errorf("its pool's key and its tweak give the head %s", head)
	}
	return err
}
