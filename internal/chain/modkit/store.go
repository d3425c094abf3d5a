package modkit

import (
	"context"
	"errors"

	"cosmossdk.io/collections"
	errorsmod "cosmossdk.io/errors"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
)

// Find returns the value at the key, and whether there is one.
func Find[K, V any](ctx context.Context, all collections.Map[K, V], key K) (V, bool, error) {
	value, err := all.Get(ctx, key)
	if errors.Is(err, collections.ErrNotFound) {
		return value, false, nil
	}
	return value, err == nil, err
}

// Get returns the value at the key, or else the registered error with the formatted detail.
func Get[K, V any](ctx context.Context, all collections.Map[K, V], key K, missing *errorsmod.Error, format string, args ...any) (V, error) {
	value, found, err := Find(ctx, all, key)
	if err == nil && !found {
		err = missing.Wrapf(format, args...)
	}
	return value, err
}

// First returns the first entry in the range, and whether there is one.
func First[K, V any](ctx context.Context, all collections.Map[K, V], within collections.Ranger[K]) (collections.KeyValue[K, V], bool, error) {
	var first collections.KeyValue[K, V]
	found := false
	err := all.Walk(ctx, within, func(key K, value V) (bool, error) {
		first, found = collections.KeyValue[K, V]{Key: key, Value: value}, true
		return true, nil
	})
	return first, found, err
}

// FirstKey returns the first key of a set in the range, and whether there is one.
func FirstKey[K any](ctx context.Context, set collections.KeySet[K], within collections.Ranger[K]) (K, bool, error) {
	first, found, err := First(ctx, collections.Map[K, collections.NoValue](set), within)
	return first.Key, found, err
}

// NextNumber counts a sequence from 1, so that 0 can mean "none" in messages and filters.
func NextNumber(ctx context.Context, count collections.Sequence) (uint64, error) {
	before, err := count.Next(ctx)
	return before + 1, err
}

// SetParams replaces a module's settings if they are valid and the signer is the authority.
func SetParams[P interface{ Validate() error }](ctx context.Context, item collections.Item[P], params P, signer, authority string) error {
	if signer != authority {
		return sdkerrors.ErrUnauthorized.Wrapf("only %s may change the settings", authority)
	}
	if err := params.Validate(); err != nil {
		return err
	}
	return item.Set(ctx, params)
}
