// Package powproof holds the circuits of proof of work for package bulletproof.
//
// A [Run] of Dogecoin or Bitcoin headers becomes a [RunProof], which [VerifyRuns]
// checks without the headers. docs/header-proofs.md describes that circuit.
//
// [ProveHashes] shows, in one proof, knowledge of the inputs of many scrypt and
// SHA-256 hashes. The proof covers every step of each hash, and the verifier
// sees only the results. The inputs are left out of the proof, but it is not
// zero-knowledge and does not keep them secret.
package powproof
