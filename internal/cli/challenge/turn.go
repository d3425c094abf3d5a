package challenge

import (
	"context"
	"fmt"
	"slices"

	"github.com/cosmos/cosmos-sdk/types/query"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/cli/kit/relaymove"
	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/internal/client/evidence"
	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/x/challenge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// commands holds the name of the command that makes the move of each phase.
var commands = map[types.Phase]string{
	types.PhaseOpen:       "open-nodes",
	types.PhasePoint:      "point-at",
	types.PhaseShowSample: "show-evidence",
	types.PhaseDecide:     "demand-rest",
	types.PhaseShowAll:    "show-evidence",
}

// describeTurn says who must do what, or who has won.
func describeTurn(d types.Dispute) string {
	sides := map[types.Side]string{types.Defender: "Defender", types.Challenger: "Challenger"}
	if d.Phase == types.PhaseOver {
		return fmt.Sprintf("the %s, %s, has won", sides[d.Winner], d.Party(d.Winner))
	}
	turn := d.Phase.Turn()
	return fmt.Sprintf("the %s, %s, must run `wowd tx challenge %s %d`", sides[turn], d.Party(turn), commands[d.Phase], d.Id)
}

// loadTurn returns the dispute that the first argument names, if it waits for this command from the signer.
func loadTurn(ctx context.Context, c kit.Call, signer string) (types.Dispute, error) {
	res, err := askDispute(ctx, c)
	if err != nil {
		return types.Dispute{}, err
	}
	d := res.Dispute.Dispute
	if res.Dispute.Mover != signer || commands[d.Phase] != c.Cmd.Name() {
		return d, fmt.Errorf("that is not the next move in dispute %d: %s", d.Id, describeTurn(d))
	}
	return d, nil
}

// loadDisputedRun returns the relay that a dispute is about, and the source node's chain over the disputed heights.
func loadDisputedRun(ctx context.Context, c kit.Call, d types.Dispute) (source relaymove.Source, own *evidence.Run, err error) {
	relays, err := host.All(func(page *query.PageRequest) (*relaytypes.QueryRelaysResponse, error) {
		return c.Chain.Relay.Relays(ctx, &relaytypes.QueryRelaysRequest{Pagination: page})
	}, (*relaytypes.QueryRelaysResponse).GetRelays)
	if err != nil {
		return source, nil, err
	}
	at := slices.IndexFunc(relays, func(relay relaytypes.RelayStatus) bool {
		return slices.ContainsFunc(relay.Contests, func(contest relaytypes.Contest) bool { return contest.DisputeId == d.Id })
	})
	if at < 0 {
		return source, nil, fmt.Errorf("dispute %d is not open on any relay", d.Id)
	}
	base, err := relaytypes.ParseState("base", d.Claim.Base)
	if err != nil {
		return source, nil, err
	}
	if source, err = relaymove.OpenSource(ctx, c, relays[at]); err != nil {
		return source, nil, err
	}
	own, err = source.Chain.RunTo(ctx, base, d.Claim.Range().Last)
	return source, own, err
}

// outcomeLines returns the lines that end a move's command. The move is made even if the dispute cannot be read again.
func outcomeLines(ctx context.Context, c kit.Call, done string) []string {
	res, err := askDispute(ctx, c)
	if err != nil {
		return []string{done}
	}
	d := res.Dispute.Dispute
	if d.Phase == types.PhaseOver {
		lines := []string{done, kit.Field("Verdict", "%s", describeTurn(d))}
		relay, _ := c.Chain.RelayStatus(ctx, d.Claim.Scope) // without it, only a hint is lost
		for _, contest := range relay.Contests {
			if contest.DisputeId == d.Id && contest.TakeoverEnd != nil {
				lines = append(lines, relaymove.TakeoverHint(contest))
			}
		}
		return lines
	}
	return []string{done, kit.Field("Next", "%s", describeTurn(d)), kit.Field("Turn ends", "%s", display.Until(d.Deadline))}
}
