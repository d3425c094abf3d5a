package demo

import (
	"context"
	"errors"
	"fmt"

	"cosmossdk.io/math"

	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

const (
	stolen     = locked - redeemed
	missing    = stolen - owed
	claimed    = received - redeemed - owed
	claimWorth = 294 * oneStake / 100
)

// theft has the Operator empty the head, and the Hodler claim collateral for it.
func theft(ctx context.Context, s *stage) (balances, error) {
	claim := &bridgetypes.MsgClaimMissing{Hodler: s.hodler.Address(), BridgeId: bridgeID, Amount: math.NewInt(claimed)}
	if _, err := s.hodler.Send(ctx, claim); !errors.Is(err, bridgetypes.ErrNoShortfall) {
		return nil, errors.Join(errors.New("a claim on a full head was not refused as it should be"), err)
	}
	s.step("The Hodler has %s left, and asks for collateral in exchange. The host refuses: the DOGE are all still in the head.", wow.format(claimed))

	// The change, less the miner's fee, goes to the Operator as well.
	stealing, err := s.pay(ctx, s.headKey, s.operatorKey, s.operatorKey, stolen-oneDoge)
	if err != nil {
		return nil, fmt.Errorf("steal: %w", err)
	}
	s.step("Then the Operator, who has the head's key, sends all %s in it to its own wallet (transaction %s). Nothing on Dogecoin can stop that.",
		doge.format(stolen), short(stealing.Tx.TxHash().String()))

	height, err := s.relayAndReport(ctx)
	if err != nil {
		return nil, err
	}
	robbed, err := s.bridge(ctx)
	if err != nil {
		return nil, err
	}
	if shortfall := robbed.Shortfall().Int64(); shortfall != missing {
		return nil, fmt.Errorf("%s is reported missing, not %s", doge.format(shortfall), doge.format(missing))
	}
	s.step("MISSING. The Reporter spots the theft in block %d and proves it. The host records %s as missing. "+
		"(The other %s were the Operator's to take: it paid for them in the last scene.)", height, doge.format(missing), doge.number(owed))

	paid, err := asHodler[*bridgetypes.MsgClaimMissingResponse](ctx, s, claim)
	if err != nil {
		return nil, fmt.Errorf("claim: %w", err)
	}
	s.step("The Hodler asks again, and at once gets %s of the Operator's collateral for %s. "+
		"As long as a STAKE is worth at least %s DOGE, the Hodler has lost nothing and the thief has gained nothing.",
		stake.format(paid.Collateral.Amount.Int64()), wow.format(claimed), robbed.Y)
	return balances{
		{hodler, wow}: -claimed, {hodler, stake}: claimWorth,
		{bridge, doge}: -stolen, {bridge, stake}: -claimWorth,
		{operator, doge}: stolen - stealing.Fee,
	}, nil
}
