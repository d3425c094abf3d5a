package modkit

import (
	"context"
	"strings"

	sdk "github.com/cosmos/cosmos-sdk/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	authtypes "github.com/cosmos/cosmos-sdk/x/auth/types"
)

// TokenDenomPrefix starts the denom of every WOW[y].
const TokenDenomPrefix = "wow/"

// Bank is the part of x/bank that a Vault uses.
type Bank interface {
	BlockedAddr(sdk.AccAddress) bool
	IsSendEnabledCoins(context.Context, ...sdk.Coin) error
	GetBalance(ctx context.Context, owner sdk.AccAddress, denom string) sdk.Coin
	SendCoinsFromAccountToModule(ctx context.Context, from sdk.AccAddress, module string, coins sdk.Coins) error
	SendCoinsFromModuleToAccount(ctx context.Context, module string, to sdk.AccAddress, coins sdk.Coins) error
	BurnCoins(ctx context.Context, module string, coins sdk.Coins) error
}

// Vault moves coins in and out of one module's account. Moving a zero amount does nothing, and is not an error.
type Vault struct {
	Bank   Bank
	Module string
}

// Payee parses an address that the module may have to pay later, and refuses one that x/bank would
// refuse then. The error names the field.
func (v Vault) Payee(field, address string) (sdk.AccAddress, error) {
	payee, err := ParseAccount(field, address)
	if err == nil && v.Bank.BlockedAddr(payee) {
		return nil, sdkerrors.ErrUnauthorized.Wrapf("%s: %s is a module account and cannot be paid", field, payee)
	}
	return payee, err
}

// Collect takes a coin from an account.
func (v Vault) Collect(ctx context.Context, from sdk.AccAddress, coin sdk.Coin) error {
	if coin.IsZero() {
		return nil
	}
	if err := v.Bank.IsSendEnabledCoins(ctx, coin); err != nil {
		return err
	}
	return v.Bank.SendCoinsFromAccountToModule(ctx, from, v.Module, sdk.Coins{coin})
}

// CollectFee has an account pay the validators.
func (v Vault) CollectFee(ctx context.Context, from sdk.AccAddress, fee sdk.Coin) error {
	return Vault{Bank: v.Bank, Module: authtypes.FeeCollectorName}.Collect(ctx, from, fee)
}

// Pay gives a coin to the account at an address.
func (v Vault) Pay(ctx context.Context, address string, coin sdk.Coin) error {
	if coin.IsZero() {
		return nil
	}
	payee, err := ParseAccount("payee", address)
	if err != nil {
		return err
	}
	return v.Bank.SendCoinsFromModuleToAccount(ctx, v.Module, payee, sdk.Coins{coin})
}

// Burn destroys a coin.
func (v Vault) Burn(ctx context.Context, coin sdk.Coin) error {
	if coin.IsZero() {
		return nil
	}
	return v.Bank.BurnCoins(ctx, v.Module, sdk.Coins{coin})
}

// Forfeit puts a coin out of everyone's reach, by burning it. WOW[y] is the exception, because its supply must
// match the locked balances: it stays in the module's account, and is owed to nobody.
func (v Vault) Forfeit(ctx context.Context, coin sdk.Coin) error {
	if strings.HasPrefix(coin.Denom, TokenDenomPrefix) {
		return nil
	}
	return v.Burn(ctx, coin)
}
