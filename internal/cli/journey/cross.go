package journey

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"cosmossdk.io/math"
	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/cli/kit/txcmd"
	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/internal/client/guide"
	"github.com/wowbridge/wowbridge/x/bridge/types"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

// crosser is one run of cross.
type crosser struct {
	journey
	guide.PegInfo
	session txcmd.Session[*types.MsgRegister]
	check   guide.CheckpointCheck

	amount, lockBounty   math.Int
	y, maxY              string
	bridgeID, resume     uint64
	recipient, refundsTo string
	noQR                 bool
}

// CrossCommand returns "cross". It needs a client context with a keyring and a node.
func CrossCommand() *cobra.Command {
	cmd := kit.New("cross [AMOUNT]", `Take DOGE or BTC across, and get WOW[y] for it.

AMOUNT is in whole coins, such as 512.5. This picks a bridge, shows its terms and asks.
It then reserves the bridge, tells you where to pay from any wallet, and follows the
payment until the tokens are minted. It never touches your DOGE or BTC itself.

The lowest y is the safest, and a higher one is never taken unless you agree to it.
You may leave at any time. While a crossing is open, the same command resumes it.

Exit status: 0 minted in full, 1 failed, 3 minted short or not at all, 4 left open.`,
		"wowd cross 500 --from crosser",
		"wowd cross 0.05 --peg 2 --max-y 1/1000 --from crosser --yes --output json",
		"wowd cross --resume 7 --from crosser")
	c, f := &crosser{lockBounty: math.ZeroInt()}, kit.WithPeg(cmd).Flags()
	f.StringVar(&c.y, "y", "", "take only this y, in source coins for one collateral coin, such as 1000 or 1/2")
	f.StringVar(&c.maxY, "max-y", "", "take the lowest y that fits, up to this one")
	f.Uint64Var(&c.bridgeID, "bridge", 0, "take only this bridge, whatever its y")
	f.StringVar(&c.recipient, "to", "", "address or key that gets the tokens (default: the signer)")
	f.StringVar(&c.refundsTo, "refund-address", "", "your source address, to which the Operator is asked to return a surplus or late payment")
	f.Var(kit.AmountFlag{Units: &c.lockBounty}, "lock-bounty", "reward, out of the mint, for whoever reports the payment")
	f.BoolVar(&c.noQR, "no-qr", false, "do not draw the QR code")
	f.Uint64Var(&c.resume, resumeFlag, 0, "follow your crossing of this bridge, and send nothing")
	return command(cmd, &c.journey, c.run)
}

func (c *crosser) run(ctx context.Context, s txcmd.Session[*types.MsgRegister]) error {
	c.session = s
	if err := c.checkResume(1, "peg", "y", "max-y", "bridge", "to", "refund-address", "lock-bounty"); err != nil {
		return err
	}
	if c.Given(resumeFlag) {
		return c.resumeNamed(ctx)
	}
	if err := c.readRequest(ctx); err != nil {
		return err
	}
	var err error
	if c.check, err = c.checkPeg(ctx, c.PegInfo); err != nil {
		return err
	}
	bridgeID, isNew, err := c.reserve(ctx)
	if err != nil {
		return err
	}
	return c.followCrossing(ctx, bridgeID, isNew)
}

// readRequest checks all that the user typed, and finds the peg.
func (c *crosser) readRequest(ctx context.Context) (err error) {
	if c.amount, err = display.ParseAmount(c.Arg(0)); err != nil {
		return err
	}
	if c.amount.IsZero() {
		return errors.New("the amount is zero")
	}
	if c.y, err = readRate(c.Call, "y", c.y); err != nil {
		return err
	}
	if c.maxY, err = readRate(c.Call, "max-y", c.maxY); err != nil {
		return err
	}
	if c.y != "" && c.maxY != "" {
		return errors.New("give --y or --max-y, not both")
	}
	// An empty value is most likely a script's unset variable, and must not mean the default.
	if c.Given("to") && c.recipient == "" {
		return errors.New("--to is empty")
	}
	if c.recipient, err = c.Account(cmp.Or(c.recipient, c.session.From)); err != nil {
		return fmt.Errorf("--to: %w", err)
	}
	pegID, err := c.choosePeg(ctx)
	if err != nil {
		return err
	}
	if c.PegInfo, err = guide.LoadPeg(ctx, c.Chain, pegID); err != nil {
		return err
	}
	if c.Given("refund-address") {
		c.refundsTo, err = types.ParseAddress(c.Network, "--refund-address", c.refundsTo)
	}
	return err
}

