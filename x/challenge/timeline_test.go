package challenge_test

import (
	"fmt"
	"testing"

	"github.com/cosmos/cosmos-sdk/types/query"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/x/challenge/types"
)

func (g *game) requireTimeline(want ...string) {
	g.t.Helper()
	testapp.RequirePages(g.t, want, func(page *query.PageRequest) ([]string, *query.PageResponse, error) {
		res, err := types.NewQueryClient(g.Conn()).Moves(g.t.Context(), &types.QueryMovesRequest{DisputeId: g.id, Pagination: page})
		return testapp.Names(res.GetMoves(), func(m types.Move) string {
			return fmt.Sprintf("%d %s %s %d-%d %s", m.Number, m.Side, m.Kind, m.First, m.Last, m.Phase)
		}), res.GetPagination(), err
	})
}

func TestAnEndedDisputeKeepsItsTimeline(t *testing.T) {
	a := newArena(t, 12)
	g := a.extension(0, 10, 12).submit().challenge(a.Cheat, types.FormBisection)
	g.answer(3)
	a.World = a.Restart()
	g.requireTimeline(
		"0 SIDE_CHALLENGER MOVE_KIND_CHALLENGE 1-12 PHASE_OPEN",
		"1 SIDE_DEFENDER MOVE_KIND_OPEN_NODES 1-12 PHASE_POINT",
		"2 SIDE_CHALLENGER MOVE_KIND_POINT_AT 3-3 PHASE_SHOW_SAMPLE",
		"3 SIDE_DEFENDER MOVE_KIND_SHOW_EVIDENCE 3-4 PHASE_DECIDE",
		"4 SIDE_CHALLENGER MOVE_KIND_DEMAND_REST 5-12 PHASE_SHOW_ALL",
		"5 SIDE_DEFENDER MOVE_KIND_SHOW_EVIDENCE 5-12 PHASE_OVER",
	)
}

func TestDisputesAreListedByRelayPartyAndPhase(t *testing.T) {
	a := newArena(t, 12)
	var games []*game
	for _, challenger := range []testapp.Account{a.Watcher, a.Cheat, a.Watcher} {
		a.CreateRelay(a.RelayParams)
		a.fund(challenger, deposit)
		games = append(games, a.extension(0, 10, 12).submit().challenge(challenger, types.FormWhole))
	}
	games[1].concede(a.Cheat)
	require.Equal(t, &types.EventMoved{DisputeId: 1, Number: 1, Kind: types.MoveTimeOut, Mover: a.Relayer.String()},
		testapp.Event[*types.EventMoved](t, games[0].runOutTheClock()))
	const challenged = "0 SIDE_CHALLENGER MOVE_KIND_CHALLENGE 1-12 PHASE_SHOW_ALL"
	games[0].requireTimeline(challenged, "1 SIDE_DEFENDER MOVE_KIND_TIME_OUT 0-0 PHASE_OVER")
	games[1].requireTimeline(challenged, "1 SIDE_CHALLENGER MOVE_KIND_CONCEDE 0-0 PHASE_OVER")

	for filter, want := range map[types.QueryDisputesRequest][]uint64{
		{Judge: "relay", Scope: 3}:              {2},
		{Judge: "other"}:                        nil,
		{Party: a.Relayer.String()}:             {1, 2, 3},
		{Party: a.Watcher.String()}:             {1, 3},
		{Party: a.Watcher.String(), Open: true}: {3},
		{Phase: types.PhaseOver}:                {1, 2},
		{Phase: types.PhaseShowAll}:             {3},
	} {
		testapp.RequirePages(t, want, func(page *query.PageRequest) ([]uint64, *query.PageResponse, error) {
			filter.Pagination = page
			res, err := types.NewQueryClient(a.Conn()).Disputes(t.Context(), &filter)
			return testapp.Names(res.GetDisputes(), func(s types.DisputeStatus) uint64 { return s.Dispute.Id }), res.GetPagination(), err
		})
	}
}
