// Package testpeg sets up the assembled app with a source chain, a relay and a peg, and plays their
// roles. It audits the books after every block, and checks that a refused message changes nothing.
//
// This test mines a Dogecoin payment, relays its block, and verifies it as a module would:
//
//	w := testpeg.New(t)
//	payment := w.Send(w.Source.To(w.Source.NewAddress(), 500*testpeg.DOGE))
//	proof := w.Prove(payment)
//	tx, _, err := w.App.RelayKeeper.VerifyTransaction(w.Context(), w.RelayID, proof)
//	require.NoError(t, err)
//	require.Equal(t, payment.TxHash(), tx.TxHash())
//
// A method whose name ends in Msg returns a message without sending it, so that a test can alter it first. The
// test of examples/escrow shows a whole module under test.
package testpeg
