package guide

import (
	"context"
	"fmt"
	"math/big"
	"strings"
	"time"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// Offer is a quote from an open bridge or a pool. It leaves out the head, because a payment made before the
// registration can be lost.
type Offer struct {
	// Exactly one of BridgeID and PoolID is set.
	BridgeID    uint64 `json:"bridge_id,string,omitempty"`
	PoolID      uint64 `json:"pool_id,string,omitempty"`
	PegID       uint64 `json:"peg_id,string"`
	Network     string `json:"network"`
	Coin        string `json:"coin"`
	Y           string `json:"y"`
	Denom       string `json:"denom"`
	Recipient   string `json:"recipient"`
	Amount      Amount `json:"amount"`
	RelayTax    Amount `json:"relay_tax"`
	LockBounty  Amount `json:"lock_bounty"`
	CrossingFee Amount `json:"crossing_fee"`
	SponsorFee  Amount `json:"sponsor_fee,omitzero"`
	Received    Amount `json:"received"`
	// Gift is what a sponsor gives the recipient for gas, with the mint.
	Gift *sdk.Coin `json:"gift,omitempty"`
	// Deposit is for whoever reserves to pay, which may be a sponsor.
	Deposit    sdk.Coin        `json:"deposit"`
	PayBy      time.Time       `json:"pay_by"`
	Checkpoint CheckpointCheck `json:"checkpoint"`
	// Guarantee, for a pool, says what becomes of other payments. Every client shows it.
	Guarantee string `json:"guarantee,omitempty"`
	// SmallBalance warns that less would arrive than can be burned. Every client shows it, but asks nothing.
	SmallBalance string `json:"small_balance,omitempty"`

	request Request
	// ownPool says that the Crosser is the pool's Operator.
	ownPool bool
}

// Request returns the request that the offer answers.
func (o Offer) Request() Request { return o.request }

// Source returns "bridge 7" or "pool 2".
func (o Offer) Source() string {
	if o.PoolID != 0 {
		return fmt.Sprint("pool ", o.PoolID)
	}
	return fmt.Sprint("bridge ", o.BridgeID)
}

// Message returns the MsgRegister or the MsgReserve with which the request's Crosser takes the offer. If the pool has
// changed by then, the chain takes another on terms that are no worse, unless the request insists on this one.
func (o Offer) Message() sdk.Msg {
	r := o.request
	if o.PoolID == 0 {
		return &types.MsgRegister{
			Crosser: r.Crosser, BridgeId: o.BridgeID, Amount: o.Amount.Int, Recipient: o.Recipient, LockBounty: o.LockBounty.Int,
			RefundAddress: r.RefundAddress,
		}
	}
	return &types.MsgReserve{
		Crosser: r.Crosser, PegId: o.PegID, Amount: o.Amount.Int, Recipient: o.Recipient, LockBounty: o.LockBounty.Int,
		RefundAddress: r.RefundAddress, SponsorFee: o.SponsorFee.Int, Gift: o.Gift,
		Y: o.Y, MinReceived: o.Received.Int, PoolId: o.PoolID,
		// The chain cannot apply AcceptPool. And the Operator owes no deposit only at its own pool.
		OrAnother: o.AllowsAnotherPool() && r.AcceptPool == nil && !o.ownPool,
	}
}

// AllowsAnotherPool reports whether a pool on terms that are no worse may stand in for the offer's.
func (o Offer) AllowsAnotherPool() bool { return o.request.PoolID == 0 || o.request.OrAnother }

// IsNoWorseThan reports whether the offer gives at least as much of the same token as another.
func (o Offer) IsNoWorseThan(other Offer) bool {
	return o.Denom == other.Denom && o.Received.GTE(other.Received.Int)
}

// guarantee says what a pool's bridge does with payments beyond the reserved amount.
func (p PegInfo) guarantee(amount, minLock math.Int) string {
	return fmt.Sprintf("Only the reserved %s is guaranteed. A surplus, or a later payment of at least %s, mints too, as far as the pool has room.",
		p.Coins(amount), p.Coins(minLock))
}

// SmallBalanceWarning returns a warning if so few tokens cannot be burned, and "" otherwise.
func (p PegInfo) SmallBalanceWarning(received math.Int, denom string) string {
	if received.GTE(p.Peg.Params.MinBurn) {
		return ""
	}
	return fmt.Sprintf("Only %s will arrive, and the least that can be redeemed is %s. To get out, cross more, or sell the tokens with `wowd sell`.",
		display.Tokens(received, denom), display.Tokens(p.Peg.Params.MinBurn, denom))
}

// CheckDeposit refuses an offer if an account cannot pay its deposit. The error calls the account by the name.
func (p PegInfo) CheckDeposit(ctx context.Context, o Offer, account, name string) error {
	held, err := p.chain.Balance(ctx, account, o.Deposit.Denom)
	if err == nil && held.IsLT(o.Deposit) {
		return Refusal(fmt.Sprintf("the deposit is %s, and %s holds %s", p.Collateral(o.Deposit), name, p.Collateral(held)))
	}
	return err
}

// maxUsualFeePercent is the largest fee that the user need not agree to separately. Anyone may open a bridge or a
// pool, or be a sponsor, so the only one that fits may be a trap.
const maxUsualFeePercent = 5

func isUnusualFee(fee, amount math.Int) bool {
	return fee.MulRaw(100).GT(amount.MulRaw(maxUsualFeePercent))
}

// WithUsualFees returns the request, changed to pass over every offer that would get a [PegInfo.FeeWarning].
func (p PegInfo) WithUsualFees(r Request) Request {
	r = r.withZeros()
	least := r.Amount.Sub(p.Peg.Params.RelayTax).Sub(r.LockBounty).Sub(r.Amount.MulRaw(maxUsualFeePercent).QuoRaw(100))
	r.MinReceived = math.MaxInt(r.MinReceived, least)
	return r
}

// FeeWarning returns a warning if an offer's fees are unusually high, and "" otherwise.
func (p PegInfo) FeeWarning(o Offer) string {
	switch fees := o.CrossingFee.Add(o.SponsorFee.Int); {
	case !isUnusualFee(fees, o.Amount.Int):
		return ""
	case o.SponsorFee.IsPositive():
		return fmt.Sprintf("The crossing fee and the sponsor's, %s together, are more than %d%% of the amount.", p.Coins(fees), maxUsualFeePercent)
	}
	return fmt.Sprintf("The crossing fee, %s, is more than %d%% of the amount.", p.Coins(o.CrossingFee.Int), maxUsualFeePercent)
}

// LowestY returns the lowest y in use on the peg, if any is. Taken bridges count, or whoever reserved all
// the safe ones could steer the next Crosser to any y. So do pools at their daily limit. It reads every one of them.
func (p PegInfo) LowestY(ctx context.Context) (lowest string, err error) {
	consider := func(y string) {
		if lowest == "" || IsHigher(lowest, y) {
			lowest = y
		}
	}
	pools, err := p.openPools(ctx)
	if err != nil {
		return "", err
	}
	for _, pool := range pools {
		if price, err := p.Peg.PoolPrice(pool); err == nil && p.Peg.Params.CappedCapacity(price, pool.Free).GTE(pool.Terms.MinLock) {
			consider(pool.Y)
		}
	}
	for _, status := range []types.BridgeStatus{types.BridgeOpen, types.BridgeRegistered, types.BridgeCrossed} {
		bridges, err := p.chain.Bridges(ctx, types.QueryBridgesRequest{PegId: p.Peg.Id, Status: status})
		if err != nil {
			return "", err
		}
		for _, b := range bridges {
			consider(b.Y)
		}
	}
	return lowest, nil
}

const higherIsRiskier = "A higher y is riskier: less collateral backs each token."

// YWarning returns a warning if the offer's y is above the peg's lowest, and "" otherwise.
func (o Offer) YWarning(lowest string) string {
	if !IsHigher(o.Y, lowest) {
		return ""
	}
	kind, _, _ := strings.Cut(o.Source(), " ")
	return fmt.Sprintf("This %s has y = %s, and others of the peg have y = %s. %s", kind, o.Y, lowest, higherIsRiskier)
}

// IsHigher reports whether one rate is above another. Both are in their canonical spelling.
func IsHigher(y, other string) bool {
	a, aValid := new(big.Rat).SetString(y)
	b, bValid := new(big.Rat).SetString(other)
	return aValid && bValid && a.Cmp(b) > 0
}
