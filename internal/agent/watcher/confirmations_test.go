package watcher_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/cheats"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// Nobody disputes the witness of a true commitment. So a Relayer commits to the source's very tip under a made-up
// witness, and the only confirmations that it gets are the blocks found in one window, whatever c is.
func TestNothingMintsWithFewerThanCConfirmations(t *testing.T) {
	const c = 100
	a := cheats.New(t, testpeg.WithRelay(func(p *relaytypes.RelayParams) {
		p.Confirmations, p.Recency, p.Margin, p.MaxExtension = c, 20, 2, 10_000
		p.DeepWindow = p.VerificationWindow()
	}))
	b := a.Open(1000 * testpeg.DOGE)
	a.Register(b, 1000*testpeg.DOGE)
	lock := a.Pay(b, 1000*testpeg.DOGE)
	height, _ := a.Source.Locate(lock)

	branch := a.FromTip().CopyAll()
	for range c {
		branch.Forge(cheats.NoWork)
	}
	a.Cheat.Submit(branch, cheats.Offer{})
	a.Ticks(18) // the watcher has a round in each

	if a.Relay().Tip.Height >= height {
		a.MustDeliver(a.Reporter, &bridgetypes.MsgReport{Reporter: a.Reporter.String(), PegId: a.Peg.Id, Proof: branch.Prove(lock)})
	}
	require.Zero(t, a.TokenBalance(a.Hodler), "it minted with %d confirmations of the %d asked for", a.Source.Height()-height, c)
}
