// Package types defines the WOW[y] tokens: their rates, denoms, queries and events.
package types

import (
	errorsmod "cosmossdk.io/errors"
	"google.golang.org/grpc/codes"
)

const (
	// ModuleName names the module, its account and its errors.
	ModuleName = "wowtoken"
	// StoreKey names the module's store.
	StoreKey = ModuleName
)

// The module's errors. Their codes never change.
var (
	ErrInvalidRate   = errorsmod.RegisterWithGRPCCode(ModuleName, 2, codes.InvalidArgument, "invalid y")
	ErrInvalidDenom  = errorsmod.RegisterWithGRPCCode(ModuleName, 3, codes.InvalidArgument, "not a WOW[y] denom")
	ErrTokenNotFound = errorsmod.RegisterWithGRPCCode(ModuleName, 4, codes.NotFound, "no such token")
)
