// Package testapp runs the assembled app in memory for tests. Transactions are really signed and go
// through FinalizeBlock and Commit; the test decides when blocks come and what time it is.
//
// This test sends coins, and then lets an hour pass:
//
//	chain := testapp.New(t)
//	alice, bob := chain.Accounts[0], testapp.NewAccount("bob")
//	chain.MustDeliver(alice, banktypes.NewMsgSend(alice.Address, bob.Address, testapp.Stake(5)))
//	chain.NextBlock(time.Hour)
//	require.EqualValues(t, 5, chain.Balance(bob.Address, app.NativeDenom).Int64())
//
// To call a keeper directly, use [Chain.Context] for reading and [Chain.Write] for writing. For a chain that
// already has a relay and a peg, use package testpeg.
package testapp
