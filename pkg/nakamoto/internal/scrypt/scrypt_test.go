package scrypt

import (
	"encoding/binary"
	"encoding/hex"
	"math/rand/v2"
	"os"
	"os/exec"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	xscrypt "golang.org/x/crypto/scrypt"

	"github.com/wowbridge/wowbridge/internal/testutil/shareddata"
)

func reference(t testing.TB, inputs ...[InputSize]byte) [][Size]byte {
	hashes := make([][Size]byte, len(inputs))
	for i := range inputs {
		hash, err := xscrypt.Key(inputs[i][:], inputs[i][:], steps, 1, 1, Size)
		require.NoError(t, err)
		hashes[i] = [Size]byte(hash)
	}
	return hashes
}

// randomInputs differ in every run. A failure prints the input.
func randomInputs(count int) [][InputSize]byte {
	inputs := make([][InputSize]byte, count)
	for i := range inputs {
		for j := range inputs[i] {
			inputs[i][j] = byte(rand.Uint32())
		}
	}
	return inputs
}

// checkEveryBatchSize draws the batches from inputs at random, so that a lane
// seldom gets the same one twice.
func checkEveryBatchSize(t *testing.T, inputs [][InputSize]byte) {
	want := reference(t, inputs...)
	for _, p := range available() {
		t.Run(p.name, func(t *testing.T) {
			for size := 0; size <= max(2*p.lanes+1, len(inputs)/8); size++ {
				picks, batch := make([]int, size), make([][InputSize]byte, size)
				for i := range picks {
					picks[i] = rand.IntN(len(inputs))
					batch[i] = inputs[picks[i]]
				}
				got := make([][Size]byte, size+1)
				p.sumAll(got[:size], batch)
				for i, pick := range picks {
					require.Equal(t, want[pick], got[i], "input %d of %d: %x", i, size, batch[i])
				}
				require.Zero(t, got[size])
			}
			got := make([][Size]byte, len(inputs))
			p.sumAll(got, inputs)
			require.Equal(t, want, got)
		})
	}
}

func TestEveryPathMatchesXCryptoOnRandomInputs(t *testing.T) {
	ones := [InputSize]byte(slices.Repeat([]byte{0xff}, InputSize))
	checkEveryBatchSize(t, append(randomInputs(200), ones, [InputSize]byte{}))
}

func vectors(t *testing.T) (inputs [][InputSize]byte, hashes [][Size]byte) {
	for _, row := range shareddata.Fields(t, "scrypt-vectors.txt") {
		raw, err := hex.DecodeString(row[0] + row[1])
		require.NoError(t, err)
		require.Len(t, raw, InputSize+Size)
		inputs, hashes = append(inputs, [InputSize]byte(raw)), append(hashes, [Size]byte(raw[InputSize:]))
	}
	require.NotEmpty(t, inputs)
	return inputs, hashes
}

func TestEveryPathMatchesXCryptoOnTheVectors(t *testing.T) {
	inputs, want := vectors(t)
	for i := range inputs {
		require.Equal(t, want[i], Sum(&inputs[i]))
	}
	checkEveryBatchSize(t, inputs)
}

func TestCallersDoNotDisturbEachOther(t *testing.T) {
	inputs := randomInputs(40)
	want := reference(t, inputs...)
	var callers sync.WaitGroup
	for first := range 16 {
		callers.Go(func() {
			got := make([][Size]byte, len(inputs)-first)
			SumAll(got, inputs[first:])
			assert.Equal(t, want[first:], got)
		})
	}
	callers.Wait()
}

func TestHashingAllocatesNothing(t *testing.T) {
	inputs, hashes := randomInputs(maxBatch+1), make([][Size]byte, maxBatch+1)
	for _, p := range available() {
		require.Zero(t, testing.AllocsPerRun(20, func() { p.sumAll(hashes, inputs[:p.lanes+1]) }), p.name)
	}
	require.Zero(t, testing.AllocsPerRun(20, func() { Sum(&inputs[0]) }))
}

func TestKnownAnswersAreThoseOfXCrypto(t *testing.T) {
	inputs := selfTestInputs()
	for i, hash := range reference(t, inputs[:]...) {
		require.Equal(t, binary.BigEndian.Uint64(hash[:]), knownAnswers[i])
	}
}

func TestTheFastestPathIsChosen(t *testing.T) {
	require.Equal(t, available()[0].name, chosen().name)
}

func TestAPathWithOneWrongBitIsNotChosen(t *testing.T) {
	best := available()[0]
	faulty := func(lane int, when func(count int) bool) *path {
		return &path{name: "faulty", lanes: best.lanes, roMix: func(w *workspace, count int) {
			best.roMix(w, count)
			if when(count) {
				w.blocks[lane][blockWords-1] ^= 1
			}
		}}
	}
	for lane := range best.lanes {
		require.Same(t, plainGo, choose([]*path{faulty(lane, func(int) bool { return true }), plainGo}))
	}
	wrongWhenAlone := faulty(0, func(count int) bool { return count == 1 })
	require.Same(t, plainGo, choose([]*path{wrongWhenAlone, plainGo}))
	require.Panics(t, func() { choose([]*path{wrongWhenAlone}) })
}

func TestGODEBUGSwitchesTheAssemblyOff(t *testing.T) {
	const off = "cpu.avx2=off"
	if os.Getenv("GODEBUG") == off {
		require.Same(t, plainGo, chosen())
		return
	}
	child := exec.CommandContext(t.Context(), os.Args[0], "-test.v", "-test.run=^"+t.Name()+"$")
	child.Env = append(os.Environ(), "GODEBUG="+off)
	out, err := child.CombinedOutput()
	require.NoError(t, err, "%s", out)
	require.Contains(t, string(out), "--- PASS: "+t.Name())
}
