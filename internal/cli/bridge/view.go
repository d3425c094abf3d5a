package bridge

import (
	"context"
	"fmt"

	"cosmossdk.io/math"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/internal/client/guide"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// pegView is a peg with the network and the currency that its amounts are in.
type pegView struct {
	types.Peg
	network  *nakamoto.Network
	currency display.Currency
}

func viewPeg(ctx context.Context, c kit.Call, peg types.Peg) (p pegView, err error) {
	p.Peg = peg
	if p.network, err = nakamoto.NetworkByName(peg.Network); err != nil {
		return p, err
	}
	p.currency, err = display.LoadCurrency(ctx, c.Chain, peg.CollateralDenom)
	return p, err
}

func pegByID(ctx context.Context, c kit.Call, id uint64) (pegView, error) {
	peg, err := c.Chain.Peg(ctx, id)
	if err != nil {
		return pegView{}, err
	}
	return viewPeg(ctx, c, peg)
}

// chosenPeg returns the peg that --peg names, or the only one.
func chosenPeg(ctx context.Context, c kit.Call) (pegView, error) {
	peg, err := c.Peg(ctx)
	if err != nil {
		return pegView{}, err
	}
	return viewPeg(ctx, c, peg)
}

func (p pegView) coins(amount math.Int) string { return types.FormatCoins(amount, p.network) }

func (p pegView) collateral(amount math.Int) string { return p.currency.Format(amount) }

// warn prints what is unsafe about the peg and its relay.
func (p pegView) warn(ctx context.Context, c kit.Call) error {
	relay, err := c.Chain.RelayStatus(ctx, p.RelayId)
	if err == nil {
		c.Warn(guide.PegWarnings(p.Peg, relay)...)
	}
	return err
}

// address checks a source address and returns it as the chain spells it.
func (p pegView) address(what, text string) (string, error) {
	return types.ParseAddress(p.network, what, text)
}

// bridgeView is a bridge with its peg.
type bridgeView struct {
	types.Bridge
	peg   pegView
	price types.Price
}

// namedBridge returns the bridge whose number is the first argument.
func namedBridge(ctx context.Context, c kit.Call) (b bridgeView, err error) {
	id, err := display.ParseNumber[uint64]("bridge", c.Arg(0))
	if err != nil {
		return b, err
	}
	res, err := c.Chain.Bridge.Bridge(ctx, &types.QueryBridgeRequest{BridgeId: id})
	if err != nil {
		return b, err
	}
	b.Bridge = res.Bridge
	if b.peg, err = pegByID(ctx, c, b.PegId); err != nil {
		return b, err
	}
	b.price, err = b.peg.Price(b.Bridge)
	return b, err
}

func (b bridgeView) tokens(amount math.Int) string { return display.Tokens(amount, b.Denom) }

// quote checks that the bridge would mint all of a lock, so that nobody is asked for a surplus, and
// returns how the mint would be shared.
func (b bridgeView) quote(mode types.CrossingMode, amount, lockBounty math.Int) (types.MintShares, error) {
	var problem string
	shares := types.ShareMint(math.MinInt(amount, b.Capacity), b.peg.Params.RelayTax, lockBounty, b.Fee)
	switch {
	case b.Mode != mode && b.Mode == types.CrossByMemo:
		problem = "is crossed by memo and takes no registration: see `wowd query bridge lock-memo --help`"
	case b.Mode != mode:
		problem = "ignores memos: use `wowd tx bridge register`"
	case b.Status != types.BridgeOpen:
		problem = fmt.Sprintf("is %s: `wowd query bridge bridges --status open` lists those that can be crossed", b.Status.Word())
	case amount.LT(b.MinLock) || amount.GT(b.Capacity):
		problem = fmt.Sprintf("takes from %s to %s, not %s", b.peg.coins(b.MinLock), b.peg.coins(b.Capacity), b.peg.coins(amount))
	case shares.Received.IsZero():
		problem = fmt.Sprintf("would leave nothing of %s after the fees: %s", b.peg.coins(amount), describeFees(shares))
	default:
		return shares, nil
	}
	return shares, fmt.Errorf("bridge %d %s", b.Id, problem)
}

func describeFees(shares types.MintShares) string {
	number := func(amount math.Int) string { return nakamoto.FormatAmount(amount.BigInt()) }
	return fmt.Sprintf("%s relay tax, %s lock bounty, %s crossing fee", number(shares.RelayTax), number(shares.LockBounty), number(shares.CrossingFee))
}

// lockLines tell a Crosser what to pay and what will come of it.
func (b bridgeView) lockLines(amount math.Int, recipient string, shares types.MintShares) []string {
	return []string{
		kit.Field("Pay exactly", "%s, on %s", b.peg.coins(amount), b.peg.Network),
		kit.Field("To address", "%s", b.Head),
		kit.Field("Will arrive", "%s (denom %s) at %s", b.tokens(shares.Received), b.Denom, recipient),
		kit.Field("Fees", "%s", describeFees(shares)),
	}
}
