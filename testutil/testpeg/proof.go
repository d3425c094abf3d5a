package testpeg

import (
	"context"
	"sync"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/chain/generators"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/pkg/powproof"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// proofs caches a proof under its first and last states, so that a process proves each run only once.
var proofs sync.Map

// Bulletproof returns an encoded proof of the source chain's headers from one height to another. Bitcoin's headers
// are much quicker to prove than Dogecoin's. Worlds that mine the same blocks share their proofs.
func (w *World) Bulletproof(first, last uint32) []byte {
	w.T.Helper()
	var headers []*nakamoto.Header
	for height := first; height <= last; height++ {
		headers = append(headers, w.Source.Block(height).Header)
	}
	start := w.Source.State(first - 1)
	run, err := powproof.NewRun(w.Source.Network, start, headers, relaytypes.LatestTimeAt(w.Now()))
	require.NoError(w.T, err)
	once, _ := proofs.LoadOrStore([2]nakamoto.State{start, w.Source.State(last)}, sync.OnceValues(func() ([]byte, error) {
		g, err := generators.All()
		if err != nil {
			return nil, err
		}
		proof, err := run.Prove(context.Background(), g, nil)
		if err != nil {
			return nil, err
		}
		return proof.MarshalBinary()
	}))
	prove, _ := once.(func() ([]byte, error))
	encoded, err := prove()
	require.NoError(w.T, err)
	return append([]byte(nil), encoded...)
}

// ProofsMsg offers encoded proofs as evidence.
func (w *World) ProofsMsg(encoded ...[]byte) *relaytypes.MsgAddEvidence {
	return &relaytypes.MsgAddEvidence{Sender: w.Relayer.String(), RelayId: w.RelayID, LatestTime: relaytypes.LatestTimeAt(w.Now()), Proofs: encoded}
}
