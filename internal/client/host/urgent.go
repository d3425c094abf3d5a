package host

import (
	"context"

	"cosmossdk.io/math"
)

// DefaultMaxGasPrice is the most that a sender pays, in ustake for each unit of gas, to get an urgent
// transaction past a backlog.
const DefaultMaxGasPrice = 20

type urgentKey struct{}

// WithUrgency marks the transactions sent under the returned context as racing a window or a deadline.
func WithUrgency(ctx context.Context) context.Context {
	return context.WithValue(ctx, urgentKey{}, true)
}

// IsUrgent reports whether ctx comes from WithUrgency.
func IsUrgent(ctx context.Context) bool { return ctx.Value(urgentKey{}) != nil }

// SetMaxGasPrice replaces DefaultMaxGasPrice. Call it before the first Send.
func (s *Sender) SetMaxGasPrice(price math.LegacyDec) { s.maxPrice = price }
