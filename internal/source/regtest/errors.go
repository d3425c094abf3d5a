package regtest

import (
	"errors"
	"fmt"

	"github.com/wowbridge/wowbridge/internal/source/rpc"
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

func rpcError(code rpc.Code, format string, args ...any) error {
	return &rpc.Error{Code: code, Message: fmt.Sprintf(format, args...)}
}

var (
	errInvalidated        = invalid("invalidated")
	errTimeTooNew         = invalid("time-too-new")
	errKnownBlock         = &Rejection{rejectDuplicate, "duplicate"}
	errKnownInvalidBlock  = &Rejection{rejectDuplicate, "duplicate-invalid"}
	errMissingInputs      = rpcError(rpc.CodeMissingInputs, "Missing inputs")
	errAlreadyInChain     = rpcError(rpc.CodeAlreadyInChain, "transaction already in block chain")
	errBlockNotFound      = rpcError(rpc.CodeNotFound, "Block not found")
	errHeightOutOfRange   = rpcError(rpc.CodeInvalidParameter, "Block height out of range")
	errGenesisInvalidated = rpcError(rpc.CodeInvalidParameter, "The genesis block cannot be invalidated")
	errTxDecode           = rpcError(rpc.CodeDecode, "TX decode failed")
)

// asRPCError gives any error of the node the form that Core gives it.
func asRPCError(err error) *rpc.Error {
	if known, ok := errors.AsType[*rpc.Error](err); ok {
		return known
	}
	if rejection, ok := errors.AsType[*Rejection](err); ok {
		return &rpc.Error{Code: rpc.CodeRejected, Message: rejection.Error()}
	}
	return &rpc.Error{Code: rpc.CodeMisc, Message: err.Error()}
}
