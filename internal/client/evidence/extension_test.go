package evidence

import (
	"math/big"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

func TestWitnessHasBothTheLengthAndTheWork(t *testing.T) {
	base := nakamoto.Dogecoin.Genesis()
	// trace returns ten states whose blocks each have that percentage of the base's work.
	trace := func(percent int64) []nakamoto.State {
		states := make([]nakamoto.State, 10)
		for i := range states {
			work := new(big.Int).Mul(base.BlockWork(), big.NewInt(percent*int64(i+1)))
			work.Quo(work, big.NewInt(100)).FillBytes(states[i].ChainWork[:])
		}
		return states
	}
	for percent, want := range map[int64]int{100: 7, 400: 7, 50: 4, 25: 0} {
		require.Equal(t, want, commitmentLength(base, trace(percent), 3), "at %d%%", percent)
	}
}

func TestExtensionAtTheCapIsNeverStale(t *testing.T) {
	base := nakamoto.Dogecoin.Genesis()
	relay := relaytypes.RelayStatus{Params: relaytypes.DefaultRelayParams(nakamoto.Dogecoin)}
	relay.Params.MaxExtension, relay.Now.Time = 100, time.Unix(1<<31, 0)
	// The lower the difficulty has fallen, the more of the cap the witness takes.
	for percent, proven := range map[int64]bool{100: false, 20: false, 15: true, 5: true} {
		run := Run{Base: base, States: make([]nakamoto.State, 400)}
		for i := range run.States {
			work := new(big.Int).Mul(base.BlockWork(), big.NewInt(percent*int64(i+1)))
			work.Quo(work, big.NewInt(100)).FillBytes(run.States[i].ChainWork[:])
			run.States[i].Height = uint32(i + 1)
		}
		extension, err := run.Extension(relay, false)
		require.NoError(t, err)
		require.Equal(t, proven, extension.Proven, "at %d%%", percent)
		require.False(t, relay.Params.IsStale(base, extension.Last(), relay.Now.Time), "at %d%%", percent)
	}
}

func TestPiecesAreCutBySize(t *testing.T) {
	header := nakamoto.Dogecoin.GenesisHeader()
	headers := []*nakamoto.Header{header, header, header}
	for size, want := range map[int]int{10: 1, 160: 2, 239: 2, 1000: 3} {
		require.Len(t, encodeUpTo(headers, size), want, "in %d bytes", size)
	}
}
