package watcher_test

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/agent/prover"
	"github.com/wowbridge/wowbridge/internal/client/evidence"
	"github.com/wowbridge/wowbridge/internal/testutil/cheats"
	"github.com/wowbridge/wowbridge/internal/testutil/slow"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// provingArena counts the evidence that its watcher sends. Its clocks stand still while proofs are made.
type provingArena struct {
	*cheats.Arena
	t               *testing.T
	headers, proofs int
}

// newProvingArena has a listening relay, whose history is above the heights that no proof can hold.
func newProvingArena(t *testing.T, policy prover.Policy) *provingArena {
	t.Helper()
	t.Parallel()
	a := &provingArena{Arena: cheats.New(t), t: t}
	t.Cleanup(a.Stop)
	a.Until("the history is long enough", func() bool { return a.Relay().Submission == nil && a.Relay().Tip.Height > 11 })
	a.Config.Evidence = policy
	a.Start()
	a.Intercept = func(msgs []sdk.Msg) error {
		for _, msg := range msgs {
			if evidence, is := msg.(*relaytypes.MsgAddEvidence); is {
				a.headers, a.proofs = a.headers+len(evidence.Headers), a.proofs+len(evidence.Proofs)
			}
		}
		return nil
	}
	return a
}

// challenge has the watcher submit and be falsely challenged. It then extends the history no further.
func (a *provingArena) challenge() {
	a.Round()
	require.NoError(a.t, a.Cheat.Challenge(challengetypes.FormWhole))
	a.Config.WatchOnly = true
	a.Start()
}

func (a *provingArena) await(what string, done func() bool) {
	a.t.Helper()
	for deadline := time.Now().Add(10 * time.Minute); !done(); time.Sleep(100 * time.Millisecond) {
		require.True(a.t, time.Now().Before(deadline), "gave up waiting for %s:\n%s", what, &a.Log)
	}
}

func (a *provingArena) requireWon() {
	a.t.Helper()
	require.Empty(a.t, a.Relay().Contests)
	require.Positive(a.t, a.Profit())
}

func TestWatcherKeepsSoundProofsAcrossARestartAndWinsWithThem(t *testing.T) {
	slow.Test(t)
	a := newProvingArena(t, prover.Proof)
	a.challenge()
	a.Round()
	var files []string
	a.await("two proofs on disk", func() bool {
		files, _ = filepath.Glob(filepath.Join(a.Config.Dir, "*", "proofs", "*.proof"))
		return len(files) == 2
	})
	a.Stop()
	require.Zero(t, a.headers+a.proofs)

	kept, err := os.Stat(files[0])
	require.NoError(t, err)
	damaged, err := os.ReadFile(files[1])
	require.NoError(t, err)
	damaged[len(damaged)-1] ^= 1
	require.NoError(t, os.WriteFile(files[1], damaged, 0o600))

	a.Start()
	a.await("the verdict", func() bool { a.Round(); return len(a.Relay().Contests) == 0 })
	a.requireWon()
	require.Equal(t, []int{0, 2}, []int{a.headers, a.proofs})
	now, err := os.Stat(files[0])
	require.NoError(t, err)
	require.True(t, os.SameFile(kept, now), "a sound proof was made again")
}

func TestWatcherFallsBackToHeadersAtHalfItsClock(t *testing.T) {
	a := newProvingArena(t, prover.Proof)
	a.challenge()
	a.Round()
	require.Zero(t, a.headers+a.proofs)
	for range 3 {
		a.Elapse()
	}
	a.Round()
	a.requireWon()
	require.Zero(t, a.proofs)
}

func TestAutoSendsHeadersThatAreSmallerThanTheirProof(t *testing.T) {
	a := newProvingArena(t, prover.Auto)
	a.challenge()
	a.Round()
	a.requireWon()
	require.Zero(t, a.proofs)

	large := evidence.Piece{Provable: true, Headers: [][]byte{make([]byte, relaytypes.MaxProofBytes)}}
	require.True(t, prover.Auto.Proves(large))
	require.False(t, prover.Raw.Proves(large))
}

func TestAnExtensionStopsGrowingWhileItIsProved(t *testing.T) {
	slow.Test(t)
	a := newProvingArena(t, prover.Proof)
	a.Config.Proven = true
	a.Start()
	end := a.Source.Tip()
	a.await("the submission", func() bool {
		a.Round()
		a.Mine()
		return a.Relay().Submission != nil
	})
	require.Equal(t, end.Bytes(), a.Relay().Submission.WitnessLast)
	require.True(t, a.Relay().Submission.Proven)
	require.Equal(t, []int{0, 2}, []int{a.headers, a.proofs})
}

func TestHeadersOutOfBoundsAreCutApartAndSentRaw(t *testing.T) {
	a := newProvingArena(t, prover.Proof)
	a.MineEmpty(140 - int(a.Source.Height()))
	pieces, err := evidence.New(a.Node).ForProofs().Pieces(t.Context(), a.RelayID, a.Source.State(0), a.Source.States(1, 140))
	require.NoError(t, err)
	proved := map[uint32]bool{}
	for _, piece := range pieces {
		proved[piece.End.Height] = prover.Proof.Proves(piece)
		a.MustDeliver(a.Relayer, piece.Message(a.Relayer.String()))
	}
	require.Equal(t, map[uint32]bool{10: false, 127: true, 140: true}, proved)
}
