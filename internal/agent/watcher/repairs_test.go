package watcher_test

import (
	"testing"
	"time"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/cheats"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
)

// challengeAndConcede has the cheat challenge the pending extension, and concede as the Challenger.
func challengeAndConcede(a *cheats.Arena) {
	if a.Cheat.Challenge(challengetypes.FormWhole) == nil {
		a.MustDeliver(a.Cheat.Account, &challengetypes.MsgConcede{Sender: a.Cheat.String(), DisputeId: a.Relay().Contests[0].DisputeId})
	}
}

func TestAForgerLosesItsDeposit(t *testing.T) {
	for name, play := range map[string]func(*cheats.Arena){
		"challenging itself": func(a *cheats.Arena) {
			a.Cheat.Submit(a.FromTip().Forge(cheats.NoWork).Outgrow(), cheats.Offer{})
			challengeAndConcede(a)
		},
	} {
		t.Run(name, func(t *testing.T) {
			a := cheats.New(t)
			wealth := a.Wealth(a.Cheat.Account)
			play(a)
			a.Finish()
			require.GreaterOrEqual(t, wealth-a.Wealth(a.Cheat.Account), a.RelayParams.Deposit.Amount.Int64()*9/10, "the watcher earned %d", a.Profit())
		})
	}
}

// The fork is lighter than the true chain at every moment.
func TestAMinorityForkCannotConvictARepair(t *testing.T) {
	a := cheats.New(t)
	a.Stop()
	fork := a.AcceptUnwatched(a.FromTip().Mine(1 + cheats.Confirmations))
	a.Start()
	a.Round()
	require.Len(t, a.Relay().Backtracks, 1)
	repairedTo := a.Source.Height()
	a.Ticks(2)
	fork.Mine(int(repairedTo-fork.Last().Height) + 1)
	require.Less(t, fork.Last().Height, a.Source.Height())
	_ = a.Cheat.Defend(fork)
	a.Round()
	require.GreaterOrEqual(t, a.Profit(), int64(0), "the watcher said:\n%s", &a.Log)
}

func TestNothingMintsWhileADeepRepairIsPending(t *testing.T) {
	a := cheats.New(t)
	b := a.Open(1000 * testpeg.DOGE)
	lock := a.Source.Fund(a.Source.To(b.Head, 1000*testpeg.DOGE))
	forged := a.AcceptUnwatched(a.FromTip().Forge(cheats.NoWork, lock).Outgrow())
	a.Idle(cheats.Cap)
	a.Round()
	require.NoError(t, a.Cheat.Object())
	a.Until("a deep backtrack", func() bool { return len(a.Relay().Backtracks) > 0 })
	a.Register(b, 1000*testpeg.DOGE)
	_, err := a.Try(a.Reporter, &bridgetypes.MsgReport{Reporter: a.Reporter.String(), PegId: a.Peg.Id, Proof: forged.Prove(lock)})
	require.Error(t, err, "a forged lock minted %d under a proven, pending repair", a.TokenBalance(a.Hodler))
}

func TestAHaltFinesNoHonestRelayer(t *testing.T) {
	a := cheats.New(t)
	a.Intercept = func([]sdk.Msg) error { // the host halts for an hour with the submission in the mempool
		for minute := range 60 {
			a.Source.Mine(a.Now().Add(time.Duration(minute) * time.Minute))
		}
		a.NextBlock(time.Hour)
		a.Intercept = nil
		return nil
	}
	_ = a.TryRound()
	if pending := a.Relay().Submission; pending != nil {
		_, _ = a.Cheat.Try(a.FromTip().CopyAll(), cheats.Offer{Displaces: pending.Id, Proven: true})
	}
	a.AwaitListening()
	require.GreaterOrEqual(t, a.Profit(), int64(0))
}
