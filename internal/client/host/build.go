package host

import (
	"cmp"
	"context"
	"fmt"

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

// Fee returns what sending the messages now would cost. It fails as Send would if they are refused.
func (s *Sender) Fee(ctx context.Context, msgs ...sdk.Msg) (sdk.Coins, error) {
	// A simulation fails while another transaction of this key is under way.
	if err := s.keyLock.lock(ctx); err != nil {
		return nil, err
	}
	defer s.keyLock.unlock()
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
