package guide

import (
	"context"
	"fmt"
	"time"

	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/internal/source/rpc"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// chainInfoTimeout is short because a quote waits for it.
const chainInfoTimeout = 4 * time.Second

// checkSourceTime refuses a window that the source's block times have mostly used up. The chain does
// the same, but only once those blocks are relayed. It refuses nothing if the node is nil or does not answer.
func (p PegInfo) checkSourceTime(ctx context.Context, node *rpc.Client, window time.Duration) error {
	if node == nil {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, chainInfoTimeout)
	defer cancel()
	now := p.Now()
	if info, err := node.ChainInfo(ctx); err == nil && info.MedianTime.After(types.MaxSourceMedianTime(now, window)) {
		return Refusal(fmt.Sprintf("%s's block times are %s ahead of the clock, which leaves too little of the %s to pay in: try again in %s",
			p.ChainName(), display.Duration(info.MedianTime.Sub(now).Round(time.Second)), display.Duration(window),
			display.Duration(info.MedianTime.Sub(types.MaxSourceMedianTime(now, window)).Truncate(time.Second)+time.Second)))
	}
	return nil
}
