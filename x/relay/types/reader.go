package types

import (
	"context"
	"time"

	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/x/hostclock"
)

// Reader is how another module reads a source chain. The relay's keeper implements it. No method
// changes state, and each charges the context's gas meter for its work.
type Reader interface {
	// Relay returns a relay's network, checkpoint and parameters, which never change.
	Relay(ctx context.Context, relayID uint64) (Relay, error)

	// VerifyHeader checks that a block is in the history. The error is ErrNotInHistory if the proof
	// does not show that, and ErrPaused while the block may be about to be replaced.
	VerifyHeader(ctx context.Context, relayID uint64, proof HeaderProof) (Inclusion, error)

	// VerifyTransaction is VerifyHeader for a transaction. The same proof passes any number of
	// times. Witness data in the result is not covered by it.
	VerifyTransaction(ctx context.Context, relayID uint64, proof TransactionProof) (*wire.MsgTx, Inclusion, error)

	// FirstBeyond returns the commitment that took the history's median time beyond t, if one has.
	FirstBeyond(ctx context.Context, relayID uint64, t time.Time) (Commitment, bool, error)

	// Standing says whether the history is paused, and how often it has been cut.
	Standing(ctx context.Context, relayID uint64) (Standing, error)

	// Cut returns one of those cuts, counted from 1. Anything verified above its height before it happened is
	// void.
	Cut(ctx context.Context, relayID, number uint64) (Cut, error)

	// Now reads the host's time and block count, on which every window of a relay runs.
	Now(ctx context.Context) (hostclock.Time, error)
}

// Inclusion is a block of a relay's history.
type Inclusion struct {
	Header     wire.BlockHeader
	State      nakamoto.State
	Commitment Commitment
}
