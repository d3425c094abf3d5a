package demo

import (
	"context"
	"fmt"
	"net/http"

	"cosmossdk.io/math"

	"github.com/wowbridge/wowbridge/internal/client/guide"
	"github.com/wowbridge/wowbridge/internal/client/sponsorship"
	"github.com/wowbridge/wowbridge/internal/devnet"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// These figures follow from the demo's settings.
const (
	locked      = 1000 * oneDoge
	relayTax    = 1 * oneDoge
	lockBounty  = 1 * oneDoge
	crossingFee = 3 * oneDoge
	sponsorFee  = 1 * oneDoge
	received    = locked - relayTax - lockBounty - crossingFee - sponsorFee
	backing     = 10 * oneStake
	gift        = oneStake / 10

	redeemed       = 400 * oneDoge
	redeemedEscrow = 4 * oneStake
)

// roundTrip takes DOGE across, and part of it back, with everyone honest.
func roundTrip(ctx context.Context, s *stage) (balances, error) {
	lockFee, err := goAcross(ctx, s)
	if err != nil {
		return nil, err
	}
	paymentFee, err := comeBack(ctx, s)
	return balances{
		{hodler, doge}: redeemed - locked - lockFee, {hodler, wow}: received - redeemed, {hodler, stake}: gift,
		{sponsor, wow}: sponsorFee, {sponsor, stake}: -gift,
		{pool, stake}: redeemedEscrow - backing, {bridge, doge}: locked - redeemed, {bridge, stake}: backing - redeemedEscrow,
		{operator, doge}: -paymentFee, {operator, wow}: crossingFee, {relayer, wow}: relayTax, {reporter, wow}: lockBounty,
	}, err
}

// reserve has the Sponsor reserve for the Hodler, with the checks that any client makes.
func reserve(ctx context.Context, s *stage) (bridgetypes.Bridge, error) {
	p, err := guide.LoadPeg(ctx, s.Host.Queries, devnet.PegID)
	if err != nil {
		return bridgetypes.Bridge{}, err
	}
	request, err := s.Sponsor.Terms(ctx).Apply(p, guide.Request{
		Amount: math.NewInt(locked), LockBounty: math.NewInt(lockBounty), Recipient: s.hodler.Address(),
	})
	if err != nil {
		return bridgetypes.Bridge{}, err
	}
	offer, err := p.BestOffer(ctx, request, guide.CheckpointCheck{Result: guide.Unchecked})
	if err != nil {
		return bridgetypes.Bridge{}, err
	}
	return sponsorship.Reserve(ctx, s.Sponsor.For(&http.Request{RemoteAddr: string(devnet.AnyPort)}), s.Host.Queries, offer)
}

// goAcross locks DOGE and mints WOW[y]. It returns the fee that was paid to the miner.
func goAcross(ctx context.Context, s *stage) (int64, error) {
	reserved, err := reserve(ctx, s)
	if err != nil {
		return 0, fmt.Errorf("reserve: %w", err)
	}
	var known bool
	if s.headKey, known = s.Operator.Keys().PoolHead(reserved); !known {
		return 0, fmt.Errorf("the Operator has no key for head %s", reserved.Head)
	}
	if err := s.watch(ctx, s.headKey); err != nil {
		return 0, err
	}
	s.step("The Hodler has no STAKE, so it asks the Sponsor to reserve %s for it. The pool opens a bridge with %s of collateral. "+
		"The Hodler checks that bridge on the host, and reads there the Dogecoin address to pay, the head: %s.",
		doge.format(locked), stake.format(reserved.Collateral.Int64()), reserved.Head)

	lock, err := s.pay(ctx, s.hodlerKey, s.headKey, s.hodlerKey, locked)
	if err != nil {
		return 0, fmt.Errorf("lock: %w", err)
	}
	s.step("LOCKED. The Hodler sends %s there, in an ordinary payment (transaction %s).", doge.format(locked), short(lock.Tx.TxHash().String()))

	height, err := s.relay(ctx, 1)
	if err != nil {
		return 0, err
	}
	s.step("Miners put it in block %d, and %d more blocks on top. The Relayer submits them against a deposit, "+
		"and after a waiting period the host accepts block %d into its history of Dogecoin.", height, confirmations, height)

	if err := s.Reporter.Round(ctx); err != nil {
		return 0, err
	}
	arrived, err := s.Host.Balance(ctx, s.hodler.Address(), s.denom)
	if err != nil {
		return 0, err
	}
	if arrived.Amount.Int64() != received {
		return 0, fmt.Errorf("the Hodler received %s, not %s", wow.format(arrived.Amount.Int64()), wow.format(received))
	}
	s.step("MINTED. The Reporter proves that the payment is in that block, and the host mints %s. The Hodler gets %s, "+
		"and the Sponsor's gift of %s for gas. The rest pays the Operator (%s), the Sponsor (%s), the Relayer (%s) and the Reporter (%s).",
		wow.format(locked), wow.number(received), stake.format(gift),
		wow.number(crossingFee), wow.number(sponsorFee), wow.number(relayTax), wow.number(lockBounty))
	return lock.Fee, nil
}

// comeBack burns WOW[y] and unlocks DOGE. It returns the fee that was paid to the miner.
func comeBack(ctx context.Context, s *stage) (int64, error) {
	withdrawal, err := s.burn(ctx, redeemed)
	if err != nil {
		return 0, err
	}
	s.step("BURNED. Now the way back: the Hodler burns %s and names a Dogecoin address. "+
		"The host puts %s of the collateral in escrow, and gives the Operator a deadline.", wow.format(redeemed), stake.format(withdrawal.Escrow.Int64()))

	if err := s.Operator.Round(ctx); err != nil {
		return 0, err
	}
	payment, fee, err := s.pending(ctx)
	if err != nil {
		return 0, err
	}
	s.step("RETURNED. The Operator pays the Hodler %s out of the head, and the miners out of its own pocket (transaction %s).",
		doge.format(redeemed), short(payment.TxHash().String()))

	height, err := s.relayAndReport(ctx)
	if err != nil {
		return 0, err
	}
	if err := s.awaitEnd(ctx, withdrawal, bridgetypes.WithdrawalPaid); err != nil {
		return 0, err
	}
	s.step("Block %d is relayed and the payment reported. The escrow goes back to the Operator's pool.", height)
	return fee, nil
}
