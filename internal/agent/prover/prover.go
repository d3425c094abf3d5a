// Package prover proves pieces of evidence in the background, one at a time, and keeps the proofs on disk.
package prover

import (
	"context"
	"slices"
	"sync"

	"github.com/wowbridge/wowbridge/internal/client/evidence"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// Prover runs a goroutine only while it has work. It is safe for concurrent use.
type Prover struct {
	network *nakamoto.Network
	cache   proofCache
	worker  sync.WaitGroup

	mu     sync.Mutex
	wanted []evidence.Piece
	done   map[string]Outcome
	// current is the id of the piece that is being proved, or empty. cancel stops that work.
	current string
	cancel  context.CancelFunc
}

// Outcome is an encoded proof, or why there will be none.
type Outcome struct {
	Proof []byte
	Err   error
}

// New returns a prover that keeps its proofs in dir, unless that is empty.
func New(network *nakamoto.Network, dir string) *Prover {
	return &Prover{network: network, cache: proofCache{dir}, done: map[string]Outcome{}}
}

// Want replaces the list of pieces to prove, the most urgent first. Work on any other is dropped, but a
// finished proof stays on disk.
func (p *Prover) Want(pieces []evidence.Piece) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.wanted = pieces
	for id := range p.done {
		if !p.wants(id) {
			delete(p.done, id)
		}
	}
	if p.current == "" {
		p.startNext()
	} else if !p.wants(p.current) {
		p.cancel()
	}
}

// Outcome returns the result for a wanted piece, if it is finished.
func (p *Prover) Outcome(id string) (outcome Outcome, finished bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	outcome, finished = p.done[id]
	return outcome, finished
}

// Stop drops all work and waits until none is running. A later Want starts it again.
func (p *Prover) Stop() {
	p.Want(nil)
	p.worker.Wait()
}

func (p *Prover) wants(id string) bool {
	return slices.ContainsFunc(p.wanted, func(piece evidence.Piece) bool { return piece.ID == id })
}

// startNext starts on the first wanted piece that is not finished. The caller must hold the lock.
func (p *Prover) startNext() {
	next := slices.IndexFunc(p.wanted, func(piece evidence.Piece) bool {
		_, finished := p.done[piece.ID]
		return !finished
	})
	if next < 0 {
		p.current = ""
		return
	}
	piece := p.wanted[next]
	ctx, cancel := context.WithCancel(context.Background())
	p.current, p.cancel = piece.ID, cancel
	p.worker.Go(func() {
		defer cancel()
		proof, err := p.prove(ctx, piece)
		p.mu.Lock()
		defer p.mu.Unlock()
		if ctx.Err() == nil {
			p.done[piece.ID] = Outcome{proof, err}
		}
		p.startNext()
	})
}
