package watcher_test

import (
	"slices"
	"testing"
	"time"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/cheats"
	"github.com/wowbridge/wowbridge/internal/testutil/slow"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// stallWindows is more windows than a cheat should get without paying for them.
const stallWindows = 6

// growHistory has the watcher relay until there are that many commitments, and returns their bases.
func growHistory(a *cheats.Arena, commitments int) (bases []uint32) {
	for len(a.History()) < commitments {
		a.Round()
		a.AwaitListening()
	}
	for _, commitment := range a.History() {
		bases = append(bases, commitment.FirstHeight-1)
	}
	return bases
}

func backtrackOn(a *cheats.Arena, base uint32) *relaytypes.Submission {
	pending, state := a.Relay().Backtracks, a.Source.State(base).Bytes()
	if i := slices.IndexFunc(pending, func(s relaytypes.Submission) bool { return slices.Equal(s.Base, state) }); i >= 0 {
		return &pending[i]
	}
	return nil
}

// requireNoCheapStall plays on until a stall ends, or until the cheat has lost a deposit for each of stallWindows.
// One of the two must come within that many windows.
func requireNoCheapStall(t *testing.T, a *cheats.Arena, wealth int64, stalled func() bool) {
	t.Helper()
	end, deposit := a.Now().Add(stallWindows*a.RelayParams.VerificationWindow()), a.RelayParams.Deposit.Amount.Int64()
	for lost := int64(0); stalled() && lost < stallWindows*deposit; lost = wealth - a.Wealth(a.Cheat.Account) {
		require.True(t, a.Now().Before(end), "a stall of %d windows cost %d, and a deposit is %d", stallWindows, lost, deposit)
		a.Ticks(1)
	}
	a.Intercept = nil
	a.Finish()
}

// The cheat mines nothing and evicts nothing. It fills each place that a defence has emptied, and once its highest
// backtrack is defended, it outweighs that from the next base. So the repair outweighs none, and finds no place.
func TestBacktracksThatOutweighEachOtherDoNotKeepARepairOut(t *testing.T) {
	slow.Test(t)
	a := newArena(t, longCap)
	bases := growHistory(a, relaytypes.MaxBacktracks+stallWindows*cheats.Window)
	lastTrue := a.Relay().Tip.Height
	a.AcceptUnwatched(a.FromTip().Forge(cheats.NoWork).Mine(cheats.Confirmations))
	var offers []*relaytypes.MsgSubmit
	for _, base := range bases {
		offers = append(offers, provenByCheat(a, relaytypes.KindBacktrack, base, lastTrue+1, lastTrue+1+cheats.Confirmations))
	}
	wealth, top := a.Wealth(a.Cheat.Account), relaytypes.MaxBacktracks-1
	sendInOneBlock(a, offers[:relaytypes.MaxBacktracks])

	a.Intercept = func([]sdk.Msg) error {
		var refill []*relaytypes.MsgSubmit
		if highest := backtrackOn(a, bases[top]); highest != nil && highest.DefendedTo == lastTrue && top+1 < len(offers) {
			top++
			refill = append(refill, offers[top])
		}
		for i, offer := range offers[:relaytypes.MaxBacktracks-1] {
			if backtrackOn(a, bases[i]) == nil {
				refill = append(refill, offer)
			}
		}
		sendInOneBlock(a, refill)
		return nil
	}
	a.Start()
	requireNoCheapStall(t, a, wealth, func() bool { return !a.HistoryIsTrue() })
}

// The history leaves the true chain by one valid block, on which the cheat has a backtrack. That outweighs the cheat's
// true one in the repair's place whenever the block is shown, so the place has a new id in every host block.
func TestABacktrackThatIsOutweighedAndSentAgainDoesNotHoldTheRepairsPlace(t *testing.T) {
	a := newArena(t, longCap)
	lastTrue := a.Relay().Tip.Height
	valid := a.FromTip().Mine(1)
	a.AcceptUnwatched(valid.After(lastTrue).Mine(cheats.Confirmations))
	a.AcceptUnwatched(a.FromTip().Forge(cheats.NoWork).Mine(cheats.Confirmations))
	a.Ticks(3 * cheats.Window)

	wealth := a.Wealth(a.Cheat.Account)
	fork := a.Branch(valid.Last()).Mine(cheats.Confirmations)
	holder := provenByCheat(a, relaytypes.KindBacktrack, lastTrue, lastTrue+1, lastTrue+1+cheats.Confirmations)
	a.MustDeliver(a.Cheat.Account, holder)
	a.Intercept = func([]sdk.Msg) error {
		if len(a.Relay().Backtracks) == 1 { // the last one on the fork has been accepted
			_, _ = a.Cheat.Try(fork.Mine(1), cheats.Offer{Kind: relaytypes.KindBacktrack})
		}
		_ = a.Cheat.Defend(valid)
		_, _ = a.Try(a.Cheat.Account, holder)
		return nil
	}
	a.Start()
	requireNoCheapStall(t, a, wealth, func() bool { return !a.HistoryIsTrue() })
}

// A defence names a base. The cheat leaves that base ahead of it, by outweighing its own backtrack from the next.
func TestANeedlessBacktrackDoesNotEscapeEachDefenceByMovingUp(t *testing.T) {
	a := newArena(t, longCap, func(p *relaytypes.RelayParams) { p.RequireEvidence = true })
	bases := growHistory(a, (stallWindows+2)*cheats.Window)
	wealth := a.Wealth(a.Cheat.Account)
	var sent int
	moveUp := func([]sdk.Msg) error {
		if tip := a.Relay().Tip.Height; sent < len(bases) {
			_, _ = a.Try(a.Cheat.Account, provenByCheat(a, relaytypes.KindBacktrack, bases[sent], tip+1, tip+1+cheats.Confirmations))
			sent++
		}
		return nil
	}
	_ = moveUp(nil)
	a.Intercept = moveUp
	requireNoCheapStall(t, a, wealth, func() bool { return a.Relay().Standing.Pause != nil })
}

// Backtracks on false states fill the places, so the repair crowds one out. It is stale, as the source was slow.
func TestAStaleRepairThatCrowdedAForgeryOutIsNotConvicted(t *testing.T) {
	a := newArena(t, longCap)
	lastTrue := a.Relay().Tip.Height
	var forks []*cheats.Branch
	for range relaytypes.MaxBacktracks + 1 {
		a.AcceptUnwatched(a.FromTip().Forge(cheats.NoWork).Mine(cheats.Confirmations))
		forks = append(forks, a.FromTip().Mine(1+cheats.Confirmations))
	}
	a.NextBlock(time.Duration(cheats.Confirmations+a.RelayParams.Recency) * cheats.Interval)
	for _, fork := range forks[:relaytypes.MaxBacktracks] {
		a.Cheat.Submit(fork, cheats.Offer{Kind: relaytypes.KindBacktrack})
	}
	a.Mine()
	a.Start()
	a.Round()
	repair := backtrackOn(a, lastTrue)
	require.NotNil(t, repair)
	require.True(t, repair.Stale)
	a.RestartFromExport()

	a.MineEmpty(int(a.RelayParams.Recency))
	_, _ = a.Cheat.Try(a.Branch(a.Source.State(lastTrue)).CopyAll(), cheats.Offer{Kind: relaytypes.KindBacktrack, Displaces: repair.Id})
	a.Round()
	require.Zero(t, a.Tally.Convictions, "the watcher lost %d, and said:\n%s", -a.Profit(), &a.Log)
}
