package keeper

import (
	"errors"
	"fmt"
	"sync/atomic"

	bp "github.com/wowbridge/wowbridge/pkg/bulletproof"
	"github.com/wowbridge/wowbridge/pkg/powproof"
	"github.com/wowbridge/wowbridge/x/relay/types"
)

// verifier verifies proofs. It distinguishes a bad proof from a fault of this node, which must not become a
// result.
type verifier struct {
	generators func() (*bp.Generators, error)
	preparing  atomic.Bool
	fault      atomic.Pointer[error]
}

// PrepareVerifier starts to load the generators in the background. A node calls it as it starts. A
// block with a proof waits for them, and no other block does.
func (k *Keeper) PrepareVerifier() {
	v := &k.verifier
	v.preparing.Store(true)
	go func() {
		defer v.preparing.Store(false)
		if _, err := v.generators(); err != nil {
			_ = v.fail(err) // Fault reports it
		}
	}()
}

// Fault returns an error once this node has found that it cannot verify proofs. The app must then fail the block,
// after every module's EndBlock, because this node's results may differ from those of the others.
func (k *Keeper) Fault() error {
	if fault := k.verifier.fault.Load(); fault != nil {
		return *fault
	}
	return nil
}

func (v *verifier) fail(cause error) error {
	fault := fmt.Errorf("this node cannot verify proofs: %w", cause)
	v.fault.CompareAndSwap(nil, &fault)
	return fault
}

func (v *verifier) verify(proofs []powproof.RunProof) error {
	g, err := v.generators()
	if err != nil {
		return v.fail(err)
	}
	switch err := powproof.VerifyRuns(g, proofs...); {
	case err == nil:
		return nil
	case errors.Is(err, bp.ErrFalse):
		return types.ErrFalseProof.Wrap(err.Error())
	case errors.Is(err, bp.ErrMalformed), errors.Is(err, bp.ErrStatement):
		return types.ErrMalformedProof.Wrap(err.Error())
	default:
		return v.fail(err)
	}
}
