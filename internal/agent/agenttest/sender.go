package agenttest

import (
	"context"
	"errors"

	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/agent"
	"github.com/wowbridge/wowbridge/internal/client/host"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// GatedSender counts the transactions that an agent sends, and lets a test intercept them.
type GatedSender struct {
	agent.Sender
	Gate Gate
	Sent int
	// Stale counts the sent transactions that went stale on their way, which depends on the machine's speed.
	Stale int
}

// Gate sees a transaction before it is sent, and may fail it.
type Gate func(ctx context.Context, msgs []sdk.Msg) error

// Send implements [agent.Sender].
func (s *GatedSender) Send(ctx context.Context, msgs ...sdk.Msg) (host.Result, error) {
	if s.Gate != nil {
		if err := s.Gate(ctx, msgs); err != nil {
			return host.Result{}, err
		}
	}
	s.Sent++
	result, err := s.Sender.Send(ctx, msgs...)
	if errors.Is(err, relaytypes.ErrStale) {
		s.Stale++
	}
	return result, err
}
