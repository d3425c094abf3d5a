package types

import (
	errorsmod "cosmossdk.io/errors"
	"google.golang.org/grpc/codes"
)

// The module's errors. Their codes never change.
var (
	ErrDisputeNotFound = register(2, codes.NotFound, "no such dispute")
	ErrInvalidDispute  = register(3, codes.InvalidArgument, "invalid dispute")
	ErrMalformed       = register(4, codes.InvalidArgument, "malformed move")

	ErrDisputeOver = register(10, codes.FailedPrecondition, "the dispute is over")
	ErrNotAParty   = register(11, codes.PermissionDenied, "the move belongs to somebody else")
	ErrOutOfTurn   = register(12, codes.FailedPrecondition, "the dispute waits for another move")
	ErrWrongRound  = register(13, codes.FailedPrecondition, "the move is for another round")
	ErrOutOfTime   = register(14, codes.FailedPrecondition, "the clock has run out")
	ErrFinal       = register(15, codes.FailedPrecondition, "the Challenger of a final dispute cannot concede")

	ErrWrongNodes    = register(20, codes.InvalidArgument, "the hashes do not open the nodes")
	ErrWrongEvidence = register(21, codes.InvalidArgument, "the evidence is not for the states owed")
)

func register(code uint32, status codes.Code, description string) *errorsmod.Error {
	return errorsmod.RegisterWithGRPCCode(ModuleName, code, status, description)
}
