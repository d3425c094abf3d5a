// Package work spreads loops over every core, reports their progress and
// stops them when a context is cancelled.
package work

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
)

// A Span is the fraction of a job that one loop accounts for in the progress reports. The zero Span
// reports nothing and is never cancelled.
//
// Once the job is cancelled, loops skip their remaining steps and leave their
// results incomplete, so callers must consult Err before they rely on one.
type Span struct {
	job   *job
	share float64
}

type job struct {
	err    func() error
	report func(done float64)

	mu             sync.Mutex
	done, reported float64
}

// reportStep keeps a job to a thousand reports.
const reportStep = 0.001

// Start returns the span of a whole job. If report is not nil, it is called
// with the growing fraction of the job that is done, one call at a time.
func Start(ctx context.Context, report func(done float64)) Span {
	return Span{job: &job{err: ctx.Err, report: report}, share: 1}
}

// Part returns the given fraction of the span.
func (s Span) Part(fraction float64) Span {
	return Span{job: s.job, share: s.share * fraction}
}

// Err returns the context's error once the job is cancelled.
func (s Span) Err() error {
	if s.job == nil {
		return nil
	}
	return s.job.err()
}

// Each calls step(0) to step(n-1) in parallel and waits for them.
func (s Span) Each(n int, step func(i int)) {
	Gather(s, n, func() struct{} { return struct{}{} }, func(_ struct{}, i int) { step(i) })
}

// Gather is like [Span.Each], but gives every worker a state of its own and
// returns the states.
func Gather[S any](s Span, n int, newState func() S, step func(state S, i int)) []S {
	states := make([]S, min(n, runtime.GOMAXPROCS(0)))
	var next atomic.Int64
	var workers sync.WaitGroup
	for w := range states {
		workers.Go(func() {
			states[w] = newState()
			for i := int(next.Add(1)) - 1; i < n && s.Err() == nil; i = int(next.Add(1)) - 1 {
				step(states[w], i)
				s.advance(s.share / float64(n))
			}
		})
	}
	workers.Wait()
	return states
}

// Chunks cuts the range from 0 to n into pieces of at most size, and calls
// step on them in parallel.
func (s Span) Chunks(n, size int, step func(from, to int)) {
	s.Each(Count(n, size), func(i int) { step(i*size, min(n, (i+1)*size)) })
}

// Count returns how many pieces of the given size cover n.
func Count(n, size int) int {
	return (n + size - 1) / size
}

func (s Span) advance(share float64) {
	j := s.job
	if j == nil || j.report == nil {
		return
	}
	j.mu.Lock()
	defer j.mu.Unlock()
	j.done += share
	// Only the job's owner knows when it is complete.
	if j.done >= j.reported+reportStep && j.done < 1 {
		j.reported = j.done
		j.report(j.done)
	}
}
