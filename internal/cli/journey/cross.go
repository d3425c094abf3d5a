package journey

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"cosmossdk.io/math"
	"github.com/cosmos/cosmos-sdk/client"
	"github.com/cosmos/cosmos-sdk/client/flags"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/cli/kit/txcmd"
	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/internal/client/guide"
	"github.com/wowbridge/wowbridge/x/bridge/types"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

const sponsorFlag, minReceivedFlag, maxYFlag = "sponsor", "min-received", "max-y"

// crosser is one run of cross.
type crosser struct {
	journey
	guide.PegInfo
	// session has no signer if the command runs without a key.
	session txcmd.Session[sdk.Msg]
	check   guide.CheckpointCheck
	// payer is who is told where to pay: the signer, or the recipient of a sponsored crossing.
	payer guide.Payer

	request    guide.Request
	sponsorURL string
	resume     []uint
	noQR       bool
}

// CrossCommand returns "cross". It needs a client context with a keyring and a node.
func CrossCommand() *cobra.Command {
	cmd := kit.New("cross [AMOUNT]", `Take DOGE or BTC across, and get WOW[y] for it.

AMOUNT is in whole coins, such as 512.5. This picks a bridge or a pool, shows its terms
and asks. It then reserves, tells you where to pay from any wallet, and follows the
payment until the tokens are minted. It never touches your DOGE or BTC itself. An amount
that no one bridge can take is split, and each part has its own address.

With --sponsor and --to you need no key and no coins: the sponsor reserves for you.

The lowest y is the safest, and a higher one is never taken unless you agree to it.
You may leave at any time, and the command says how to come back.

Exit status: 0 minted in full, 1 failed, 3 minted short or not at all, 4 left open.`,
		"wowd cross 500 --from crosser",
		"wowd cross 500 --to newcomer --sponsor http://127.0.0.1:8317",
		"wowd cross 0.05 --peg 2 --max-y 1/1000 --from crosser --yes --output json",
		"wowd cross --resume 7 --from crosser")
	c, f := &crosser{request: guide.Request{LockBounty: math.ZeroInt(), MinReceived: math.ZeroInt()}}, kit.WithPeg(cmd).Flags()
	r := &c.request
	f.StringVar(&r.Y, "y", "", "take only this y, in source coins for one collateral coin, such as 1000 or 1/2")
	f.StringVar(&r.MaxY, maxYFlag, "", "take the lowest y that fits, up to this one (default: max-y.PEG in client.toml)")
	f.Var(kit.AmountFlag{Units: &r.MinReceived}, minReceivedFlag, "take any fees that leave at least this much")
	f.Uint64Var(&r.BridgeID, "bridge", 0, "take only this bridge, whatever its y")
	f.Uint64Var(&r.PoolID, "pool", 0, "reserve only from this pool, whatever its y")
	f.StringVar(&r.Recipient, "to", "", "address or key that gets the tokens (default: the signer)")
	f.StringVar(&c.sponsorURL, sponsorFlag, "", "URL of a web page whose sponsor is to reserve, and pay the gas and the deposit")
	f.StringVar(&r.RefundAddress, "refund-address", "", "your source address, to which the Operator is asked to return what does not mint")
	f.Var(kit.AmountFlag{Units: &r.LockBounty}, "lock-bounty", "reward, out of the mint, for whoever reports the payment")
	f.BoolVar(&c.noQR, "no-qr", false, "do not draw the QR code")
	f.UintSliceVar(&c.resume, resumeFlag, nil, "follow your crossing of this bridge, or of several such as 7,8, and send nothing")
	command(cmd, &c.journey, func(ctx context.Context, s txcmd.Session[sdk.Msg]) error {
		c.session = s
		return c.run(ctx)
	})
	return c.allowNoKey(cmd)
}

// allowNoKey lets the command run without --from if it names a recipient or a sponsor.
func (c *crosser) allowNoKey(cmd *cobra.Command) *cobra.Command {
	withKey := cmd.RunE
	withoutKey := kit.Run(cmd, client.GetClientTxContext, func(ctx context.Context, call kit.Call) error {
		return c.start(ctx, call, c.run)
	}).RunE
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if f := cmd.Flags(); f.Changed(flags.FlagFrom) || !f.Changed("to") && !f.Changed(sponsorFlag) {
			return withKey(cmd, args)
		}
		// client.toml may name a default key.
		if conn, err := client.GetClientTxContext(cmd); err == nil && !conn.FromAddress.Empty() {
			return withKey(cmd, args)
		}
		return withoutKey(cmd, args)
	}
	return cmd
}

