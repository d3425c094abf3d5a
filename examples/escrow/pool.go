package escrow

import (
	"context"
	"fmt"

	"cosmossdk.io/math"

	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// Pegs is what a PoolKeeper needs of x/bridge's query server.
type Pegs interface {
	Peg(context.Context, *bridgetypes.QueryPegRequest) (*bridgetypes.QueryPegResponse, error)
}

// Pools is what a PoolKeeper needs of x/bridge's message server. That server checks no signature, so whoever calls
// it must have checked the Crosser's.
type Pools interface {
	Reserve(context.Context, *bridgetypes.MsgReserve) (*bridgetypes.MsgReserveResponse, error)
}

// PoolKeeper also opens deals for a seller who has no source address, and is paid in WOW[y].
type PoolKeeper struct {
	*Keeper
	pegs  Pegs
	pools Pools
}

// NewPoolKeeper adds x/bridge's pools to a keeper.
func NewPoolKeeper(keeper *Keeper, pegs Pegs, pools Pools) *PoolKeeper {
	return &PoolKeeper{Keeper: keeper, pegs: pegs, pools: pools}
}

// Limits are what a seller accepts of a pool. Anyone may open one on any terms, so all are required.
type Limits struct {
	PegID uint64
	MaxY  string
	// MinReceived is the least WOW[y] that the price must mint to the seller.
	MinReceived math.Int
}

// OpenAtPool is [Keeper.Open] for terms without an address. It reserves a bridge for the price, and has the buyer
// pay its head. The seller posts the reservation's deposit, and loses it if nobody pays.
//
// As with any message, the caller must discard the state if it fails.
func (k *PoolKeeper) OpenAtPool(ctx context.Context, terms Terms, limits Limits) (id uint64, deal Deal, err error) {
	if err := k.checkTerms(ctx, terms); err != nil {
		return 0, Deal{}, err
	}
	peg, err := k.pegs.Peg(ctx, &bridgetypes.QueryPegRequest{PegId: limits.PegID})
	switch {
	case err != nil:
		return 0, Deal{}, err
	case terms.Address != "":
		return 0, Deal{}, fmt.Errorf("%w: the pool chooses the address", ErrInvalid)
	case peg.Peg.RelayId != terms.RelayID:
		// Otherwise a payment could release the deal, and mint nothing.
		return 0, Deal{}, fmt.Errorf("%w: peg %d follows relay %d, not %d", ErrInvalid, limits.PegID, peg.Peg.RelayId, terms.RelayID)
	}
	// No quote is needed: the chain picks the pool within these limits, in this same transaction.
	reserved, err := k.pools.Reserve(ctx, &bridgetypes.MsgReserve{
		Crosser: terms.Seller.String(), PegId: limits.PegID, Amount: math.NewInt(terms.Price), MaxY: limits.MaxY, MinReceived: limits.MinReceived,
	})
	if err != nil {
		return 0, Deal{}, err
	}
	if terms.Deadline.After(reserved.Deadline.Due) {
		return 0, Deal{}, fmt.Errorf("%w: the deadline is beyond the peg's lock window", ErrInvalid)
	}
	// The head is empty in a simulation, so checking it here would fail every estimate of gas.
	terms.Address = reserved.Head
	deal = Deal{Terms: terms, BridgeID: reserved.BridgeId}
	id, deal.Memo, err = k.start(ctx, deal)
	return id, deal, err
}
