package watcher

import (
	"errors"
	"fmt"
	"path/filepath"
	"time"

	"github.com/wowbridge/wowbridge/internal/agent/prover"
	"github.com/wowbridge/wowbridge/internal/client/evidence"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
)

const proofsDir = "proofs"

var errProving = errors.New("its proofs are being made")

// proving is what one round asks of the prover.
type proving struct {
	wanted []evidence.Piece
	// extension holds the ends of the trace of an extension that waits for its proofs.
	extension *traceEnds
}

type traceEnds struct{ base, end nakamoto.State }

// Stop ends any proving in the background. It must not overlap a round.
func (w *Watcher) Stop() {
	if w.prover != nil {
		w.prover.Stop()
	}
}

func (w *Watcher) openProver() *prover.Prover {
	if w.prover == nil {
		dir := w.journal.dir
		if dir != "" {
			dir = filepath.Join(dir, proofsDir)
		}
		w.prover = prover.New(w.env.Chain.Network(), dir)
	}
	return w.prover
}

// attachProofs gives each piece the proof that the policy wants for it. It returns errProving until
// all are finished. A piece that cannot be proved keeps its headers.
func (w *Watcher) attachProofs(s step, pieces []evidence.Piece) (err error) {
	for i, piece := range pieces {
		if !w.config.Evidence.Proves(piece) {
			continue
		}
		w.proving.wanted = append(w.proving.wanted, piece)
		outcome, finished := w.openProver().Outcome(piece.ID)
		if pieces[i].Proof = outcome.Proof; !finished {
			err = errProving
		} else if outcome.Err != nil {
			w.env.Log.Warn(fmt.Sprintf("trouble proving blocks %d to %d", piece.Start.Height+1, piece.End.Height), "err", outcome.Err.Error())
		}
	}
	if err != nil && s.offered != nil {
		w.proving.extension = &traceEnds{s.offered.Base, s.offered.Trace().Last()}
	}
	return err
}

// canProveShowing reports whether a Defender still has over half the time that it was given for what it
// owes. The other half is kept for raw headers.
func (s *solver) canProveShowing(g game, shown []*evidence.Run) bool {
	if s.config.Evidence == prover.Raw || len(shown) == 0 {
		return false
	}
	last := shown[len(shown)-1].Last().Height
	if g.Dispute.Phase == challengetypes.PhaseShowAll {
		last = g.Dispute.Claim.Range().Last
	}
	params := s.relay.Params
	return g.TimeLeft > (params.ResponseTime+time.Duration(last-g.Dispute.Next+1)*params.EvidenceTime)/2
}

// canProveExtension reports whether an extension can wait, and still be far from stale.
func (s *solver) canProveExtension(e evidence.Extension) bool {
	params := s.relay.Params
	age := s.relay.Now.Time.Sub(time.Unix(int64(e.Last().Time()), 0))
	return s.config.Evidence == prover.Proof && age < time.Duration(params.Confirmations+params.Recency/2)*params.BlockInterval
}

// offerable is the node's chain from the last true commitment. It stops where the extension that is
// being proved does: one that grew with the chain would never be finished.
func (s *solver) offerable() *evidence.Run {
	own, held := s.history.own, s.beingProved
	if held != nil && held.base == own.Base && own.Contains(held.end) {
		return own.Part(own.Base.Height, held.end.Height)
	}
	return own
}
