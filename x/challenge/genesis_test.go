package challenge_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	"github.com/wowbridge/wowbridge/x/challenge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// clockOffsets are the only keys that depend on the height at which a chain starts.
var clockOffsets = map[string]string{types.StoreKey: "00", relaytypes.StoreKey: "01"}

// restart returns the arena on a chain imported from this one, and compares their raw stores. Both get one block.
func (a *arena) restart(fromZero bool) *arena {
	a.t.Helper()
	genesis, err := a.App.Export(app.ExportOptions{ForZeroHeight: fromZero})
	require.NoError(a.t, err)
	imported := *a
	imported.World = a.On(a.Import(genesis))
	a.NextBlock(0)
	require.Equal(a.t, a.Clock(), imported.Clock())
	for _, store := range testpeg.Stores {
		want, got := a.DumpStore(store), imported.DumpStore(store)
		if fromZero {
			delete(want, clockOffsets[store])
			delete(got, clockOffsets[store])
		}
		require.Equal(a.t, want, got, "store %s", store)
	}
	return &imported
}

func (a *arena) requireValidExport() {
	a.t.Helper()
	disputes, err := a.App.ChallengeKeeper.ExportGenesis(a.Context())
	require.NoError(a.t, err)
	require.NoError(a.t, disputes.Validate())
	relays, err := a.App.RelayKeeper.ExportGenesis(a.Context())
	require.NoError(a.t, err)
	require.NoError(a.t, relays.Validate())
	pegs, err := a.App.BridgeKeeper.ExportGenesis(a.Context())
	require.NoError(a.t, err)
	require.NoError(a.t, pegs.Validate())
}

func atEachInitialHeight(t *testing.T, test func(t *testing.T, fromZero bool)) {
	t.Parallel()
	for _, fromZero := range []bool{false, true} {
		t.Run(fmt.Sprint("from height zero: ", fromZero), func(t *testing.T) { test(t, fromZero) })
	}
}

func TestADisputePlaysOnAcrossAnExportInEveryPhase(t *testing.T) {
	atEachInitialHeight(t, func(t *testing.T, fromZero bool) {
		a := newArena(t, 12)
		before := a.ledger()
		g := a.falselyChallenged(0)
		for _, s := range bisection {
			move, mover := s.move(g), g.mover()
			g.arena = g.restart(fromZero)
			g.play(move)
			g.arena = g.restart(fromZero)
			_, err := g.Deliver(mover, move)
			require.Error(t, err, "the move was taken twice")
		}
		g.requireSettled(before, falseChallenge(9))
		g.extension(0, 10, 12).refused(relaytypes.ErrEvidenceRequired)
	})
}

func TestAClockRunsOutAtTheSameBlockAfterAnExport(t *testing.T) {
	atEachInitialHeight(t, func(t *testing.T, fromZero bool) {
		a := newArena(t, 12)
		before := a.ledger()
		g := a.forgery(0, 10, 12, 4).submit().challenge(a.Watcher, types.FormBisection)
		deadline := g.dispute().Deadline
		g.arena = a.restart(fromZero)
		g.Advance(2*responseTime, int(deadline.Height-g.Clock().Height-1))
		g.requirePhase(types.PhaseOpen)
		g.NextBlock(0)
		g.requireSettled(before, cheatConvicted)

		g.extension(0, 2, 4).proven().accept()
		require.Equal(t, g.id+1, g.forgery(2, 10, 12, 4).submit().challenge(a.Watcher, types.FormWhole).id)
	})
}

func TestABacktrackGoesOnAcrossAnExportAndOldProofsMintNothing(t *testing.T) {
	atEachInitialHeight(t, func(t *testing.T, fromZero bool) {
		a := newArena(t, 0, withSlowWindows)
		b, lock := a.Cross(1000 * doge)
		oldProof := a.ReportMsg(lock)
		a.MineEmpty(20)
		a.allowDeep()
		before := a.ledger()
		// The new commitment is the old one again, so the old proof holds once more.
		stale := a.as(a.Cheat).extension(1, 2, 4).submit()
		a.as(a.Watcher).extension(1, 20, 22).displacing(stale).submit()
		backtrack := a.backtrack(0, 1, 23).submit()
		a.defend(0, 0, 1)
		a.as(a.Cheat).extension(0, 20, 22).proposed().submit()

		a = a.restart(fromZero)
		a.Refuse(relaytypes.ErrPaused, a.Reporter, oldProof)
		a.Reach(backtrack.windowEnd)
		a.requireSettled(before, ledger{cheat: -penalty, supply: -penalty})

		a = a.restart(fromZero)
		a.Refuse(bridgetypes.ErrUnsettled, a.Hodler, a.ClaimMissingMsg(b, 1000*doge))
		a.MustDeliver(a.Reporter, oldProof)
		a = a.restart(fromZero)
		a.Refuse(bridgetypes.ErrAlreadyReported, a.Reporter, oldProof)
		a.requireHeld(b, 1000*doge)
		require.Equal(t, 1000*doge, a.Wow(a.Hodler))
	})
}

func TestAGenesisWithADisputeThatCannotBePlayedIsRefused(t *testing.T) {
	a := newArena(t, 12)
	a.falselyChallenged(2)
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
		genesis, err := a.App.ChallengeKeeper.ExportGenesis(a.Context())
		require.NoError(t, err)
		spoil(&genesis.Disputes[0])
		require.ErrorContains(t, genesis.Validate(), phrase)
	}
}
