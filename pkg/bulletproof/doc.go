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
// The code uses these terms, as docs/proof-protocol.md does:
//
//   - The prover commits to the whole witness as one matrix. A line is a row of that matrix, and
//     the word row is kept for tables.
//   - A slab is a piece of a table with as many rows as the matrix has lines. The slabs of all
//     tables stand side by side in the matrix.
//   - A band is a group of lines that has one commitment.
//   - A quotient is the term that one message adds to the sum that checks the bus.
//   - A form is a random combination of all the constraints of a table.
//
// Proofs are not zero-knowledge: a proof omits the witness but does not keep it secret. Nothing
// here runs in constant time, and the package has had no independent audit. docs/proof-protocol.md
// gives the protocol and the wire format, and argues why a proof is sound.
package bulletproof
