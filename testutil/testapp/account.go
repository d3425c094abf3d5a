package testapp

import (
	"fmt"

	"github.com/cosmos/cosmos-sdk/crypto/keys/secp256k1"
	cryptotypes "github.com/cosmos/cosmos-sdk/crypto/types"
	sdk "github.com/cosmos/cosmos-sdk/types"
)

// Account is a key that can sign transactions.
type Account struct {
	Address sdk.AccAddress
	Key     cryptotypes.PrivKey
}

// NewAccount derives an account from a name. It can sign once it has been sent coins.
func NewAccount(name string) Account {
	key := secp256k1.GenPrivKeyFromSecret([]byte(name))
	return Account{Address: sdk.AccAddress(key.PubKey().Address()), Key: key}
}

// String returns the address as messages carry it.
func (a Account) String() string { return a.Address.String() }

func numberedAccounts(n int) []Account {
	accounts := make([]Account, n)
	for i := range accounts {
		accounts[i] = NewAccount(fmt.Sprintf("account %d", i))
	}
	return accounts
}
