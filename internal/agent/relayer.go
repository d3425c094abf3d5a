package agent

import (
	"context"
	"errors"
	"fmt"

	"github.com/wowbridge/wowbridge/internal/source"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// RelayerConfig says what a Relayer serves.
type RelayerConfig struct {
	RelayID uint64
	// Deposits is how many deposits it keeps posted, at least one.
	Deposits uint32
	// Proven makes it send evidence even if the relay does not require that.
	Proven bool
}

// Relayer extends a relay's history whenever the source has enough new blocks. It keeps no file.
type Relayer struct {
	env    Env
	config RelayerConfig
	// trusted is set once the relay's checkpoint, which never changes, has matched the node.
	trusted bool
}

// NewRelayer returns a Relayer.
func NewRelayer(env Env, config RelayerConfig) *Relayer { return &Relayer{env: env, config: config} }

// Round looks at both chains, decides on its moves, and makes them.
func (r *Relayer) Round(ctx context.Context) error {
	view, err := r.look(ctx)
	if err != nil {
		return err
	}
	for _, move := range decideMoves(view, r.config) {
		if err := move.make(ctx, r.env); err != nil {
			return err
		}
	}
	return nil
}

func (r *Relayer) look(ctx context.Context) (view relayView, err error) {
	if view.relay, err = r.env.Host.RelayStatus(ctx, r.config.RelayID); err != nil {
		return view, fmt.Errorf("read relay %d: %w", r.config.RelayID, err)
	}
	if !r.trusted {
		if err := r.env.Chain.CheckRelay(ctx, view.relay); err != nil {
			return view, err
		}
		r.trusted = true
	}
	deposit, err := r.env.Host.Relay.Deposit(ctx, &relaytypes.QueryDepositRequest{RelayId: r.config.RelayID, Relayer: r.env.Sender.Address()})
	if err != nil {
		return view, fmt.Errorf("read the deposit: %w", err)
	}
	view.deposit = deposit.Deposit

	hostTime, err := r.env.Host.Time(ctx)
	if err != nil {
		return view, err
	}
	extension, err := r.env.Chain.NextExtension(ctx, view.relay, hostTime, r.config.Proven)
	if errors.Is(err, source.ErrTooFewBlocks) {
		return view, nil
	}
	view.extension = &extension
	return view, err
}
