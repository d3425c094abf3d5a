package modkit

import (
	"context"
	"fmt"
	"strings"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	authtypes "github.com/cosmos/cosmos-sdk/x/auth/types"
)

// maxCoinBits keeps sums and products of amounts far inside math.Int, which panics at 256 bits.
const maxCoinBits = 160

// WholeBps is 100% in basis points.
const WholeBps = 10_000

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

// Vault moves coins in and out of one module's account. Moving nothing is no error.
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

// Forfeit puts a coin out of everyone's reach. It is burned unless it is WOW[y], whose supply must
// match the locked balances; that stays in the module's account, in nobody's books.
func (v Vault) Forfeit(ctx context.Context, coin sdk.Coin) error {
	if strings.HasPrefix(coin.Denom, TokenDenomPrefix) {
		return nil
	}
	return v.Burn(ctx, coin)
}

// ParseAccount parses an account address. The error names the field.
func ParseAccount(field, address string) (sdk.AccAddress, error) {
	account, err := sdk.AccAddressFromBech32(address)
	if err != nil {
		return nil, sdkerrors.ErrInvalidAddress.Wrapf("%s: %v", field, err)
	}
	return account, nil
}

// CheckStoredAccount checks that an address is spelled as the chain stores it, so that equal
// accounts are equal strings.
func CheckStoredAccount(field, address string) error {
	account, err := ParseAccount(field, address)
	if err == nil && account.String() != address {
		return fmt.Errorf("%s: write %q in lower case", field, address)
	}
	return err
}

// OrZero reads an amount that a client left out as zero.
func OrZero(amount math.Int) math.Int {
	if amount.IsNil() {
		return math.ZeroInt()
	}
	return amount
}

// CheckAmount checks that an amount is given, is not negative and is safe to compute with.
func CheckAmount(field string, amount math.Int) error {
	switch {
	case amount.IsNil():
		return fmt.Errorf("%s is missing", field)
	case amount.IsNegative():
		return fmt.Errorf("%s is negative", field)
	case amount.BigInt().BitLen() > maxCoinBits:
		return fmt.Errorf("%s is 2^%d or more", field, maxCoinBits)
	}
	return nil
}

// CheckCoin is CheckAmount for a coin, and checks its denom too.
func CheckCoin(field string, coin sdk.Coin) error {
	if sdk.ValidateDenom(coin.Denom) != nil {
		return fmt.Errorf("%s: %.140q is no denom", field, coin.Denom)
	}
	return CheckAmount(field, coin.Amount)
}

// CheckFee is CheckCoin for what goes to the fee collector, which takes only the coin of staking.
func CheckFee(field string, fee sdk.Coin) error {
	if err := CheckCoin(field, fee); err != nil || fee.Denom == sdk.DefaultBondDenom {
		return err
	}
	return fmt.Errorf("%s: fees are paid in %s, not in %s", field, sdk.DefaultBondDenom, fee.Denom)
}
