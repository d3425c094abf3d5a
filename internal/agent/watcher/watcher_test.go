package watcher_test

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"testing"

	sdk "github.com/cosmos/cosmos-sdk/types"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/internal/testutil/cheats"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

var errAway = errors.New("it is away")

func newArena(t *testing.T, edits ...func(*relaytypes.RelayParams)) *cheats.Arena {
	t.Parallel()
	var opts []testpeg.Option
	for _, edit := range edits {
		opts = append(opts, testpeg.WithRelay(edit))
	}
	return cheats.New(t, opts...)
}

func longCap(p *relaytypes.RelayParams) { p.MaxExtension = 1000 }

func holds[M sdk.Msg](msgs []sdk.Msg) bool {
	return slices.ContainsFunc(msgs, func(msg sdk.Msg) bool { _, is := msg.(M); return is })
}

// refusing fails each transaction that holds a message of type M.
func refusing[M sdk.Msg](msgs []sdk.Msg) error {
	if holds[M](msgs) {
		return errAway
	}
	return nil
}

func forge(a *cheats.Arena) {
	a.Cheat.Submit(a.FromTip().Forge(cheats.NoWork).Outgrow(), cheats.Offer{})
}

func TestWatcherRestartedAtEveryMoveWinsOnBothSides(t *testing.T) {
	a := newArena(t, longCap)
	restarting := func() {
		a.Until("the verdict", func() bool {
			a.Start()
			return a.Tally.Disputes > 0 && len(a.Relay().Contests) == 0
		})
	}
	a.Cheat.Submit(a.FromTip().Mine(cheats.Confirmations+1).Forge(cheats.NoWork).Mine(300), cheats.Offer{})
	restarting()
	a.AwaitListening()
	a.MineEmpty(300)
	a.Round()
	require.NoError(t, a.Cheat.Challenge(challengetypes.FormBisection))
	a.Reorganise(2)
	restarting()
	a.Finish()
	require.Equal(t, cheats.Tally{Disputes: 2, Convictions: 1, FalseChallenges: 1}, a.Tally)
}

func TestSubmissionThatLandsAfterACrashIsStillDefended(t *testing.T) {
	a := newArena(t)
	var inFlight []sdk.Msg
	a.Intercept = func(msgs []sdk.Msg) error { inFlight = msgs; return host.ErrOutcomeUnknown }
	require.Error(t, a.TryRound())
	a.Intercept, a.Config.WatchOnly = nil, true
	a.Start()
	a.Reorganise(2)
	a.Round()

	a.MustDeliver(a.Relayer, inFlight...)
	require.NoError(t, a.Cheat.Challenge(challengetypes.FormWhole))
	a.Round()
	require.Equal(t, cheats.Tally{Disputes: 1, FalseChallenges: 1}, a.Tally)
}

func TestDefenceNeedsEitherTheNodeOrTheFiles(t *testing.T) {
	for name, lose := range map[string]func(*cheats.Arena){
		"no node":  func(a *cheats.Arena) { a.Node.Down = errAway },
		"no files": func(a *cheats.Arena) { a.Config.Dir = "" },
	} {
		t.Run(name, func(t *testing.T) {
			a := newArena(t)
			a.Round()
			require.NoError(t, a.Cheat.Challenge(challengetypes.FormWhole))
			lose(a)
			a.Start()
			require.ErrorIs(t, a.TryRound(), a.Node.Down)
			require.Equal(t, cheats.Tally{Disputes: 1, FalseChallenges: 1}, a.Tally)
		})
	}
}

func TestWatcherStopsSubmittingAfterOneConviction(t *testing.T) {
	a := newArena(t)
	a.Round()
	require.NoError(t, a.Cheat.Challenge(challengetypes.FormBisection))
	a.Idle(cheats.Window)
	require.Equal(t, 1, a.Tally.Convictions)
	for range 2 {
		a.Log.Reset()
		a.Start()
		a.Ticks(2)
		require.Nil(t, a.Relay().Submission)
		require.Regexp(t, `level=ERROR msg="THIS RELAYER WAS CONVICTED.*lost dispute 1.*convicted.json`, a.Log.String())
	}

	a.Cheat.Submit(a.FromTip().Mine(1+cheats.Confirmations), cheats.Offer{Proven: true})
	a.Round()
	require.Equal(t, 1, a.Tally.Displacements, "it still guards the history where that risks nothing")
	a.AwaitListening()

	notes, err := filepath.Glob(filepath.Join(a.Config.Dir, "*", "convicted.json"))
	require.NoError(t, err)
	require.Len(t, notes, 1)
	require.NoError(t, os.Remove(notes[0]))
	a.Start()
	a.Round()
	require.NotNil(t, a.Relay().Submission)
}

