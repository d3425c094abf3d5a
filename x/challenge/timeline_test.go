package challenge_test

import (
	"fmt"
	"testing"

	"github.com/cosmos/cosmos-sdk/types/query"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/relaytest"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/x/challenge/types"
)

func requireTimeline(g *relaytest.Game, want ...string) {
	g.TB.Helper()
	testapp.RequirePages(g.TB, want, func(page *query.PageRequest) ([]string, *query.PageResponse, error) {
		res, err := types.NewQueryClient(g.Conn()).Moves(g.TB.Context(), &types.QueryMovesRequest{DisputeId: g.ID, Pagination: page})
		return testapp.MapPage(res.GetMoves(), func(m types.Move) string {
			return fmt.Sprintf("%d %s %s %d-%d %s", m.Number, m.Side, m.Kind, m.First, m.Last, m.Phase)
		}), res.GetPagination(), err
	})
}

func TestAnEndedDisputeKeepsItsTimeline(t *testing.T) {
	w := relaytest.New(t, 12)
	g := w.Extension(0, 10, 12).Submit().Challenge(w.Cheat, types.FormBisection)
	g.AnswerInFull(3)
	w.World = w.RestartFromExport()
	requireTimeline(g,
		"0 SIDE_CHALLENGER MOVE_KIND_CHALLENGE 1-12 PHASE_OPEN",
		"1 SIDE_DEFENDER MOVE_KIND_OPEN_NODES 1-12 PHASE_POINT",
		"2 SIDE_CHALLENGER MOVE_KIND_POINT_AT 3-3 PHASE_SHOW_SAMPLE",
		"3 SIDE_DEFENDER MOVE_KIND_SHOW_EVIDENCE 3-4 PHASE_DECIDE",
		"4 SIDE_CHALLENGER MOVE_KIND_DEMAND_REST 5-12 PHASE_SHOW_ALL",
		"5 SIDE_DEFENDER MOVE_KIND_SHOW_EVIDENCE 5-12 PHASE_OVER",
	)
}

func TestDisputesAreListedByRelayPartyAndPhase(t *testing.T) {
	w := relaytest.New(t, 12)
	var games []*relaytest.Game
	for _, challenger := range []testapp.Account{w.Watcher, w.Cheat, w.Watcher} {
		w.CreateRelay(w.RelayParams)
		w.Fund(challenger, relaytest.Deposit)
		games = append(games, w.Extension(0, 10, 12).Submit().Challenge(challenger, types.FormWhole))
	}
	games[1].Concede(w.Cheat)
	require.Equal(t, &types.EventMoved{DisputeId: 1, Number: 1, Kind: types.MoveTimeOut, Mover: w.Relayer.String()},
		testapp.Event[*types.EventMoved](t, games[0].RunOutTheClock()))
	const challenged = "0 SIDE_CHALLENGER MOVE_KIND_CHALLENGE 1-12 PHASE_SHOW_ALL"
	requireTimeline(games[0], challenged, "1 SIDE_DEFENDER MOVE_KIND_TIME_OUT 0-0 PHASE_OVER")
	requireTimeline(games[1], challenged, "1 SIDE_CHALLENGER MOVE_KIND_CONCEDE 0-0 PHASE_OVER")

	for filter, want := range map[types.QueryDisputesRequest][]uint64{
		{Judge: "relay", Scope: 3}:              {2},
		{Judge: "other"}:                        nil,
		{Party: w.Relayer.String()}:             {1, 2, 3},
		{Party: w.Watcher.String()}:             {1, 3},
		{Party: w.Watcher.String(), Open: true}: {3},
		{Phase: types.PhaseOver}:                {1, 2},
		{Phase: types.PhaseShowAll}:             {3},
	} {
		testapp.RequirePages(t, want, func(page *query.PageRequest) ([]uint64, *query.PageResponse, error) {
			filter.Pagination = page
			res, err := types.NewQueryClient(w.Conn()).Disputes(t.Context(), &filter)
			return testapp.MapPage(res.GetDisputes(), func(s types.DisputeStatus) uint64 { return s.Dispute.Id }), res.GetPagination(), err
		})
	}
}