// readRate returns the canonical spelling of a flag's y, or "" if it was not given.
func readRate(c kit.Call, flag, text string) (string, error) {
	if !c.Given(flag) {
		return "", nil
	}
	y, err := wowtypes.ParseRate(text)
	if err != nil {
		return "", fmt.Errorf("--%s: %w", flag, err)
	}
	return y.String(), nil
}

func (c *crosser) choosePeg(ctx context.Context) (uint64, error) {
	if c.Given("bridge") {
		if b, err := c.readBridge(ctx, c.bridgeID); err != nil || !c.Given("peg") {
			return b.PegId, err
		}
	}
	peg, err := c.Call.Peg(ctx)
	return peg.Id, err
}

func (c *crosser) readBridge(ctx context.Context, id uint64) (types.Bridge, error) {
	res, err := c.Chain.Bridge.Bridge(ctx, &types.QueryBridgeRequest{BridgeId: id})
	if err != nil {
		return types.Bridge{}, err
	}
	return res.Bridge, nil
}

// resumeNamed follows the crossing that --resume names, if it is the signer's own.
func (c *crosser) resumeNamed(ctx context.Context) error {
	c.setResumeHint(c.resume)
	b, err := c.readBridge(ctx, c.resume)
	if err != nil {
		return err
	}
	if b.Registration == nil || b.Registration.Crosser != c.session.From {
		return fmt.Errorf("you have not reserved bridge %d: `wowd status %s` lists your crossings", b.Id, c.account())
	}
	if c.PegInfo, err = guide.LoadPeg(ctx, c.Chain, b.PegId); err != nil {
		return err
	}
	if c.check, err = c.checkPeg(ctx, c.PegInfo); err != nil {
		return err
	}
	return c.followCrossing(ctx, b.Id, false)
}

func (c *crosser) account() string { return accountArgument(c.Conn.FromName, c.session.From) }

func (c *crosser) openCrossings(ctx context.Context) ([]types.Bridge, error) {
	return c.Chain.Bridges(ctx, types.QueryBridgesRequest{PegId: c.Peg.Id, Crosser: c.session.From, Status: types.BridgeRegistered})
}

// chooseOpen returns the open crossing that this command would have made, and refuses if there are
// only others.
func (c *crosser) chooseOpen(open []types.Bridge) (uint64, error) {
	same := slices.DeleteFunc(slices.Clone(open), func(b types.Bridge) bool {
		r := b.Registration
		return !r.Amount.Equal(c.amount) || r.Recipient != c.recipient || r.RefundAddress != c.refundsTo || !r.LockBounty.Equal(c.lockBounty) ||
			c.y != "" && b.Y != c.y || c.maxY != "" && guide.IsHigher(b.Y, c.maxY) || c.bridgeID != 0 && b.Id != c.bridgeID
	})
	if len(same) == 1 && !c.Conn.GenerateOnly && !c.Conn.Simulate {
		return same[0].Id, nil
	}
	last := open[len(open)-1]
	return 0, fmt.Errorf("you have %s open, the last of %s on bridge %d: follow it with `%s`, or add --again to start another",
		display.Count(len(open), "crossing"), c.Coins(last.Registration.Amount), last.Id, resumeCommand("cross", last.Id, c.account()))
}
