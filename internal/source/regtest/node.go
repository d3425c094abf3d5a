// Package regtest is a Dogecoin regtest network of one node, inside the
// process. It mines real blocks, checks transactions as Dogecoin Core does with
// -acceptnonstdtxn=0, reorganises, and serves the part of Core's JSON-RPC that
// package rpc calls. Its wallet owns the mined coins and acts as a faucet.
//
// Programs reach it through Serve and package rpc, as they would a real node. Tests may call the
// methods of Node, which is faster. In this package, Core means Dogecoin Core.
package regtest

import (
	"crypto/rand"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/wowbridge/wowbridge/internal/source/regtest/journal"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

var network = nakamoto.DogecoinRegtest

// ErrClosed is returned for any change after Close.
var ErrClosed = errors.New("the regtest node is closed")

// Options configure a node. The zero value gives a fresh one in memory.
type Options struct {
	// Dir is where the node keeps its state. Empty means in memory only.
	Dir string
	// Clock gives the time for new blocks. Nil means time.Now.
	Clock func() time.Time
	// Seed determines the keys of a new wallet. Empty means random. Two nodes
	// with the same seed and clock mine the same blocks.
	Seed string
}

// Node is a regtest node. It is safe for concurrent use. The blocks, headers
// and transactions that it returns are its own and must not be changed.
type Node struct {
	dir   string
	clock func() time.Time

	mu       sync.Mutex
	chain    *chain
	pool     *mempool
	wallet   *nodeWallet
	journal  *journal.Journal // nil in memory, and during replay
	mockTime int64            // zero when the clock runs
	lastTag  int64            // the tag of the last block template
	caughtUp bool             // whether the tip has ever been recent
	estimate int64            // the fee rate to advise; zero for none
	stopped  error            // why the node takes no more changes
}

// Open starts a node, from where it stopped if its directory holds one. Only
// one node at a time may have a directory open.
func Open(options Options) (*Node, error) {
	n := &Node{dir: options.Dir, clock: options.Clock, chain: newChain()}
	n.pool = newMempool(n.chain)
	if n.clock == nil {
		n.clock = time.Now
	}
	if n.dir != "" {
		opened, err := journal.Open(n.dir, n.replay)
		if err != nil {
			return nil, fmt.Errorf("open the regtest network: %w", err)
		}
		n.journal = opened
	}
	if n.wallet != nil {
		return n, nil
	}
	if options.Seed == "" {
		options.Seed = rand.Text()
	}
	if err := n.locked(func() error { return n.createWallet([]byte(options.Seed)) }); err != nil {
		return nil, errors.Join(err, n.Close())
	}
	return n, nil
}

// Close releases the node's directory. Everything is on disk already.
func (n *Node) Close() error {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.stopped = ErrClosed
	if n.journal == nil {
		return nil
	}
	open := n.journal
	n.journal = nil
	return open.Close()
}

// locked runs an operation under the lock, and puts its changes on disk before anyone can see them.
// If that fails, memory is ahead of the disk, so the node stops.
func (n *Node) locked(operation func() error) error {
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.stopped != nil {
		return n.stopped
	}
	err := operation()
	if n.journal != nil {
		if syncErr := n.journal.Sync(); syncErr != nil {
			n.stopped = fmt.Errorf("the regtest node stopped because it cannot write to %s: %w", n.dir, syncErr)
			return n.stopped
		}
	}
	return err
}

func (n *Node) now() int64 {
	if n.mockTime != 0 {
		return n.mockTime
	}
	return n.clock().Unix()
}
