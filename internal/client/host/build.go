package host

import (
	"cmp"
	"context"

	"cosmossdk.io/math"
	"github.com/cosmos/cosmos-sdk/client"
	clienttx "github.com/cosmos/cosmos-sdk/client/tx"
	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/chain/chainspec"
)

// GasRule chooses a transaction's gas limit. used is what the simulation used, and estimate is that with a
// margin. Both are zero if the simulation failed with err.
type GasRule func(used, estimate uint64, err error) (uint64, error)

// SetGasRule replaces the usual rule, which takes the estimate and fails if the simulation does. It has no
// effect if the factory has a gas limit. Call it before the first Send.
func (s *Sender) SetGasRule(rule GasRule) { s.gasRule = rule }

// OnFee has each transaction's fee, gas limit and gas price shown to check before it is signed. An error ends the
// send. Call it before the first Send.
func (s *Sender) OnFee(check func(fee sdk.Coins, gas uint64, price math.LegacyDec) error) {
	s.onFee = check
}

// unsigned is a transaction with its gas and fee.
type unsigned struct {
	client.TxBuilder
	// factory has all that signing it needs.
	factory clienttx.Factory
	// used is the gas that its simulation used, or zero if none succeeded.
	used uint64
}

// build fills in the sequence, the gas and the fee.
func (s *Sender) build(ctx context.Context, b *bid, msgs []sdk.Msg) (unsigned, error) {
	factory := s.factory
	account, err := s.client.account(ctx, s.address)
	if err == nil {
		b.sequence = account.Sequence
		factory = factory.WithAccountNumber(account.AccountNumber).WithSequence(account.Sequence)
	} else if !b.preview {
		return unsigned{}, err
	}
	var simulation sdk.SimulationResponse
	if factory.Gas() == 0 {
		var gas uint64
		if err == nil {
			simulation, err = s.simulate(ctx, factory, account, msgs, b.preview)
		}
		if err == nil {
			gas = s.withMargin(simulation.GasUsed)
		}
		if s.gasRule != nil {
			gas, err = s.gasRule(simulation.GasUsed, gas, err)
		}
		if err != nil {
			return unsigned{}, err
		}
		factory = factory.WithGas(gas)
	}
	if factory, err = s.withNodePrice(ctx, factory, b); err != nil {
		return unsigned{}, err
	}
	if factory, err = s.outbid(ctx, factory, *b, simulation.GasUsed, cmp.Or(simulation.Result, &sdk.Result{}).Events); err != nil {
		return unsigned{}, err
	}
	builder, err := factory.BuildUnsignedTx(msgs...)
	if err == nil && s.onFee != nil {
		err = s.onFee(builder.GetTx().GetFee(), factory.Gas(), factory.GasPrices().AmountOf(chainspec.NativeDenom))
	}
	return unsigned{builder, factory, simulation.GasUsed}, err
}

func (s *Sender) withMargin(used uint64) uint64 {
	return max(used, uint64(min(float64(used)*s.factory.GasAdjustment()+gasMargin, chainspec.BlockGasLimit)))
}
