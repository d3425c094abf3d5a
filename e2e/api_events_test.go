//go:build e2e

package e2e

import (
	"fmt"
	"time"

	rpchttp "github.com/cometbft/cometbft/rpc/client/http"
	coretypes "github.com/cometbft/cometbft/rpc/core/types"
	"github.com/stretchr/testify/require"
)

const (
	crossedEvent  = "wowbridge.bridge.v1.EventCrossed"
	acceptedEvent = "wowbridge.relay.v1.EventAccepted"
)

// subscriptions follow an event of a transaction, and one of the end of a block.
type subscriptions struct {
	rpc               *rpchttp.HTTP
	crossed, accepted <-chan coretypes.ResultEvent
}

func (d *devnet) subscribe() (live subscriptions) {
	var err error
	live.rpc, err = rpchttp.New(d.rpc, "/websocket")
	require.NoError(d.t, err)
	require.NoError(d.t, live.rpc.Start())
	d.t.Cleanup(func() { require.NoError(d.t, live.rpc.Stop()) })
	live.crossed, err = live.rpc.Subscribe(d.t.Context(), "", "tm.event='Tx' AND "+crossedEvent+`.bridge_id='"1"'`)
	require.NoError(d.t, err)
	live.accepted, err = live.rpc.Subscribe(d.t.Context(), "", "tm.event='NewBlock' AND "+acceptedEvent+`.relay_id='"1"'`)
	require.NoError(d.t, err)
	return live
}

func (s stocked) next(events <-chan coretypes.ResultEvent) map[string][]string {
	select {
	case event := <-events:
		return event.Events
	case <-time.After(patience):
		require.FailNow(s.t, "no event came")
		return nil
	}
}

func (s stocked) findEvents(live subscriptions) {
	ctx, crossed := s.t.Context(), s.next(live.crossed)
	require.Contains(s.t, crossed[crossedEvent+".received"], `"49650000000"`)
	for query, want := range map[string]int{
		fmt.Sprintf(`%s.recipient='"%s"'`, crossedEvent, s.crosser):                                     1,
		fmt.Sprintf(`%s.recipient='%s'`, crossedEvent, s.crosser):                                       0,
		fmt.Sprintf(`wowbridge.bridge.v1.EventWithdrawalPaid.withdrawal_id='"%s"'`, s.withdrawal):       1,
		`wowbridge.wowtoken.v1.EventTokenCreated.denom='"wow/1/99_2"'`:                                  1,
		`wowbridge.wowtoken.v1.EventBurned.amount CONTAINS '"wow/1/100"'`:                               1,
		`wowbridge.challenge.v1.EventMoved.dispute_id='"1"'`:                                            2,
		`wowbridge.challenge.v1.EventMoved.kind='"MOVE_KIND_SHOW_EVIDENCE"'`:                            1,
		`wowbridge.challenge.v1.EventDisputeEnded.shown>13`:                                             1,
		`wowbridge.wowtoken.v1.EventOfferCancelled.offer_id EXISTS AND tx.height>0 AND tx.height<99999`: 1,
	} {
		found, err := live.rpc.TxSearch(ctx, query, false, nil, nil, "asc")
		require.NoError(s.t, err, query)
		require.Equal(s.t, want, found.TotalCount, query)
	}

	accepted := s.next(live.accepted)
	submission := accepted[acceptedEvent+".submission_id"][0]
	blocks, err := live.rpc.BlockSearch(ctx, fmt.Sprintf(`%s.submission_id='%s'`, acceptedEvent, submission), nil, nil, "asc")
	require.NoError(s.t, err)
	require.Len(s.t, blocks.Blocks, 1)
	commitment := s.get("/wowbridge/relay/v1/relays/1/history/%s", accepted[acceptedEvent+".last_height"][0])
	require.Equal(s.t, commitment.text("commitment.accepted_at.height"), fmt.Sprint(blocks.Blocks[0].Block.Height))
}
