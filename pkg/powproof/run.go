package powproof

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	bp "github.com/wowbridge/wowbridge/pkg/bulletproof"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/pkg/powproof/internal/headercircuit"
)

// MaxRunHeaders is the most headers in one proof.
const MaxRunHeaders = headercircuit.MaxHeaders

// ErrOutOfBounds marks a header that no proof can hold, valid or not. It can
// still be shown raw. docs/header-proofs.md lists the bounds.
var ErrOutOfBounds = errors.New("outside the bounds of a proof")

var runCircuit = sync.OnceValue(headercircuit.New)

// CheckBounds returns nil if a proof can hold h after s, provided that
// [nakamoto.Network.Step] accepts it there. It hashes nothing. An error wraps
// [ErrOutOfBounds] and names the bound.
func CheckBounds(network *nakamoto.Network, s nakamoto.State, h *nakamoto.Header) error {
	if err := headercircuit.CheckBounds(network, s, h); err != nil {
		return fmt.Errorf("%w: %w", ErrOutOfBounds, err)
	}
	return nil
}

// A HeaderError names the header that keeps a run from being proved.
type HeaderError struct {
	Height uint64
	// Err is a [*nakamoto.RuleError], or wraps [ErrOutOfBounds].
	Err error
}

// Error gives the height and the cause.
func (e *HeaderError) Error() string { return fmt.Sprintf("header at height %d: %v", e.Height, e.Err) }

// Unwrap returns the cause.
func (e *HeaderError) Unwrap() error { return e.Err }

// A Run is consecutive headers that are valid and within the bounds, ready to be
// proved. It is immutable and safe for concurrent use.
type Run struct {
	hidden    headercircuit.Run
	states    []nakamoto.State
	statement RunStatement
}

// NewRun checks 1 to [MaxRunHeaders] headers that follow a state, which costs little compared with
// proving them. latest is the greatest time allowed, as in [nakamoto.Network.Step]. The first
// header that is invalid or out of bounds gives a [*HeaderError].
func NewRun(network *nakamoto.Network, start nakamoto.State, headers []*nakamoto.Header, latest int64) (*Run, error) {
	if network == nil || len(headers) == 0 || len(headers) > MaxRunHeaders || slices.Contains(headers, nil) {
		return nil, fmt.Errorf("%w: a run needs a network and 1 to %d headers", bp.ErrStatement, MaxRunHeaders)
	}
	run, state := &Run{hidden: headercircuit.Run{Network: network, Start: start}}, start
	states, invalid := network.Steps(start, headers, latest)
	for i, next := range states {
		header := headers[i] //nolint:gosec // there are no more states than headers
		if err := CheckBounds(network, state, header); err != nil {
			return nil, &HeaderError{Height: uint64(state.Height) + 1, Err: err}
		}
		run.hidden.Blocks = append(run.hidden.Blocks, headercircuit.NewBlock(network, header, next))
		run.states, state = append(run.states, next), next
	}
	if invalid != nil {
		return nil, &HeaderError{Height: uint64(state.Height) + 1, Err: invalid}
	}
	claim, err := run.hidden.Claim()
	if err != nil {
		return nil, err
	}
	run.statement = RunStatement(claim)
	return run, nil
}

// States returns the state after each header.
func (r *Run) States() []nakamoto.State { return slices.Clone(r.states) }

// Statement returns what a proof of the run shows.
func (r *Run) Statement() RunStatement {
	s := r.statement
	s.Nodes = slices.Clone(s.Nodes)
	return s
}

// Prove proves the run, always with the same bytes. It uses every core, and
// reports progress and can be cancelled like [bp.Prove].
func (r *Run) Prove(ctx context.Context, g *bp.Generators, progress func(done float64)) (RunProof, error) {
	s, err := r.statement.proofStatement()
	if err != nil {
		return RunProof{}, err
	}
	w, err := runCircuit().Witness(ctx, r.hidden)
	if err != nil {
		return RunProof{}, err
	}
	proof, err := bp.Prove(ctx, g, s, w, progress)
	if err != nil {
		return RunProof{}, err
	}
	return RunProof{Statement: r.Statement(), Proof: proof}, nil
}

// LoadRunGenerators does all that a process must do once before it proves or verifies runs: it
// builds the circuit, and loads generators for the given statements. Without statements it loads
// enough for every run, as a node does at start-up.
//
// The cache is checked, and mended if need be, as [bp.LoadGenerators] says.
func LoadRunGenerators(ctx context.Context, cacheDir string, statements ...RunStatement) (*bp.Generators, error) {
	runCircuit()
	if len(statements) == 0 {
		return bp.LoadGenerators(ctx, cacheDir, bp.MaxSize())
	}
	var largest bp.Size
	for _, s := range statements {
		size, err := s.size()
		if err != nil {
			return nil, err
		}
		largest = bp.Size{Columns: max(largest.Columns, size.Columns), Lines: max(largest.Lines, size.Lines)}
	}
	return bp.LoadGenerators(ctx, cacheDir, largest)
}
