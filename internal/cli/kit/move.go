package kit

import (
	"context"
	"fmt"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/cosmos/gogoproto/proto"

	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/internal/client/evidence"
	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/internal/client/moves"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// Followed is a relay and the source node's chain, of which its checkpoint is.
type Followed struct {
	Relay relaytypes.RelayStatus
	Chain *evidence.Chain
}

// Follow connects to the source node, and checks the relay's checkpoint against it.
func (c Call) Follow(ctx context.Context, relay relaytypes.RelayStatus) (Followed, error) {
	node, err := c.SourceNode(ctx, relay.Network)
	if err != nil {
		return Followed{}, err
	}
	chain := evidence.New(node)
	return Followed{relay, chain}, chain.CheckRelay(ctx, relay)
}

// SendMove is [Send] for a move, after whatever evidence the relay lacks for it.
func SendMove[R proto.Message, M sdk.Msg](ctx context.Context, s Session[M], intent string, f Followed, move moves.Move) (response R, err error) {
	msg, fits := move.Msg.(M)
	if !fits {
		return response, fmt.Errorf("the move is a %T, not a %T", move.Msg, msg)
	}
	missing, _, err := move.Prepare(ctx, f.Chain, s.Chain.Relay, f.Relay.Id, 0)
	if err != nil {
		return response, err
	}
	for _, bundle := range evidence.Bundle(missing) {
		if err := evidence.SendBundle(ctx, ahead{s.courier, s.From, intent}, bundle); err != nil {
			return response, err
		}
	}
	return Send[R](ctx, s, intent, msg)
}

// ahead sends by SendAhead.
type ahead struct {
	*courier
	from, intent string
}

func (a ahead) Address() string { return a.from }

func (a ahead) Send(ctx context.Context, msgs ...sdk.Msg) (host.Result, error) {
	return host.Result{}, a.SendAhead(ctx, a.intent, msgs...)
}

// Takeover tells how to take over a contest that waits for it.
func Takeover(contest relaytypes.Contest) string {
	s := contest.Submission
	return Field("Takeover", "anyone may dispute submission %d again with `wowd tx relay take-over %[1]d --relay %d`; that ends %s",
		s.Id, s.RelayId, display.Until(*contest.TakeoverEnd))
}
