// Package relaymove sends the moves that package moves builds, each after the evidence that it cites. The
// commands of x/relay and x/challenge share it.
package relaymove

import (
	"context"
	"fmt"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/cosmos/gogoproto/proto"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/cli/kit/sourcenode"
	"github.com/wowbridge/wowbridge/internal/cli/kit/txcmd"
	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/internal/client/evidence"
	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/internal/client/moves"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// Source is the source node's chain, together with a relay whose checkpoint is on that chain.
type Source struct {
	Relay relaytypes.RelayStatus
	Chain *evidence.Chain
}

// OpenSource connects to the source node, and checks the relay's checkpoint against it.
func OpenSource(ctx context.Context, c kit.Call, relay relaytypes.RelayStatus) (Source, error) {
	node, err := sourcenode.Connect(ctx, c, relay.Network)
	if err != nil {
		return Source{}, err
	}
	chain := evidence.New(node)
	return Source{relay, chain}, chain.CheckRelay(ctx, relay)
}

// Send is [txcmd.Send] for a move. It first sends whatever evidence the relay lacks for it.
func Send[R proto.Message, M sdk.Msg](ctx context.Context, s txcmd.Session[M], intent string, source Source, move moves.Move) (response R, err error) {
	msg, fits := move.Msg.(M)
	if !fits {
		return response, fmt.Errorf("the move is a %T, not a %T", move.Msg, msg)
	}
	missing, _, err := move.Prepare(ctx, source.Chain, s.Chain.Relay, source.Relay.Id, 0)
	if err != nil {
		return response, err
	}
	for _, bundle := range evidence.Bundle(missing) {
		if err := evidence.SendBundle(ctx, evidenceSender[M]{s, intent}, bundle); err != nil {
			return response, err
		}
	}
	return txcmd.Send[R](ctx, s, intent, msg)
}

// evidenceSender lets [evidence.SendBundle] send through a command's session, ahead of its main message.
type evidenceSender[M sdk.Msg] struct {
	session txcmd.Session[M]
	intent  string
}

func (e evidenceSender[M]) Address() string { return e.session.From }

func (e evidenceSender[M]) Send(ctx context.Context, msgs ...sdk.Msg) (host.Result, error) {
	return host.Result{}, e.session.SendAhead(ctx, e.intent, msgs...)
}

// TakeoverHint returns a line that says how to take over a waiting contest, and until when.
func TakeoverHint(contest relaytypes.Contest) string {
	s := contest.Submission
	return kit.Field("Takeover", "anyone may dispute submission %d again with `wowd tx relay take-over %[1]d --relay %d`; that ends %s",
		s.Id, s.RelayId, display.Until(*contest.TakeoverEnd))
}
