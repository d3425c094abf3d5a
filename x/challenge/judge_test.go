package challenge_test

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"testing"
	"time"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/relaytest"
	"github.com/wowbridge/wowbridge/pkg/rangetree"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/x/challenge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// hashChain is a Judge of traces in which each state is the SHA-256 of the one before. The evidence
// "first last" is checked by computing it, and any sample is enough.
type hashChain struct {
	states   [][]byte
	verdicts map[uint64][]types.Side
	// failure, if set, keeps verdicts from being enforced.
	failure error
}

var chainTiming = types.Timing{ResponseTime: time.Minute, StepTime: time.Second, HostBlockTime: time.Minute}

func addHashChain(w *relaytest.World, length int) *hashChain {
	j := &hashChain{states: [][]byte{[]byte("seed")}, verdicts: map[uint64][]types.Side{}}
	for i := range length {
		next := sha256.Sum256(j.states[i])
		j.states = append(j.states, next[:])
	}
	require.NoError(w.TB, w.App.ChallengeKeeper.AddJudge("hashes", j))
	return j
}

func (j *hashChain) tree(first, last uint32, forged ...uint32) (*rangetree.Tree, error) {
	var leaves []rangetree.Hash
	for _, state := range j.states[first : last+1] {
		leaves = append(leaves, rangetree.Leaf(state))
	}
	for _, position := range forged {
		leaves[position-first] = rangetree.Leaf([]byte("forged"))
	}
	return rangetree.New(first, leaves)
}

func (j *hashChain) Evidence(_ context.Context, _ uint64, id string) (types.Run, error) {
	var first, last uint32
	if _, err := fmt.Sscan(id, &first, &last); err != nil {
		return types.Run{}, err
	}
	tree, err := j.tree(first, last)
	return types.Run{Start: j.states[first-1], End: j.states[last], Nodes: tree.Cover()}, err
}

func (*hashChain) IsEnough(context.Context, uint64, []byte, []byte) (bool, error) { return true, nil }

func (j *hashChain) Enforce(_ context.Context, dispute types.Dispute) error {
	if j.failure == nil {
		j.verdicts[dispute.Id] = append(j.verdicts[dispute.Id], dispute.Winner)
	}
	return j.failure
}

// claim cuts the tree into segments that end at those positions.
func (j *hashChain) claim(t testing.TB, tree *rangetree.Tree, ends ...uint32) types.Claim {
	claim, first := types.Claim{Judge: "hashes", Base: j.states[0]}, uint32(1)
	for _, last := range ends {
		segment := []rangetree.Range{{First: first, Last: last}}
		claim.Segments = append(claim.Segments, types.Node{First: first, Last: last, Hash: relaytest.HashesOf(t, tree, segment)[0]})
		first = last + 1
	}
	return claim
}

// open starts that many disputes between the Relayer and the Watcher, and returns the last.
func (j *hashChain) open(w *relaytest.World, count int, form types.Form, ends []uint32, forged ...uint32) *relaytest.Game {
	g := &relaytest.Game{World: w}
	var err error
	g.Tree, err = j.tree(1, ends[len(ends)-1], forged...)
	require.NoError(w.TB, err)
	w.Write(func(ctx sdk.Context) {
		for range count {
			g.ID, err = w.App.ChallengeKeeper.Open(ctx, j.claim(w.TB, g.Tree, ends...), w.Relayer.String(), w.Watcher.String(), form, chainTiming)
			require.NoError(w.TB, err)
		}
	})
	return g
}

func TestAnotherJudgeFindsOneFalseStepAmongAHundredThousand(t *testing.T) {
	w := relaytest.New(t, 0)
	j := addHashChain(w, 100_000)
	own, err := j.tree(1, 100_000)
	require.NoError(t, err)
	g := j.open(w, 1, types.FormBisection, []uint32{100_000}, 54_321)
	g.BisectHonestly(own)
	require.Equal(t, []uint32{54_321, 6}, []uint32{g.Dispute().Next, g.Dispute().Round})
	w.RequireRefused(types.ErrWrongEvidence, w.Relayer, g.CiteMsg(54_321, "54321 54321"))
	g.RunOutTheClock()
	w.Wait(3 * time.Minute)
	require.Equal(t, map[uint64][]types.Side{g.ID: {types.Challenger}}, j.verdicts)
}

func TestAnotherJudgeVindicatesATrueTraceBesideADisputeOfTheRelay(t *testing.T) {
	relaytest.InEachForm(t, func(t *testing.T, form types.Form) {
		w := relaytest.New(t, 12)
		j := addHashChain(w, 700)
		relays := falselyChallenged(w, 1)
		g := j.open(w, 1, form, []uint32{1, 300, 301, 700})
		if form == types.FormBisection {
			g.BisectTo(1)
			g.Play(g.CiteMsg(1, "1 1"))
			g.Play(g.DemandMsg())
		} else {
			g.Play(g.CiteMsg(1, "1 1"))
		}
		g.Play(g.CiteMsg(700, "2 300", "301 301", "302 700"))
		require.Equal(t, map[uint64][]types.Side{g.ID: {types.Defender}}, j.verdicts)
		relays.RequirePhase(types.PhasePoint)
	})
}

func TestAJudgeNeedsANameOfItsOwnAndAValidClaim(t *testing.T) {
	w := relaytest.New(t, 0)
	j := addHashChain(w, 9)
	require.ErrorContains(t, w.App.ChallengeKeeper.AddJudge(relaytypes.ModuleName, j), "already")
	tree, err := j.tree(1, 9)
	require.NoError(t, err)
	unknown, fromZero := j.claim(t, tree, 9), j.claim(t, tree, 9)
	unknown.Judge, fromZero.Segments[0].First = "nobody", 0
	for _, claim := range []types.Claim{unknown, fromZero, j.claim(t, tree), j.claim(t, tree, 1, 2, 3, 4, 5)} {
		_, err := w.App.ChallengeKeeper.Open(w.Context(), claim, w.Relayer.String(), w.Watcher.String(), types.FormWhole, chainTiming)
		require.ErrorIs(t, err, types.ErrInvalidDispute)
	}
}

func TestABacklogOfTimeoutsDrainsAndChangesNoVerdict(t *testing.T) {
	w := relaytest.New(t, 0)
	j := addHashChain(w, 9)
	g := j.open(w, 250, types.FormBisection, []uint32{9})
	require.Len(t, testapp.Events[*types.EventDisputeEnded](t, g.RunOutTheClock()), 100)
	_, err := w.Chain.Deliver(w.Relayer, g.OpenMsg())
	require.ErrorIs(t, err, types.ErrOutOfTime)
	require.Len(t, j.verdicts, 200)
	w.NextBlock(0)
	require.Len(t, j.verdicts, 250)
}

func TestAVerdictThatCannotBeEnforcedHaltsNothingAndIsTriedAgain(t *testing.T) {
	w := relaytest.New(t, 0)
	j := addHashChain(w, 9)
	g := j.open(w, 1, types.FormBisection, []uint32{9})
	j.failure = errors.New("the stakes are frozen")
	g.RunOutTheClock()
	w.RequireRefused(types.ErrOutOfTime, w.Relayer, g.OpenMsg())
	j.failure = nil
	w.Advance(0, 100)
	require.Equal(t, map[uint64][]types.Side{g.ID: {types.Challenger}}, j.verdicts)
}
