// Package escrow shows how a module reads the source chain. A seller locks coins of this chain, and
// they go to the buyer once a Dogecoin payment is proved, or back to the seller if none is.
// With a [PoolKeeper], the seller is paid in WOW[y] instead.
//
// It is a keeper alone. A module would add messages that check the seller's signature, and a genesis.
// Copy it rather than import it: an example may change in any release.
package escrow

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"time"

	"cosmossdk.io/collections"
	"cosmossdk.io/core/store"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/cosmos/cosmos-sdk/types/address"

	"github.com/wowbridge/wowbridge/x/hostclock"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// Window is how long a proved payment waits for the history to be corrected, and how long a buyer
// has to prove one.
const Window = time.Hour

// Why a step is refused, besides the errors of x/relay and x/bank.
var (
	ErrInvalid  = errors.New("invalid terms")
	ErrNoDeal   = errors.New("no such open deal")
	ErrUnpaid   = errors.New("no payment is proved")
	ErrPaid     = errors.New("a payment is proved")
	ErrTooEarly = errors.New("too early")
)

// Terms are what the two sides agree on. The relay is among them, as both must trust it.
type Terms struct {
	Seller, Buyer sdk.AccAddress
	Coins         sdk.Coins

	RelayID uint64
	// Price, in base units of the source coin, is due at Address by Deadline.
	Price    int64
	Address  string
	Deadline time.Time
}

// Deal is an open escrow.
type Deal struct {
	Terms
	// Memo must be the data of the payment's first OP_RETURN.
	Memo    []byte
	Payment *Payment
	// BridgeID is set if Address is the head of a bridge that [PoolKeeper.OpenAtPool] reserved.
	BridgeID uint64
}

// Payment is what a deal remembers of a proof.
type Payment struct {
	Height uint32
	// Cuts is how often the history had been cut by then.
	Cuts     uint64
	ProvedAt hostclock.Time
}

// Bank is what the keeper needs of x/bank.
type Bank interface {
	BlockedAddr(sdk.AccAddress) bool
	IsSendEnabledCoins(context.Context, ...sdk.Coin) error
	SendCoins(ctx context.Context, from, to sdk.AccAddress, coins sdk.Coins) error
}

// Keeper holds the deals and their coins.
type Keeper struct {
	source relaytypes.Reader
	bank   Bank
	vault  sdk.AccAddress
	count  collections.Sequence
	deals  collections.Map[uint64, Deal]
}

// NewKeeper returns a keeper on the given store.
func NewKeeper(service store.KVStoreService, source relaytypes.Reader, bank Bank) (*Keeper, error) {
	schema := collections.NewSchemaBuilder(service)
	k := &Keeper{
		source: source,
		bank:   bank,
		vault:  address.Module("escrow", []byte("vault")),
		count:  collections.NewSequence(schema, collections.NewPrefix("count"), "count"),
		deals:  collections.NewMap(schema, collections.NewPrefix("deals"), "deals", collections.Uint64Key, collections.NewJSONValueCodec[Deal]()),
	}
	_, err := schema.Build()
	return k, err
}

// Open locks the seller's coins. It returns the deal's id and the memo for its payment.
func (k *Keeper) Open(ctx context.Context, terms Terms) (id uint64, memo []byte, err error) {
	if err := k.checkTerms(ctx, terms); err != nil {
		return 0, nil, err
	}
	if _, err := k.payeeScript(ctx, terms); err != nil {
		return 0, nil, err
	}
	return k.start(ctx, Deal{Terms: terms})
}

// checkTerms checks all but the address.
func (k *Keeper) checkTerms(ctx context.Context, terms Terms) error {
	switch {
	case terms.Price <= 0 || !terms.Coins.IsAllPositive():
		return fmt.Errorf("%w: the price and the coins must be positive", ErrInvalid)
	case !terms.Deadline.After(sdk.UnwrapSDKContext(ctx).BlockTime()):
		return fmt.Errorf("%w: the deadline has gone by", ErrInvalid)
	case terms.Buyer.Empty() || k.bank.BlockedAddr(terms.Buyer):
		return fmt.Errorf("%w: the buyer cannot be paid", ErrInvalid)
	}
	return k.bank.IsSendEnabledCoins(ctx, terms.Coins...)
}

// start locks a deal's coins, gives it an id and a memo, and stores it.
func (k *Keeper) start(ctx context.Context, deal Deal) (id uint64, memo []byte, err error) {
	if err := k.bank.SendCoins(ctx, deal.Seller, k.vault, deal.Coins); err != nil {
		return 0, nil, err
	}
	if id, err = k.count.Next(ctx); err != nil {
		return 0, nil, err
	}
	// With the block's hash in it, no earlier payment and no deal on another chain has this memo.
	digest := sha256.Sum256(fmt.Appendf(nil, "escrow %x %d", sdk.UnwrapSDKContext(ctx).HeaderHash(), id))
	deal.Memo = digest[:]
	return id, deal.Memo, k.deals.Set(ctx, id, deal)
}

func (k *Keeper) deal(ctx context.Context, id uint64) (Deal, error) {
	deal, err := k.deals.Get(ctx, id)
	if errors.Is(err, collections.ErrNotFound) {
		err = fmt.Errorf("%w: %d", ErrNoDeal, id)
	}
	return deal, err
}

// end removes a deal and pays its coins out. Ids are never used again, so no proof can bring the deal back.
func (k *Keeper) end(ctx context.Context, id uint64, deal Deal, payee sdk.AccAddress) error {
	if err := k.deals.Remove(ctx, id); err != nil {
		return err
	}
	return k.bank.SendCoins(ctx, k.vault, payee, deal.Coins)
}
