package keeper

import (
	"bytes"
	"context"

	errorsmod "cosmossdk.io/errors"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/pkg/rangetree"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
	"github.com/wowbridge/wowbridge/x/hostclock"
	"github.com/wowbridge/wowbridge/x/relay/types"
)

// chainEvidence loads consecutive pieces of evidence and joins their runs. It refuses any with a header after the
// latest time.
func (k *Keeper) chainEvidence(ctx context.Context, relayID uint64, ids []string, latest int64) (challengetypes.Run, []types.Evidence, error) {
	if len(ids) > types.MaxCitedEvidence {
		return challengetypes.Run{}, nil, types.ErrTooLarge.Wrapf("a message cites at most %d pieces, not %d", types.MaxCitedEvidence, len(ids))
	}
	var pieces []types.Evidence
	run, err := challengetypes.Chain(ids, func(id string) (challengetypes.Run, error) {
		piece, err := k.getEvidence(ctx, relayID, id)
		if err != nil {
			return challengetypes.Run{}, err
		}
		modkit.ChargeHashes(ctx, len(piece.Nodes), "evidence nodes")
		pieces = append(pieces, piece)
		return piece.Run(latest)
	})
	if errorsmod.IsOf(err, challengetypes.ErrMalformed, challengetypes.ErrWrongEvidence) {
		err = types.ErrEvidenceMismatch.Wrap(err.Error())
	}
	return run, pieces, err
}

// citeEvidence checks that the pieces, in order, show every state of the trace and no more, and
// keeps them until the given time.
func (k *Keeper) citeEvidence(ctx context.Context, relayID uint64, ids []string, trace claimedTrace, until hostclock.Time) error {
	run, pieces, err := k.chainEvidence(ctx, relayID, ids, trace.latestTime)
	switch {
	case err != nil:
		return err
	case !bytes.Equal(run.Start, trace.base.Bytes()):
		return types.ErrEvidenceMismatch.Wrap("the first piece does not start from the base")
	case run.Range().Last != trace.witnessLast.Height:
		return types.ErrEvidenceMismatch.Wrapf("the pieces end at height %d, and the witness at %d", run.Range().Last, trace.witnessLast.Height)
	}
	if err := rangetree.VerifyRun([]rangetree.Node{trace.commitmentRoot, trace.witnessRoot}, run.Nodes, nil); err != nil {
		return types.ErrEvidenceMismatch.Wrap(err.Error())
	}
	for _, piece := range pieces {
		if err := k.keepEvidence(ctx, piece, until); err != nil {
			return err
		}
	}
	return nil
}
