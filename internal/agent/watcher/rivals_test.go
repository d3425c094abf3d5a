package watcher_test

import (
	"errors"
	"testing"
	"time"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/cheats"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// provenByCheat sends the evidence for true blocks, and returns the cheat's submission of them, which can be sent many times.
func provenByCheat(a *cheats.Arena, kind relaytypes.Kind, base, last, end uint32) *relaytypes.MsgSubmit {
	msg := a.SubmitMsg(base, last, end)
	msg.Relayer, msg.Kind = a.Cheat.String(), kind
	for _, part := range [][2]uint32{{base, last}, {last, end}} {
		from, to := a.Source.State(part[0]), a.Source.State(part[1])
		add := &relaytypes.MsgAddEvidence{Sender: a.Cheat.String(), RelayId: a.RelayID, Start: from.Bytes(), LatestTime: relaytypes.LatestTimeAt(a.Now())}
		for h := part[0] + 1; h <= part[1]; h++ {
			add.Headers = append(add.Headers, a.Source.Block(h).Header.Bytes())
		}
		if _, err := a.Try(a.Cheat.Account, add); !errors.Is(err, relaytypes.ErrEvidenceExists) {
			require.NoError(a.T, err)
		}
		msg.EvidenceIds = append(msg.EvidenceIds, relaytypes.EvidenceID(a.RelayID, from, to))
	}
	return msg
}

// The fork has the longer commitment and the stale submission the heavier trace, so each has a claim to displace the other.
func TestTwoProvenSubmissionsCannotDisplaceEachOtherForEver(t *testing.T) {
	t.Parallel()
	const c, d, window, windows = 10, 20, 18, 10
	a := cheats.New(t, testpeg.WithRelay(func(p *relaytypes.RelayParams) {
		p.Confirmations, p.Recency, p.Margin, p.MaxExtension, p.RequireEvidence = c, d, 2, 10_000, true
		p.DeepWindow = p.VerificationWindow()
	}))
	for range 2 {
		a.Round()
		a.AwaitListening()
	}
	a.Cheat.Submit(a.FromTip().Copy(5+c), cheats.Offer{Proven: true}) // short but recent, so that the history lags
	a.AwaitListening()

	base, wealth := a.Relay().Tip.Height, a.Wealth(a.Cheat.Account)
	fork := a.FromTip().Copy(d).Mine(1 + c)
	behind := int(a.Source.Height()) - int(fork.Last().Height)
	require.GreaterOrEqual(t, behind, 2)
	stale := provenByCheat(a, relaytypes.KindExtension, base, base+1, fork.Last().Height+1)
	witness, err := relaytypes.NewTrace(a.Source.States(base+2, fork.Last().Height+1))
	require.NoError(t, err)
	divergence, err := witness.Prove(witness.Tree().Range(), base+d+1)
	require.NoError(t, err)
	id := testapp.Response[*relaytypes.MsgSubmitResponse](t, a.MustDeliver(a.Cheat.Account, stale)).SubmissionId

	var flips int
	a.Intercept = func([]sdk.Msg) error {
		if flips%2 == 0 {
			if next, err := a.Cheat.Try(fork, cheats.Offer{Proven: true, Displaces: id}); err == nil {
				id, flips = next, flips+1
			}
			return nil
		}
		stale.Displaces, stale.Divergence = id, &divergence
		if result, err := a.Try(a.Cheat.Account, stale); err == nil {
			id, flips = testapp.Response[*relaytypes.MsgSubmitResponse](t, result).SubmissionId, flips+1
		}
		return nil
	}
	a.Ticks(windows * window)
	stalledAt := a.Relay().Tip.Height
	a.Intercept = nil
	a.Finish()
	t.Logf("%d displacements; the fork was %d behind; the cheat lost %d in all, and a deposit is %s",
		flips, behind, wealth-a.Wealth(a.Cheat.Account), a.RelayParams.Deposit)
	require.Greater(t, stalledAt, base, "the history did not grow in %d windows", windows)
}

const longWindow = 12

// falseAboveProven returns an arena whose history is forged above lastTrue, and a true backtrack for each of the
// MaxBacktracks bases below that, lowest first. The watcher is off.
func falseAboveProven(t *testing.T) (a *cheats.Arena, lastTrue uint32, lower []*relaytypes.MsgSubmit) {
	a = cheats.New(t, testpeg.WithRelay(func(p *relaytypes.RelayParams) { p.Recency, p.MaxExtension = longWindow+2, 10_000 }))
	a.Stop()
	a.Ticks(cheats.Confirmations + 1)
	var bases []uint32
	for range relaytypes.MaxBacktracks {
		bases = append(bases, a.Relay().Tip.Height)
		a.Cheat.Submit(a.FromTip().Copy(1+cheats.Confirmations), cheats.Offer{Proven: true})
		a.AwaitListening()
	}
	lastTrue = a.Relay().Tip.Height
	a.AcceptUnwatched(a.FromTip().Forge(cheats.NoWork).Mine(cheats.Confirmations))
	for _, base := range bases {
		lower = append(lower, provenByCheat(a, relaytypes.KindBacktrack, base, lastTrue+1, lastTrue+1+cheats.Confirmations))
	}
	return a, lastTrue, lower
}

func sendInOneBlock(a *cheats.Arena, msgs []*relaytypes.MsgSubmit) {
	var txs []testapp.Tx
	for _, msg := range msgs {
		txs = append(txs, testapp.NewTx(a.Cheat.Account, msg))
	}
	for _, result := range a.DeliverBlock(txs...) {
		if result.Err != nil {
			a.Log.WriteString("the cheat was refused: " + result.Err.Error() + "\n")
		}
	}
}

// The cheat mines nothing. It tries to crowd each repair out with lower backtracks, which the next would then outweigh.
func TestARepairIsNotEvictedForEver(t *testing.T) {
	t.Parallel()
	const windows = 10
	a, _, lower := falseAboveProven(t)
	wealth := a.Wealth(a.Cheat.Account)
	a.Start()
	var evictions int
	for end := a.Now().Add(windows * longWindow * cheats.Interval); a.Now().Before(end) && !a.HistoryIsTrue(); {
		a.Ticks(1)
		if pending := a.Relay().Backtracks; len(pending) == 1 && pending[0].Relayer == a.Relayer.String() {
			sendInOneBlock(a, lower[:1])
			a.Ticks(3)
			sendInOneBlock(a, lower[1:])
			evictions++
		}
	}
	repaired := a.HistoryIsTrue()
	a.Finish()
	t.Logf("%d evictions; the cheat lost %d in all", evictions, wealth-a.Wealth(a.Cheat.Account))
	require.True(t, repaired, "with the watcher on, the history was still false after %d windows", windows)
}

// The cheat tries to crowd the repair out in the last block of its own false backtrack.
func TestALightForkDoesNotEnterByEvictingTheRepair(t *testing.T) {
	t.Parallel()
	a, lastTrue, lower := falseAboveProven(t)
	fork := a.Branch(a.Source.State(lastTrue - 1)).Mine(2 + cheats.Confirmations)
	id := a.Cheat.Submit(fork, cheats.Offer{Kind: relaytypes.KindBacktrack})
	due := a.Relay().Backtracks[0].WindowEnd.Time
	a.Start()
	for due.Sub(a.Now()) > 2*cheats.Interval {
		a.Ticks(1)
	}
	a.Mine()
	a.Round()
	a.NextBlock(due.Sub(a.Now()) - time.Millisecond)
	t.Logf("%d backtracks before the last block; the fork is %d behind", len(a.Relay().Backtracks), a.Source.Height()-fork.Last().Height)
	sendInOneBlock(a, lower[:len(lower)-1])

	history := a.History()
	require.NotEqual(t, id, history[len(history)-1].SubmissionId, "a light fork entered the history with the watcher on")
}

// If header times are ahead, a wholly true trace seems to have lacked its confirmations.
func TestTheWatcherTakesOverNoTrueTraceWhenTheSourceIsAhead(t *testing.T) {
	t.Parallel()
	a := cheats.New(t)
	a.Source.MineEmpty(a.Now().Add(time.Hour), 12)
	wealth := a.Wealth(a.Cheat.Account)
	a.Cheat.Submit(a.FromTip().CopyAll(), cheats.Offer{})
	require.NoError(t, a.Cheat.Challenge(challengetypes.FormWhole))
	require.NoError(t, a.Cheat.Concede(a.Relay().Contests[0].DisputeId))
	a.Ticks(3 * cheats.Window)
	t.Logf("%+v; the cheat gained %d", a.Tally, a.Wealth(a.Cheat.Account)-wealth)
	require.GreaterOrEqual(t, a.Profit(), int64(0), "the watcher is poorer")
}

// If the watcher displaced the deep fork, its own deep backtrack would outlast its repair, and stand against a true history.
func TestTheWatchersOwnRepairDoesNotConvictItsDeepBacktrack(t *testing.T) {
	t.Parallel()
	const limit = 100
	a := cheats.New(t, testpeg.WithRelay(func(p *relaytypes.RelayParams) {
		p.Recency, p.MaxExtension, p.DeepWindow = longWindow+2, limit, 4*longWindow*cheats.Interval
	}))
	a.Stop()
	a.Ticks(cheats.Confirmations + 1)
	var bases []uint32
	for range relaytypes.MaxBacktracks - 1 {
		bases = append(bases, a.Relay().Tip.Height)
		a.Cheat.Submit(a.FromTip().Copy(1+cheats.Confirmations), cheats.Offer{Proven: true})
		a.AwaitListening()
	}
	top := a.AcceptUnwatched(a.FromTip().Copy(1 + cheats.Confirmations))
	lastTrue := a.Relay().Tip.Height
	topBase := a.Source.State(top.Last().Height - cheats.Confirmations - 1)
	a.Cheat.Submit(a.FromTip().Copy(1+cheats.Confirmations), cheats.Offer{Kind: relaytypes.KindProposal})
	require.NoError(t, a.Cheat.Object())
	a.Ticks(limit + 1)
	a.AcceptUnwatched(a.FromTip().Forge(cheats.NoWork).Mine(cheats.Confirmations))

	wealth := a.Wealth(a.Cheat.Account)
	var lower []*relaytypes.MsgSubmit
	for _, base := range bases {
		lower = append(lower, provenByCheat(a, relaytypes.KindBacktrack, base, lastTrue+1, lastTrue+1+cheats.Confirmations))
	}
	sendInOneBlock(a, lower)
	a.Cheat.Submit(a.Branch(topBase).Mine(2+cheats.Confirmations), cheats.Offer{Kind: relaytypes.KindBacktrack})
	a.Ticks(2 * longWindow)
	a.Start()
	a.Until("the repair", a.HistoryIsTrue)
	left := len(a.Relay().Backtracks)
	err := a.Cheat.Defend(a.Branch(topBase).CopyAll())
	a.Round()
	t.Logf("%d backtracks outlived the repair; defence: %v; %+v; the cheat gained %d", left, err, a.Tally, a.Wealth(a.Cheat.Account)-wealth)
	require.GreaterOrEqual(t, a.Profit(), int64(0), "the watcher is poorer")
}
