// Package workqueue limits how many queries and other free requests run at once, so that they leave processors
// and memory for consensus.
//
// Requests wait rather than fail. One client's requests for one route run one at a time, and only the first of
// them competes for a worker. A flood therefore delays other clients and routes by only one request.
package workqueue

import (
	"context"
	"errors"
	"net"
	"runtime"
	"sync"

	"golang.org/x/sync/semaphore"
	"google.golang.org/grpc/peer"
)

const (
	// maxWaitingBytes is the most that one client may have waiting for one route.
	maxWaitingBytes = 64 << 20
	// overheadBytes is an estimate of the memory that a waiting request takes besides its own bytes.
	overheadBytes = 32 << 10
)

// ErrBusy refuses a client that already has too much waiting for the route.
var ErrBusy = errors.New("too many requests of this kind from this address are waiting: try again later")

// Workers returns how many requests a queue runs at once.
func Workers() int { return max(2, runtime.GOMAXPROCS(0)/2) }

// Queue shares the workers among requests. Its zero value is ready for use.
type Queue struct {
	mu      sync.Mutex
	workers *semaphore.Weighted
	waiting map[clientRoute]*clientQueue
}

type clientRoute struct{ client, route string }

// clientQueue holds the requests of one client for one route.
type clientQueue struct {
	front *semaphore.Weighted
	bytes int
}

// runningIn marks the context of a request that has a worker of that queue.
type runningIn struct{ queue *Queue }

// Do runs a request of size bytes when its turn comes, unless ctx ends first. The client is the gRPC peer in
// ctx, if there is one. A nested request, made with the context that run is given, runs at once.
func Do[T any](ctx context.Context, q *Queue, route string, size int, run func(context.Context) (T, error)) (none T, _ error) {
	if ctx.Value(runningIn{q}) != nil {
		return run(ctx)
	}
	key, size := clientRoute{clientOf(ctx), route}, size+overheadBytes
	joined, err := q.join(key, size)
	if err != nil {
		return none, err
	}
	defer q.leave(key, size)
	for _, turn := range []*semaphore.Weighted{joined.front, q.workers} {
		if err := turn.Acquire(ctx, 1); err != nil {
			return none, err
		}
		defer turn.Release(1)
	}
	return run(context.WithValue(ctx, runningIn{q}, true))
}

func (q *Queue) join(key clientRoute, size int) (*clientQueue, error) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.waiting == nil {
		q.waiting, q.workers = map[clientRoute]*clientQueue{}, semaphore.NewWeighted(int64(Workers()))
	}
	joined := q.waiting[key]
	if joined == nil {
		joined = &clientQueue{front: semaphore.NewWeighted(1)}
		q.waiting[key] = joined
	} else if joined.bytes+size > maxWaitingBytes {
		return nil, ErrBusy
	}
	joined.bytes += size
	return joined, nil
}

func (q *Queue) leave(key clientRoute, size int) {
	q.mu.Lock()
	defer q.mu.Unlock()
	left := q.waiting[key]
	left.bytes -= size
	if left.bytes == 0 {
		delete(q.waiting, key)
	}
}

// WithClient names the client of a request that did not come over gRPC, by its host:port.
func WithClient(ctx context.Context, address string) context.Context {
	return peer.NewContext(ctx, &peer.Peer{Addr: remoteAddress(address)})
}

type remoteAddress string

func (remoteAddress) Network() string  { return "tcp" }
func (a remoteAddress) String() string { return string(a) }

// clientOf returns the caller's host, or "" if it has no network address. All such callers count as one client.
func clientOf(ctx context.Context) string {
	client, known := peer.FromContext(ctx)
	if !known || client.Addr == nil {
		return ""
	}
	host, _, _ := net.SplitHostPort(client.Addr.String())
	return host
}
