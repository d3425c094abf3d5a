package devnet

import (
	"context"
	"errors"
	"fmt"

	"github.com/wowbridge/wowbridge/internal/agent"
	"github.com/wowbridge/wowbridge/internal/agent/operator"
	"github.com/wowbridge/wowbridge/internal/agent/relayer"
	"github.com/wowbridge/wowbridge/internal/agent/reporter"
	"github.com/wowbridge/wowbridge/internal/agent/watcher"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// feeFunds is what the faucet gives the Operator for source fees, whenever it starts with less than half of
// that.
const feeFunds = 100 * wallet.DOGE

// AgentEnv returns what an agent needs to act as one of the accounts.
func (d *Devnet) AgentEnv(account string) (agent.Env, error) {
	sender, err := d.Host.Sender(account)
	return agent.Env{Host: d.Host, Sender: sender, Node: d.Source, Chain: d.Chain, Log: d.log.With("role", account)}, err
}

// OperatorConfig returns the settings of the devnet's Operator.
func (d *Devnet) OperatorConfig(ctx context.Context) (config operator.Config, err error) {
	config.Dir = d.files.devnetPath("agents")
	if config.Peg, err = d.Host.Peg(ctx, PegID); err != nil {
		return config, err
	}
	if config.Offers, err = operator.Offers(d.config.Bridges, config.Peg); err != nil {
		return config, err
	}
	config.Pools, err = operator.PoolOffers(d.config.Pools, config.Peg)
	return config, err
}

// NewOperator returns another Operator with the same keys as the devnet's own.
func (d *Devnet) NewOperator(env agent.Env, config operator.Config) (*operator.Operator, error) {
	keys, err := operator.NewKeys(d.validator.Client().Keyring, OperatorAccount, config.Peg)
	if err != nil {
		return nil, err
	}
	return operator.New(env, keys, config), nil
}

func (d *Devnet) startAgents(ctx context.Context) error {
	relayerEnv, relayerErr := d.AgentEnv(RelayerAccount)
	reporterEnv, reporterErr := d.AgentEnv(ReporterAccount)
	operatorEnv, operatorErr := d.AgentEnv(OperatorAccount)
	config, err := d.OperatorConfig(ctx)
	if err := errors.Join(relayerErr, reporterErr, operatorErr, err); err != nil {
		return err
	}
	d.Relayer = relayer.New(relayerEnv, relayer.Config{
		Config:      watcher.Config{RelayID: RelayID, Dir: config.Dir, Evidence: d.config.Relayer.Evidence},
		SubmitEvery: d.config.Relayer.SubmitEvery.Duration,
	})
	d.closers = append(d.closers, func() error { d.Relayer.Stop(); return nil })
	d.Reporter = reporter.New(reporterEnv, reporter.Config{Peg: config.Peg, Dir: config.Dir})
	if d.Operator, err = d.NewOperator(operatorEnv, config); err != nil {
		return err
	}
	if err := d.fundOperator(ctx); err != nil {
		return fmt.Errorf("give the Operator coins for fees: %w", err)
	}
	// Terms that the peg refuses are a mistake in the settings. Any other error may be temporary, and Run logs
	// it.
	if err := d.Operator.Round(ctx); errors.Is(err, bridgetypes.ErrInvalidTerms) {
		return fmt.Errorf("%s: pools or bridges: %w", d.config.origin, err)
	}
	return ctx.Err()
}

func (d *Devnet) fundOperator(ctx context.Context) error {
	key := d.Operator.Keys().Fee()
	if wallet.Sum(d.Miner.Coins(key)) < feeFunds/2 {
		if _, err := d.Source.SendToAddress(ctx, key.Address(network), feeFunds); err != nil {
			return err
		}
	}
	// The agents trust a node only if its last block is recent. One that is ahead of the clock will do.
	if _, err := d.Miner.Mine(1); !isClockError(err) {
		return err
	}
	return nil
}
