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

// pegView is a peg, and what package guide has read about it.
type pegView struct {
	types.Peg
	info guide.PegInfo
}

func pegByID(ctx context.Context, c kit.Call, id uint64) (pegView, error) {
	info, err := guide.LoadPeg(ctx, c.Chain, id)
	return pegView{Peg: info.Peg, info: info}, err
}

// chosenPeg returns the peg that --peg names, or the only one.
func chosenPeg(ctx context.Context, c kit.Call) (pegView, error) {
	peg, err := c.Peg(ctx)
	if err != nil {
		return pegView{}, err
	}
	return pegByID(ctx, c, peg.Id)
}

func (p pegView) coins(amount math.Int) string { return p.info.Coins(amount) }

func (p pegView) collateral(amount math.Int) string { return p.info.Currency.Format(amount) }

// warn prints what is unsafe about the peg and its relay.
func (p pegView) warn(c kit.Call) { c.Warn(guide.PegWarnings(p.Peg, p.info.Relay)...) }

// warnOfSmallBalance prints a warning if a crossing would deliver less than can be burned.
func (p pegView) warnOfSmallBalance(c kit.Call, received math.Int, denom string) {
	if warning := p.info.SmallBalanceWarning(received, denom); warning != "" {
		c.Warn(warning)
	}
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
	peg, err := pegByID(ctx, c, res.Bridge.PegId)
	if err != nil {
		return b, err
	}
	return viewBridge(peg, res.Bridge)
}

func viewBridge(peg pegView, b types.Bridge) (bridgeView, error) {
	price, err := peg.Price(b)
	return bridgeView{Bridge: b, peg: peg, price: price}, err
}

func (b bridgeView) tokens(amount math.Int) string { return display.Tokens(amount, b.Denom) }

// quote checks that the bridge would mint all of a lock, so that nobody is asked for a surplus, and
// returns how the mint would be shared.
func (b bridgeView) quote(mode types.CrossingMode, amount, lockBounty math.Int) (types.MintShares, error) {
	var problem string
	shares := b.ShareMint(b.peg.Params, math.MinInt(amount, b.Capacity), lockBounty)
	switch {
	case b.Pool != nil:
		problem = fmt.Sprintf("was opened by a pool for one Crosser: get your own with `wowd tx bridge reserve AMOUNT --pool %d`", b.PoolID())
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

// paymentTerms tell a Crosser what counts towards a registration, by when, and what is at stake.
func (b bridgeView) paymentTerms() []string {
	r, beyond := b.Registration, "a surplus or late payment may be lost"
	if b.Pool != nil {
		beyond = "a surplus, second or late payment mints only if the pool has room"
	}
	return []string{
		kit.Field("Least part", "%s; a smaller output counts only if it completes the amount", b.peg.coins(r.LeastPart())),
		kit.Field("Deadline", "be in a block by %s; %s", display.Time(r.Deadline.Due), beyond),
		kit.Field("Deposit", "%s, returned when you have paid in full", b.peg.collateral(r.Deposit)),
	}
}

// poolView is a pool with its peg.
type poolView struct {
	types.Pool
	peg pegView
}

// namedPool returns the pool whose number is the first argument.
func namedPool(ctx context.Context, c kit.Call) (p poolView, err error) {
	id, err := display.ParseNumber[uint64]("pool", c.Arg(0))
	if err != nil {
		return p, err
	}
	if p.Pool, err = c.Chain.Pool(ctx, id); err != nil {
		return p, err
	}
	p.peg, err = pegByID(ctx, c, p.PegId)
	return p, err
}
