// Package daemon runs agents as a service: from a file of settings, on one key, with logs, metrics and
// a health route.
package daemon

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/gofrs/flock"

	"github.com/wowbridge/wowbridge/internal/agent"
	"github.com/wowbridge/wowbridge/internal/client/failover"
	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/internal/files/settings"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// Role is a part that an agent plays.
type Role string

// The roles.
const (
	Relayer  Role = "relayer"
	Reporter Role = "reporter"
	Operator Role = "operator"
)

// Options are the settings of one run.
type Options struct {
	Home   string
	Roles  []Role
	Config Config
	// Input may be asked for a passphrase, and Output takes the log.
	Input  io.Reader
	Output io.Writer
}

// daemon holds the state of one run.
type daemon struct {
	Options
	*Connection
	log    *slog.Logger
	health *health

	// These are set by start.
	env   agent.Env
	peg   bridgetypes.Peg
	relay relaytypes.RelayStatus
	loops []agent.Loop
	stops []func()
	// sources is nil if there is only one source node.
	sources *failover.Sources
}

// Run plays the roles until ctx ends. It waits for nodes that are down or syncing, and returns an error
// only for what a person must mend.
func Run(ctx context.Context, opts Options) error {
	config := opts.Config
	d, err := newDaemon(ctx, opts)
	if err != nil {
		return err
	}
	defer d.stop()
	if err := d.lockRoles(); err != nil {
		return err
	}
	if err := d.serve(); err != nil {
		return err
	}
	if err := d.awaitStart(ctx); err != nil || ctx.Err() != nil {
		return err
	}
	d.log.Info("started", "roles", opts.Roles, "account", d.Sender.Address(), "relay", d.relay.Id, "network", d.relay.Network)
	var running sync.WaitGroup
	for _, loop := range d.loops {
		loop = d.health.track(loop)
		running.Go(func() { loop.Run(ctx, config.Interval.Duration, d.log) })
	}
	d.health.setStarted()
	running.Wait()
	d.log.Info("stopped")
	return nil
}

func newDaemon(ctx context.Context, opts Options) (d *daemon, err error) {
	config := opts.Config
	if config.Peg == 0 && !slices.Equal(opts.Roles, []Role{Relayer}) {
		return nil, missing("peg", "peg", "no peg is named")
	}
	hide := newRedactor(config.Node)
	d = &daemon{Options: opts, log: newLogger(opts.Output, config, hide), health: newHealth(config.Interval.Duration, hide)}
	d.Connection, err = Connect(ctx, opts.Home, config, opts.Input)
	return d, err
}

func (d *daemon) stop() {
	for _, stop := range slices.Backward(d.stops) {
		stop()
	}
}

func (d *daemon) plays(role Role) bool { return slices.Contains(d.Roles, role) }

// lockRoles keeps a second process from playing a role with the same files.
func (d *daemon) lockRoles() error {
	dir := d.Config.DataDir
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return fmt.Errorf("data_dir: %w", err)
	}
	for _, role := range d.Roles {
		lock := flock.New(filepath.Join(dir, string(role)+".lock"))
		if locked, err := lock.TryLock(); err != nil {
			return fmt.Errorf("lock %s: %w", dir, err)
		} else if !locked {
			return fmt.Errorf("another %s is running with the files in %s: stop it, or give this one another data_dir", role, dir)
		}
		d.stops = append(d.stops, func() { _ = lock.Unlock() }) // the lock ends with the process anyway
	}
	return nil
}

// awaitStart retries start until it succeeds or returns a fatal error.
func (d *daemon) awaitStart(ctx context.Context) (refused error) {
	trying, done := context.WithCancel(ctx)
	defer done()
	d.health.track(agent.Loop{Name: startLoop, Round: func(context.Context) error {
		err := d.start(ctx)
		if _, forGood := errors.AsType[fatal](err); err == nil || forGood {
			refused = err
			done()
		}
		return err
	}}).Run(trying, d.Config.Interval.Duration, d.log)
	return refused
}

// start reads what the settings refer to, and sets the roles up.
func (d *daemon) start(ctx context.Context) error {
	if err := d.reachChains(ctx); err != nil {
		return err
	}
	if err := d.setUpRoles(); err != nil {
		return fatal{err}
	}
	d.addFailover()
	return nil
}

// reachChains reads the peg and the relay that the settings name, and connects to their source.
func (d *daemon) reachChains(ctx context.Context) (err error) {
	if err := d.CheckChain(ctx); err != nil {
		return err
	}
	if !d.Config.GasPrices.IsGiven() {
		// The sender asks the node each time, but the gas reserve and the Reporter's prices are set once.
		d.Config.GasPrices.price = nativePrice(d.nodePrice)
		d.Sender.OnFee(d.logGasPrice())
	}
	relayID := uint64(d.Config.Relay)
	if d.Config.Peg != 0 {
		if d.peg, err = d.Host.Peg(ctx, uint64(d.Config.Peg)); err != nil {
			return fatalIf(fmt.Errorf("read peg %d: %w", d.Config.Peg, err), bridgetypes.ErrPegNotFound)
		}
		if relayID != 0 && relayID != d.peg.RelayId {
			return fatal{fmt.Errorf("peg %d is on relay %d, not %d", d.peg.Id, d.peg.RelayId, relayID)}
		}
		relayID = d.peg.RelayId
	}
	if d.relay, err = d.Host.RelayStatus(ctx, relayID); err != nil {
		return fatalIf(fmt.Errorf("read relay %d: %w", relayID, err), relaytypes.ErrRelayNotFound)
	}
	network, err := nakamoto.NetworkByName(d.relay.Network)
	if err != nil {
		return fatal{err}
	}
	d.env = agent.Env{Host: d.Host, Sender: d.Sender, Log: d.log, GasReserve: d.Config.gasReserve(d.plays(Relayer))}
	if err := d.connectSources(ctx, network); err != nil {
		return fatal{err}
	}
	if err := settings.CheckAmounts(&d.Config, network); err != nil {
		return fatal{err}
	}
	return nil
}

// logGasPrice returns a function that logs each gas price that differs from the last.
func (d *daemon) logGasPrice() func(sdk.Coins, uint64, math.LegacyDec) error {
	last := math.LegacyZeroDec()
	return func(_ sdk.Coins, _ uint64, price math.LegacyDec) error {
		if !price.Equal(last) {
			d.log.Info("paying for gas", "price", host.FormatPrice(price))
		}
		last = price
		return nil
	}
}

func fatalIf(err, cause error) error {
	if errors.Is(err, cause) {
		return fatal{err}
	}
	return err
}
