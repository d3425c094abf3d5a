// Package simulation runs the chain under the Cosmos SDK's simulator, with simulated source chains behind
// its relays. It has only tests, so none of it is in a binary. See docs/testing.md.
package simulation
