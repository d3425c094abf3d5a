package demo

import (
	"context"

	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

const (
	owed       = 300 * oneDoge
	owedEscrow = 3 * oneStake

	// medianBlocks is how many blocks it takes to move the median time of the last 11.
	medianBlocks = 6
)

// unpaid lets a withdrawal's deadline pass.
func unpaid(ctx context.Context, s *stage) (balances, error) {
	withdrawal, err := s.burn(ctx, owed)
	if err != nil {
		return nil, err
	}
	s.step("The Hodler burns another %s, and %s go into escrow. This time the Operator does nothing.",
		wow.format(owed), stake.format(withdrawal.Escrow.Int64()))

	s.sourceTime.Store(withdrawal.Deadline.Due.Unix() + 1)
	height, err := s.relay(ctx, medianBlocks)
	if err != nil {
		return nil, err
	}
	if err := s.Reporter.Round(ctx); err != nil {
		return nil, err
	}
	s.step("The host's own clock is not enough to blame anyone, since a payment could still be on its way. So it waits until its history of Dogecoin "+
		"is past the deadline too, at block %d, and then a little longer for a late report.", height)

	if err := s.awaitEnd(ctx, withdrawal, bridgetypes.WithdrawalDefaulted); err != nil {
		return nil, err
	}
	s.step("DEFAULT. None comes. Without being asked, the host pays the Hodler the collateral in escrow: %s in place of %s.",
		stake.format(owedEscrow), doge.format(owed))
	return balances{{hodler, wow}: -owed, {hodler, stake}: owedEscrow, {bridge, stake}: -owedEscrow}, nil
}
