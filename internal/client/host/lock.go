package host

import (
	"context"
	"slices"
	"sync"
)

// priorityLock lets one caller at a time use a key. Urgent callers go first. Otherwise callers are served in
// order of arrival, so that no role that shares the key can starve another.
type priorityLock struct {
	mu      sync.Mutex
	taken   bool
	waiting []*waiter
}

type waiter struct {
	urgent bool
	served chan struct{}
}

// lock waits for the caller's turn, or for ctx to end. If it returns nil, the caller must unlock.
func (l *priorityLock) lock(ctx context.Context) error {
	w := &waiter{urgent: IsUrgent(ctx), served: make(chan struct{})}
	l.mu.Lock()
	l.waiting = append(l.waiting, w)
	if !l.taken {
		l.serveNext()
	}
	l.mu.Unlock()

	select {
	case <-w.served:
		return nil
	case <-ctx.Done():
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if i := slices.Index(l.waiting, w); i >= 0 {
		l.waiting = slices.Delete(l.waiting, i, i+1)
	} else {
		l.serveNext() // its turn came just as it gave up
	}
	return ctx.Err()
}

func (l *priorityLock) unlock() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.serveNext()
}

func (l *priorityLock) serveNext() {
	l.taken = len(l.waiting) > 0
	if l.taken {
		i := max(slices.IndexFunc(l.waiting, func(w *waiter) bool { return w.urgent }), 0)
		close(l.waiting[i].served)
		l.waiting = slices.Delete(l.waiting, i, i+1)
	}
}
