package regtest

import (
	"errors"
	"fmt"

	"github.com/wowbridge/wowbridge/internal/noderpc"
)

// Rejection is why a block or a transaction was refused.
type Rejection struct {
	// Code is the class of the reason, as in BIP61.
	Code int
	// Reason is Dogecoin Core's wording, such as "dust" or "bad-cb-amount".
	Reason string
}

// Error returns the rejection as sendrawtransaction reports it.
func (r *Rejection) Error() string { return fmt.Sprintf("%d: %s", r.Code, r.Reason) }

const (
	rejectInvalid         = 0x10
	rejectObsolete        = 0x11
	rejectDuplicate       = 0x12
	rejectNonstandard     = 0x40
	rejectInsufficientFee = 0x42
	rejectHighFee         = 0x100
	rejectConflict        = 0x102
)

func invalid(reason string) error     { return &Rejection{rejectInvalid, reason} }
func nonstandard(reason string) error { return &Rejection{rejectNonstandard, reason} }

func rpcError(code noderpc.Code, format string, args ...any) error {
	return &noderpc.Error{Code: code, Message: fmt.Sprintf(format, args...)}
}

var (
	errInvalidated        = invalid("invalidated")
	errKnownBlock         = &Rejection{rejectDuplicate, "duplicate"}
	errKnownInvalidBlock  = &Rejection{rejectDuplicate, "duplicate-invalid"}
	errMissingInputs      = rpcError(noderpc.CodeMissingInputs, "Missing inputs")
	errAlreadyInChain     = rpcError(noderpc.CodeAlreadyInChain, "transaction already in block chain")
	errBlockNotFound      = rpcError(noderpc.CodeNotFound, "Block not found")
	errHeightOutOfRange   = rpcError(noderpc.CodeInvalidParameter, "Block height out of range")
	errGenesisInvalidated = rpcError(noderpc.CodeInvalidParameter, "The genesis block cannot be invalidated")
	errTxDecode           = rpcError(noderpc.CodeDecode, "TX decode failed")
)

// asRPCError gives any error of the node the form that Core gives it.
func asRPCError(err error) *noderpc.Error {
	if known, ok := errors.AsType[*noderpc.Error](err); ok {
		return known
	}
	if rejection, ok := errors.AsType[*Rejection](err); ok {
		return &noderpc.Error{Code: noderpc.CodeRejected, Message: rejection.Error()}
	}
	return &noderpc.Error{Code: noderpc.CodeMisc, Message: err.Error()}
}
