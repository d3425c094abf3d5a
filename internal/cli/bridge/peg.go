package bridge

import (
	"context"
	"fmt"

	"cosmossdk.io/math"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/cli/kit/txcmd"
	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/internal/client/guide"
	"github.com/wowbridge/wowbridge/internal/client/safety"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

const decimalsFlag = "collateral-decimals"

// pegTerms are the flags of create-peg.
type pegTerms struct {
	collateral string
	decimals   uint32
	paramsFor  func(*nakamoto.Network) (types.PegParams, error)
}

func createPegCommand() *cobra.Command {
	cmd := kit.New("create-peg", `Start a peg on a relay, for the creation fee.

Nothing about a peg can change afterwards. Amounts are in source coins, DOGE or BTC,
and the defaults are safe for the relay's network. It warns of what is unsafe before
it asks.`,
		"wowd tx bridge create-peg --from operator",
		"wowd tx bridge create-peg --relay 2 --min-lock 200 --unlock-window 48h --from operator")
	t, f := &pegTerms{}, cmd.Flags()
	f.StringVar(&t.collateral, "collateral-denom", app.NativeDenom, "the coin that backs its bridges")
	f.Uint32Var(&t.decimals, decimalsFlag, 0, "decimals of that coin (default: those of its bank metadata)")
	t.paramsFor = kit.NetworkFlags(cmd, safeParams, bindParams)
	return txcmd.New(kit.WithRelay(cmd), t.create)
}

func safeParams(network *nakamoto.Network) types.PegParams {
	_, params := safety.Defaults(network)
	return params
}

func bindParams(f *pflag.FlagSet, p *types.PegParams) {
	f.Var(kit.AmountFlag{Units: &p.RelayTax}, "relay-tax", "what the Relayer gets of each mint")
	f.Var(kit.AmountFlag{Units: &p.MinLock}, "min-lock", "the least that a bridge may take")
	f.Var(kit.AmountFlag{Units: &p.MinBurn}, "min-burn", "the least that a Hodler may burn")
	f.Uint32Var(&p.MaxCapacityMultiple, "max-capacity-multiple", p.MaxCapacityMultiple, "a bridge holds at most this many minimum burns")
	f.Uint32Var(&p.VoidingFeeBps, "voiding-fee-bps", p.VoidingFeeBps, "a registration's deposit, in 1/10,000 of the collateral that it reserves")
	f.DurationVar(&p.LockWindow, "lock-window", p.LockWindow, "time to pay after registering")
	f.DurationVar(&p.UnlockWindow, "unlock-window", p.UnlockWindow, "time to pay a withdrawal")
	f.DurationVar(&p.CloseNotice, "close-notice", p.CloseNotice, "notice for closing a bridge")
	f.DurationVar(&p.GracePeriod, "grace-period", p.GracePeriod, "time for reports once the history is beyond a deadline")
}

func (t *pegTerms) create(ctx context.Context, s txcmd.Session[*types.MsgCreatePeg]) error {
	relay, err := s.Relay(ctx)
	if err != nil {
		return err
	}
	network, err := nakamoto.NetworkByName(relay.Network)
	if err != nil {
		return err
	}
	currency, err := display.CurrencyOfUnit(ctx, s.Chain, t.collateral)
	if err != nil {
		return err
	}
	if !s.Given(decimalsFlag) {
		var known bool
		t.decimals, known = currency.Decimals()
		if !known {
			return fmt.Errorf("the chain does not know how many decimals %s has: give --%s", currency.Denom(), decimalsFlag)
		}
	}
	p, err := t.paramsFor(network)
	if err != nil {
		return err
	}
	if err := p.Validate(network); err != nil {
		return err
	}
	module, err := s.Chain.Bridge.Params(ctx, &types.QueryParamsRequest{})
	if err != nil {
		return err
	}

	s.Warn(guide.PegWarnings(types.Peg{Params: p}, relay)...)
	s.Warn(safety.CheckLeastCrossing(p, network)...)
	what := fmt.Sprintf("on relay %d (%s), backed by %s", relay.Id, relay.Network, currency.Denom())
	res, err := txcmd.Send[*types.MsgCreatePegResponse](ctx, s, fmt.Sprintf("Start a peg %s, for %s.", what, display.FormatCoin(ctx, s.Chain, module.Params.CreationFee)),
		&types.MsgCreatePeg{Creator: s.From, RelayId: relay.Id, CollateralDenom: currency.Denom(), CollateralDecimals: t.decimals, Params: p})
	if err != nil {
		return err
	}
	return s.Finish(
		fmt.Sprintf("Started peg %d, %s.", res.PegId, what),
		kit.Field("Bridges", "hold from %s to %s", types.FormatCoins(p.MinLock, network), types.FormatCoins(p.MaxCapacity(), network)),
		kit.Field("Burns", "are of at least %s, and due in %s", types.FormatCoins(p.MinBurn, network), display.Duration(p.UnlockWindow)),
	)
}

// amountOr returns the amount of a flag, or a default if the flag was not given.
func amountOr(amount, otherwise math.Int) math.Int {
	if amount.IsNil() {
		return otherwise
	}
	return amount
}
