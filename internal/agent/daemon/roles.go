package daemon

import (
	"errors"
	"fmt"

	"cosmossdk.io/math"

	"github.com/wowbridge/wowbridge/internal/agent"
	"github.com/wowbridge/wowbridge/internal/agent/operator"
	"github.com/wowbridge/wowbridge/internal/agent/prover"
	"github.com/wowbridge/wowbridge/internal/agent/relayer"
	"github.com/wowbridge/wowbridge/internal/agent/reporter"
	"github.com/wowbridge/wowbridge/internal/agent/watcher"
	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/internal/client/safety"
	"github.com/wowbridge/wowbridge/internal/files/settings"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

func (d *daemon) setUpRoles() error {
	warnings := safety.CheckRelay(d.relay, d.relay.Now.Time)
	if d.Config.Peg != 0 {
		warnings = append(warnings, safety.CheckPeg(d.peg, d.relay)...)
	}
	for _, warning := range warnings {
		d.log.Warn(warning)
	}
	d.addMonitor()
	setUp := map[Role]func(agent.Env) error{Relayer: d.addRelayer, Reporter: d.addReporter, Operator: d.addOperator}
	for _, role := range d.Roles {
		env := d.env
		env.Log = d.log.With("role", role)
		if err := setUp[role](env); err != nil {
			return err
		}
	}
	return nil
}

func (d *daemon) addRelayer(env agent.Env) error {
	c := d.Config.Relayer
	if c.Evidence != prover.Raw && wallet.PolicyOf(env.Node.Network()) == wallet.Bitcoin {
		return errors.New("relayer.evidence: use raw, as Bitcoin's headers are smaller than their proof")
	}
	r := relayer.New(env, relayer.Config{SubmitEvery: c.SubmitEvery.Duration, Config: watcher.Config{
		RelayID: d.relay.Id, Dir: d.Config.DataDir, Deposits: uint32(c.Deposits), Evidence: c.Evidence, WatchOnly: bool(c.WatchOnly),
	}})
	d.loops, d.stops = append(d.loops, r.Loops()...), append(d.stops, r.Stop)
	d.health.addAlerts(string(Relayer), r.Alerts)
	return nil
}

func (d *daemon) addReporter(env agent.Env) (err error) {
	config := reporter.Config{Peg: d.peg, Dir: d.Config.DataDir, OthersOnly: d.plays(Operator)}
	if d.Config.Reporter.SkipUnprofitable && d.Config.gasDenom() != "" {
		if config.Prices, err = d.prices(); err != nil {
			return err
		}
	}
	r := reporter.New(env, config)
	d.loops = append(d.loops, agent.Loop{Name: string(Reporter), Round: r.Round})
	d.health.measureReporter(r)
	return nil
}

func (d *daemon) prices() (*reporter.Prices, error) {
	perUnit := func(whole settings.Coin, decimals uint32) math.LegacyDec {
		return math.LegacyNewDecFromIntWithPrec(whole.Int(), int64(decimals))
	}
	c, prices := d.Config.Reporter, &reporter.Prices{GasDenom: d.Config.gasDenom(), Collateral: math.LegacyOneDec()}
	switch {
	case c.CollateralPrice.Coin.Denom != "":
		prices.Collateral = perUnit(c.CollateralPrice, d.peg.CollateralDecimals)
	case d.peg.CollateralDenom != prices.GasDenom:
		return nil, fmt.Errorf("reporter.collateral_price: say what one whole coin of %s is worth in %s", d.peg.CollateralDenom, prices.GasDenom)
	}
	if c.SourcePrice.Coin.Denom != "" {
		prices.Source = new(perUnit(c.SourcePrice, nakamoto.Decimals))
	}
	return prices, nil
}

func (d *daemon) newOperator(env agent.Env) (_ *operator.Operator, err error) {
	c, network := d.Config.Operator, env.Node.Network()
	if _, most := wallet.PolicyOf(network).Rates(); max(c.MinFeeRate.Units, c.MaxFeeRate.Units) > most {
		return nil, fmt.Errorf("operator: a fee rate is per 1000 bytes, and nodes refuse one above %s", bridgetypes.FormatCoins(math.NewInt(most), network))
	}
	config := operator.Config{
		Peg: d.peg, Dir: d.Config.DataDir, ScanFrom: uint32(c.ScanFrom), LowFeeCoins: c.LowFeeCoins.Units, DeclineAfter: c.DeclineAfter.Duration,
		Fees: operator.FeePolicy{MinRate: c.MinFeeRate.Units, MaxRate: c.MaxFeeRate.Units, BumpAfter: uint32(c.BumpAfter)},
	}
	if config.Offers, err = operator.Offers(c.Bridges, d.peg); err != nil {
		return nil, fmt.Errorf("operator.%w", err)
	}
	if config.Pools, err = operator.PoolOffers(c.Pools, d.peg); err != nil {
		return nil, fmt.Errorf("operator.%w", err)
	}
	if c.SweepTo != "" {
		if c.SweepTo, err = display.ParseLaterPayee(network, "operator.sweep_to", c.SweepTo); err != nil {
			return nil, err
		}
	}
	if c.WindDown {
		config.WindDown = &operator.WindDown{HandOver: bool(c.HandOver), MaxHandOverBps: uint32(c.MaxHandOverBps), SweepTo: c.SweepTo}
	}
	keys, err := operator.NewKeys(d.Keyring, d.Config.From, d.peg)
	if err != nil {
		return nil, err
	}
	return operator.New(env, keys, config), nil
}

func (d *daemon) addOperator(env agent.Env) error {
	o, err := d.newOperator(env)
	if err != nil {
		return err
	}
	env.Log.Info("fees are paid from " + o.Keys().Fee().Address(env.Node.Network()))
	d.loops = append(d.loops, agent.Loop{Name: string(Operator), Round: o.Round})
	d.health.addAlerts(string(Operator), o.Alerts)
	d.health.measureOperator(o)
	// Its reports have a loop of their own, so that no flood on other bridges can hold them up.
	own := o.NewReporter()
	d.loops = append(d.loops, agent.Loop{Name: "operator-reports", Round: own.Round})
	if !d.plays(Reporter) {
		d.health.measureReporter(own)
	}
	return nil
}
