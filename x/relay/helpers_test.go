package relay_test

import (
	"testing"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	"github.com/wowbridge/wowbridge/x/relay/types"
)

// newWorld returns a world whose source chain has that many blocks, none of them relayed. It marks
// the test as parallel.
func newWorld(t *testing.T, blocks int, opts ...testpeg.Option) *testpeg.World {
	t.Helper()
	t.Parallel()
	w := testpeg.New(t, opts...)
	w.MineEmpty(blocks)
	return w
}

var onBitcoin = testpeg.WithNetwork(nakamoto.BitcoinRegtest)

func provenMsg(w *testpeg.World, base, last, witnessLast uint32) *types.MsgSubmit {
	ids := w.AddEvidence(base, last, witnessLast)
	msg := w.SubmitMsg(base, last, witnessLast)
	msg.EvidenceIds = ids
	return msg
}

// onFork returns the same world, looking at a branch with that many blocks of its own.
func onFork(w *testpeg.World, height uint32, blocks int) *testpeg.World {
	fork := *w
	fork.Source = w.Source.Fork(height)
	fork.MineEmpty(blocks)
	return &fork
}

// flaw is one way to spoil a good message, and the refusal that it must get.
type flaw[M any] struct {
	want   error
	phrase string
	spoil  func(*M)
}
