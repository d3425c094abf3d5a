package daemon

import (
	"context"

	"github.com/wowbridge/wowbridge/internal/agent/operator"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// Transfer has the Operator of the settings make one transfer, whether or not its agent is running. It returns the
// transactions that were sent, even with an error, and their network.
func Transfer(ctx context.Context, opts Options, transfer operator.Transfer) ([]operator.Sent, *nakamoto.Network, error) {
	d, err := newDaemon(ctx, opts)
	if err != nil {
		return nil, nil, err
	}
	defer d.stop()
	if err := d.reachChains(ctx); err != nil {
		return nil, nil, err
	}
	o, err := d.newOperator(d.env)
	if err != nil {
		return nil, nil, err
	}
	sent, err := o.Transfer(ctx, transfer)
	return sent, d.env.Node.Network(), err
}
