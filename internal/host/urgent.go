package host

import "context"

type urgentKey struct{}

// WithUrgency marks the transactions sent under the returned context as racing a window or a deadline.
func WithUrgency(ctx context.Context) context.Context {
	return context.WithValue(ctx, urgentKey{}, true)
}

// IsUrgent reports whether ctx comes from WithUrgency.
func IsUrgent(ctx context.Context) bool { return ctx.Value(urgentKey{}) != nil }
