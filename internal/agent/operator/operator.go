// Package operator keeps bridges open, pays their withdrawals and refunds what they could not mint.
//
// It never pays twice, even after losing its files, because its transactions form one chain. Each spends the fee
// change of the one before, and is built with knowledge of all that the earlier ones paid. Two versions that could
// pay the same withdrawal therefore spend the same fee change, and only one of them can confirm.
package operator

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"

	"github.com/btcsuite/btcd/wire"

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
	// Dir is where it keeps its coin book and its unconfirmed transactions.
	Dir string
	// ScanFrom is a source height before any of its addresses was paid.
	ScanFrom uint32
	Fees     FeePolicy
	// LowFeeCoins is the balance of the fee address below which it warns.
	LowFeeCoins int64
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
	// closed caches the Operator's closed bridges by key number. minted caches whether a coin counted towards a
	// crossing that has ended. Neither fact can change.
	closed map[uint32]bridgetypes.Bridge
	minted map[wire.OutPoint]bool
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
	o := &Operator{
		env: env, config: config, peg: config.Peg, keys: keys, policy: policy,
		closed: map[uint32]bridgetypes.Bridge{}, minted: map[wire.OutPoint]bool{},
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
	// bridges lists the Operator's bridges that are not closed. owed lists their open withdrawals, oldest first.
	bridges []bridgetypes.Bridge
	owed    []bridgetypes.Withdrawal
	outbox  *outbox
	alerts  []alerts.Alert
}

// Round pays what is due, refunds what it should, and opens what is missing. A failure of one does not
// stop the others.
func (o *Operator) Round(ctx context.Context) error {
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
	err := errors.Join(r.spend(ctx), r.keepOffers(ctx))
	r.publishStatus()
	return err
}

// bridge returns one of r.bridges, or nil.
func (r *round) bridge(id uint64) *bridgetypes.Bridge {
	i, found := slices.BinarySearchFunc(r.bridges, id, func(b bridgetypes.Bridge, id uint64) int { return int(b.Id) - int(id) })
	if !found {
		return nil
	}
	return &r.bridges[i]
}

// fileName names a file of this account.
func (o *Operator) fileName(content string) string {
	return "operator-" + o.env.Sender.Address() + "-" + content
}
