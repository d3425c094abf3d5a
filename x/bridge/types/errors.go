package types

import (
	errorsmod "cosmossdk.io/errors"
	"google.golang.org/grpc/codes"
)

// The module's errors. Their codes never change.
var (
	ErrPegNotFound        = register(2, codes.NotFound, "no such peg")
	ErrBridgeNotFound     = register(3, codes.NotFound, "no such bridge")
	ErrWithdrawalNotFound = register(4, codes.NotFound, "no such withdrawal")
	ErrOutputNotFound     = register(5, codes.NotFound, "no such output")
	ErrNoQuote            = register(6, codes.NotFound, "no bridge meets the request")
	ErrPoolNotFound       = register(7, codes.NotFound, "no such pool")
	ErrNoPool             = register(8, codes.NotFound, "no pool meets the request")

	ErrInvalidParams  = register(10, codes.InvalidArgument, "invalid parameters")
	ErrInvalidAmount  = register(11, codes.InvalidArgument, "invalid amount")
	ErrInvalidAddress = register(12, codes.InvalidArgument, "invalid source address")
	ErrInvalidTerms   = register(13, codes.InvalidArgument, "invalid bridge terms")
	ErrMalformed      = register(14, codes.InvalidArgument, "malformed input")
	ErrInvalidKey     = register(15, codes.InvalidArgument, "invalid public key")

	ErrHeadInUse   = register(20, codes.AlreadyExists, "the address is a bridge head")
	ErrWrongStatus = register(21, codes.FailedPrecondition, "the bridge's status does not allow this")
	ErrWrongMode   = register(22, codes.FailedPrecondition, "the bridge is crossed by memo")
	ErrNotOperator = register(23, codes.PermissionDenied, "not the bridge's Operator")
	ErrNotCrosser  = register(24, codes.PermissionDenied, "not the bridge's Crosser")
	ErrUnderpaid   = register(25, codes.FailedPrecondition, "less has been reported than min_paid")
	// ErrUnsettled is about the relay's history, and has nothing to do with settling a withdrawal.
	ErrUnsettled   = register(26, codes.Unavailable, "the history is in question, or was lately")
	ErrSourceAhead = register(27, codes.FailedPrecondition, "the source's block times are ahead of the clock")

	ErrAlreadyReported = register(30, codes.AlreadyExists, "the report changes nothing")

	ErrBurnTooSmall = register(40, codes.InvalidArgument, "the burn is below the peg's minimum")
	ErrNoShortfall  = register(41, codes.FailedPrecondition, "not that much is missing")

	ErrAuditTooLarge = register(50, codes.ResourceExhausted, "the books are too large for this node to audit")

	ErrNotPoolOperator = register(60, codes.PermissionDenied, "not the pool's Operator")
	ErrPoolClosed      = register(61, codes.FailedPrecondition, "the pool is closed")
	ErrNoRoom          = register(62, codes.FailedPrecondition, "the pool has too little room")
	ErrWorseTerms      = register(63, codes.FailedPrecondition, "the pool's terms are worse than was asked for")
	ErrNotRecipient    = register(64, codes.PermissionDenied, "not the bridge's recipient")
	ErrNotLaterPayment = register(65, codes.FailedPrecondition, "the output is not a later payment that waits")
)

func register(code uint32, status codes.Code, description string) *errorsmod.Error {
	return errorsmod.RegisterWithGRPCCode(ModuleName, code, status, description)
}
