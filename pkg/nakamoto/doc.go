// Package nakamoto holds the rules of the source chains, Dogecoin and Bitcoin:
// their wire formats, header rules, transaction proofs, addresses and amounts.
//
// The centre is [Network.Step], a pure function that takes the [State] of a
// chain and one more [Header] and returns the next state, or the [Rule] that
// the header breaks. It judges headers only. Whether the transactions of a
// block are valid is left to the miners who built on it. [Network.Steps] does
// the same for many headers, with vector instructions and on every core.
//
// The package runs in consensus on hostile input. It is deterministic, reads no
// clock, and returns an error for any bytes or state that it cannot use.
package nakamoto
