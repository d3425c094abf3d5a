// Package devnet runs a whole bridge in one process: a host chain with one validator, the embedded
// Dogecoin network, and a Relayer, a Reporter, an Operator and a sponsor.
package devnet

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"path/filepath"
	"slices"
	"sync"
	"syscall"
	"time"

	"github.com/cosmos/cosmos-sdk/client"

	"github.com/wowbridge/wowbridge/internal/agent"
	"github.com/wowbridge/wowbridge/internal/agent/operator"
	"github.com/wowbridge/wowbridge/internal/agent/relayer"
	"github.com/wowbridge/wowbridge/internal/agent/reporter"
	"github.com/wowbridge/wowbridge/internal/agent/sponsor"
	"github.com/wowbridge/wowbridge/internal/client/evidence"
	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/internal/node"
	"github.com/wowbridge/wowbridge/internal/source/regtest"
	"github.com/wowbridge/wowbridge/internal/source/rpc"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// The relay and the peg of every devnet.
const (
	RelayID = 1
	PegID   = 1
)

// The accounts that the agents sign with.
const (
	RelayerAccount  = "relayer"
	ReporterAccount = "reporter"
	OperatorAccount = "operator"
)

var network = nakamoto.DogecoinRegtest

// Options are the settings of one run.
type Options struct {
	Home   string
	Config Config
	// Log receives the agents' log. If it is nil, there is no log.
	Log *slog.Logger
	// SourceClock dates the source's blocks. If it is nil, they keep to the real time.
	SourceClock func() time.Time
}

// Devnet is a started devnet. Its host chain makes blocks by itself. The source chain and the agents advance
// only under Run, or when the caller mines with Miner and calls the agents' rounds.
type Devnet struct {
	Host   *host.Client
	Source *rpc.Client
	// Chain is the best chain of Source.
	Chain *evidence.Chain
	// Miner is the node behind Source.
	Miner *regtest.Node

	Relayer  *relayer.Relayer
	Reporter *reporter.Reporter
	Operator *operator.Operator
	// Sponsor is nil if the settings give it no budget.
	Sponsor *sponsor.Service

	// Resumed says that the home held the chains already.
	Resumed bool

	config    Config
	files     layout
	log       *slog.Logger
	validator *node.Node
	conn      client.Context
	sourceURL string
	closers   []func() error
}

// Start sets up a home, or resumes from wherever it was stopped or killed. It returns once both chains are
// served and the Operator has had a round to open its pools and bridges. The devnet runs until ctx ends or Close is
// called. Close must be called in either case.
func Start(ctx context.Context, opts Options) (*Devnet, error) {
	if err := opts.Config.check(); err != nil {
		return nil, err
	}
	home, err := filepath.Abs(opts.Home)
	if err != nil {
		return nil, err
	}
	d := &Devnet{config: opts.Config, files: layout{home}, log: cmp.Or(opts.Log, slog.New(slog.DiscardHandler))}
	if err := d.start(ctx, opts.SourceClock); err != nil {
		if errors.Is(err, syscall.EADDRINUSE) {
			err = fmt.Errorf("%w\nthat port is busy: stop what uses it, or choose another by flag or in %s", err, ConfigFile)
		}
		return nil, errors.Join(err, d.Close())
	}
	return d, nil
}

func (d *Devnet) start(ctx context.Context, sourceClock func() time.Time) error {
	release, err := d.files.acquire(d.config)
	if err != nil {
		return err
	}
	d.closers = append(d.closers, release)
	d.Resumed = d.files.isSetUp()
	if err := d.files.setUp(d.config); err != nil {
		return err
	}
	if err := d.files.checkGenesisTime(); err != nil {
		return err
	}
	if err := d.startSource(sourceClock); err != nil {
		return err
	}
	if err := d.startHost(ctx); err != nil {
		return err
	}
	if err := d.warnOfHostTime(ctx); err != nil {
		return err
	}
	if err := d.fundSource(ctx); err != nil {
		return err
	}
	if err := d.startSponsor(); err != nil {
		return err
	}
	return d.startAgents(ctx)
}

func (d *Devnet) startHost(ctx context.Context) (err error) {
	if err := d.files.allowUpgrades(); err != nil {
		return err
	}
	if d.validator, err = node.Start(ctx, d.files.home, node.Options{Addresses: d.config.hostAddresses()}); err != nil {
		return err
	}
	d.closers = append(d.closers, d.validator.Stop)
	// The devnet connects over RPC like any other client, because a direct call would reach closed databases
	// once the node stops.
	clientCtx := d.validator.Client().WithGRPCClient(nil)
	rpc, err := client.NewClientFromNode(clientCtx.NodeURI)
	if err != nil {
		return err
	}
	d.conn = clientCtx.WithClient(rpc)
	d.Host = host.New(d.conn)
	// After a kill, node.Start returns at the first replayed block, before consensus is running. So wait for a
	// new block.
	height, err := d.Host.Height(ctx)
	if err != nil {
		return err
	}
	return d.Host.AwaitHeight(ctx, height+1)
}

// Run mines steadily and plays the three roles, until ctx ends or a chain fails.
func (d *Devnet) Run(ctx context.Context) error {
	running, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	go func() { stop(d.validator.Wait()) }()

	var loops sync.WaitGroup
	loops.Go(func() { stop(d.mine(running)) })
	for role, work := range map[string][]agent.Loop{
		RelayerAccount:  d.Relayer.Loops(),
		ReporterAccount: {{Name: "reporter", Round: d.Reporter.Round}},
		OperatorAccount: {{Name: "operator", Round: d.Operator.Round}},
	} {
		for _, loop := range work {
			loops.Go(func() { loop.Run(running, d.config.hostBlockTime().Duration, d.log.With("role", role)) })
		}
	}
	loops.Wait()
	if err := context.Cause(running); ctx.Err() == nil && !errors.Is(err, context.Canceled) {
		return err
	}
	return nil
}

// Close stops both chains, and frees the ports and the home.
func (d *Devnet) Close() (err error) {
	for _, closer := range slices.Backward(d.closers) {
		err = errors.Join(err, closer())
	}
	d.closers = nil
	return err
}

// Home returns the absolute path of the home.
func (d *Devnet) Home() string { return d.files.home }

// Addresses returns where the host is served.
func (d *Devnet) Addresses() node.Addresses { return d.validator.Addresses() }

// SourceURL returns where the source's RPC is served.
func (d *Devnet) SourceURL() string { return d.sourceURL }
