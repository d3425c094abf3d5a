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

// Offer is the JSON form of a quote. It lacks the head: a payment before the registration can be lost.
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
func (m Market) Quote(ctx context.Context, request types.QueryQuoteRequest, recipient string, check CheckpointCheck) (Offer, error) {
	if err := check.refuseCrossing(m.Relay.Id); err != nil {
		return Offer{}, err
	}
	if err := m.checkSourceTime(ctx, check.Node, m.Peg.Params.LockWindow); err != nil {
		return Offer{}, err
	}
	request.PegId, request.Mode = m.Peg.Id, types.CrossByRegistration
	q, err := m.chain.Bridge.Quote(ctx, &request)
	if errors.Is(err, types.ErrNoQuote) {
		return Offer{}, Refusal(strings.TrimSuffix(display.Error(err), ": "+types.ErrNoQuote.Error()) + m.whatIsOpen(ctx))
	} else if err != nil {
		return Offer{}, err
	}
	return Offer{
		BridgeID: q.Bridge.Id, PegID: m.Peg.Id, Network: m.Network.Name(), Coin: m.Network.Coin(), Y: q.Y, Denom: q.Denom, Recipient: recipient,
		Amount: Amount{q.Amount}, RelayTax: Amount{q.RelayTax}, LockBounty: Amount{q.LockBounty}, CrossingFee: Amount{q.CrossingFee},
		Received: Amount{q.Received}, Deposit: q.Deposit, PayBy: m.PayBy(m.Now().Add(q.LockWindow)).UTC(), Checkpoint: check,
	}, nil
}

// whatIsOpen ends the news that no bridge fits with a hint at what would, if one page of bridges tells.
func (m Market) whatIsOpen(ctx context.Context) string {
	page, err := m.chain.Bridge.Bridges(ctx, &types.QueryBridgesRequest{PegId: m.Peg.Id, Status: types.BridgeOpen, Mode: types.CrossByRegistration})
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
	return fmt.Sprintf("; its open bridges take from %s to %s, at y = %s or above", m.Coins(least), m.Coins(most), lowest)
}

// CheckDeposit refuses an offer whose deposit an account lacks. The name stands for the account in the error.
func (m Market) CheckDeposit(ctx context.Context, o Offer, account, name string) error {
	held, err := m.chain.Balance(ctx, account, o.Deposit.Denom)
	if err == nil && held.IsLT(o.Deposit) {
		return Refusal(fmt.Sprintf("the deposit is %s, and %s holds %s", m.Collateral(o.Deposit), name, m.Collateral(held)))
	}
	return err
}

// maxUsualFeePercent is the largest crossing fee that needs no agreement of its own. Anyone may open
// a bridge, so the only one that fits may be a trap.
const maxUsualFeePercent = 5

// DoubtFee says so if an offer's fee is out of the ordinary.
func (m Market) DoubtFee(o Offer) string {
	if o.CrossingFee.MulRaw(100).LTE(o.Amount.MulRaw(maxUsualFeePercent)) {
		return ""
	}
	return fmt.Sprintf("The crossing fee, %s, is more than %d%% of the amount.", m.Coins(o.CrossingFee.Int), maxUsualFeePercent)
}

// LowestY returns the lowest y in use on the peg, if any is. Taken bridges count, or whoever reserved all
// the safe ones could steer the next Crosser to any y. It reads every one of them.
func (m Market) LowestY(ctx context.Context) (lowest string, err error) {
	for _, status := range []types.BridgeStatus{types.BridgeOpen, types.BridgeRegistered, types.BridgeCrossed} {
		bridges, err := m.chain.Bridges(ctx, types.QueryBridgesRequest{PegId: m.Peg.Id, Status: status})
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

// DoubtY says so if the offer's y is above the peg's lowest.
func (o Offer) DoubtY(lowest string) string {
	if !IsHigher(o.Y, lowest) {
		return ""
	}
	return fmt.Sprintf("This bridge has y = %s, and others of the peg have y = %s. A higher y is riskier: less collateral backs each token.", o.Y, lowest)
}

// IsHigher compares two rates in their canonical spelling.
func IsHigher(y, other string) bool {
	a, aValid := new(big.Rat).SetString(y)
	b, bValid := new(big.Rat).SetString(other)
	return aValid && bValid && a.Cmp(b) > 0
}
