package relay_test

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"golang.org/x/crypto/scrypt"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/chain/generators"
	"github.com/wowbridge/wowbridge/internal/testutil/cputime"
	"github.com/wowbridge/wowbridge/pkg/powproof"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	"github.com/wowbridge/wowbridge/x/relay/types"
)

var wantedLength = regexp.MustCompile(`a proof of its statement has (\d+)`)

// blankProof is a true statement with zeros for its proof. A simulation charges it like the real one.
func blankProof(t *testing.T, w *testpeg.World, first, last uint32) []byte {
	t.Helper()
	trace, err := types.NewTrace(w.Source.States(first, last))
	require.NoError(t, err)
	end := w.Source.State(last)
	proof := powproof.RunProof{Statement: powproof.RunStatement{
		Network: w.Source.Network, Start: w.Source.State(first - 1), End: end, LatestTime: end.Time(), Nodes: trace.Tree().Cover(),
	}}
	match := wantedLength.FindStringSubmatch(fmt.Sprint(proof.Validate()))
	require.NotNil(t, match, proof.Validate())
	length, err := strconv.Atoi(match[1])
	require.NoError(t, err)
	proof.Proof = make([]byte, length)
	raw, err := proof.MarshalBinary()
	require.NoError(t, err)
	return raw
}

func TestEveryProofFitsABlock(t *testing.T) {
	t.Parallel()
	source := realSource(t, 2*powproof.MaxRunHeaders)
	w := testpeg.New(t, testpeg.WithSource(source), testpeg.WithApp(testapp.WithGenesisTime(time.Unix(int64(source.Tip().Time()), 0))))
	gasOf := func(msg *types.MsgAddEvidence) uint64 {
		info, _, err := w.App.Simulate(w.Encode(testapp.NewTx(w.Relayer, msg)))
		require.NoError(t, err)
		return info.GasUsed
	}
	base := source.Checkpoint().Height
	var dearest uint64
	var widest uint32
	for count := uint32(1); count <= powproof.MaxRunHeaders; count++ {
		msg := w.ProofsMsg(blankProof(t, w, base+1, base+count))
		require.Less(t, len(msg.Proofs[0]), types.MaxProofBytes/2)
		gas := gasOf(msg)
		if gas > dearest {
			dearest, widest = gas, count
		}
		if slices.Contains([]uint32{1, 10, 128}, count) {
			raw := w.EvidenceMsg(base+1, base+count)
			t.Logf("%d headers: raw, %d bytes and %d gas; proved, %d bytes and %d gas", count, raw.Size(), gasOf(raw), msg.Size(), gas)
		}
	}
	require.Less(t, dearest, uint64(app.BlockGasLimit*2/3))

	batchOf := func(size, count uint32) uint64 {
		var batch [][]byte
		for i := range size {
			batch = append(batch, blankProof(t, w, base+1+i, base+count+i))
		}
		return gasOf(w.ProofsMsg(batch...))
	}
	full := batchOf(types.MaxEvidenceProofs, widest)
	require.Less(t, full, uint64(app.BlockGasLimit))
	t.Logf("the dearest proof, of %d headers: %d gas; the dearest batch: %d; a batch of 4 of 128 headers: %d", widest, dearest, full, batchOf(4, 128))
}

// BenchmarkBlockOfProofs fills blocks with true proofs, each for a relay of its own. It reports their CPU
// time in scrypt hashes, scaled to the block's gas limit.
func BenchmarkBlockOfProofs(b *testing.B) {
	_, err := generators.All()
	require.NoError(b, err)
	for name, world := range map[string]func() (*testpeg.World, []byte){
		"dogecoin": func() (*testpeg.World, []byte) { return testpeg.New(b), dogecoinProof(b) },
		"bitcoin": func() (*testpeg.World, []byte) {
			w := testpeg.New(b, onBitcoin)
			w.MineEmpty(13)
			return w, w.Bulletproof(13, 13)
		},
	} {
		b.Run(name, func(b *testing.B) {
			w, proof := world()
			each := w.MustDeliver(w.Relayer, w.ProofsMsg(proof)).GasUsed
			var gas int64
			var blocks, hashes time.Duration
			const hashesPerBlock = 1000
			for b.Loop() {
				var txs []testapp.Tx
				for range app.BlockGasLimit / each {
					w.CreateRelay(w.RelayParams)
					txs = append(txs, testapp.NewTx(w.Relayer, w.ProofsMsg(proof)))
				}
				blocks += cputime.Of(b, func() {
					for _, result := range w.DeliverBlock(txs...) {
						require.NoError(b, result.Err)
						gas += result.GasUsed
					}
				})
				hashes += cputime.Of(b, func() {
					for range hashesPerBlock {
						_, err := scrypt.Key(proof[:80], proof[:80], 1024, 1, 1, 32)
						require.NoError(b, err)
					}
				})
			}
			perBlock := blocks.Seconds() * app.BlockGasLimit / float64(gas)
			b.ReportMetric(perBlock, "s/block")
			b.ReportMetric(perBlock/(hashes.Seconds()/float64(b.N*hashesPerBlock)), "U/block")
		})
	}
}
