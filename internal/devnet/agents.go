package devnet

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/wowbridge/wowbridge/internal/agent"
	"github.com/wowbridge/wowbridge/internal/wallet"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// feeFloat is what the faucet gives the Operator for source fees, whenever it starts with under half of that.
const feeFloat = 100 * wallet.DOGE

// AgentEnv returns what an agent needs to act as one of the accounts.
func (d *Devnet) AgentEnv(account string) (agent.Env, error) {
	sender, err := d.Host.Sender(account)
	return agent.Env{Host: d.Host, Sender: sender, Node: d.Source, Chain: d.Chain, Log: d.log.With("role", account)}, err
}

// OperatorConfig returns the settings of the devnet's Operator.
func (d *Devnet) OperatorConfig() (agent.OperatorConfig, error) {
	seed, err := os.ReadFile(d.files.operatorSeed())
	if err != nil {
		return agent.OperatorConfig{}, err
	}
	keys, err := wallet.NewKeychain(seed, wallet.AccountPath(PegID))
	if err != nil {
		return agent.OperatorConfig{}, fmt.Errorf("%s: %w", d.files.operatorSeed(), err)
	}
	return agent.OperatorConfig{PegID: PegID, Offers: d.config.offers(), Keys: keys, Dir: d.files.own("agents")}, nil
}

func (d *Devnet) startAgents(ctx context.Context) error {
	relayer, relayerErr := d.AgentEnv(RelayerAccount)
	reporter, reporterErr := d.AgentEnv(ReporterAccount)
	operator, operatorErr := d.AgentEnv(OperatorAccount)
	config, err := d.OperatorConfig()
	if err := errors.Join(relayerErr, reporterErr, operatorErr, err); err != nil {
		return err
	}
	d.Relayer = agent.NewRelayer(relayer, agent.RelayerConfig{RelayID: RelayID, Dir: config.Dir, Evidence: d.config.Relayer.Evidence})
	d.closers = append(d.closers, func() error { d.Relayer.Stop(); return nil })
	d.Reporter = agent.NewReporter(reporter, agent.ReporterConfig{PegID: PegID, Dir: config.Dir})
	if d.Operator, err = agent.NewOperator(operator, config); err != nil {
		return err
	}
	if err := d.fundOperator(ctx); err != nil {
		return fmt.Errorf("give the Operator coins for fees: %w", err)
	}
	// Terms that the peg refuses are a fault of the settings. Anything else may pass, and Run logs it.
	if err := d.Operator.Round(ctx); errors.Is(err, bridgetypes.ErrInvalidTerms) {
		return fmt.Errorf("%s: bridges: %w", d.config.origin, err)
	}
	return ctx.Err()
}

func (d *Devnet) fundOperator(ctx context.Context) error {
	address, err := d.Operator.FeeAddress(ctx)
	if err != nil {
		return err
	}
	coins, err := d.Source.ListUnspent(ctx, 0, address)
	var held int64
	for _, coin := range coins {
		held += coin.Value
	}
	if err != nil || held >= feeFloat/2 {
		return err
	}
	if _, err := d.Source.SendToAddress(ctx, address, feeFloat); err != nil {
		return err
	}
	_, err = d.Miner.Mine(1)
	return err
}
