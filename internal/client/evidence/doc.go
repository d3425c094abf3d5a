// Package evidence turns a source node's blocks into what a relay accepts: checkpoints, submissions, evidence
// for their headers, and proofs that a block or a transaction is in the relay's history. It trusts the node
// to say which chain is best, and checks every header itself.
//
// A [Chain] reads the node's best chain as states, and a [Run] is a stretch of those states. An [Extension]
// is the part of a run that can be submitted, and a [Piece] is the evidence for a part of one. A [Commitment]
// rebuilds a part of the relay's history in order to prove what it contains.
package evidence
