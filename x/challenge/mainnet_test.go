package challenge_test

import (
	"testing"
	"time"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/relaytest"
	"github.com/wowbridge/wowbridge/internal/testutil/shareddata"
	"github.com/wowbridge/wowbridge/internal/testutil/slow"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/pkg/rangetree"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	"github.com/wowbridge/wowbridge/testutil/testsource"
	"github.com/wowbridge/wowbridge/x/challenge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// realRun is the part of a file of headers after a checkpoint.
type realRun struct {
	network          *nakamoto.Network
	file             string
	checkpoint, last uint32
}

var (
	mergeMined = realRun{nakamoto.Dogecoin, "dogecoin-mainnet-headers-5610330-5611351.txt", 5_610_340, 5_611_351}

	withDefaults = testpeg.WithRelay(func(p *relaytypes.RelayParams) {
		p.Confirmations, p.Recency, p.Margin, p.MaxExtension, p.DeepWindow = 10, 20, 2, 10_000, 24*time.Hour
	})
)

func (r realRun) source(t testing.TB) *testsource.Chain {
	t.Helper()
	lines := shareddata.Lines(t, r.file)
	first := lines[0].Height
	headers := make([]*nakamoto.Header, r.last-first+1)
	for i := range headers {
		var err error
		headers[i], err = r.network.ParseHeader(lines[i].Raw)
		require.NoError(t, err)
	}
	checkpoint, err := r.network.Checkpoint(first, headers[:r.checkpoint-first+1])
	require.NoError(t, err)
	source := testsource.From(t, r.network, checkpoint)
	for _, header := range headers[r.checkpoint-first+1:] {
		source.Append(&nakamoto.Block{Header: header})
	}
	return source
}

func mainnetWorld(t testing.TB, source *testsource.Chain) *relaytest.World {
	return relaytest.NewSerial(t, withDefaults, testpeg.WithSource(source), testpeg.WithApp(testapp.WithGenesisTime(time.Unix(int64(source.Tip().Time()), 0))))
}

// dryRun plays disputes through the app's message router, on state that is then thrown away. That
// is far cheaper than blocks, and lets them all share the same evidence.
type dryRun struct {
	*relaytest.World
	trace *relaytypes.Trace
	// pieces lists the evidence that starts after each height, longest last.
	pieces map[uint32][]piece
}

type piece struct {
	id   string
	last uint32
}

func newDryRun(w *relaytest.World) *dryRun {
	base, tip := w.Source.Checkpoint().Height, w.Source.Height()
	r := &dryRun{World: w, trace: relaytest.TraceOf(w.TB, w.Source.States(base+1, tip)), pieces: map[uint32][]piece{}}
	w.Write(func(ctx sdk.Context) {
		for _, size := range []uint32{1, 8, 64} {
			for from := base; from+size <= tip; from += size {
				r.send(ctx, w.EvidenceMsg(from+1, from+size))
				id := relaytypes.EvidenceID(w.RelayID, w.Source.State(from), w.Source.State(from+size))
				r.pieces[from] = append(r.pieces[from], piece{id, from + size})
			}
		}
	})
	return r
}

func (r *dryRun) send(ctx sdk.Context, msg sdk.Msg) {
	_, err := r.App.MsgServiceRouter().Handler(msg)(ctx, msg)
	require.NoError(r.TB, err)
}

// confirmed returns where the work of c blocks like the base is reached after a height, or the source ends.
func (r *dryRun) confirmed(base, from uint32) (last uint32, reached bool) {
	needed := relaytypes.WorkOfBlocks(r.RelayParams.Confirmations, r.Source.State(base))
	for last = from; !reached && last < r.Source.Height(); {
		last++
		reached = relaytypes.WorkBetween(r.Source.State(from), r.Source.State(last)).Cmp(needed) >= 0
	}
	return last, reached
}

func (r *dryRun) submit(ctx sdk.Context, base, last, end uint32) {
	commitment, err := r.trace.Segment(rangetree.Range{First: base + 1, Last: last})
	require.NoError(r.TB, err)
	witness, err := r.trace.Segment(rangetree.Range{First: last + 1, Last: end})
	require.NoError(r.TB, err)
	r.send(ctx, &relaytypes.MsgSubmit{
		Relayer: r.Relayer.String(), RelayId: r.RelayID, Base: r.Source.State(base).Bytes(),
		Commitment: commitment, Witness: witness, LatestTime: relaytypes.LatestTimeAt(r.Now()),
	})
}

func (r *dryRun) cite(from, to uint32) (ids []string) {
	for from < to {
		var longest piece
		for _, p := range r.pieces[from] {
			if p.last <= to {
				longest = p
			}
		}
		ids, from = append(ids, longest.id), longest.last
	}
	return ids
}

// requireWin has the pending submission challenged by one who points at a position and never gives up.
func (r *dryRun) requireWin(ctx sdk.Context, submissionID uint64, form types.Form, position uint32) {
	ctx, _ = ctx.CacheContext()
	defender, challenger, tree := r.Relayer.String(), r.Cheat.String(), r.trace.Tree()
	r.send(ctx, &relaytypes.MsgChallengeCommitment{Challenger: challenger, RelayId: r.RelayID, SubmissionId: submissionID, Form: form})
	for {
		d, err := r.App.ChallengeKeeper.Dispute(ctx, 1)
		require.NoError(r.TB, err)
		switch to := d.Claim.Range().Last; d.Phase {
		case types.PhaseOpen:
			r.send(ctx, &types.MsgOpenNodes{Defender: defender, DisputeId: 1, Round: d.Round, Hashes: relaytest.HashesOf(r.TB, tree, d.RangesToOpen())})
		case types.PhasePoint:
			r.send(ctx, &types.MsgPointAt{Challenger: challenger, DisputeId: 1, Round: d.Round, Position: position})
		case types.PhaseDecide:
			r.send(ctx, &types.MsgDemandRest{Challenger: challenger, DisputeId: 1, Round: d.Round})
		case types.PhaseOver:
			require.Equal(r.TB, types.Defender, d.Winner)
			return
		default:
			if enough, _ := r.confirmed(d.Claim.Range().First-1, d.Next-1); d.Phase == types.PhaseShowSample {
				to = min(to, enough)
			}
			joint := min(max(d.Claim.Segments[0].Last, d.Next-1), to)
			r.send(ctx, &types.MsgShowEvidence{
				Defender: defender, DisputeId: 1, Round: d.Round,
				EvidenceIds: append(r.cite(d.Next-1, joint), r.cite(joint, to)...), Flanks: relaytest.HashesOf(r.TB, tree, d.FlanksOfRun(to)),
			})
		}
	}
}

func TestAnHonestRelayerWinsEveryFalseChallengeOnRealMainnetHeaders(t *testing.T) {
	slow.Test(t)
	t.Parallel()
	for name, run := range map[string]realRun{
		"merge-mined Dogecoin":          mergeMined,
		"Dogecoin's first retarget":     {nakamoto.Dogecoin, "dogecoin-mainnet-headers-0-11278.txt", 200, 270},
		"Bitcoin's retarget at 687,456": {nakamoto.Bitcoin, "bitcoin-mainnet-headers-685440-687516.txt", 687_420, 687_516},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := newDryRun(mainnetWorld(t, run.source(t)))
			var longest sdk.Context
			var longestEnd uint32
			for cut := run.checkpoint + 1; ; cut++ {
				end, confirmed := r.confirmed(run.checkpoint, cut)
				if !confirmed {
					break
				}
				// One submission ends at the cut, and the next starts there.
				ctx := r.Context()
				r.submit(ctx, run.checkpoint, cut, end)
				r.requireWin(ctx, 1, types.FormWhole, 0)
				r.requireWin(ctx, 1, types.FormBisection, cut+cut%2)
				longest, longestEnd = ctx, end

				end, confirmed = r.confirmed(cut, cut+1)
				if confirmed {
					later, _ := ctx.WithBlockTime(ctx.BlockTime().Add(4 * time.Hour)).WithBlockHeight(ctx.BlockHeight() + 18).CacheContext()
					require.NoError(t, r.App.RelayKeeper.EndBlock(later))
					r.submit(later, cut, cut+1, end)
					r.requireWin(later, 2, relaytest.Forms[cut%2], cut+1)
				}
			}
			require.Greater(t, longestEnd+3, run.last, "the cuts reach the end of the run")
			for position := run.checkpoint + 1; position <= longestEnd; position++ {
				r.requireWin(longest, 1, types.FormBisection, position)
			}
		})
	}
}
