package modkit

import (
	"context"
	"errors"

	"cosmossdk.io/collections"
	"cosmossdk.io/collections/codec"

	"github.com/wowbridge/wowbridge/x/hostclock"
)

// retryBlocks is how many blocks later a timer fires again after its action has failed.
const retryBlocks = 100

// Timers holds a deadline for each key, and finds those that are due with bounded work.
//
// A timer waits in one queue for its height, and then in another for its time. With a single queue, a timer that
// is due on only one clock would hold up all those behind it.
type Timers[K any] struct {
	name      string
	forHeight collections.Map[collections.Pair[int64, K], int64]
	forTime   collections.KeySet[collections.Pair[int64, K]]
}

// NewTimers keeps timers under the one-byte prefix.
func NewTimers[K any](schema *collections.SchemaBuilder, prefix byte, name string, key codec.KeyCodec[K]) Timers[K] {
	pair := collections.PairKeyCodec(collections.Int64Key, key)
	return Timers[K]{
		name:      name,
		forHeight: collections.NewMap(schema, collections.NewPrefix([]byte{prefix, 0}), name+"_for_height", pair, collections.Int64Value),
		forTime:   collections.NewKeySet(schema, collections.NewPrefix([]byte{prefix, 1}), name+"_for_time", pair),
	}
}

// Set starts a timer.
func (t Timers[K]) Set(ctx context.Context, key K, end hostclock.Time) error {
	return t.forHeight.Set(ctx, collections.Join(end.Height, key), end.Time.UnixNano())
}

// Cancel stops the timer that was set for end, if it is still running.
func (t Timers[K]) Cancel(ctx context.Context, key K, end hostclock.Time) error {
	return errors.Join(
		t.forHeight.Remove(ctx, collections.Join(end.Height, key)),
		t.forTime.Remove(ctx, collections.Join(end.Time.UnixNano(), key)),
	)
}

// RunDue removes up to limit timers that have run out and calls fire for each. A call that fails is
// undone and logged, and its timer is set again for a later block: it halts nothing and blocks no
// other timer.
func (t Timers[K]) RunDue(ctx context.Context, now hostclock.Time, limit int, fire func(context.Context, K) error) error {
	if err := t.promote(ctx, now.Height, limit); err != nil {
		return err
	}
	for range limit {
		// One at a time, as firing one timer may cancel another.
		timer, due, err := FirstKey(ctx, t.forTime, collections.NewPrefixUntilPairRange[int64, K](now.Time.UnixNano()))
		if !due || err != nil {
			return err
		}
		if err := t.forTime.Remove(ctx, timer); err != nil {
			return err
		}
		if Try(ctx, t.name, func(ctx context.Context) error { return fire(ctx, timer.K2()) }) {
			continue
		}
		if err := t.Set(ctx, timer.K2(), hostclock.Time{Time: now.Time, Height: now.Height + retryBlocks}); err != nil {
			return err
		}
	}
	return nil
}

// promote moves up to limit timers whose height has been reached into the queue that is ordered by time.
func (t Timers[K]) promote(ctx context.Context, height int64, limit int) error {
	var ready []collections.KeyValue[collections.Pair[int64, K], int64]
	err := t.forHeight.Walk(ctx, collections.NewPrefixUntilPairRange[int64, K](height),
		func(timer collections.Pair[int64, K], end int64) (bool, error) {
			ready = append(ready, collections.KeyValue[collections.Pair[int64, K], int64]{Key: timer, Value: end})
			return len(ready) >= limit, nil
		})
	for _, timer := range ready {
		err = errors.Join(err,
			t.forHeight.Remove(ctx, timer.Key),
			t.forTime.Set(ctx, collections.Join(timer.Value, timer.Key.K2())))
	}
	return err
}
