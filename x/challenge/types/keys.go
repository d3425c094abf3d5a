// Package types defines disputes over a committed trace, their moves, and the Judge that they call.
package types

import (
	errorsmod "cosmossdk.io/errors"
	"google.golang.org/grpc/codes"
)

const (
	// ModuleName names the module and its errors.
	ModuleName = "challenge"
	// StoreKey names the module's store.
	StoreKey = ModuleName
)

const (
	// FanDepth is how many levels of a tree one move opens. Two rounds narrow 30,000 states to one.
	FanDepth = 8
	// MaxSegments is the most trees that make up one trace.
	MaxSegments = 4
	// MaxOpenedNodes is the most hashes that one move opens.
	MaxOpenedNodes = MaxSegments << FanDepth
	// MaxFlanks is the most hashes that go with a run: two for each level of a tree, on either side.
	MaxFlanks = 2 * 2 * 32
	// MaxCitedEvidence is the most runs that one move may cite.
	MaxCitedEvidence = 1000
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

	ErrWrongNodes    = register(20, codes.InvalidArgument, "the hashes do not open the nodes")
	ErrWrongEvidence = register(21, codes.InvalidArgument, "the evidence is not for the states owed")
)

func register(code uint32, status codes.Code, description string) *errorsmod.Error {
	return errorsmod.RegisterWithGRPCCode(ModuleName, code, status, description)
}
