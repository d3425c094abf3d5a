// Package wallet holds keys and builds signed transactions that meet the relay policy of Dogecoin
// or Bitcoin. It does no I/O: callers find the coins and broadcast the result. All amounts are in
// base units.
//
// [Pay] builds an ordinary payment. [PayFromHead], [Refund], [Void] and [Consolidate] serve an
// Operator, who has two kinds of coin. Head coins are held at a bridge head, the address to which a
// Crosser pays. Fee coins are the Operator's own, and pay the miners.
package wallet
