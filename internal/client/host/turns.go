package host

import (
	"context"
	"slices"
	"sync"
)

// turns lets one caller at a time use a key. Urgent callers go first, and otherwise they are served in the
// order that they came, so no routine role on a shared key can starve another.
type turns struct {
	mu      sync.Mutex
	taken   bool
	waiting []*waiter
}

type waiter struct {
	urgent bool
	served chan struct{}
}

// await returns nil once it is the caller's turn, which it must then end.
func (t *turns) await(ctx context.Context) error {
	w := &waiter{urgent: IsUrgent(ctx), served: make(chan struct{})}
	t.mu.Lock()
	t.waiting = append(t.waiting, w)
	if !t.taken {
		t.serveNext()
	}
	t.mu.Unlock()

	select {
	case <-w.served:
		return nil
	case <-ctx.Done():
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	if i := slices.Index(t.waiting, w); i >= 0 {
		t.waiting = slices.Delete(t.waiting, i, i+1)
	} else {
		t.serveNext() // its turn came just as it gave up
	}
	return ctx.Err()
}

func (t *turns) end() {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.serveNext()
}

func (t *turns) serveNext() {
	if t.taken = len(t.waiting) > 0; t.taken {
		i := max(slices.IndexFunc(t.waiting, func(w *waiter) bool { return w.urgent }), 0)
		close(t.waiting[i].served)
		t.waiting = slices.Delete(t.waiting, i, i+1)
	}
}
