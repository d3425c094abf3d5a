package host

import (
	"context"
	"errors"
	"fmt"

	"cosmossdk.io/math"
	cmttypes "github.com/cometbft/cometbft/types"
	"github.com/cosmos/cosmos-sdk/client"
	clienttx "github.com/cosmos/cosmos-sdk/client/tx"
	sdk "github.com/cosmos/cosmos-sdk/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	authtypes "github.com/cosmos/cosmos-sdk/x/auth/types"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/wowbridge/wowbridge/app"
)

const (
	// lifetime is how many blocks a transaction stays valid for. After them it can never run, so
	// signing its messages again cannot run them twice.
	lifetime = 20
	attempts = 8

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
	turn    chan struct{}

	maxPrice math.LegacyDec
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
	return &Sender{client: c, factory: factory.WithSimulateAndExecute(true), address: address, turn: make(chan struct{}, 1)}, nil
}

// Address returns the signer's address.
func (s *Sender) Address() string { return s.address.String() }

// Send runs the messages as one transaction and returns once queries can see its effects. They run
// at most once. After an error they have not run, unless it is ErrOutcomeUnknown.
func (s *Sender) Send(ctx context.Context, msgs ...sdk.Msg) (Result, error) {
	release, err := s.awaitTurn(ctx)
	if err != nil {
		return Result{}, err
	}
	defer release()
	for attempt := 1; ; attempt++ {
		height, err := s.client.Height(ctx)
		if err != nil {
			return Result{}, err
		}
		result, err := s.try(ctx, height, msgs)
		if err == nil || attempt == attempts || !s.worthRetrying(err) {
			return result, err
		}
		// By the next block, whatever else used this key has run or is gone.
		if err := s.client.AwaitHeight(ctx, height+1); err != nil {
			return Result{}, err
		}
	}
}

// awaitTurn serves its callers in the order that they came, so no role on a shared key can starve another.
func (s *Sender) awaitTurn(ctx context.Context) (release func(), err error) {
	select {
	case s.turn <- struct{}{}:
		return func() { <-s.turn }, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// worthRetrying reports whether the messages did not run, and may at another try. A transaction that
// the node has seen before is not ours: another process signed the same bytes with this key.
func (s *Sender) worthRetrying(err error) bool {
	return errors.Is(err, sdkerrors.ErrWrongSequence) || errors.Is(err, sdkerrors.ErrTxInMempoolCache) || errors.Is(err, sdkerrors.ErrMempoolIsFull) ||
		errors.Is(err, sdkerrors.ErrTxTimeoutHeight) && s.factory.TimeoutHeight() == 0 ||
		errors.Is(err, sdkerrors.ErrOutOfGas) && s.factory.Gas() == 0
}

// try signs and broadcasts once, when the chain is at the given height.
func (s *Sender) try(ctx context.Context, height int64, msgs []sdk.Msg) (Result, error) {
	factory := s.factory
	if factory.TimeoutHeight() == 0 {
		factory = factory.WithTimeoutHeight(uint64(height + lifetime))
	}
	tx, err := s.sign(ctx, factory, msgs)
	if err != nil {
		return Result{}, err
	}
	return s.deliver(ctx, tx, height, factory.TimeoutHeight())
}

// deliver broadcasts a signed transaction, when the chain is at the given height, and follows it.
func (s *Sender) deliver(ctx context.Context, tx cmttypes.Tx, height int64, timeoutHeight uint64) (Result, error) {
	node, err := s.client.context.GetNode()
	if err != nil {
		return Result{}, err
	}
	if err := ctx.Err(); err != nil {
		return Result{}, err
	}
	// After a failure that is not a refusal the node may have the transaction, so the blocks decide.
	checked, err := node.BroadcastTxSync(ctx, tx)
	if refused := client.CheckCometError(err, tx); refused != nil {
		return Result{}, newRefusal(refused.Codespace, refused.Code, err.Error())
	}
	if err == nil && checked.Code != 0 {
		return Result{}, newRefusal(checked.Codespace, checked.Code, checked.Log)
	}
	return s.follow(ctx, node, tx, height+1, int64(timeoutHeight))
}

// Fee returns what sending the messages now would cost. It fails as Send would if they are refused.
func (s *Sender) Fee(ctx context.Context, msgs ...sdk.Msg) (sdk.Coins, error) {
	// A simulation fails while another transaction of this key is under way.
	release, err := s.awaitTurn(ctx)
	if err != nil {
		return nil, err
	}
	defer release()
	_, builder, err := s.build(ctx, s.factory, msgs)
	if err != nil {
		return nil, err
	}
	return builder.GetTx().GetFee(), nil
}

func (s *Sender) sign(ctx context.Context, factory clienttx.Factory, msgs []sdk.Msg) (cmttypes.Tx, error) {
	factory, builder, err := s.build(ctx, factory, msgs)
	if err != nil {
		return nil, err
	}
	if err := clienttx.Sign(ctx, factory, factory.FromName(), builder, true); err != nil {
		return nil, fmt.Errorf("sign with key %q: %w", factory.FromName(), err)
	}
	return s.client.context.TxConfig.TxEncoder()(builder.GetTx())
}

// build fills in the sequence and the gas.
func (s *Sender) build(ctx context.Context, factory clienttx.Factory, msgs []sdk.Msg) (clienttx.Factory, client.TxBuilder, error) {
	account, err := s.client.Auth.AccountInfo(ctx, &authtypes.QueryAccountInfoRequest{Address: s.Address()})
	if status.Code(err) == codes.NotFound {
		return factory, nil, refusal{fmt.Sprintf("account %s is not on the chain: send it some coins first", s.address), []error{sdkerrors.ErrUnknownAddress}}
	} else if err != nil {
		return factory, nil, fmt.Errorf("read account %s: %w", s.address, err)
	}
	factory = factory.WithAccountNumber(account.Info.AccountNumber).WithSequence(account.Info.Sequence)
	if factory.Gas() == 0 {
		gas, err := s.simulate(ctx, factory, msgs)
		if err != nil {
			return factory, nil, err
		}
		factory = factory.WithGas(min(uint64(float64(gas)*factory.GasAdjustment())+gasMargin, max(gas, app.BlockGasLimit)))
	}
	builder, err := factory.BuildUnsignedTx(msgs...)
	return factory, builder, err
}

// simulate returns the gas that the messages use. It asks the app directly, because the
// transaction service drops the code of an error.
func (s *Sender) simulate(ctx context.Context, factory clienttx.Factory, msgs []sdk.Msg) (uint64, error) {
	node, err := s.client.context.GetNode()
	if err != nil {
		return 0, err
	}
	tx, err := factory.BuildSimTx(msgs...)
	if err != nil {
		return 0, err
	}
	res, err := node.ABCIQuery(ctx, "/app/simulate", tx)
	if err != nil {
		return 0, fmt.Errorf("simulate the transaction: %w", err)
	}
	if res.Response.IsErr() {
		return 0, newRefusal(res.Response.Codespace, res.Response.Code, res.Response.Log)
	}
	var simulation sdk.SimulationResponse
	if err := s.client.context.Codec.UnmarshalJSON(res.Response.Value, &simulation); err != nil {
		return 0, fmt.Errorf("decode the simulation: %w", err)
	}
	return simulation.GasUsed, nil
}
