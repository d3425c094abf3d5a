package web

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"path/filepath"
	"strings"

	"github.com/cosmos/cosmos-sdk/client/flags"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/agent/sponsor"
	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/internal/units"
)

const (
	sponsorPrefix = "sponsor-"
	keyFlag       = sponsorPrefix + "key"
	budgetFlag    = sponsorPrefix + "budget"
	giftFlag      = sponsorPrefix + "gift"
	gasPriceFlag  = sponsorPrefix + "gas-price"
	limitFlag     = sponsorPrefix + "visitor-limit"
	periodFlag    = sponsorPrefix + "visitor-period"
)

// sponsorFlags holds the sponsor's settings. Coins stay text until the chain can say what their units mean.
type sponsorFlags struct {
	config         sponsor.Config
	budget         []string
	gift, gasPrice string
}

func addSponsorFlags(cmd *cobra.Command) *sponsorFlags {
	s, f := &sponsorFlags{}, cmd.Flags()
	f.StringVar(&s.config.Key, keyFlag, "", "name of the key that reserves for visitors with no coins (default: no sponsor)")
	f.StringSliceVar(&s.budget, budgetFlag, nil, "the most that visitors can ever cost in gas, deposits and gifts, such as 500stake")
	f.StringVar(&s.gift, giftFlag, "", "coins for gas that each recipient gets with the mint (default: enough for some 20 transactions)")
	f.Var(kit.AmountFlag{Units: &s.config.Fee}, sponsorPrefix+"fee", "WOW[y] to take out of each mint")
	f.Var(kit.AmountFlag{Units: &s.config.MinAmount}, sponsorPrefix+"min-amount", "the least to reserve at a time")
	f.Var(kit.AmountFlag{Units: &s.config.MaxAmount}, sponsorPrefix+"max-amount", "the most to reserve at a time")
	f.StringVar(&s.config.MinY, sponsorPrefix+"min-y", "", "the lowest y to reserve at; a lower y needs a larger deposit")
	f.StringVar(&s.config.MaxY, sponsorPrefix+"max-y", "", "the highest y to reserve at")
	f.BoolVar(&s.config.OwnPoolsOnly, sponsorPrefix+"own-pools", false, "reserve only from the key's own pools, which need no deposit")
	f.IntVar(&s.config.VisitorLimit, limitFlag, sponsor.DefaultVisitorLimit, "reservations that one visitor may ask for in each period")
	f.DurationVar(&s.config.VisitorPeriod, periodFlag, sponsor.DefaultVisitorPeriod, "that period")
	f.BoolVar(&s.config.TrustForwardedFor, sponsorPrefix+"behind-proxy", false, "tell visitors apart by the X-Forwarded-For entry that your proxy adds")
	f.StringVar(&s.gasPrice, gasPriceFlag, "", "fee for each unit of gas, such as 0.01ustake (default: what the node asks)")
	f.StringVar(&s.config.StateFile, sponsorPrefix+"state", "", "file that records what is spent (default: sponsor.json in the home)")
	kit.WithPeg(cmd)
	f.Lookup("peg").Usage = "number of the peg to sponsor on (default: the only one)"
	flags.AddKeyringFlags(f)
	return s
}

// start returns a running sponsor, or nil if none is asked for.
func (s *sponsorFlags) start(ctx context.Context, c kit.Call, log *slog.Logger) (*sponsor.Service, error) {
	config := s.config
	switch {
	case config.Key == "":
		return nil, refuseWithoutKey(c.Cmd.Flags())
	case len(s.budget) == 0:
		return nil, fmt.Errorf("give --%s, the most that visitors may cost the key, such as 500stake", budgetFlag)
	case config.VisitorLimit <= 0 || config.VisitorPeriod <= 0:
		return nil, fmt.Errorf("--%s and --%s must be above zero", limitFlag, periodFlag)
	}
	chainID, err := host.New(c.Conn).ChainID(ctx)
	if err != nil {
		return nil, err
	}
	peg, err := c.Peg(ctx)
	if err != nil {
		return nil, err
	}
	if err := s.readCoins(ctx, c.Chain, &config); err != nil {
		return nil, err
	}
	for _, needed := range []string{app.NativeDenom, peg.CollateralDenom} {
		if config.Budget.AmountOf(needed).IsZero() && (needed == app.NativeDenom || !config.OwnPoolsOnly) {
			return nil, fmt.Errorf("--%s has no %s: gas and gifts are in %s, and the deposits of peg %d in %s",
				budgetFlag, needed, app.NativeDenom, peg.Id, peg.CollateralDenom)
		}
	}
	config.PegID, config.Log = peg.Id, log
	config.StateFile = cmp.Or(config.StateFile, filepath.Join(c.Conn.HomeDir, "sponsor.json"))
	return sponsor.New(c.Conn.WithChainID(chainID), config)
}

// refuseWithoutKey fails if any of the sponsor's flags is given, since it would have no effect.
func refuseWithoutKey(given *pflag.FlagSet) (err error) {
	given.Visit(func(flag *pflag.Flag) {
		if strings.HasPrefix(flag.Name, sponsorPrefix) {
			err = fmt.Errorf("--%s needs the name of a key in --%s", flag.Name, keyFlag)
		}
	})
	return err
}

func (s *sponsorFlags) readCoins(ctx context.Context, chain host.Queries, config *sponsor.Config) error {
	for _, text := range s.budget {
		coin, err := display.ParseCoin(ctx, chain, text)
		if err != nil {
			return fmt.Errorf("--%s: %w", budgetFlag, err)
		}
		config.Budget = config.Budget.Add(coin)
	}
	if s.gift != "" {
		gift, err := display.ParseCoin(ctx, chain, s.gift)
		if err != nil {
			return fmt.Errorf("--%s: %w", giftFlag, err)
		} else if gift.Denom != app.NativeDenom {
			return fmt.Errorf("--%s: it must be in %s, which pays for gas", giftFlag, app.NativeDenom)
		}
		config.Gift = gift.Amount
	}
	if s.gasPrice != "" {
		price, err := units.ParsePrice(s.gasPrice, units.Offline)
		if err != nil || price.Denom != app.NativeDenom {
			return fmt.Errorf("--%s: use one price in %s, such as 0.01%[2]s", gasPriceFlag, app.NativeDenom)
		}
		config.GasPrices = append(sdk.DecCoins{}, sdk.NewDecCoins(price)...) // not nil, even for a price of zero
	}
	return nil
}
