package relay_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/shareddata"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	"github.com/wowbridge/wowbridge/testutil/testsource"
	"github.com/wowbridge/wowbridge/x/relay/types"
)

func TestRealMainnetHeadersAreRelayedOptimisticallyAndProven(t *testing.T) {
	t.Parallel()
	source := realSource(t, 1011)
	checkpoint := source.Checkpoint()
	w := testpeg.New(t, testpeg.WithSource(source),
		testpeg.WithApp(testapp.WithGenesisTime(time.Unix(int64(source.Tip().Time()), 0))),
		testpeg.WithRelay(func(p *types.RelayParams) { p.Confirmations, p.Recency, p.Margin = 10, 20, 2 }))
	base, tip := checkpoint.Height, source.Height()
	// Difficulty moves with every block, so the witness is as long as its work needs, not 10 blocks.
	last, needed := tip, types.WorkOfBlocks(10, checkpoint)
	for types.WorkBetween(source.State(last), source.Tip()).Cmp(needed) < 0 {
		last--
	}
	require.NotEqualValues(t, 10, tip-last)
	w.RequireRefused(types.ErrWitnessTooLight, w.Relayer, w.SubmitMsg(base, last+1, tip))

	var commitments []types.Commitment
	for _, proven := range []bool{false, true} {
		w.CreateRelay(w.RelayParams)
		msg := w.SubmitMsg(base, last, tip)
		if proven {
			msg.EvidenceIds = w.AddEvidence(base, base+333, last, tip)
		}
		w.Reach(w.Submit(msg))
		require.Equal(t, source.State(last).Bytes(), w.Relay().Tip.State)
		for _, height := range []uint32{base + 1, 5_610_620, last} {
			require.True(t, askHeader(t, w, w.ProveHeader(height)).InHistory)
		}
		res, err := w.RelayQuery.Commitment(t.Context(), &types.QueryCommitmentRequest{RelayId: w.RelayID, Height: last})
		require.NoError(t, err)
		require.Equal(t, proven, res.Commitment.Proven)
		commitments = append(commitments, res.Commitment)
	}
	require.Equal(t, commitments[0].Root, commitments[1].Root)
}

// realSource holds that many merge-mined blocks of Dogecoin's main network.
func realSource(t testing.TB, blocks int) *testsource.Chain {
	t.Helper()
	network := nakamoto.Dogecoin
	lines := shareddata.Lines(t, "dogecoin-mainnet-headers-5610330-5611351.txt")
	require.Len(t, lines, 1022)
	lines = lines[:11+blocks]
	headers := make([]*nakamoto.Header, len(lines))
	for i, line := range lines {
		var err error
		headers[i], err = network.ParseHeader(line.Raw)
		require.NoError(t, err)
	}
	// The first 11 give the checkpoint its times.
	checkpoint, err := network.Checkpoint(lines[0].Height, headers[:11])
	require.NoError(t, err)
	source := testsource.From(t, network, checkpoint)
	for _, header := range headers[11:] {
		source.Append(&nakamoto.Block{Header: header})
	}
	return source
}
