package reporter

import (
	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/agent/watchlist"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// Prices say what a Reporter's rewards are worth to its owner, in base units of the coin that pays for gas.
type Prices struct {
	GasDenom string
	// Collateral is the worth of one base unit of the peg's collateral.
	Collateral math.LegacyDec
	// Source is the worth of one base unit of any WOW[y]. If it is nil, each is taken at its backing.
	Source *math.LegacyDec
}

// isProfitable reports whether a report's reward covers its fee.
func (r *round) isProfitable(fee sdk.Coins, found watchlist.Finding, settled []settlement, mints laterMints) (bool, error) {
	reward, err := r.reward(found, settled, mints)
	return err == nil && reward.GTE(fee.AmountOf(r.config.Prices.GasDenom).ToLegacyDec()), err
}

// reward returns what a report should earn, in the coin that pays for gas.
func (r *round) reward(found watchlist.Finding, settled []settlement, mints laterMints) (math.LegacyDec, error) {
	prices, total := r.config.Prices, math.LegacyZeroDec()
	for _, s := range settled {
		total = total.Add(prices.Collateral.MulInt(bridgetypes.Share(s.bridge.BurnBounty, s.Amount, s.bridge.Ledger.Minted)))
	}
	for bridge, values := range paymentsByBridge(found) {
		_, amount := bridge.CountLockOutputs(values)
		bounty := r.lockBounty(bridge, found.Memo.Lock, amount)
		for _, value := range mints.values[bridge.Id] {
			bounty = bounty.Add(bridge.ShareLaterPayment(r.peg.Params, value).LockBounty)
		}
		if prices.Source != nil {
			total = total.Add(prices.Source.MulInt(bounty))
			continue
		}
		price, err := r.peg.Price(*bridge)
		if err != nil {
			return total, err
		}
		total = total.Add(prices.Collateral.MulInt(price.Worth(bounty)))
	}
	return total, nil
}

// lockBounty returns what a payment towards a crossing earns its Reporter. A registration's bounty goes to the
// largest payment, so a part of the amount is reckoned to earn that part of it.
func (r *round) lockBounty(bridge *bridgetypes.Bridge, memo *bridgetypes.LockMemo, paid math.Int) math.Int {
	offered := math.ZeroInt()
	switch uncrossed := bridge.Status == bridgetypes.BridgeOpen || bridge.Status == bridgetypes.BridgeClosing; {
	case bridge.Status == bridgetypes.BridgeRegistered:
		terms := bridge.Registration
		offered = bridgetypes.Share(terms.LockBounty, math.MinInt(paid, terms.Amount), terms.Amount)
	case uncrossed && isMemoLock(bridge, memo, paid):
		offered = math.NewIntFromUint64(memo.LockBounty)
	}
	return bridge.ShareMint(r.peg.Params, math.MinInt(paid, bridge.Capacity), offered).LockBounty
}
