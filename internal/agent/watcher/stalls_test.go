package watcher_test

import (
	"math/big"
	"testing"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/cheats"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

func defaultLengths(p *relaytypes.RelayParams) {
	p.Confirmations, p.Recency, p.Margin, p.MaxExtension = 10, 20, 2, 10_000
	p.DeepWindow = p.VerificationWindow()
}

// A made-up one-block commitment is "stale" if it says so, and has as much work as it says. So its Relayer can
// displace it with another for ever. Each gets a new id, and the watcher's answer names the old one.
func TestTheRelayAdvancesThoughAForgerKeepsDisplacingItself(t *testing.T) {
	a := cheats.New(t, testpeg.WithRelay(defaultLengths))
	for range 2 {
		a.Round()
		a.AwaitListening()
	}
	base, err := nakamoto.ParseState(a.Relay().Tip.State)
	require.NoError(t, err)
	cheat, wealth := a.Cheat.Account, a.Wealth(a.Cheat.Account)

	var id uint64
	var rounds uint32
	var gas int64
	redo := func() {
		rounds++
		last := base
		last.Height, last.Hash[0] = base.Height+1, base.Hash[0]+1
		for i := range last.Times {
			last.Times[i] = base.Time()
		}
		last.Times[0] = 1 // makes it stale, and leaves the median alone
		new(big.Int).Add(base.Work(), relaytypes.WorkOfBlocks(1000*rounds, base)).FillBytes(last.ChainWork[:])
		witness := last
		witness.Height++
		new(big.Int).Add(last.Work(), relaytypes.WorkOfBlocks(10, base)).FillBytes(witness.ChainWork[:])
		msg := a.SubmitStatesMsg(base, []nakamoto.State{last}, []nakamoto.State{witness})
		msg.Relayer, msg.Displaces = cheat.String(), id
		if result, err := a.Try(cheat, msg); err == nil { // the relay is free to refuse it
			id, gas = testapp.Response[*relaytypes.MsgSubmitResponse](t, result).SubmissionId, result.GasUsed
		}
	}
	redo()
	// It sends one in every block, without looking, so it is ahead of whatever the watcher sends after reading that block.
	a.Intercept = func([]sdk.Msg) error { redo(); return nil }
	a.Log.Reset()
	const windows = 20
	a.Ticks(windows * 18)
	stalledAt, said := a.Relay().Tip.Height, a.Log.String()

	// It leaves by challenging itself.
	if pending := a.Relay().Submission; pending != nil && pending.Relayer == cheat.String() {
		a.Intercept = nil
		require.NoError(t, a.Cheat.Challenge(challengetypes.FormWhole))
		a.MustDeliver(cheat, &challengetypes.MsgConcede{Sender: cheat.String(), DisputeId: a.Relay().Contests[0].DisputeId})
	}
	t.Logf("%d displacements of %d gas; the cheat lost %d ustake; the source is %d blocks ahead; the watcher logged %q",
		rounds, gas, wealth-a.Wealth(cheat), a.Source.Height()-stalledAt, said)
	require.Greater(t, stalledAt, base.Height, "the history did not grow in %d windows", windows)
}

// The watcher leaves alone a backtrack that matches its chain, however stale. Its Relayer renews the window by
// adding d true blocks, and so blocks the repair's base with no conviction and no race.
func TestARepairIsNotBlockedByATrueStaleBacktrack(t *testing.T) {
	for name, idle := range map[string]int{"ordinary": 120, "deep": 330} {
		t.Run(name, func(t *testing.T) {
			a := cheats.New(t, testpeg.WithRelay(func(p *relaytypes.RelayParams) { p.MaxExtension = 300 }))
			base, err := nakamoto.ParseState(a.Relay().Tip.State)
			require.NoError(t, err)
			a.AcceptUnwatched(a.FromTip().Forge(cheats.NoWork).Outgrow())
			window := cheats.Window
			if name == "deep" {
				window = 2 * cheats.Window
				a.Cheat.Submit(a.FromTip().Outgrow(), cheats.Offer{Kind: relaytypes.KindProposal})
				require.NoError(t, a.Cheat.Object())
			}
			a.Ticks(idle)
			wealth := a.Wealth(a.Cheat.Account)

			var id uint64
			const windows = 16
			for step := 0; step < windows && !a.HistoryIsTrue(); step++ {
				if next, err := a.Cheat.Try(a.Branch(base).Copy(1+cheats.Confirmations+step*int(a.RelayParams.Recency)),
					cheats.Offer{Kind: relaytypes.KindBacktrack, Displaces: id}); err == nil {
					id = next
				}
				if step == 0 {
					a.Start()
				}
				a.Ticks(window - 4) // the cheat's three transactions take a block each
			}
			repaired, paused := a.HistoryIsTrue(), a.Relay().Standing.Pause != nil
			a.Finish()
			t.Logf("paused meanwhile: %t; the cheat lost %d ustake in all", paused, wealth-a.Wealth(a.Cheat.Account))
			require.True(t, repaired, "with the watcher on, the history was still false after %d renewals", windows)
		})
	}
}
