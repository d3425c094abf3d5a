package host

import (
	"context"
	"errors"
	"fmt"

	"cosmossdk.io/math"
	clienttx "github.com/cosmos/cosmos-sdk/client/tx"
	cryptotypes "github.com/cosmos/cosmos-sdk/crypto/types"
	sdk "github.com/cosmos/cosmos-sdk/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"

	"github.com/wowbridge/wowbridge/internal/chain/chainspec"
)

const (
	routineAttempts, urgentAttempts = 8, 20
	// maxSignatures ends a send that keeps losing the race for its key.
	maxSignatures = 64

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
	// key is nil if only the address is known.
	key cryptotypes.PubKey
	// lifetime is the shortest lifetime that this key's transactions may have. A Ledger needs a long one,
	// because a person confirms each signature.
	lifetime int64
	maxPrice math.LegacyDec
	// priceCap is nil unless the sender pays the node's price.
	priceCap *PriceCap
	gasRule  GasRule
	onFee    func(fee sdk.Coins, gas uint64, price math.LegacyDec) error

	turnDir string
	waiting func()
	keyLock priorityLock
	// urgent is kept after an urgent send gives up, so that the next one does not start from the lowest price
	// again.
	urgent bid
}

// Sender returns a sender for a key of the context's keyring. It pays the node's gas price, up to
// DefaultPriceCap.
func (c *Client) Sender(keyName string) (*Sender, error) {
	sender, err := c.SenderWith(clienttx.Factory{}.
		WithTxConfig(c.context.TxConfig).
		WithKeybase(c.context.Keyring).
		WithChainID(c.context.ChainID).
		WithFromName(keyName))
	if err == nil {
		sender.PayNodePrice(PriceCap{})
	}
	return sender, err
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
	key, err := record.GetPubKey()
	if err != nil {
		return nil, fmt.Errorf("key %q: %w", factory.FromName(), err)
	}
	sender := c.Previewer(factory, sdk.AccAddress(key.Address()))
	sender.key = key
	if record.GetLedger() != nil {
		sender.lifetime = longestLifetime
	}
	return sender, nil
}

// Previewer returns a sender for an account whose key is not at hand. It can make previews, but cannot send.
func (c *Client) Previewer(factory clienttx.Factory, address sdk.AccAddress) *Sender {
	if factory.GasAdjustment() <= 1 {
		factory = factory.WithGasAdjustment(defaultGasAdjustment)
	}
	return &Sender{client: c, factory: factory, address: address, maxPrice: math.LegacyNewDec(DefaultMaxGasPrice)}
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
	return s.sendRoutine(ctx, func(b *bid) (Result, error) { return s.try(ctx, b, msgs) })
}

func (s *Sender) sendRoutine(ctx context.Context, try func(*bid) (Result, error)) (Result, error) {
	turn, err := s.awaitTurn(ctx)
	if err != nil {
		return Result{}, err
	}
	defer turn.release()
	b := &bid{lifetime: max(routineLifetime, s.lifetime), turn: turn, signedFees: map[uint64]math.Int{}}
	return s.retry(ctx, b, routineAttempts, func() (Result, error) {
		// Each try takes the lock separately, so that a waiting urgent send goes first.
		if err := s.keyLock.lock(ctx); err != nil {
			return Result{}, err
		}
		defer s.keyLock.unlock()
		return try(b)
	})
}

func (s *Sender) sendUrgent(ctx context.Context, msgs []sdk.Msg) (Result, error) {
	if err := s.keyLock.lock(ctx); err != nil {
		return Result{}, err
	}
	defer s.keyLock.unlock()
	turn, err := s.awaitTurn(ctx)
	if err != nil {
		return Result{}, err
	}
	defer turn.release()
	b := &s.urgent
	*b = bid{lifetime: max(urgentLifetime, s.lifetime), turn: turn, lost: b.lost, lostAt: b.lostAt, signedFees: map[uint64]math.Int{}}
	result, err := s.retry(ctx, b, urgentAttempts, func() (Result, error) { return s.try(ctx, b, msgs) })
	if result.Height != 0 {
		b.lost = nil
	}
	return result, err
}

