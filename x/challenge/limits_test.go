package challenge_test

import (
	"slices"
	"testing"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/wowbridge/wowbridge/internal/testutil/relaytest"
	"github.com/wowbridge/wowbridge/pkg/rangetree"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/x/challenge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

func TestAListOfHashesIsJudgedUpToItsLimit(t *testing.T) {
	w := relaytest.New(t, 14)
	g := falselyChallenged(w, 0)
	opening := g.OpenMsg()
	opening.Hashes = relaytest.BlankHashes(types.MaxOpenedNodes)
	w.RequireRefused(types.ErrWrongNodes, w.Relayer, opening)
	opening.Hashes = relaytest.BlankHashes(types.MaxOpenedNodes + 1)
	w.RequireRefused(types.ErrMalformed, w.Relayer, opening, "at most 1024 hashes, not 1025")

	g.BisectTo(4)
	showing := g.ShowMsg(5)
	showing.Flanks = relaytest.BlankHashes(types.MaxFlanks)
	w.RequireRefused(types.ErrWrongEvidence, w.Relayer, showing)
	showing.Flanks = relaytest.BlankHashes(types.MaxFlanks + 1)
	w.RequireRefused(types.ErrMalformed, w.Relayer, showing, "flanks", "at most 128 hashes, not 129")
}

func TestNoRunNeedsMoreFlanksThanTheLimit(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		ends := slices.Sorted(slices.Values(rapid.SliceOfN(rapid.Uint32(), 4, 4).Draw(t, "ends")))
		before, after := rangetree.Flanks([]rangetree.Range{{First: ends[0], Last: ends[3]}}, rangetree.Range{First: ends[1], Last: ends[2]})
		require.LessOrEqual(t, len(before)+len(after), types.MaxFlanks)
	})
}

func TestABlockTimesOutAHundredDisputesAndTheNextTakesTheRest(t *testing.T) {
	w := relaytest.New(t, 12)
	var msgs []sdk.Msg
	for i := range uint64(101) {
		relay, claim := w.CreateRelayMsg(w.RelayParams), w.Extension(0, 10, 12)
		relay.Creator, claim.RelayId, claim.ID = w.Relayer.String(), i+2, i+1
		stakes := &relaytypes.MsgAddDeposit{Relayer: w.Relayer.String(), RelayId: i + 2, Amount: w.RelayParams.Deposit.Add(w.RelayParams.Deposit)}
		msgs = append(msgs, relay, stakes, claim.MsgSubmit, claim.ChallengeMsg(w.Relayer, types.FormBisection))
	}
	w.MustDeliver(w.Relayer, msgs...)
	last := &relaytest.Game{World: w, ID: 101}
	require.Len(t, testapp.Events[*types.EventDisputeEnded](t, w.Reach(last.Dispute().Deadline)), 100)
	late, err := w.Deliver(w.Relayer, last.ConcedeMsg(w.Relayer))
	require.ErrorIs(t, err, types.ErrOutOfTime, "waiting for its turn gives a dispute no time")
	require.Len(t, testapp.Events[*types.EventDisputeEnded](t, late), 1)
}
