package host

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"cosmossdk.io/math"
	clienttx "github.com/cosmos/cosmos-sdk/client/tx"
	sdk "github.com/cosmos/cosmos-sdk/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"

	"github.com/wowbridge/wowbridge/internal/chain/chainspec"
)

const (
	routineAttempts, urgentAttempts = 8, 20

	defaultGasAdjustment = 1.4
	// gasMargin covers the signature, and state that changes between the simulation and the block.
	gasMargin = 50_000
)

// ErrOutcomeUnknown means that a transaction was broadcast, and may yet run or have run.
var ErrOutcomeUnknown = errors.New("the outcome of the transaction is unknown")

// Sender sends transactions signed by one key, one at a time. It is safe for concurrent use.
type Sender struct {
	client  *Client
	factory clienttx.Factory
	address sdk.AccAddress
	// lifetime is the shortest lifetime that this key's transactions may have. A Ledger needs a long one,
	// because a person confirms each signature.
	lifetime int64
	maxPrice math.LegacyDec

	keyLock priorityLock
	// urgent is kept after an urgent send gives up, so that the next one does not start from the lowest price
	// again.
	urgent bid
}

// Sender returns a sender for a key of the context's keyring. It pays no fee.
func (c *Client) Sender(keyName string) (*Sender, error) {
	return c.SenderWith(clienttx.Factory{}.
		WithTxConfig(c.context.TxConfig).
		WithKeybase(c.context.Keyring).
		WithChainID(c.context.ChainID).
		WithFromName(keyName))
}

// SenderWith returns a sender with a factory's key, chain id, fees, note and sign mode. It uses the factory's
// gas and timeout height if they are set, and looks up the sequence number itself.
func (c *Client) SenderWith(factory clienttx.Factory) (*Sender, error) {
	if factory.Keybase() == nil {
		return nil, errors.New("there is no keyring to sign with")
	}
	record, err := findKey(factory.Keybase(), factory.FromName())
	if err != nil {
		return nil, err
	}
	address, err := record.GetAddress()
	if err != nil {
		return nil, fmt.Errorf("key %q: %w", factory.FromName(), err)
	}
	if factory.GasAdjustment() <= 1 {
		factory = factory.WithGasAdjustment(defaultGasAdjustment)
	}
	sender := &Sender{client: c, factory: factory.WithSimulateAndExecute(true), address: address, maxPrice: math.LegacyNewDec(DefaultMaxGasPrice)}
	if record.GetLedger() != nil {
		sender.lifetime = longestLifetime
	}
	return sender, nil
}

// Address returns the signer's address.
func (s *Sender) Address() string { return s.address.String() }

// Send runs the messages as one transaction and returns once queries can see its effects. They run
// at most once. After an error they have not run, unless it is ErrOutcomeUnknown.
//
// Under [WithUrgency] it goes before the key's other sends, and outbids a backlog unless the fee is fixed.
func (s *Sender) Send(ctx context.Context, msgs ...sdk.Msg) (Result, error) {
	if IsUrgent(ctx) {
		return s.sendUrgent(ctx, msgs)
	}
	b := &bid{lifetime: max(routineLifetime, s.lifetime)}
	return s.retry(ctx, b, routineAttempts, func() (Result, error) {
		// Each try takes the lock separately, so that a waiting urgent send goes first.
		if err := s.keyLock.lock(ctx); err != nil {
			return Result{}, err
		}
		defer s.keyLock.unlock()
		return s.try(ctx, b, msgs)
	})
}

func (s *Sender) sendUrgent(ctx context.Context, msgs []sdk.Msg) (Result, error) {
	if err := s.keyLock.lock(ctx); err != nil {
		return Result{}, err
	}
	defer s.keyLock.unlock()
	b := &s.urgent
	b.lifetime = max(urgentLifetime, s.lifetime)
	result, err := s.retry(ctx, b, urgentAttempts, func() (Result, error) { return s.try(ctx, b, msgs) })
	if result.Height != 0 {
		b.lost = nil
	}
	return result, err
}

func (s *Sender) retry(ctx context.Context, b *bid, attempts int, try func() (Result, error)) (Result, error) {
	for attempt := 1; ; attempt++ {
		result, err := try()
		if err == nil || attempt == attempts || !s.worthRetrying(err) {
			return result, err
		}
		// By the next block, whatever else used this key has run or is gone.
		if err := s.client.AwaitHeight(ctx, b.triedAt+1); err != nil {
			return Result{}, err
		}
	}
}

// worthRetrying reports whether the messages did not run but might on another try. If the node has already seen
// the transaction, then another process signed the same bytes with this key, and ours has not run.
func (s *Sender) worthRetrying(err error) bool {
	return errors.Is(err, sdkerrors.ErrWrongSequence) || errors.Is(err, sdkerrors.ErrTxInMempoolCache) || errors.Is(err, sdkerrors.ErrMempoolIsFull) ||
		errors.Is(err, sdkerrors.ErrTxTimeoutHeight) && s.factory.TimeoutHeight() == 0 ||
		errors.Is(err, sdkerrors.ErrOutOfGas) && s.factory.Gas() == 0
}

// try signs and broadcasts once.
func (s *Sender) try(ctx context.Context, b *bid, msgs []sdk.Msg) (Result, error) {
	height, err := s.client.Height(ctx)
	if err != nil {
		return Result{}, err
	}
	b.start(height)
	factory, builder, err := s.build(ctx, s.factory, *b, msgs)
	if err != nil {
		return Result{}, err
	}
	// The simulation may have taken several blocks.
	if height, err = s.client.Height(ctx); err != nil {
		return Result{}, err
	}
	timeoutHeight := cmp.Or(factory.TimeoutHeight(), uint64(height+b.lifetime))
	builder.SetTimeoutHeight(timeoutHeight)
	if err := clienttx.Sign(ctx, factory, factory.FromName(), builder, true); err != nil {
		return Result{}, fmt.Errorf("sign with key %q: %w", factory.FromName(), err)
	}
	tx, err := s.client.context.TxConfig.TxEncoder()(builder.GetTx())
	if err != nil {
		return Result{}, err
	}
	result, err := s.deliver(ctx, tx, height, timeoutHeight)
	if result.Height == 0 && errors.Is(err, sdkerrors.ErrWrongSequence) && !errors.Is(err, ErrOutcomeUnknown) {
		// The transaction that used the sequence number may be a copy of this one.
		result, err = s.awaitInclusion(ctx, tx, height+1, int64(timeoutHeight), err)
	}
	fee := builder.GetTx().GetFee().AmountOf(chainspec.NativeDenom)
	b.record(height, fee.ToLegacyDec().QuoInt(math.NewIntFromUint64(factory.Gas())), err)
	return result, err
}
