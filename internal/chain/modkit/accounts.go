package modkit

import (
	"fmt"

	sdk "github.com/cosmos/cosmos-sdk/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
)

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

// QueryAccount is like ParseAccount, but returns an error with a gRPC status, as a query needs.
func QueryAccount(field, address string) (sdk.AccAddress, error) {
	account, err := sdk.AccAddressFromBech32(address)
	if err != nil {
		return nil, BadField(field, fmt.Errorf("%.100q is not an account address: %w", address, err))
	}
	return account, nil
}
