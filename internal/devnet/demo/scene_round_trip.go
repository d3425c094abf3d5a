package demo

import (
	"context"
	"fmt"

	"cosmossdk.io/math"

	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// These figures follow from the demo's settings.
const (
	locked      = 1000 * oneDoge
	relayTax    = 1 * oneDoge
	lockBounty  = 1 * oneDoge
	crossingFee = 3 * oneDoge
	received    = locked - relayTax - lockBounty - crossingFee

	redeemed       = 400 * oneDoge
	redeemedEscrow = 4 * oneStake
	burnBounty     = oneStake / 10 * redeemed / locked
)

// roundTrip takes DOGE across, and part of it back, with everyone honest.
func roundTrip(ctx context.Context, s *stage) (balances, error) {
	lockFee, err := goAcross(ctx, s)
	if err != nil {
		return nil, err
	}
	paymentFee, err := comeBack(ctx, s)
	return balances{
		{hodler, doge}: redeemed - locked - lockFee, {hodler, wow}: received - redeemed,
		{bridge, doge}: locked - redeemed, {bridge, stake}: -redeemedEscrow - burnBounty,
		{operator, doge}: -paymentFee, {operator, wow}: crossingFee, {operator, stake}: redeemedEscrow,
		{relayer, wow}: relayTax, {reporter, wow}: lockBounty, {reporter, stake}: burnBounty,
	}, err
}

// goAcross locks DOGE and mints WOW[y]. It returns the fee that was paid to the miner.
func goAcross(ctx context.Context, s *stage) (int64, error) {
	registered, err := asHodler[*bridgetypes.MsgRegisterResponse](ctx, s, &bridgetypes.MsgRegister{
		Crosser: s.hodler.Address(), BridgeId: bridgeID, Amount: math.NewInt(locked), LockBounty: math.NewInt(lockBounty),
	})
	if err != nil {
		return 0, fmt.Errorf("register: %w", err)
	}
	s.step("The Hodler reserves the bridge, and is told to pay its Dogecoin address, the head: %s.", registered.Head)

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
	s.step("MINTED. The Reporter proves that the payment is in that block, and the host mints %s. The Hodler gets %s. "+
		"The rest pays the Operator (%s), the Relayer (%s) and the Reporter (%s).",
		wow.format(locked), wow.number(received), wow.number(crossingFee), wow.number(relayTax), wow.number(lockBounty))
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

	if err := s.payer.Round(ctx); err != nil {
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
	s.step("Block %d is relayed and the payment reported. The Operator gets the escrow back, and the Reporter a small bounty.", height)
	return fee, nil
}
