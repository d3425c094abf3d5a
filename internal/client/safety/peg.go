package safety

import (
	"fmt"

	"cosmossdk.io/math"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

const (
	// A burn should be worth many source fees, and a fee is about the size of the smallest payment.
	minBurnInPayments   = 100
	maxCapacityMultiple = 10_000
	maxVoidingFeeBps    = 1000
	// The smallest lock should be at least this many times the relay tax.
	minLockInTaxes = 10
	// The least crossing should be redeemable after a crossing fee and a sponsor's fee of these sizes.
	usualCrossingFeeBps, smallSponsorFeeBps = 500, 200
)

// CheckPeg returns what makes a peg unsafe on its relay. It leaves the relay itself to [CheckRelay].
func CheckPeg(peg bridgetypes.Peg, relay relaytypes.RelayStatus) []string {
	r, p := review{subject: subject("Peg", peg.Id)}, peg.Params
	network, err := nakamoto.NetworkByName(relay.Network)
	if err != nil {
		return []string{fmt.Sprintf("%s is on a network that this program does not know, %.40q.", r.subject, relay.Network)}
	}
	if err := p.Validate(network); err != nil {
		return []string{fmt.Sprintf("%s has parameters that the chain would refuse: %v.", r.subject, err)}
	}
	// Miners may date blocks ahead, which takes that much off every window.
	lag := UsualLag(relay.Params)
	needed := lag + nakamoto.MaxFutureDrift
	const tooShort = "gives %s, where the relay's lag and miners' clocks call for %s: %s"
	r.warnIf(p.LockWindow < needed, "lock_window", tooShort,
		"a Crosser "+display.Duration(p.LockWindow)+" to pay", display.Duration(needed), "a payment could come too late, and mint nothing")
	r.warnIf(p.UnlockWindow < needed, "unlock_window", tooShort,
		"an Operator "+display.Duration(p.UnlockWindow)+" to pay", display.Duration(needed), "it could pay and still lose its collateral")
	r.warnIf(p.CloseNotice < needed, "close_notice", tooShort,
		display.Duration(p.CloseNotice)+" of notice before a bridge closes", display.Duration(needed), "a payment on its way could mint nothing")
	r.warnIf(p.GracePeriod < lag, "grace_period",
		"leaves %s to report a payment, less than the relay's usual lag of %s: one made in time could be missed", display.Duration(p.GracePeriod), display.Duration(lag))

	r.warnIf(p.MinBurn.LT(math.NewInt(minBurnInPayments*network.MinPayment())), "min_burn",
		"allows burns of %s, so small that their source fees could drain an Operator", bridgetypes.FormatCoins(p.MinBurn, network))
	r.warnIf(p.MaxCapacityMultiple > maxCapacityMultiple, "max_capacity_multiple",
		"lets one bridge owe %d payments at once, more than an Operator may make in time", p.MaxCapacityMultiple)
	r.warnIf(p.RelayTax.MulRaw(minLockInTaxes).GT(p.MinLock), "relay_tax",
		"takes %s from each mint, a large part of a small crossing", bridgetypes.FormatCoins(p.RelayTax, network))
	r.warnIf(p.VoidingFeeBps == 0, "voiding_fee_bps", "lets anyone spoil every open bridge for free, by reserving it and not paying")
	r.warnIf(p.VoidingFeeBps > maxVoidingFeeBps, "voiding_fee_bps",
		"burns %d%% of the collateral that a Crosser reserves and does not pay for", p.VoidingFeeBps/100)
	return r.result(network)
}

// CheckLeastCrossing warns whoever creates a peg if its least crossing would give a balance too small to burn. The
// parameters must be valid. [CheckPeg] leaves this out, because the quote of each crossing says how that one stands.
func CheckLeastCrossing(p bridgetypes.PegParams, network *nakamoto.Network) []string {
	const feesBps = usualCrossingFeeBps + smallSponsorFeeBps
	left := bridgetypes.ShareMint(p.MinLock, p.RelayTax, math.ZeroInt(), bridgetypes.CrossingFee{Flat: math.ZeroInt(), Bps: feesBps}).Received
	if left.GTE(p.MinBurn) {
		return nil
	}
	return []string{fmt.Sprintf(
		"This peg's least crossing, of %s, would leave %s after the relay tax and usual fees of %d%%, too little for the least burn of %s: raise min_lock or lower min_burn.",
		bridgetypes.FormatCoins(p.MinLock, network), bridgetypes.FormatCoins(left, network), feesBps*100/modkit.WholeBps, bridgetypes.FormatCoins(p.MinBurn, network))}
}
