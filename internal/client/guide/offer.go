package guide

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"strings"
	"time"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// Offer is the JSON form of a quote. It leaves out the head, because a payment made before the
// registration can be lost.
type Offer struct {
	BridgeID    uint64          `json:"bridge_id,string"`
	PegID       uint64          `json:"peg_id,string"`
	Network     string          `json:"network"`
	Coin        string          `json:"coin"`
	Y           string          `json:"y"`
	Denom       string          `json:"denom"`
	Recipient   string          `json:"recipient"`
	Amount      Amount          `json:"amount"`
	RelayTax    Amount          `json:"relay_tax"`
	LockBounty  Amount          `json:"lock_bounty"`
	CrossingFee Amount          `json:"crossing_fee"`
	Received    Amount          `json:"received"`
	Deposit     sdk.Coin        `json:"deposit"`
	PayBy       time.Time       `json:"pay_by"`
	Checkpoint  CheckpointCheck `json:"checkpoint"`
}

// Quote returns the best offer to cross the peg by registration, within the limits of the request.
func (p PegInfo) Quote(ctx context.Context, request types.QueryQuoteRequest, recipient string, check CheckpointCheck) (Offer, error) {
	if err := p.RefuseReserving(check); err != nil {
		return Offer{}, err
	}
	if err := p.checkSourceTime(ctx, check.Node, p.Peg.Params.LockWindow); err != nil {
		return Offer{}, err
	}
	request.PegId, request.Mode = p.Peg.Id, types.CrossByRegistration
	q, err := p.chain.Bridge.Quote(ctx, &request)
	if errors.Is(err, types.ErrNoQuote) {
		return Offer{}, Refusal(strings.TrimSuffix(display.Error(err), ": "+types.ErrNoQuote.Error()) + p.describeOpenBridges(ctx))
	} else if err != nil {
		return Offer{}, err
	}
	return Offer{
		BridgeID: q.Bridge.Id, PegID: p.Peg.Id, Network: p.Network.Name(), Coin: p.Network.Coin(), Y: q.Y, Denom: q.Denom, Recipient: recipient,
		Amount: Amount{q.Amount}, RelayTax: Amount{q.RelayTax}, LockBounty: Amount{q.LockBounty}, CrossingFee: Amount{q.CrossingFee},
		Received: Amount{q.Received}, Deposit: q.Deposit, PayBy: p.PayBy(p.Now().Add(q.LockWindow)).UTC(), Checkpoint: check,
	}, nil
}

// describeOpenBridges returns a hint to append when no bridge fits: the amounts and rates that the open bridges
// take. It returns "" if they fill more than one page.
func (p PegInfo) describeOpenBridges(ctx context.Context) string {
	page, err := p.chain.Bridge.Bridges(ctx, &types.QueryBridgesRequest{PegId: p.Peg.Id, Status: types.BridgeOpen, Mode: types.CrossByRegistration})
	open := page.GetBridges()
	if err != nil || len(open) == 0 || len(page.GetPagination().GetNextKey()) > 0 {
		return ""
	}
	least, most, lowest := open[0].MinLock, open[0].Capacity, open[0].Y
	for _, b := range open {
		least, most = math.MinInt(least, b.MinLock), math.MaxInt(most, b.Capacity)
		if IsHigher(lowest, b.Y) {
			lowest = b.Y
		}
	}
	return fmt.Sprintf("; its open bridges take from %s to %s, at y = %s or above", p.Coins(least), p.Coins(most), lowest)
}

// CheckDeposit refuses an offer if an account cannot pay its deposit. The error calls the account by the name.
func (p PegInfo) CheckDeposit(ctx context.Context, o Offer, account, name string) error {
	held, err := p.chain.Balance(ctx, account, o.Deposit.Denom)
	if err == nil && held.IsLT(o.Deposit) {
		return Refusal(fmt.Sprintf("the deposit is %s, and %s holds %s", p.Collateral(o.Deposit), name, p.Collateral(held)))
	}
	return err
}

// maxUsualFeePercent is the largest crossing fee that the user need not agree to separately. Anyone may open
// a bridge, so the only one that fits may be a trap.
const maxUsualFeePercent = 5

// FeeWarning returns a warning if an offer's fee is unusually high, and "" otherwise.
func (p PegInfo) FeeWarning(o Offer) string {
	if o.CrossingFee.MulRaw(100).LTE(o.Amount.MulRaw(maxUsualFeePercent)) {
		return ""
	}
	return fmt.Sprintf("The crossing fee, %s, is more than %d%% of the amount.", p.Coins(o.CrossingFee.Int), maxUsualFeePercent)
}

// LowestY returns the lowest y in use on the peg, if any is. Taken bridges count, or whoever reserved all
// the safe ones could steer the next Crosser to any y. It reads every one of them.
func (p PegInfo) LowestY(ctx context.Context) (lowest string, err error) {
	for _, status := range []types.BridgeStatus{types.BridgeOpen, types.BridgeRegistered, types.BridgeCrossed} {
		bridges, err := p.chain.Bridges(ctx, types.QueryBridgesRequest{PegId: p.Peg.Id, Status: status})
		if err != nil {
			return "", err
		}
		for _, b := range bridges {
			if lowest == "" || IsHigher(lowest, b.Y) {
				lowest = b.Y
			}
		}
	}
	return lowest, nil
}

// YWarning returns a warning if the offer's y is above the peg's lowest, and "" otherwise.
func (o Offer) YWarning(lowest string) string {
	if !IsHigher(o.Y, lowest) {
		return ""
	}
	return fmt.Sprintf("This bridge has y = %s, and others of the peg have y = %s. A higher y is riskier: less collateral backs each token.", o.Y, lowest)
}

// IsHigher reports whether one rate is above another. Both are in their canonical spelling.
func IsHigher(y, other string) bool {
	a, aValid := new(big.Rat).SetString(y)
	b, bValid := new(big.Rat).SetString(other)
	return aValid && bValid && a.Cmp(b) > 0
}
