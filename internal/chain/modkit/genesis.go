package modkit

import (
	"context"
	"fmt"

	"cosmossdk.io/collections"
)

// CheckEach checks the records of one list in a genesis state. The error says which is wrong.
func CheckEach[R any](list string, records []R, check func(R) error) error {
	for i, record := range records {
		if err := check(record); err != nil {
			return fmt.Errorf("%s[%d]: %w", list, i, err)
		}
	}
	return nil
}

// ImportEach stores the records of one list in a genesis state.
func ImportEach[R any](ctx context.Context, records []R, store func(context.Context, R) error) error {
	return CheckEach(fmt.Sprintf("%T", *new(R)), records, func(record R) error { return store(ctx, record) })
}

// ExportItem reads an item into a field of a genesis state.
func ExportItem[V any](ctx context.Context, item collections.Item[V], field *V) (err error) {
	*field, err = item.Get(ctx)
	return err
}

// ExportValues reads every value of a map, in order of key, into a field of a genesis state.
func ExportValues[K, V any](ctx context.Context, all collections.Map[K, V], field *[]V) error {
	return all.Walk(ctx, nil, func(_ K, value V) (bool, error) {
		*field = append(*field, value)
		return false, nil
	})
}

// FirstError runs checks that each rely on the ones before, and stops at the first to fail.
func FirstError(checks ...func() error) error {
	for _, check := range checks {
		if err := check(); err != nil {
			return err
		}
	}
	return nil
}
