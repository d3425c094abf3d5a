// Package operator keeps pools and bridges open, pays their withdrawals and refunds what they could not mint.
//
// It never pays twice, even after losing its files, because its transactions form one chain. Each spends the fee
// change of the one before, and is built with knowledge of all that the earlier ones paid. Two versions that could
// pay the same withdrawal therefore spend the same fee change, and only one of them can confirm.
package operator

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"sync/atomic"
	"time"

	"github.com/btcsuite/btcd/wire"
	"github.com/gofrs/flock"

	"github.com/wowbridge/wowbridge/internal/agent"
	"github.com/wowbridge/wowbridge/internal/agent/alerts"
	"github.com/wowbridge/wowbridge/internal/agent/coinbook"
	"github.com/wowbridge/wowbridge/internal/agent/reporter"
	"github.com/wowbridge/wowbridge/internal/source/rpc"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// Config says what an Operator serves. What is left zero has a default for the network.
type Config struct {
	Peg    bridgetypes.Peg
	Offers []Offer
	Pools  []PoolOffer
	// Dir is where it keeps its coin book and its unconfirmed transactions.
	Dir string
	// ScanFrom is a source height before any of its addresses was paid.
	ScanFrom uint32
	Fees     FeePolicy
	// LowFeeCoins is the balance of the fee address below which it warns.
	LowFeeCoins int64
	// DeclineAfter is how long a later payment may wait for room before it is declined and refunded.
	DeclineAfter time.Duration
	// WindDown, if set, makes it leave the peg, whatever Offers and Pools ask for.
	WindDown *WindDown
}

// Operator serves one peg with one account. Its rounds must not overlap.
type Operator struct {
	env    agent.Env
	config Config
	peg    bridgetypes.Peg
	keys   *Keys
	policy wallet.Policy

	// checkpointMatches is set once the relay's checkpoint, which never changes, has matched the node.
	checkpointMatches bool
	// bookFile is nil until a round has read the book.
	bookFile *agent.StateFile[coinbook.Book]
	book     coinbook.Book
	// savedNext is the height up to which the saved book had read, or zero if the book must be saved.
	savedNext uint32
	// bridges follows the Operator's bridges, so that a round reads only those that have changed.
	bridges *bridgeSet
	// outputs caches, by head, what the peg knows of the coins whose fate can no longer change.
	outputs map[coinbook.Key]map[wire.OutPoint]bridgetypes.Output
	// waiting counts, by head, the later payments that have neither minted nor been declined.
	waiting tally[coinbook.Key]
	// sentUntil is a host height by which every message that must not run twice has run, or never will. sentInDoubt
	// says that the outcome of one is unknown, which sentUntil does not allow for yet.
	sentUntil   int64
	sentInDoubt bool
	// hasLeft says that winding down has finished.
	hasLeft bool
	// setAside holds the ids of the unpaid withdrawals that could not be paid even alone.
	setAside map[string]bool

	alertTracker alerts.Tracker
	stats        atomic.Pointer[Stats]
	// firstHeight is the height at which the book starts, once there is a book.
	firstHeight atomic.Pointer[uint32]
}

// New returns an Operator.
func New(env agent.Env, keys *Keys, config Config) *Operator {
	policy := wallet.PolicyOf(keys.network)
	config.Fees = config.Fees.withDefaults(policy)
	config.DeclineAfter = cmp.Or(config.DeclineAfter, defaultDeclineAfter)
	o := &Operator{
		env: env, config: config, peg: config.Peg, keys: keys, policy: policy, bridges: newBridgeSet(keys, env.Sender.Address()),
		outputs: map[coinbook.Key]map[wire.OutPoint]bridgetypes.Output{},
	}
	o.stats.Store(&Stats{})
	return o
}

// Keys returns its keys, which may be used only between rounds.
func (o *Operator) Keys() *Keys { return o.keys }

// NewReporter returns a Reporter of the Operator's own bridges. A payment that nobody reports costs the
// Operator both the coins and the escrow.
func (o *Operator) NewReporter() *reporter.Reporter {
	return reporter.New(o.env, reporter.Config{Peg: o.peg, Dir: o.config.Dir, OwnOnly: true, From: func() (uint32, bool) {
		if first := o.firstHeight.Load(); first != nil {
			return *first, true
		}
		return 0, false
	}})
}

// round is one round's view of both chains.
type round struct {
	*Operator
	node  rpc.ChainInfo
	relay relaytypes.RelayStatus
	// latest is the source's tip as last read. It may be ahead of node and of the book.
	latest rpc.ChainInfo
	// seesOwnMessages says that the host was read at sentUntil or later.
	seesOwnMessages bool
	// bridgesMoved says that a second reading has found changes to the bridges, which pools and owed may lack.
	bridgesMoved bool
	// pools lists the Operator's open pools, and owed its open withdrawals, both oldest first.
	pools  []bridgetypes.Pool
	owed   []bridgetypes.Withdrawal
	outbox *outbox
	alerts []alerts.Alert
}

// Round pays what is due, refunds what it should, and opens what is missing. A failure of one does not
// stop the others.
func (o *Operator) Round(ctx context.Context) error {
	return o.takeTurn(ctx, func(r *round) error {
		err := errors.Join(r.spend(ctx), r.keepOffers(ctx), r.keepPools(ctx), r.windDown(ctx))
		r.publishStatus(ctx)
		return err
	})
}

// lockRetry is how often a process asks again for the files that another is using.
const lockRetry = 20 * time.Millisecond

// takeTurn reads both chains and then acts. Processes that share the files take turns, so that a command beside a
// running agent adds to the same chain of transactions.
func (o *Operator) takeTurn(ctx context.Context, act func(*round) error) error {
	if err := os.MkdirAll(o.config.Dir, 0o700); err != nil {
		return err
	}
	lock := flock.New(filepath.Join(o.config.Dir, o.fileName(fmt.Sprintf("%x.lock", o.peg.MemoTag))))
	if _, err := lock.TryLockContext(ctx, lockRetry); err != nil {
		return fmt.Errorf("wait for the other process that uses the files in %s: %w", o.config.Dir, err)
	}
	defer func() { _ = lock.Unlock() }() // the lock ends with the process anyway

	r := &round{Operator: o}
	if err := r.readHost(ctx); err != nil {
		return err
	}
	if err := r.readSource(ctx); err != nil {
		return err
	}
	if err := r.openOutbox(ctx); err != nil {
		return err
	}
	return act(r)
}

// keyOf returns the key of one of the Operator's bridges.
func (o *Operator) keyOf(bridge *bridgetypes.Bridge) coinbook.Key { return o.keys.heads[bridge.Head] }

// fileName names a file of this account.
func (o *Operator) fileName(content string) string {
	return "operator-" + o.env.Sender.Address() + "-" + content
}
