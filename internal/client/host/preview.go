package host

import (
	"context"
	"fmt"

	sdk "github.com/cosmos/cosmos-sdk/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	authsigning "github.com/cosmos/cosmos-sdk/x/auth/signing"

	"github.com/wowbridge/wowbridge/internal/chain/chainspec"
)

// Unsigned returns the messages with the gas and the fee that sending them now would take. It fails as Send
// would if they are refused. Like the other previews, it needs no private key and waits for no turn.
func (s *Sender) Unsigned(ctx context.Context, msgs ...sdk.Msg) (authsigning.Tx, error) {
	tx, err := s.build(ctx, &bid{preview: true}, msgs)
	if err != nil {
		return nil, err
	}
	return tx.GetTx(), nil
}

// Fee returns what sending the messages now would cost. It fails as Send would if they are refused.
func (s *Sender) Fee(ctx context.Context, msgs ...sdk.Msg) (sdk.Coins, error) {
	// The answer should reflect what this sender has under way.
	if err := s.keyLock.lock(ctx); err != nil {
		return nil, err
	}
	defer s.keyLock.unlock()
	tx, err := s.Unsigned(ctx, msgs...)
	if err != nil {
		return nil, err
	}
	return tx.GetFee(), nil
}

// Simulate returns what the messages would do.
func (s *Sender) Simulate(ctx context.Context, msgs ...sdk.Msg) (sdk.SimulationResponse, error) {
	account, err := s.client.account(ctx, s.address)
	if err != nil {
		return sdk.SimulationResponse{}, err
	}
	return s.simulate(ctx, s.factory, account, msgs, true)
}

// DryRun is like Unsigned, but also fails if the node would refuse the fee, if the account cannot pay both the
// fee and the messages, or if the gas is too little. It returns an estimate of the gas.
func (s *Sender) DryRun(ctx context.Context, msgs ...sdk.Msg) (estimate uint64, _ error) {
	tx, err := s.build(ctx, &bid{preview: true}, msgs)
	if err != nil {
		return 0, err
	}
	fee, gas := tx.GetTx().GetFee().AmountOf(chainspec.NativeDenom), tx.factory.Gas()
	price, err := s.client.GasPrice(ctx)
	if err != nil {
		return 0, err
	}
	if least := feeFor(price, gas); fee.LT(least) {
		text := fmt.Sprintf("insufficient fees: the fee is %s%s, and the node asks %s%[2]s for %[4]d gas", fee, chainspec.NativeDenom, least, gas)
		return 0, refusal{text, []error{sdkerrors.ErrInsufficientFee}}
	}
	used := tx.used
	// The first simulation, if there was one, could not know the fee.
	if used == 0 || !tx.GetTx().GetFee().IsZero() {
		paying := Sender{client: s.client, factory: tx.factory, address: s.address, key: s.key}
		simulation, err := paying.Simulate(ctx, msgs...)
		if err != nil {
			return 0, err
		}
		used = simulation.GasUsed
	}
	if used > gas {
		return 0, refusal{fmt.Sprintf("out of gas: it needs about %d, and its limit is %d", used, gas), []error{sdkerrors.ErrOutOfGas}}
	}
	if tx.used != 0 {
		used = tx.used
	}
	return s.withMargin(used), nil
}
