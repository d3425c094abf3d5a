// Package bulletproof proves that a hidden witness satisfies a circuit. It
// needs no trusted setup, a proof has logarithmic size, the verifier takes time
// in the square root of the witness, and proofs verify faster in a batch.
//
// A [Circuit] is a few tables. Every row of a [Table] obeys the same quadratic
// constraints, and rows talk to each other and to the [Statement] through
// messages on a bus, which balances when all that is sent is also received.
// Describe a circuit with a [Builder], fill a [Witness], find its faults with
// [Check], then call [Prove] and [Verify].
//
// Proofs are not zero-knowledge: a proof omits the witness but does not keep it
// secret. Nothing here runs in constant time, and the package has had no
// independent audit. docs/proof-soundness.md derives why a proof is sound, and
// docs/proof-protocol.md gives the protocol and the wire format.
package bulletproof
