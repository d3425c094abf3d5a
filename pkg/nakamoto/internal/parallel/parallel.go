// Package parallel spreads a loop over every core in a way that suits consensus
// code: to its caller it acts like the plain loop, even when it panics.
package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// Chunks cuts the range from 0 to count into pieces of at most size, calls work
// on each, and waits for them all. Calls must not depend on each other.
//
// If any panic, Chunks panics on the caller's goroutine with the value of the
// first such piece. There it fails one transaction; elsewhere it would end the node.
func Chunks(count, size int, work func(from, to int)) {
	panics := make([]any, (count+size-1)/size)
	run := func(piece int) {
		defer func() { panics[piece] = recover() }()
		work(piece*size, min(count, (piece+1)*size))
	}
	var taken atomic.Int64
	drain := func() {
		for piece := int(taken.Add(1)) - 1; piece < len(panics); piece = int(taken.Add(1)) - 1 {
			run(piece)
		}
	}
	var helpers sync.WaitGroup
	for range min(len(panics), runtime.GOMAXPROCS(0)) - 1 {
		helpers.Go(drain)
	}
	drain()
	helpers.Wait()
	for _, value := range panics {
		if value != nil {
			panic(value)
		}
	}
}
