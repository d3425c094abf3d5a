package modkit

import (
	"errors"
	"fmt"
	"regexp"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

// BadField is the error of a query with a malformed field. Its status is InvalidArgument, its text
// starts with the field, and it matches its cause under errors.Is.
func BadField(field string, cause error) error { return badField{field, cause} }

type badField struct {
	field string
	cause error
}

func (e badField) Error() string              { return e.field + ": " + e.cause.Error() }
func (e badField) Unwrap() error              { return e.cause }
func (e badField) GRPCStatus() *status.Status { return status.New(codes.InvalidArgument, e.Error()) }

// QueryAccount is ParseAccount for a query, whose errors need a gRPC status.
func QueryAccount(field, address string) (sdk.AccAddress, error) {
	account, err := sdk.AccAddressFromBech32(address)
	if err != nil {
		return nil, BadField(field, fmt.Errorf("%.100q is no account address: %w", address, err))
	}
	return account, nil
}

// Fields reads the optional fields of a query, and keeps the error of the first that is malformed.
// What its methods return means nothing once Err is set.
type Fields struct{ Err error }

// Check records the error, if any, of reading a field.
func (f *Fields) Check(field string, err error) {
	if f.Err == nil && err != nil {
		f.Err = BadField(field, err)
	}
}

// Account returns an address as it is stored, or "" for none.
func (f *Fields) Account(field, address string) string {
	if address == "" {
		return ""
	}
	account, err := QueryAccount(field, address)
	f.Check(field, errors.Unwrap(err))
	return account.String()
}

// Enum returns a value that must be one of those named.
func (f *Fields) Enum(field string, value int32, names map[int32]string) int32 {
	if _, known := names[value]; !known {
		f.Check(field, fmt.Errorf("%d is not among its values", value))
	}
	return value
}

// amountSyntax keeps amounts below 10^38, and leaves out the signs, underscores and base prefixes that
// math.Int would also take. It would read a leading zero as octal.
var amountSyntax = regexp.MustCompile(`^(0|[1-9][0-9]{0,37})$`)

// Amount returns a whole number of base units, or zero for none.
func (f *Fields) Amount(field, text string) math.Int {
	if amountSyntax.MatchString(text) {
		amount, _ := math.NewIntFromString(text)
		return amount
	}
	if text != "" {
		f.Check(field, fmt.Errorf("%.50q is not a whole number of base units, of at most 38 digits", text))
	}
	return math.ZeroInt()
}

// PositiveAmount is Amount for a field that must be given.
func (f *Fields) PositiveAmount(field, text string) math.Int {
	amount := f.Amount(field, text)
	if amount.IsZero() {
		f.Check(field, errors.New("it is missing or zero"))
	}
	return amount
}
