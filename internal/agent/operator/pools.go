package operator

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/client/host"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	tokentypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

// PoolOffer holds the complete terms of the pool at one y.
type PoolOffer struct {
	// Collateral is all that the Operator puts in: what is free, what the pool's bridges and their withdrawals hold,
	// and what Hodlers have been paid. So a loss is never made up by itself. Zero asks for no pool.
	Collateral sdk.Coin
	Y          tokentypes.Rate
	Terms      bridgetypes.PoolTerms
}

func (o PoolOffer) hasTermsOf(pool bridgetypes.Pool) bool {
	a, b := o.Terms, pool.Terms
	return a.Fee.Flat.Equal(b.Fee.Flat) && a.Fee.Bps == b.Fee.Bps && a.MinLock.Equal(b.MinLock) && a.DailyLimit.Equal(b.DailyLimit)
}

// keepPools opens, adjusts and closes pools until they match the offers. With no offers it does nothing.
func (r *round) keepPools(ctx context.Context) (err error) {
	offers := r.config.Pools
	if r.config.WindDown != nil {
		offers = nil
	} else if len(offers) == 0 {
		return nil
	}
	if !r.seesOwnMessages {
		return nil
	}
	behind, unlisted := false, slices.Clone(r.pools)
	if len(offers) > 0 {
		if behind, err = r.isBehindOnMerges(ctx); err != nil {
			return err
		}
	}
	for _, offer := range offers {
		var failure error
		switch i := slices.IndexFunc(unlisted, func(pool bridgetypes.Pool) bool { return pool.Y == offer.Y.String() }); {
		case offer.Collateral.IsZero():
		case i >= 0:
			failure = errors.Join(r.updateTerms(ctx, unlisted[i], offer), r.adjustCollateral(ctx, unlisted[i], offer, behind))
			unlisted = slices.Delete(unlisted, i, i+1)
		case r.canPayFees() && !behind: // otherwise an alert says why not
			failure = r.openPoolFor(ctx, offer)
		}
		if failure != nil {
			err = errors.Join(err, fmt.Errorf("keep the pool at y = %s: %w", offer.Y, failure))
		}
	}
	for _, pool := range unlisted {
		if failure := r.send(ctx, &bridgetypes.MsgClosePool{Operator: pool.Operator, PoolId: pool.Id}, "closed a pool that the settings no longer ask for", "pool", pool.Id); failure != nil {
			err = errors.Join(err, fmt.Errorf("close pool %d: %w", pool.Id, failure))
		}
	}
	return err
}

func (r *round) openPoolFor(ctx context.Context, offer PoolOffer) error {
	if can, err := r.canAfford(ctx, "the pool at y = "+offer.Y.String(), offer.Collateral); !can {
		return err
	}
	return r.send(ctx, &bridgetypes.MsgOpenPool{
		Operator: r.env.Sender.Address(), PegId: r.peg.Id, Collateral: offer.Collateral, Y: offer.Y.String(), PublicKey: r.keys.PoolKey(), Terms: offer.Terms,
	}, "opened a pool", "y", offer.Y.String(), "collateral", offer.Collateral.String())
}

func (r *round) updateTerms(ctx context.Context, pool bridgetypes.Pool, offer PoolOffer) error {
	if offer.hasTermsOf(pool) {
		return nil
	}
	return r.send(ctx, &bridgetypes.MsgUpdatePool{Operator: pool.Operator, PoolId: pool.Id, Terms: offer.Terms}, "changed a pool's terms", "pool", pool.Id)
}

// adjustCollateral brings what is in a pool to the offer's, as far as it is free. If the pool is to have no room for
// now, it takes out all that is free.
func (r *round) adjustCollateral(ctx context.Context, pool bridgetypes.Pool, offer PoolOffer, noRoom bool) error {
	wantFree := offer.Collateral.Amount.Sub(r.bridges.drawnFrom(pool.Id))
	for _, w := range r.owed {
		if r.bridges.byID[w.BridgeId].PoolID() == pool.Id {
			wantFree = wantFree.Sub(w.Escrow)
		}
	}
	if noRoom || wantFree.IsNegative() {
		wantFree = math.ZeroInt()
	}
	if wantFree.Equal(pool.Free) {
		return nil
	}
	if !noRoom {
		// The bridges, the pool and the withdrawals were read one after another. They add up only if no bridge has
		// changed since.
		changed, err := r.readBridges(ctx)
		if r.bridgesMoved = r.bridgesMoved || changed; err != nil || r.bridgesMoved {
			return err
		}
	}
	moved := r.peg.Collateral(wantFree.Sub(pool.Free).Abs())
	if wantFree.LT(pool.Free) {
		return r.send(ctx, &bridgetypes.MsgWithdrawFromPool{Operator: pool.Operator, PoolId: pool.Id, Collateral: moved},
			"took collateral out of a pool", "pool", pool.Id, "collateral", moved.String())
	}
	if !r.canPayFees() {
		return nil
	}
	if can, err := r.canAfford(ctx, fmt.Sprint("pool ", pool.Id), moved); !can {
		return err
	}
	return r.send(ctx, &bridgetypes.MsgFundPool{Operator: pool.Operator, PoolId: pool.Id, Collateral: moved},
		"added collateral to a pool", "pool", pool.Id, "collateral", moved.String())
}

// longestFlight is more host blocks than a transaction can wait for one.
const longestFlight = 30

// send sends a message that must not run twice, and notes when the host is sure to show its outcome.
func (r *round) send(ctx context.Context, msg sdk.Msg, what string, attrs ...any) error {
	result, err := r.env.Sender.Send(ctx, msg)
	r.sentUntil = max(r.sentUntil, result.Height)
	if errors.Is(err, host.ErrOutcomeUnknown) {
		r.sentInDoubt = true
	} else if err == nil {
		r.env.Log.Info(what, attrs...)
	}
	return err
}

// noteHostHeight finds out whether a reading of the host at a height shows the outcome of all that was sent.
func (r *round) noteHostHeight(height int64) {
	if r.sentInDoubt {
		r.sentUntil, r.sentInDoubt = max(r.sentUntil, height+longestFlight), false
	}
	r.seesOwnMessages = height >= r.sentUntil
}
