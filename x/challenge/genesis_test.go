package challenge_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/relaytest"
	"github.com/wowbridge/wowbridge/x/challenge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

func TestADisputePlaysOnAcrossAnExportInEveryPhase(t *testing.T) {
	relaytest.AtEachInitialHeight(t, func(t *testing.T, fromZero bool) {
		w := relaytest.New(t, 12)
		before := w.Balances()
		g := falselyChallenged(w, 0)
		for _, s := range bisection {
			move, mover := s.move(g), g.Mover()
			g.World = g.ExportAndImport(fromZero)
			g.Play(move)
			g.World = g.ExportAndImport(fromZero)
			_, err := g.Deliver(mover, move)
			require.Error(t, err, "the move was taken twice")
		}
		g.RequireGains(before, relaytest.LostChallenge(9))
		g.Extension(0, 10, 12).Refused(relaytypes.ErrEvidenceRequired)
	})
}

func TestAClockRunsOutAtTheSameBlockAfterAnExport(t *testing.T) {
	relaytest.AtEachInitialHeight(t, func(t *testing.T, fromZero bool) {
		w := relaytest.New(t, 12)
		before := w.Balances()
		g := w.Forgery(0, 10, 12, 4).Submit().Challenge(w.Watcher, types.FormBisection)
		deadline := g.Dispute().Deadline
		g.World = w.ExportAndImport(fromZero)
		g.Advance(2*relaytest.ResponseTime, int(deadline.Height-g.Clock().Height-1))
		g.RequirePhase(types.PhaseOpen)
		g.NextBlock(0)
		g.RequireGains(before, relaytest.CheatConvicted)

		g.Extension(0, 2, 4).Proven().Accept()
		require.Equal(t, g.ID+1, g.Forgery(2, 10, 12, 4).Submit().Challenge(w.Watcher, types.FormWhole).ID)
	})
}

func TestAGenesisWithADisputeThatCannotBePlayedIsRefused(t *testing.T) {
	w := relaytest.New(t, 12)
	falselyChallenged(w, 2)
	for phrase, spoil := range map[string]func(*types.Dispute){
		"its id is 2":         func(d *types.Dispute) { d.Id++ },
		"1 to 4 segments":     func(d *types.Dispute) { d.Claim.Segments = nil },
		"leaves a gap":        func(d *types.Dispute) { d.Claim.Segments[1].First++ },
		"32 bytes":            func(d *types.Dispute) { d.Claim.Segments[0].Hash = nil },
		"must be positive":    func(d *types.Dispute) { d.Timing.HostBlockTime = 0 },
		"challenger":          func(d *types.Dispute) { d.Challenger = "" },
		"nor a winner":        func(d *types.Dispute) { d.Phase = types.PhaseOver },
		"is not in the trace": func(d *types.Dispute) { d.Next = 13 },
	} {
		genesis, err := w.App.ChallengeKeeper.ExportGenesis(w.Context())
		require.NoError(t, err)
		spoil(&genesis.Disputes[0])
		require.ErrorContains(t, genesis.Validate(), phrase)
	}
}
