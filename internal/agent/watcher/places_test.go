package watcher_test

import (
	"testing"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/cheats"
	"github.com/wowbridge/wowbridge/internal/testutil/slow"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// The cheat mines nothing. It fills the places, and in each host block evicts its own highest backtrack with a lower
// one. That is also its oldest, so a watcher that went by due times would land no defence, and find no place to repair.
func TestBacktracksThatEvictEachOtherDoNotKeepARepairOut(t *testing.T) {
	slow.Test(t)
	const (
		window = relaytypes.MaxBacktracks + 4
		// The backtracks that hold the places in the end are lost, so the stall has to outlast their price.
		windows = 2*relaytypes.MaxBacktracks + 2
	)
	a := newArena(t, longCap, func(p *relaytypes.RelayParams) {
		p.Recency = window + p.Margin
		p.HostBlockTime, p.DeepWindow = p.VerificationWindow(), 2*p.VerificationWindow() // the history grows in few host blocks
	})
	a.Stop()
	a.MineEmpty(1 + cheats.Confirmations)
	a.Cheat.Submit(a.FromTip().Copy(1+cheats.Confirmations), cheats.Offer{Kind: relaytypes.KindProposal})
	require.NoError(t, a.Cheat.Object()) // opens the way to deep backtracks
	var bases []uint32
	for range (windows + 3) * window {
		bases = append(bases, a.Relay().Tip.Height)
		a.Cheat.Submit(a.FromTip().Copy(1+cheats.Confirmations), cheats.Offer{})
		a.NextBlock(a.RelayParams.VerificationWindow())
		a.Mine()
	}
	a.AcceptUnwatched(a.FromTip().Forge(cheats.NoWork).Mine(cheats.Confirmations))

	moveDown := func() {
		if len(bases) > 0 {
			base := bases[len(bases)-1]
			bases = bases[:len(bases)-1]
			a.MustDeliver(a.Cheat.Account, provenByCheat(a, relaytypes.KindBacktrack, base, base+1, base+1+cheats.Confirmations))
		}
	}
	a.Start()
	a.Intercept = func([]sdk.Msg) error { return errAway }
	for range 2 { // the watcher checks the history
		_ = a.TryRound()
	}
	for range relaytypes.MaxBacktracks {
		moveDown()
	}

	// The watcher waits for each transaction, so each takes a host block, in which the cheat is first.
	hostBlock := func([]sdk.Msg) error {
		a.Elapse()
		moveDown()
		return nil
	}
	a.Intercept = hostBlock
	start, stall := a.Now(), windows*a.RelayParams.VerificationWindow()
	for a.Now().Sub(start) < stall && !a.HistoryIsTrue() {
		before := a.Now()
		a.Round()
		if a.Now().Equal(before) {
			_ = hostBlock(nil)
		}
	}
	require.True(t, a.HistoryIsTrue(), "the history stayed false for %d windows, and %d backtracks were cancelled", windows, a.Tally.Cancellations)
}