// retry gives up after that many attempts in a row. Losing a turn to another user of the key starts the count
// again, so a send waits as long as the others keep moving.
func (s *Sender) retry(ctx context.Context, b *bid, attempts int, try func() (Result, error)) (Result, error) {
	for attempt := 1; ; attempt++ {
		sequence, required := b.sequence, b.required
		result, err := try()
		underpaid := s.priceCap != nil && b.required != required
		if err == nil || !underpaid && !s.worthRetrying(err) {
			return result, err
		}
		if isClash(err) && b.sequence > sequence {
			attempt = 1
		}
		if attempt == attempts || b.signatures == maxSignatures {
			if isClash(err) {
				err = fmt.Errorf("nothing was sent, because another transaction of %s is still waiting for a block: %w", s.address, err)
			}
			return result, err
		}
		if underpaid {
			continue
		}
		// By the next block, whatever else used this key has run or is gone.
		if err := s.client.AwaitHeight(ctx, b.triedAt+1); err != nil {
			return Result{}, err
		}
	}
}

// isClash reports whether another transaction of the key came first. If the node has already seen ours, then
// another process signed the same bytes.
func isClash(err error) bool {
	return errors.Is(err, sdkerrors.ErrWrongSequence) || errors.Is(err, sdkerrors.ErrTxInMempoolCache)
}

// worthRetrying reports whether the messages did not run but might on another try.
func (s *Sender) worthRetrying(err error) bool {
	return !errors.Is(err, ErrOutcomeUnknown) && (isClash(err) || errors.Is(err, sdkerrors.ErrMempoolIsFull) ||
		errors.Is(err, sdkerrors.ErrTxTimeoutHeight) && s.factory.TimeoutHeight() == 0 ||
		errors.Is(err, sdkerrors.ErrOutOfGas) && s.factory.Gas() == 0)
}

// try signs and broadcasts once.
func (s *Sender) try(ctx context.Context, b *bid, msgs []sdk.Msg) (Result, error) {
	tx, err := s.prepare(ctx, b, msgs, true)
	if err != nil {
		return Result{}, err
	}
	result, err := s.client.deliver(ctx, tx.bytes, b.turn, tx.height, tx.timeoutHeight)
	if result.Height == 0 && errors.Is(err, sdkerrors.ErrWrongSequence) && !errors.Is(err, ErrOutcomeUnknown) {
		// The transaction that used the sequence number may be a copy of this one.
		result, err = s.client.awaitInclusion(ctx, tx.bytes, tx.height+1, int64(tx.timeoutHeight), err)
	}
	b.record(tx, err)
	return result, err
}

// signed is a transaction that is ready to be broadcast.
type signed struct {
	bytes []byte
	// height is the chain's when it was signed.
	height             int64
	timeoutHeight, gas uint64
	fee                math.Int
}

// prepare builds and signs the transaction of one try. If it expires, it does so after the bid's lifetime.
func (s *Sender) prepare(ctx context.Context, b *bid, msgs []sdk.Msg, expires bool) (signed, error) {
	height, err := s.client.Height(ctx)
	if err != nil {
		return signed{}, err
	}
	b.start(height)
	tx, err := s.build(ctx, b, msgs)
	if err != nil {
		return signed{}, err
	}
	// The simulation may have taken several blocks.
	if height, err = s.client.Height(ctx); err != nil {
		return signed{}, err
	}
	timeoutHeight := tx.factory.TimeoutHeight()
	if timeoutHeight == 0 && expires {
		timeoutHeight = uint64(height + b.lifetime)
	}
	tx.SetTimeoutHeight(timeoutHeight)
	if err := clienttx.Sign(ctx, tx.factory, tx.factory.FromName(), tx.TxBuilder, true); err != nil {
		return signed{}, fmt.Errorf("sign with key %q: %w", tx.factory.FromName(), err)
	}
	encoded, err := s.client.context.TxConfig.TxEncoder()(tx.GetTx())
	return signed{encoded, height, timeoutHeight, tx.factory.Gas(), tx.GetTx().GetFee().AmountOf(chainspec.NativeDenom)}, err
}
