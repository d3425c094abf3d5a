package types

import (
	errorsmod "cosmossdk.io/errors"
	"google.golang.org/grpc/codes"
)

// The module's errors. Their codes never change.
var (
	ErrRelayNotFound     = register(2, codes.NotFound, "no such relay")
	ErrInvalidParams     = register(3, codes.InvalidArgument, "invalid parameters")
	ErrUnknownNetwork    = register(4, codes.InvalidArgument, "unknown network")
	ErrInvalidCheckpoint = register(5, codes.InvalidArgument, "invalid checkpoint")
	ErrMalformed         = register(6, codes.InvalidArgument, "malformed input")
	ErrTooLarge          = register(7, codes.InvalidArgument, "too large")

	ErrInvalidAmount = register(10, codes.InvalidArgument, "invalid amount")
	ErrDepositShort  = register(11, codes.FailedPrecondition, "not enough free deposit")

	ErrNotListening     = register(20, codes.FailedPrecondition, "a submission is already in its window")
	ErrWrongBase        = register(21, codes.FailedPrecondition, "wrong base")
	ErrInvalidTrace     = register(22, codes.InvalidArgument, "invalid trace")
	ErrWitnessTooLight  = register(23, codes.InvalidArgument, "the confirmation witness has too little work")
	ErrOverCap          = register(24, codes.InvalidArgument, "an unproven trace is longer than the cap")
	ErrFutureTime       = register(25, codes.InvalidArgument, "too far in the future")
	ErrEvidenceRequired = register(26, codes.FailedPrecondition, "only a proven submission is taken")
	ErrStale            = register(27, codes.FailedPrecondition, "the submission has become stale")

	ErrInvalidHeader    = register(30, codes.InvalidArgument, "a header breaks a rule")
	ErrEvidenceExists   = register(31, codes.AlreadyExists, "the relay has this evidence already")
	ErrEvidenceNotFound = register(32, codes.NotFound, "no such evidence")
	ErrEvidenceMismatch = register(33, codes.InvalidArgument, "the evidence does not cover the trace")
	ErrMalformedProof   = register(34, codes.InvalidArgument, "not a well-formed proof")
	ErrFalseProof       = register(35, codes.InvalidArgument, "the proof does not prove its statement")
	ErrWrongNetwork     = register(36, codes.InvalidArgument, "the proof is of another network")
	ErrBusy             = register(37, codes.ResourceExhausted, "this node cannot try a proof now")

	ErrNotInHistory = register(40, codes.NotFound, "not in the history")
	ErrPaused       = register(41, codes.Unavailable, "the history is paused")

	ErrNotPending      = register(50, codes.NotFound, "no such submission is in its window")
	ErrWrongAnswer     = register(51, codes.FailedPrecondition, "the submission cannot be answered that way")
	ErrDoesNotDisplace = register(52, codes.FailedPrecondition, "the range challenge fails")
	ErrTooDeep         = register(53, codes.FailedPrecondition, "the backtrack is a deep one, and none is allowed now")
	ErrDefenceShort    = register(54, codes.FailedPrecondition, "the defence has too little work")
	ErrBacktrackLight  = register(55, codes.FailedPrecondition, "the backtrack has too little work")
	ErrNoTakeover      = register(56, codes.FailedPrecondition, "the contest cannot be taken over")
)

func register(code uint32, status codes.Code, description string) *errorsmod.Error {
	return errorsmod.RegisterWithGRPCCode(ModuleName, code, status, description)
}
