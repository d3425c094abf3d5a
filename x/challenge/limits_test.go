package challenge_test

import (
	"slices"
	"testing"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/wowbridge/wowbridge/pkg/rangetree"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/x/challenge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

func blankHashes(count int) [][]byte { return slices.Repeat([][]byte{make([]byte, 32)}, count) }

func TestAListOfHashesIsJudgedUpToItsLimit(t *testing.T) {
	a := newArena(t, 14)
	g := a.falselyChallenged(0)
	opening := g.openMsg()
	opening.Hashes = blankHashes(types.MaxOpenedNodes)
	a.Refuse(types.ErrWrongNodes, a.Relayer, opening)
	opening.Hashes = blankHashes(types.MaxOpenedNodes + 1)
	a.Refuse(types.ErrMalformed, a.Relayer, opening, "at most 1024 hashes, not 1025")

	g.narrow(4)
	showing := g.showMsg(5)
	showing.Flanks = blankHashes(types.MaxFlanks)
	a.Refuse(types.ErrWrongEvidence, a.Relayer, showing)
	showing.Flanks = blankHashes(types.MaxFlanks + 1)
	a.Refuse(types.ErrMalformed, a.Relayer, showing, "flanks", "at most 128 hashes, not 129")
}

func TestTheFlanksOfADefenceAreJudgedUpToTheirLimit(t *testing.T) {
	a := newArena(t, 12)
	a.relay(0, 10)
	a.fork(0, 4).as(a.Cheat).repair(0).submit()
	defence := a.defenceMsg(0, 0, 6)
	defence.Flanks = blankHashes(types.MaxFlanks)
	a.Refuse(relaytypes.ErrEvidenceMismatch, a.Watcher, defence)
	defence.Flanks = blankHashes(types.MaxFlanks + 1)
	a.Refuse(relaytypes.ErrMalformed, a.Watcher, defence, "flanks", "at most 128 hashes, not 129")
}

func TestNoRunNeedsMoreFlanksThanTheLimit(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		ends := slices.Sorted(slices.Values(rapid.SliceOfN(rapid.Uint32(), 4, 4).Draw(t, "ends")))
		before, after := rangetree.Flanks([]rangetree.Range{{First: ends[0], Last: ends[3]}}, rangetree.Range{First: ends[1], Last: ends[2]})
		require.LessOrEqual(t, len(before)+len(after), types.MaxFlanks)
	})
}

func TestABlockTimesOutAHundredDisputesAndTheNextTakesTheRest(t *testing.T) {
	a := newArena(t, 12)
	var msgs []sdk.Msg
	for i := range uint64(101) {
		relay, claim := a.CreateRelayMsg(a.RelayParams), a.extension(0, 10, 12)
		relay.Creator, claim.RelayId, claim.id = a.Relayer.String(), i+2, i+1
		stakes := &relaytypes.MsgAddDeposit{Relayer: a.Relayer.String(), RelayId: i + 2, Amount: a.RelayParams.Deposit.Add(a.RelayParams.Deposit)}
		msgs = append(msgs, relay, stakes, claim.MsgSubmit, claim.challengeMsg(a.Relayer, types.FormBisection))
	}
	a.MustDeliver(a.Relayer, msgs...)
	last := &game{arena: a, id: 101}
	require.Len(t, testapp.Events[*types.EventDisputeEnded](t, a.Reach(last.dispute().Deadline)), 100)
	late, err := a.Deliver(a.Relayer, last.concedeMsg(a.Relayer))
	require.ErrorIs(t, err, types.ErrOutOfTime, "waiting for its turn gives a dispute no time")
	require.Len(t, testapp.Events[*types.EventDisputeEnded](t, late), 1)
}
