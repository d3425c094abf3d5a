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

// proofRequests is what one round asks of the prover.
type proofRequests struct {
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
		pieces[i].Proof = outcome.Proof
		if !finished {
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

// hasTimeToProveEvidence reports whether a Defender still has more than half the time that it was given to show
// its evidence. The other half is kept for sending raw headers instead.
func (s *solver) hasTimeToProveEvidence(turn disputeTurn, shown []*evidence.Run) bool {
	if s.config.Evidence == prover.Raw || len(shown) == 0 {
		return false
	}
	last := shown[len(shown)-1].Last().Height
	if turn.Dispute.Phase == challengetypes.PhaseShowAll {
		last = turn.Dispute.Claim.Range().Last
	}
	params := s.relay.Params
	return turn.TimeLeft > (params.ResponseTime+time.Duration(last-turn.Dispute.Next+1)*params.EvidenceTime)/2
}

// hasTimeToProveExtension reports whether an extension can wait for its proofs and still be far from stale.
func (s *solver) hasTimeToProveExtension(e evidence.Extension) bool {
	params := s.relay.Params
	age := s.relay.Now.Time.Sub(time.Unix(int64(e.Last().Time()), 0))
	return s.config.Evidence == prover.Proof && age < time.Duration(params.Confirmations+params.Recency/2)*params.BlockInterval
}

// chainToSubmit returns the node's chain from the last true commitment. While an extension is being proved, it
// stops at that extension's end, because the proofs of one that grew with the chain would never be finished.
func (s *solver) chainToSubmit() *evidence.Run {
	own, held := s.history.own, s.beingProved
	if held != nil && held.base == own.Base && own.Contains(held.end) {
		return own.Part(own.Base.Height, held.end.Height)
	}
	return own
}