func TestWatcherOnAForkLosesOneBacktrackAndNoMore(t *testing.T) {
	a := newArena(t)
	a.Node.Stuck = a.Source.Fork(1)
	a.Node.Stuck.MineEmpty(a.Now(), 2*cheats.Confirmations)
	a.Round()
	require.NoError(t, a.Cheat.Defend(a.Branch(a.Source.State(a.Relay().Backtracks[0].DefendedTo)).CopyAll()))
	a.Round()
	require.Empty(t, a.Relay().Backtracks)
	require.Contains(t, a.Log.String(), "its backtrack was cancelled")
	require.Equal(t, -a.RelayParams.Deposit.Amount.Int64(), a.Profit())
}

func TestFailingRangeChallengeFallsBackOnADispute(t *testing.T) {
	a := newArena(t)
	a.Cheat.Submit(a.FromTip().Forge(cheats.NoWork).Mine(cheats.Confirmations), cheats.Offer{})
	a.Intercept = refusing[*relaytypes.MsgSubmit]
	for range cheats.Window / 2 {
		require.ErrorIs(t, a.TryRound(), errAway)
		require.Zero(t, a.Tally.Disputes)
		a.Elapse()
	}
	a.Round()
	a.Intercept = nil
	a.Finish()
	require.Equal(t, cheats.Tally{Disputes: 1, Convictions: 1}, a.Tally)
}

func TestLateWatcherDisplacesOnlyWhatOneTransactionCan(t *testing.T) {
	for backlog, want := range map[int]cheats.Tally{0: {Displacements: 1}, 600: {Disputes: 1, Convictions: 1}} {
		a := cheats.New(t, testpeg.WithRelay(longCap))
		a.MineEmpty(backlog)
		a.Cheat.Submit(a.FromTip().Copy(backlog).Forge(cheats.NoWork).Mine(cheats.Confirmations), cheats.Offer{})
		a.Idle(cheats.Window - 1)
		a.Finish()
		require.Equal(t, want, a.Tally, "after %d blocks", backlog)
	}
}

func TestOneFailingMoveHoldsUpNoOther(t *testing.T) {
	a := newArena(t)
	forge(a)
	a.Cheat.Submit(a.FromTip().Forge(cheats.NoWork).Outgrow(), cheats.Offer{Kind: relaytypes.KindProposal})
	a.Cheat.Submit(a.Branch(a.Source.Checkpoint()).Mine(1+cheats.Confirmations), cheats.Offer{Kind: relaytypes.KindBacktrack})
	a.Intercept = refusing[*relaytypes.MsgObject]
	require.ErrorContains(t, a.TryRound(), "cannot object to proposal")
	require.Equal(t, cheats.Tally{Disputes: 1, Cancellations: 1, Convictions: 1}, a.Tally)
}

func TestEvidenceThatIsFrontRunStillGetsCited(t *testing.T) {
	a := newArena(t)
	a.Cheat.Submit(a.FromTip().Mine(1+cheats.Confirmations), cheats.Offer{})
	a.Intercept = func(msgs []sdk.Msg) error {
		if evidence, is := msgs[0].(*relaytypes.MsgAddEvidence); is {
			copied := *evidence
			copied.Sender = a.Cheat.String()
			a.MustDeliver(a.Cheat.Account, &copied)
			a.Intercept = nil
		}
		return nil
	}
	a.Round()
	require.Nil(t, a.Intercept)
	require.Equal(t, cheats.Tally{Displacements: 1}, a.Tally)
}

func TestLongDefenceFitsInAFewTransactions(t *testing.T) {
	a := newArena(t, longCap)
	a.Ticks(12 * cheats.Window)
	require.Greater(t, len(a.History()), 12)
	a.Cheat.Submit(a.Branch(a.Source.Checkpoint()).CopyAll(), cheats.Offer{Kind: relaytypes.KindBacktrack})
	sent := 0
	a.Intercept = func([]sdk.Msg) error { sent++; return nil }
	a.Round()
	require.Equal(t, 1, a.Tally.Cancellations)
	require.Equal(t, 1, sent)
}

func TestPoorWatcherWarnsAndStillChallenges(t *testing.T) {
	a := newArena(t)
	one := a.RelayParams.Deposit
	a.MustDeliver(a.Relayer, &relaytypes.MsgWithdrawDeposit{Relayer: a.Relayer.String(), RelayId: a.RelayID, Amount: sdk.NewCoin(one.Denom, one.Amount.MulRaw(5))})
	a.MustDeliver(a.Relayer, banktypes.NewMsgSend(a.Relayer.Address, a.Hodler.Address, testapp.Stake(a.StakeBalance(a.Relayer)-2*one.Amount.Int64())))
	require.NotContains(t, a.Log.String(), "level=WARN")
	forge(a)
	a.Round()
	require.Equal(t, 1, a.Tally.Disputes)
	require.Contains(t, a.Log.String(), "has 1 of the 5 deposits")
	require.Equal(t, one.Amount.Int64(), a.StakeBalance(a.Relayer), "something is left for fees")
}
