package keeper

import (
	"context"

	"cosmossdk.io/collections"
	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/x/relay/types"
)

func (k msgServer) AddDeposit(ctx context.Context, msg *types.MsgAddDeposit) (*types.MsgAddDepositResponse, error) {
	relayer, err := k.checkDepositChange(ctx, msg.RelayId, msg.Relayer, msg.Amount)
	if err != nil {
		return nil, err
	}
	if err := k.vault.Collect(ctx, relayer, msg.Amount); err != nil {
		return nil, err
	}
	if err := k.changeDeposit(ctx, msg.RelayId, relayer.String(), msg.Amount.Amount, math.ZeroInt()); err != nil {
		return nil, err
	}
	return &types.MsgAddDepositResponse{},
		modkit.Emit(ctx, &types.EventDepositAdded{RelayId: msg.RelayId, Relayer: relayer.String(), Amount: msg.Amount})
}

func (k msgServer) WithdrawDeposit(ctx context.Context, msg *types.MsgWithdrawDeposit) (*types.MsgWithdrawDepositResponse, error) {
	relayer, err := k.checkDepositChange(ctx, msg.RelayId, msg.Relayer, msg.Amount)
	if err != nil {
		return nil, err
	}
	if err := k.changeDeposit(ctx, msg.RelayId, relayer.String(), msg.Amount.Amount.Neg(), math.ZeroInt()); err != nil {
		return nil, err
	}
	if err := k.vault.Pay(ctx, relayer.String(), msg.Amount); err != nil {
		return nil, err
	}
	return &types.MsgWithdrawDepositResponse{},
		modkit.Emit(ctx, &types.EventDepositWithdrawn{RelayId: msg.RelayId, Relayer: relayer.String(), Amount: msg.Amount})
}

// checkDepositChange makes the checks that adding and withdrawing have in common, and returns the Relayer.
func (k *Keeper) checkDepositChange(ctx context.Context, relayID uint64, relayer string, amount sdk.Coin) (sdk.AccAddress, error) {
	relay, err := k.Relay(ctx, relayID)
	if err != nil {
		return nil, err
	}
	if err := modkit.CheckCoin("amount", amount); err != nil {
		return nil, types.ErrInvalidAmount.Wrap(err.Error())
	}
	if denom := relay.Params.Deposit.Denom; amount.Denom != denom || amount.IsZero() {
		return nil, types.ErrInvalidAmount.Wrapf("relay %d takes a positive amount of %s, not %s", relayID, denom, amount)
	}
	return k.vault.Payee("relayer", relayer)
}

// deposit returns a Relayer's deposit, which is zero if it has posted none.
func (k *Keeper) deposit(ctx context.Context, relayID uint64, relayer sdk.AccAddress) (types.Deposit, error) {
	deposit, found, err := modkit.Find(ctx, k.deposits, collections.Join(relayID, relayer))
	if !found {
		deposit = types.Deposit{RelayId: relayID, Relayer: relayer.String(), Amount: math.ZeroInt(), Held: math.ZeroInt()}
	}
	return deposit, err
}

// changeDeposit adds to a deposit's amount and to its held part. The held part may never exceed the amount.
func (k *Keeper) changeDeposit(ctx context.Context, relayID uint64, address string, amount, held math.Int) error {
	relayer, err := modkit.ParseAccount("relayer", address)
	if err != nil {
		return err
	}
	deposit, err := k.deposit(ctx, relayID, relayer)
	if err != nil {
		return err
	}
	if free, needed := deposit.Amount.Sub(deposit.Held), held.Sub(amount); free.LT(needed) {
		return types.ErrDepositShort.Wrapf("%s is needed, and %s has %s free with relay %d (%s more is held)",
			needed, relayer, free, relayID, deposit.Held)
	}
	deposit.Amount, deposit.Held = deposit.Amount.Add(amount), deposit.Held.Add(held)
	if err := modkit.CheckAmount("the deposit", deposit.Amount); err != nil {
		return types.ErrInvalidAmount.Wrap(err.Error())
	}
	if deposit.Amount.IsZero() {
		return k.deposits.Remove(ctx, collections.Join(relayID, relayer))
	}
	return k.deposits.Set(ctx, collections.Join(relayID, relayer), deposit)
}

// Owed returns what the module's account must hold. It reads every deposit, so it is for audits only.
func (k *Keeper) Owed(ctx context.Context) (sdk.Coins, error) {
	owed := sdk.NewMapCoins(nil)
	err := k.deposits.Walk(ctx, nil, func(_ depositKey, deposit types.Deposit) (bool, error) {
		relay, err := k.Relay(ctx, deposit.RelayId)
		if err == nil {
			owed.Add(sdk.NewCoin(relay.Params.Deposit.Denom, deposit.Amount))
		}
		return false, err
	})
	return owed.ToCoins(), err
}
