// Package penalty slashes validators. It adds the penalty for double signing to x/slashing, and replaces the
// parts of x/staking's slash that a delegator can escape, or can use to halt the chain. It has no store of its own.
package penalty
