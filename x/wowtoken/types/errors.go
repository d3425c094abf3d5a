package types

import (
	errorsmod "cosmossdk.io/errors"
	"google.golang.org/grpc/codes"
)

// The module's errors. Their codes never change.
var (
	ErrInvalidRate   = errorsmod.RegisterWithGRPCCode(ModuleName, 2, codes.InvalidArgument, "invalid y")
	ErrInvalidDenom  = errorsmod.RegisterWithGRPCCode(ModuleName, 3, codes.InvalidArgument, "not a WOW[y] denom")
	ErrTokenNotFound = errorsmod.RegisterWithGRPCCode(ModuleName, 4, codes.NotFound, "no such token")

	ErrOfferNotFound = errorsmod.RegisterWithGRPCCode(ModuleName, 10, codes.NotFound, "no such offer")
	ErrInvalidOffer  = errorsmod.RegisterWithGRPCCode(ModuleName, 11, codes.InvalidArgument, "invalid offer")
	ErrInvalidFill   = errorsmod.RegisterWithGRPCCode(ModuleName, 12, codes.InvalidArgument, "invalid fill")
	ErrOfferEnded    = errorsmod.RegisterWithGRPCCode(ModuleName, 13, codes.FailedPrecondition, "the offer has ended")
	ErrNotOwner      = errorsmod.RegisterWithGRPCCode(ModuleName, 14, codes.PermissionDenied, "not the offer's owner")
)