func (c *crosser) run(ctx context.Context) error {
	if err := c.checkResume(1, "peg", "y", "bridge", "pool", "refund-address", "lock-bounty"); err != nil {
		return err
	}
	if err := c.readFlags(); err != nil {
		return err
	}
	if c.Given(resumeFlag) {
		return c.resumeNamed(ctx)
	}
	if err := c.readRequest(ctx); err != nil {
		return err
	}
	reserve := c.reserveWithKey
	if c.Given(sponsorFlag) {
		reserve = c.reserveBySponsor
	}
	bridgeIDs, isNew, err := reserve(ctx)
	if err != nil || len(bridgeIDs) == 0 {
		return err
	}
	return c.followCrossing(ctx, bridgeIDs, isNew)
}

// readFlags checks the flags that a new crossing and a resumed one share.
func (c *crosser) readFlags() (err error) {
	r := &c.request
	if r.Y, err = readRate(c.Call, "y", r.Y); err != nil {
		return err
	}
	if r.MaxY, err = readRate(c.Call, maxYFlag, r.MaxY); err != nil {
		return err
	}
	switch {
	case r.Y != "" && r.MaxY != "":
		return errors.New("give --y or --max-y, not both")
	// An empty value is most likely a script's unset variable, and must not mean the default.
	case c.Given("to") && r.Recipient == "":
		return errors.New("--to is empty")
	case r.Recipient == "" && c.session.From == "":
		return errors.New("name the account that gets the tokens with --to")
	}
	if r.Recipient, err = c.Account(cmp.Or(r.Recipient, c.session.From)); err != nil {
		return fmt.Errorf("--to: %w", err)
	}
	r.Crosser, c.payer.Account = c.session.From, c.session.From
	return nil
}

// readRequest checks the rest of what the user typed, and finds the peg.
func (c *crosser) readRequest(ctx context.Context) (err error) {
	r := &c.request
	if r.Amount, err = display.ParseAmount(c.Arg(0)); err != nil {
		return err
	}
	switch {
	case r.Amount.IsZero():
		return errors.New("the amount is zero")
	case c.Given("bridge") && c.Given("pool"):
		return errors.New("give --bridge or --pool, not both")
	case c.Given("bridge") && c.Given(sponsorFlag):
		return errors.New("--bridge does not go with --sponsor, which reserves only from pools")
	case c.session.From == "" && !c.Given(sponsorFlag):
		return errors.New("name the key to sign with --from. " + c.sponsorHint())
	}
	pegID, err := c.choosePeg(ctx)
	if err != nil {
		return err
	}
	if err := c.loadPeg(ctx, pegID); err != nil {
		return err
	}
	if c.Given("refund-address") {
		r.RefundAddress, err = display.ParseLaterPayee(c.Network, "--refund-address", r.RefundAddress)
	}
	return err
}

// loadPeg reads and checks the peg, and the highest y that the settings give for it.
func (c *crosser) loadPeg(ctx context.Context, pegID uint64) (err error) {
	if c.PegInfo, err = guide.LoadPeg(ctx, c.Chain, pegID); err != nil {
		return err
	}
	// The SDK binds the flags to the same settings, so only InConfig tells the file's value from the flag's default.
	if r := &c.request; c.Conn.Viper.InConfig(maxYFlag) && r.Y == "" && r.MaxY == "" && r.BridgeID == 0 && r.PoolID == 0 {
		if r.MaxY, err = savedMaxY(c.Conn.Viper.Get(maxYFlag), pegID); err != nil {
			return err
		}
	}
	c.check, err = c.checkPeg(ctx, c.PegInfo)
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
		if b, err := c.readBridge(ctx, c.request.BridgeID); err != nil || !c.Given("peg") {
			return b.PegId, err
		}
	}
	if c.Given("pool") {
		if pool, err := c.Chain.Pool(ctx, c.request.PoolID); err != nil || !c.Given("peg") {
			return pool.PegId, err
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

// nameOf returns an address as a command that the user may paste should spell it.
func (c *crosser) nameOf(address string) string {
	if address == c.session.From {
		return accountArgument(c.Conn.FromName, address)
	}
	return address
}
