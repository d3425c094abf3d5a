// Package testsource is a source chain in memory, for tests of the relay and the peg. Its headers
// have real work and pass every rule. Its transactions are neither signed nor checked, as the relay
// reads headers only.
//
// This test mines a payment, and then a longer fork without it:
//
//	source := testsource.New(t, nakamoto.DogecoinRegtest)
//	at := time.Date(2026, time.January, 1, 0, 0, 0, 0, time.UTC)
//	source.Mine(at, source.Fund(source.To(source.NewAddress(), 100_000_000)))
//	fork := source.Fork(0)
//	fork.MineEmpty(at, 2)
//	require.Greater(t, fork.Height(), source.Height())
package testsource
