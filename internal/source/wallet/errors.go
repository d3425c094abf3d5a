package wallet

import (
	"errors"
	"fmt"
)

var (
	// ErrInvalid marks a request that no choice of coins could make standard.
	ErrInvalid = errors.New("invalid payment")
	// ErrDust marks an output below the policy's minimum. It is also an ErrInvalid.
	ErrDust = fmt.Errorf("%w: dust", ErrInvalid)
	// ErrInsufficientFunds means that the payer's own coins, or an Operator's
	// fee coins, do not cover what is asked of them.
	ErrInsufficientFunds = errors.New("insufficient funds")
	// ErrHeadShort means that a head holds less than its payments.
	ErrHeadShort = errors.New("the head holds too little")
)

// TooLargeError means that a payment does not fit in one standard transaction, or in the
// fee budget. If head inputs are the cause, Consolidate merges them.
type TooLargeError struct {
	Size       int // bytes, once signed
	Limit      int
	HeadInputs int
	FeeInputs  int
}

// Error implements error.
func (e *TooLargeError) Error() string {
	return fmt.Sprintf("a transaction with %d inputs would take %d bytes, over the limit of %d",
		e.HeadInputs+e.FeeInputs, e.Size, e.Limit)
}
