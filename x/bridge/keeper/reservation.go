package keeper

import (
	"cmp"
	"context"
	"errors"

	"cosmossdk.io/collections"
	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/cosmos/gogoproto/proto"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// gasForCurveWork pays for decompressing a public key and adding a multiple of the generator to it.
const gasForCurveWork = 10_000

func (k msgServer) Reserve(ctx context.Context, msg *types.MsgReserve) (*types.MsgReserveResponse, error) {
	crosser, err := k.vault.Payee("crosser", msg.Crosser)
	if err != nil {
		return nil, err
	}
	recipient, err := k.vault.Payee("recipient", cmp.Or(msg.Recipient, msg.Crosser))
	if err != nil {
		return nil, err
	}
	request, err := readReservation(msg)
	if err != nil {
		return nil, err
	}
	offer, _, err := k.choosePool(ctx, request, maxPickSteps)
	if err != nil {
		return nil, err
	}
	registration, err := k.newReservation(ctx, offer.pool, request, msg)
	if err != nil {
		return nil, err
	}
	registration.Crosser, registration.Recipient = crosser.String(), recipient.String()
	registration.Deposit = offer.deposit(registration.Crosser, request.amount)
	deposit := offer.peg.Collateral(registration.Deposit)
	for _, held := range []sdk.Coin{deposit, registration.Reservation.Gift} {
		if err := k.vault.Collect(ctx, crosser, held); err != nil {
			return nil, err
		}
	}
	b, err := k.openFromPool(ctx, offer.pool, registration)
	if err != nil {
		return nil, err
	}
	return &types.MsgReserveResponse{
		BridgeId: b.Id, PoolId: offer.Id, Head: b.Head, Received: b.Token(offer.received), Deposit: deposit, Deadline: registration.Deadline,
	}, nil
}

// readReservation checks what the message asks of a pool. Anyone may open a pool on any terms, so it insists on
// limits for both the rate and the fees.
func readReservation(msg *types.MsgReserve) (poolRequest, error) {
	var read modkit.Fields
	r := poolRequest{
		amount: msg.Amount, lockBounty: modkit.OrZero(msg.LockBounty), sponsorFee: modkit.OrZero(msg.SponsorFee),
		minReceived: modkit.OrZero(msg.MinReceived), rates: readRateLimit(&read, msg.Y, msg.MaxY),
		pegID: msg.PegId, poolID: msg.PoolId, orAnother: msg.OrAnother,
	}
	if err := errors.Join(
		modkit.CheckAmount("amount", r.amount), modkit.CheckAmount("lock_bounty", r.lockBounty),
		modkit.CheckAmount("sponsor_fee", r.sponsorFee), modkit.CheckAmount("min_received", r.minReceived),
	); err != nil {
		return r, types.ErrInvalidAmount.Wrap(err.Error())
	}
	switch {
	case read.Err != nil:
		return r, types.ErrMalformed.Wrap(read.Err.Error())
	case r.rates.y == nil && (r.poolID == 0 || r.orAnother):
		return r, types.ErrMalformed.Wrap("give y or max_y, or the chain could pick a pool at any rate")
	case r.amount.IsZero():
		return r, types.ErrInvalidAmount.Wrap("amount is zero")
	case r.minReceived.IsZero():
		return r, types.ErrInvalidAmount.Wrap("give min_received, or a change of the pool's fee could take everything")
	}
	return r, nil
}

// newReservation builds the registration of a pool's bridge. The caller sets its accounts and its deposit.
func (k *Keeper) newReservation(ctx context.Context, from *pool, request poolRequest, msg *types.MsgReserve) (r types.Registration, err error) {
	p := from.peg
	r = types.Registration{Amount: request.amount, LockBounty: request.lockBounty, Paid: math.ZeroInt(), Reservation: &types.Reservation{
		LeastPart:  types.LeastPartOfReservation(request.amount, from.Terms.MinLock),
		SponsorFee: request.sponsorFee,
		Gift:       p.Collateral(math.ZeroInt()),
	}}
	if msg.Gift != nil {
		if err := modkit.CheckCoin("gift", *msg.Gift); err != nil {
			return r, types.ErrInvalidAmount.Wrap(err.Error())
		}
		r.Reservation.Gift = *msg.Gift
	}
	if msg.RefundAddress != "" {
		if r.RefundAddress, err = k.readRefundAddress(ctx, p, msg.RefundAddress); err != nil {
			return r, err
		}
	}
	r.Deadline, err = k.newDeadline(ctx, p, p.Params.LockWindow)
	return r, err
}

// readRefundAddress refuses the head of a pool's bridge, where a refund, which has the own memo, would neither mint
// nor be refunded again. It allows other heads, because anyone can make a known address one of those.
func (k *Keeper) readRefundAddress(ctx context.Context, p peg, text string) (string, error) {
	address, err := types.ParseAddress(p.network, "refund_address", text)
	if err != nil {
		return "", err
	}
	bridgeID, isHead, err := modkit.Find(ctx, k.heads, collections.Join(p.Id, address))
	if !isHead || err != nil {
		return address, err
	}
	b, err := k.storedBridge(ctx, bridgeID)
	if b.Pool != nil {
		return "", types.ErrHeadInUse.Wrapf("refund_address: %s belongs to bridge %d", address, bridgeID)
	}
	return address, err
}

// openFromPool opens a registered bridge with just the collateral that the registration's amount needs.
func (k *Keeper) openFromPool(ctx context.Context, from *pool, r types.Registration) (*bridge, error) {
	id, err := modkit.NextNumber(ctx, k.bridgeCount)
	if err != nil {
		return nil, err
	}
	head, tweak, err := k.newHead(ctx, from, id)
	if err != nil {
		return nil, err
	}
	zero := math.ZeroInt()
	b := &bridge{peg: from.peg, price: from.price, Bridge: types.Bridge{
		Id: id, PegId: from.PegId, Operator: from.Operator, Y: from.Y, Denom: from.Denom, Head: head,
		Mode: types.CrossByRegistration, Fee: from.Terms.Fee, MinLock: from.Terms.MinLock, Capacity: r.Amount,
		BurnBounty: zero, Status: types.BridgeRegistered, Collateral: zero, BurnBountyLeft: zero, Locked: zero, Held: zero,
		Registration: &r, Ledger: types.NewLedger(),
		Pool: &types.PoolLink{PoolId: from.Id, Tweak: tweak.String(), LaterMinted: zero, LaterReceived: zero},
	}}
	if err := k.drawFromPool(ctx, from, b, r.Amount); err != nil {
		return nil, err
	}
	if err := k.saveBridge(ctx, b); err != nil {
		return nil, err
	}
	for _, event := range []proto.Message{
		b.openedEvent(), b.registeredEvent(),
		&types.EventReserved{PoolId: from.Id, BridgeId: id, SponsorFee: r.Reservation.SponsorFee, Gift: r.Reservation.Gift},
	} {
		if err := modkit.Emit(ctx, event); err != nil {
			return nil, err
		}
	}
	return b, nil
}

func isSimulation(ctx context.Context) bool {
	return sdk.UnwrapSDKContext(ctx).ExecMode() == sdk.ExecModeSimulate
}

// newHead derives the head of a pool's next bridge. A simulation gets none, because it lacks the block's hash: coins
// paid to the head that it derived would be lost, and whoever took that head first could fail every simulation.
func (k *Keeper) newHead(ctx context.Context, from *pool, bridgeID uint64) (string, types.Tweak, error) {
	modkit.Charge(ctx, gasForCurveWork, "derive a head")
	tweak := types.NewTweak(from.peg.MemoTag, from.Id, bridgeID, sdk.UnwrapSDKContext(ctx).HeaderHash())
	if isSimulation(ctx) {
		return "", tweak, nil
	}
	head, err := from.Head(from.peg.network, tweak)
	if err != nil {
		return "", tweak, err
	}
	return head, tweak, k.checkNoHead(ctx, from.peg, head)
}

// endSponsorship pays out a reservation's gift. left is what the crossing's mint leaves after the other fees, or nil
// if nothing was paid. It returns the fee that the sponsor gets out of that.
func (k *Keeper) endSponsorship(ctx context.Context, b *bridge, left *math.Int) (math.Int, error) {
	r, fee := b.Registration.GetReservation(), math.ZeroInt()
	if r == nil || r.SponsorFee.IsZero() && r.Gift.IsZero() {
		return fee, nil
	}
	sponsor := b.Registration.Crosser
	giftTo := sponsor
	if left != nil && left.GTE(r.SponsorFee) {
		r.SponsorPaid, fee, giftTo = true, r.SponsorFee, b.Registration.Recipient
	}
	if err := k.vault.Pay(ctx, giftTo, r.Gift); err != nil {
		return fee, err
	}
	return fee, modkit.Emit(ctx, &types.EventSponsorshipEnded{BridgeId: b.Id, Sponsor: sponsor, Fee: b.Token(fee), Gift: r.Gift, GiftTo: giftTo})
}
