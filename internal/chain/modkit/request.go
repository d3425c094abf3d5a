package modkit

import (
	"errors"
	"fmt"
	"regexp"

	"cosmossdk.io/math"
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

// Fields reads the optional fields of a query, and keeps the error of the first that is malformed.
// What its methods return means nothing once Err is set.
type Fields struct{ Err error }

// Check records the error, if any, of reading a field.
func (f *Fields) Check(field string, err error) {
	if f.Err == nil && err != nil {
		f.Err = BadField(field, err)
	}
}

// Account returns an address in its stored spelling, or "" if the field is empty.
func (f *Fields) Account(field, address string) string {
	if address == "" {
		return ""
	}
	account, err := QueryAccount(field, address)
	f.Check(field, errors.Unwrap(err))
	return account.String()
}

// Enum checks that a value is one of the enum's, and returns it.
func (f *Fields) Enum(field string, value int32, names map[int32]string) int32 {
	if _, known := names[value]; !known {
		f.Check(field, fmt.Errorf("%d is not among its values", value))
	}
	return value
}

// amountSyntax keeps amounts below 10^38. It refuses the signs, underscores and base prefixes that math.Int would
// accept, and leading zeros, which math.Int would read as octal.
var amountSyntax = regexp.MustCompile(`^(0|[1-9][0-9]{0,37})$`)

// Amount returns a whole number of base units, or zero if the field is empty.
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

// PositiveAmount is like Amount, but refuses a field that is empty or zero.
func (f *Fields) PositiveAmount(field, text string) math.Int {
	amount := f.Amount(field, text)
	if amount.IsZero() {
		f.Check(field, errors.New("it is missing or zero"))
	}
	return amount
}
