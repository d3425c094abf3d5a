// Package operator keeps bridges open, pays their withdrawals and refunds what they could not mint.
//
// It never pays twice, whatever it has forgotten, because its transactions form one chain. Each spends
// the baton, which is the fee change of the one before, and is built knowing what all before it have
// paid. Two versions that could pay the same withdrawal spend the same baton, so only one confirms.
package operator

import (
	"context"
	"errors"
	"fmt"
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

	// trusted is set once the relay's checkpoint, which never changes, has matched the node.
	trusted bool
	// bookFile is nil until a round has read the book.
	bookFile *agent.StateFile[coinbook.Book]
	book     coinbook.Book
	// closed holds its closed bridges by key, and minted whether a coin counted towards a crossing that
	// is over. Neither can change.
	closed map[uint32]bridgetypes.Bridge
	minted map[wire.OutPoint]bool
	// setAside holds the ids of the unpaid withdrawals that could not be paid even alone.
	setAside map[string]bool

	board   alerts.Board
	figures atomic.Pointer[Figures]
	// firstHeight is that of the book, once there is one.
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
	o.figures.Store(&Figures{})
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
	// latest is the source's tip as last read, which may be past node and the book.
	latest rpc.ChainInfo
	// bridges are its own that are not closed, and owed their open withdrawals, oldest first.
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
	r.review()
	return err
}

func (r *round) readHost(ctx context.Context) (err error) {
	if r.node, err = r.env.Ready(ctx); err != nil {
		return err
	}
	r.latest = r.node
	if r.relay, err = r.env.Host.RelayStatus(ctx, r.peg.RelayId); err != nil {
		return fmt.Errorf("read relay %d: %w", r.peg.RelayId, err)
	}
	if !r.trusted {
		if err := r.env.Chain.CheckRelay(ctx, r.relay); err != nil {
			return err
		}
		r.trusted = true
	}
	// The heads come first: a bridge whose opening is still under way is then either listed, or has
	// the head that is tried next, and so is never opened twice.
	if err := r.keys.FindHeads(ctx, r.env.Host.Queries); err != nil {
		return err
	}
	me := r.env.Sender.Address()
	if r.bridges, err = r.env.Host.LiveBridges(ctx, r.peg.Id, me); err != nil {
		return fmt.Errorf("list the bridges: %w", err)
	}
	// Whoever opened a bridge by hand, with a head of their own, runs it by hand.
	next, err := r.keys.nextHead()
	if err != nil {
		return err
	}
	if slices.ContainsFunc(r.bridges, func(b bridgetypes.Bridge) bool { return b.Head == next }) {
		r.keys.noteUsed(next)
	}
	r.bridges = slices.DeleteFunc(r.bridges, func(b bridgetypes.Bridge) bool { return r.keys.heads[b.Head] == 0 })

	// Read after the bridges, a burn in between counts twice, which can only hold a refund back. One from
	// a bridge that has crossed in between waits a round, or all that was minted would pass for a surplus.
	r.owed, err = r.env.Host.Withdrawals(ctx, bridgetypes.QueryWithdrawalsRequest{PegId: r.peg.Id, Operator: me, Status: bridgetypes.WithdrawalOpen})
	if err != nil {
		return fmt.Errorf("list the open withdrawals: %w", err)
	}
	r.owed = slices.DeleteFunc(r.owed, func(w bridgetypes.Withdrawal) bool {
		bridge := r.bridge(w.BridgeId)
		return bridge == nil || !hasMinted(bridge)
	})
	return nil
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
