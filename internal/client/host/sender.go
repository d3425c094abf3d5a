package host

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"cosmossdk.io/math"
	abci "github.com/cometbft/cometbft/abci/types"
	"github.com/cosmos/cosmos-sdk/client"
	clienttx "github.com/cosmos/cosmos-sdk/client/tx"
	sdk "github.com/cosmos/cosmos-sdk/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	authtypes "github.com/cosmos/cosmos-sdk/x/auth/types"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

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
	// lifetime is the least that the key needs: a person confirms each signature of a Ledger.
	lifetime int64
	maxPrice math.LegacyDec

	turns turns
	// urgent outlasts a send that gives up, so that the next one does not start from the lowest price again.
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

// SenderWith returns a sender with a factory's key, chain id, fees, note and sign mode. It keeps to
// the factory's gas and timeout height if they are set, and finds the sequence by itself.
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
		// Each try waits its turn, so none is made while an urgent send waits.
		if err := s.turns.await(ctx); err != nil {
			return Result{}, err
		}
		defer s.turns.end()
		return s.try(ctx, b, msgs)
	})
}

func (s *Sender) sendUrgent(ctx context.Context, msgs []sdk.Msg) (Result, error) {
	if err := s.turns.await(ctx); err != nil {
		return Result{}, err
	}
	defer s.turns.end()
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

// worthRetrying reports whether the messages did not run, and may at another try. A transaction that
// the node has seen before is not ours: another process signed the same bytes with this key.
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
		// What has taken the sequence may be a copy of this transaction.
		result, err = s.follow(ctx, tx, height+1, int64(timeoutHeight), err)
	}
	fee := builder.GetTx().GetFee().AmountOf(chainspec.NativeDenom)
	b.learn(height, fee.ToLegacyDec().QuoInt(math.NewIntFromUint64(factory.Gas())), err)
	return result, err
}

// Fee returns what sending the messages now would cost. It fails as Send would if they are refused.
func (s *Sender) Fee(ctx context.Context, msgs ...sdk.Msg) (sdk.Coins, error) {
	// A simulation fails while another transaction of this key is under way.
	if err := s.turns.await(ctx); err != nil {
		return nil, err
	}
	defer s.turns.end()
	_, builder, err := s.build(ctx, s.factory, bid{}, msgs)
	if err != nil {
		return nil, err
	}
	return builder.GetTx().GetFee(), nil
}

// build fills in the sequence, the gas and the fee.
func (s *Sender) build(ctx context.Context, factory clienttx.Factory, b bid, msgs []sdk.Msg) (clienttx.Factory, client.TxBuilder, error) {
	account, err := s.client.Auth.AccountInfo(ctx, &authtypes.QueryAccountInfoRequest{Address: s.Address()})
	if status.Code(err) == codes.NotFound {
		return factory, nil, refusal{fmt.Sprintf("account %s is not on the chain: send it some coins first", s.address), []error{sdkerrors.ErrUnknownAddress}}
	} else if err != nil {
		return factory, nil, fmt.Errorf("read account %s: %w", s.address, err)
	}
	factory = factory.WithAccountNumber(account.Info.AccountNumber).WithSequence(account.Info.Sequence)
	var gas uint64
	var events []abci.Event
	if factory.Gas() == 0 {
		if gas, events, err = s.simulate(ctx, factory, msgs); err != nil {
			return factory, nil, err
		}
		factory = factory.WithGas(min(uint64(float64(gas)*factory.GasAdjustment())+gasMargin, max(gas, chainspec.BlockGasLimit)))
	}
	if factory, err = s.outbid(ctx, factory, b, gas, events); err != nil {
		return factory, nil, err
	}
	builder, err := factory.BuildUnsignedTx(msgs...)
	return factory, builder, err
}

// simulate returns the gas that the messages use, and the events. It asks the app directly, because the
// transaction service drops the code of an error.
func (s *Sender) simulate(ctx context.Context, factory clienttx.Factory, msgs []sdk.Msg) (uint64, []abci.Event, error) {
	node, err := s.client.context.GetNode()
	if err != nil {
		return 0, nil, err
	}
	tx, err := factory.BuildSimTx(msgs...)
	if err != nil {
		return 0, nil, err
	}
	res, err := node.ABCIQuery(ctx, "/app/simulate", tx)
	if err != nil {
		return 0, nil, fmt.Errorf("simulate the transaction: %w", err)
	}
	if res.Response.IsErr() {
		return 0, nil, newRefusal(res.Response.Codespace, res.Response.Code, res.Response.Log)
	}
	var simulation sdk.SimulationResponse
	if err := s.client.context.Codec.UnmarshalJSON(res.Response.Value, &simulation); err != nil {
		return 0, nil, fmt.Errorf("decode the simulation: %w", err)
	}
	return simulation.GasUsed, cmp.Or(simulation.Result, &sdk.Result{}).Events, nil
}
