package watcher_test

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/files/jsonfile"
	"github.com/wowbridge/wowbridge/internal/testutil/cheats"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

func alertKinds(a *cheats.Arena) (kinds []string) {
	for _, alert := range a.Alerts() {
		kinds = append(kinds, alert.Kind)
	}
	return kinds
}

func TestAHistoryThatKeepsSomethingWaitingForThreeWindowsRaisesAnAlert(t *testing.T) {
	a := newArena(t)
	wanted := false
	a.Config.WatchOnly, a.Config.Wanted = true, func(_, _ nakamoto.State) bool { return wanted }
	a.Start()
	a.Ticks(4 * cheats.Window)
	require.Empty(t, a.Alerts(), "nothing waits")

	wanted = true
	a.Ticks(3 * cheats.Window)
	require.Empty(t, a.Alerts())
	a.Ticks(1)
	require.Equal(t, []string{"history_stalled"}, alertKinds(a))

	a.Cheat.Submit(a.FromTip().CopyAll(), cheats.Offer{})
	a.Ticks(cheats.Window - 1)
	require.Equal(t, []string{"history_stalled"}, alertKinds(a), "a submission is not growth")
	a.Ticks(2)
	require.Empty(t, a.Alerts())
}

func TestAnUrgentMoveThatKeepsFailingRaisesAnAlert(t *testing.T) {
	for name, failure := range map[string]error{"it cannot be sent": errAway, "it always comes too late": relaytypes.ErrNotPending} {
		t.Run(name, func(t *testing.T) {
			a := newArena(t)
			forge(a)
			a.Intercept = func([]sdk.Msg) error { return failure }
			for range 3 {
				require.Empty(t, a.Alerts())
				_ = a.TryRound()
			}
			require.Equal(t, []string{"urgent_move_failing"}, alertKinds(a))
			require.Contains(t, a.Alerts()[0].Text, "cannot challenge submission")
			a.Intercept = nil
			a.Round()
			require.Empty(t, a.Alerts())
		})
	}
}

func watcherFile(t *testing.T, a *cheats.Arena, name string) string {
	folders, err := filepath.Glob(filepath.Join(a.Config.Dir, "relayer-*"))
	require.NoError(t, err)
	require.Len(t, folders, 1)
	return filepath.Join(folders[0], name)
}

func TestNoDamagedFileKeepsTheWatcherFromChallenging(t *testing.T) {
	text := func(content string) func(*testing.T, *cheats.Arena) []byte {
		return func(*testing.T, *cheats.Arena) []byte { return []byte(content) }
	}
	checkedFile := func(spoil func(*nakamoto.State)) func(*testing.T, *cheats.Arena) []byte {
		return func(t *testing.T, a *cheats.Arena) []byte {
			state := a.Source.State(a.Relay().Tip.Height)
			spoil(&state)
			content, err := jsonfile.Encode(map[string]any{"state": state.Bytes()})
			require.NoError(t, err)
			return content
		}
	}
	for name, damage := range map[string]struct {
		file    string
		content func(*testing.T, *cheats.Arena) []byte
	}{
		"a checked.json cut short":        {"checked.json", text("{")},
		"an empty checked.json":           {"checked.json", text("")},
		"a checked.json with no state":    {"checked.json", text(`{"format":1,"state":{"state":"AAAA","cuts":0}}`)},
		"a checked.json past the tip":     {"checked.json", checkedFile(func(s *nakamoto.State) { s.Height += 1 << 20 })},
		"a checked.json with other work":  {"checked.json", checkedFile(func(s *nakamoto.State) { s.ChainWork[5]++ })},
		"a checked.json of another block": {"checked.json", checkedFile(func(s *nakamoto.State) { s.Hash[0]++ })},
		"damaged submissions":             {"submissions.json", text("[")},
		"a damaged conviction":            {"convicted.json", text("\x00")},
	} {
		t.Run(name, func(t *testing.T) {
			a := newArena(t)
			path := watcherFile(t, a, damage.file)
			require.NoError(t, os.WriteFile(path, damage.content(t, a), 0o600))
			a.Start()
			forge(a)
			a.Round()
			require.Equal(t, 1, a.Tally.Disputes)
			require.Contains(t, a.Log.String(), path)
			if damage.file == "convicted.json" {
				require.Contains(t, a.Log.String(), "HAS STOPPED SUBMITTING")
				return
			}
			a.Finish()
			a.Start()
			a.Round()
			require.Empty(t, a.Alerts(), "the file has been written again")
		})
	}
}

func TestALaterReleasesFileIsLeftAlone(t *testing.T) {
	a := newArena(t)
	path, later := watcherFile(t, a, "checked.json"), []byte(`{"format":99}`)
	require.NoError(t, os.WriteFile(path, later, 0o600))
	a.Start()
	require.ErrorIs(t, a.TryRound(), jsonfile.ErrLaterFormat)
	content, err := os.ReadFile(path)
	require.NoError(t, err)
	require.Equal(t, later, content)
}

func TestAWatcherThatIsStillCheckingTheHistoryChallengesAndDefends(t *testing.T) {
	const blocksPerCheck = 20_000
	a := newArena(t, func(p *relaytypes.RelayParams) { p.MaxExtension = 2 * blocksPerCheck })
	a.MineEmpty(blocksPerCheck)
	a.Finish()
	a.Ticks(cheats.Window)
	a.AwaitListening()
	history := a.History()
	forge(a)
	base := a.Source.State(history[len(history)-1].FirstHeight - 1)
	a.Cheat.Submit(a.Branch(base).Mine(1+cheats.Confirmations), cheats.Offer{Kind: relaytypes.KindBacktrack})

	a.Config.Dir = t.TempDir()
	a.Start()
	a.Round()
	require.Contains(t, a.Log.String(), "the history is not checked")
	require.Equal(t, cheats.Tally{Disputes: 1, Cancellations: 1, Convictions: 1}, a.Tally)
}

func TestABlockFromTheFutureRaisesAnAlertUntilItCanBeRelayed(t *testing.T) {
	a := newArena(t)
	a.Source.Mine(a.Now().Add(3 * time.Hour))
	a.Round()
	require.Equal(t, []string{"block_from_future"}, alertKinds(a))
	require.Contains(t, a.Alerts()[0].Text, "is dated 3h0m0s ahead of the host's clock")
	a.NextBlock(time.Hour + time.Minute)
	a.Round()
	require.NotContains(t, alertKinds(a), "block_from_future")
}
