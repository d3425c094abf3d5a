package cheats

import (
	"slices"

	"github.com/btcsuite/btcd/wire"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/testutil/testpeg"
)

// locks are a Crosser's cheats, which need no false block.
func locks() []Script {
	return []Script{{Name: "a lock in more outputs than its Operator could spend", Play: lockInTinyOutputs}}
}

// lockInTinyOutputs pays a registration in full, in outputs so small that a withdrawal could not be paid in time.
func lockInTinyOutputs(a *Arena) {
	const amount, count = 100 * testpeg.DOGE, 1000
	b := a.Open(amount)
	a.Register(b, amount)
	lock := a.Send(slices.Repeat([]*wire.TxOut{a.Source.To(b.Head, amount/count)}, count)...)
	a.Ticks(3 * Window)
	require.Empty(a.T, a.Report(lock).CrossedBridgeIds)
	require.Zero(a.T, a.Bridge(b.Id).Registration.Paid.Int64())
}
