package relay_test

import (
	"testing"
	"time"

	"cosmossdk.io/math"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	"github.com/wowbridge/wowbridge/x/relay/types"
)

// busyWorld has two commitments, evidence, and a submission whose window of 9 blocks has just begun.
func busyWorld(t *testing.T) *testpeg.World {
	t.Helper()
	w := newWorld(t, 12, testpeg.WithRelay(func(p *types.RelayParams) { p.Recency = 10 }))
	w.Reach(w.Submit(w.SubmitMsg(0, 3, 5)))
	w.Reach(w.Submit(w.SubmitMsg(3, 6, 8)))
	w.Submit(provenMsg(w, 6, 10, 12))
	return w
}

func TestAnExportKeepsTheWholeStore(t *testing.T) {
	w := busyWorld(t)
	end := w.Relay().Submission.WindowEnd
	w.Advance(time.Second, 10) // the window now waits for its time alone
	w = w.RestartFromExport()
	w.RequireRefused(types.ErrEvidenceExists, w.Relayer, w.EvidenceMsg(7, 10))
	w.Reach(end)
	require.EqualValues(t, 10, w.Relay().Tip.Height)
	require.True(t, askHeader(t, w, w.ProveHeader(2)).InHistory)
}

func TestAWindowKeepsItsBlocksAcrossARestartFromHeightZero(t *testing.T) {
	w := busyWorld(t)
	genesis, err := w.App.Export(app.ExportOptions{ForZeroHeight: true})
	require.NoError(t, err)
	genesis.GenesisTime = w.Now().Add(7 * 24 * time.Hour)
	w = w.OnChain(w.Import(genesis))
	require.EqualValues(t, 1, w.Height())
	w.Advance(time.Minute, 7)
	require.EqualValues(t, 6, w.Relay().Tip.Height)
	w.NextBlock(time.Second)
	require.EqualValues(t, 10, w.Relay().Tip.Height)
}

func TestAGenesisThatContradictsItselfIsRefused(t *testing.T) {
	w := busyWorld(t)
	type genesis = types.GenesisState
	export := func() *genesis {
		exported, err := w.App.RelayKeeper.ExportGenesis(w.Context())
		require.NoError(t, err)
		return exported
	}
	require.NoError(t, export().Validate())
	for _, c := range []struct {
		name   string
		phrase string
		spoil  func(*genesis)
	}{
		{"no params", "creation_fee", func(g *genesis) { g.Params = types.Params{} }},
		{"a relay out of order", "relays[0]: its id", func(g *genesis) { g.Relays[0].Id = 2 }},
		{"no confirmations", "relays[0]: confirmations", func(g *genesis) { g.Relays[0].Params.Confirmations = 0 }},
		{"no relay", "no such relay", func(g *genesis) { g.Relays = nil }},
		{"a gap in the history", "history[0]: it does not run from height 1", func(g *genesis) { g.History = g.History[1:] }},
		{"a commitment with no root", "history[1]: root", func(g *genesis) { g.History[1].Root = nil }},
		{"a submission id used twice", "history[1]: it is listed twice", func(g *genesis) { g.History[1].SubmissionId = 1 }},
		{"a commitment with no Relayer", "history[1]: relayer", func(g *genesis) { g.History[1].Relayer = "" }},
		{"a submission id above the last", "last_submission_id", func(g *genesis) { g.LastSubmissionId = 2 }},
		{"a submission off the tip", "submissions[0]: wrong base", func(g *genesis) { g.History = g.History[:1] }},
		{"no commitment root", "submissions[0]: commitment_root", func(g *genesis) { g.Submissions[0].CommitmentRoot = nil }},
		{"no witness root", "submissions[0]: witness_root", func(g *genesis) { g.Submissions[0].WitnessRoot = nil }},
		{"a submission twice", "submissions[1]: it is listed twice", func(g *genesis) { g.Submissions = append(g.Submissions, g.Submissions[0]) }},
		{"no deposit", "no deposit", func(g *genesis) { g.Deposits = nil }},
		{"too little held", "deposits[0]: it must hold", func(g *genesis) { g.Deposits[0].Held = math.ZeroInt() }},
		{"too much held", "deposits[0]: it must hold", func(g *genesis) { g.Submissions = nil }},
		{"a deposit with no amount", "deposits[0]: amount is missing", func(g *genesis) { g.Deposits[0].Amount = math.Int{} }},
		{"another run's evidence id", "evidence[0]: the id", func(g *genesis) { g.Evidence[0].Id = g.Evidence[1].Id }},
		{"a missing node", "evidence[0]: the nodes", func(g *genesis) { g.Evidence[0].Nodes = g.Evidence[0].Nodes[1:] }},
		{"a node too high", "evidence[0]: no node of level", func(g *genesis) { g.Evidence[0].Nodes[0].Level = 64 }},
	} {
		spoiled := export()
		c.spoil(spoiled)
		require.ErrorContains(t, spoiled.Validate(), c.phrase, c.name)
	}
}
