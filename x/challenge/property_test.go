package challenge_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	errorsmod "cosmossdk.io/errors"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/x/challenge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// melee is a relay on which several parties make moves at random.
type melee struct {
	*arena
	random  *rand.Rand
	parties []testapp.Account
	claims  map[uint64]*claim
	// seen counts what has happened, so that the test cannot pass by having everything refused.
	seen map[string]int
}

func pick[V any](m *melee, among ...V) V { return among[m.random.IntN(len(among))] }

func (m *melee) oneIn(n int) bool { return m.random.IntN(n) == 0 }

func (m *melee) party() testapp.Account { return pick(m, m.parties...) }

// try sends a message. It may be refused, but only with an error of our own and no change.
func (m *melee) try(signer testapp.Account, msg sdk.Msg) (testapp.Result, bool) {
	result, err := m.Deliver(signer, msg)
	if err != nil {
		codespace, _, _ := errorsmod.ABCIInfo(err, false)
		require.Contains(m.t, []string{types.ModuleName, relaytypes.ModuleName}, codespace, "%T: %v", msg, err)
		m.seen["refusal"]++
	}
	m.note(result)
	return result, err == nil
}

func (m *melee) note(result testapp.Result) {
	for _, event := range testapp.Events[*relaytypes.EventSubmissionRemoved](m.t, result) {
		m.seen[event.Removal.String()]++
	}
	for _, event := range testapp.Events[*relaytypes.EventAccepted](m.t, result) {
		m.seen[m.claims[event.SubmissionId].Kind.String()]++
	}
	for _, event := range testapp.Events[*relaytypes.EventForfeited](m.t, result) {
		m.seen[event.Offence.String()]++
	}
	for _, event := range testapp.Events[*types.EventDisputeEnded](m.t, result) {
		m.seen[event.Ending.String()]++
	}
}

func pendingOn(status relaytypes.RelayStatus) []relaytypes.Submission {
	all := slices.Clone(status.Backtracks)
	for _, s := range []*relaytypes.Submission{status.Submission, status.Proposal} {
		if s != nil {
			all = append(all, *s)
		}
	}
	return all
}

// requireBooks checks the deposits against what is pending. The world audits the accounts at every block.
func (m *melee) requireBooks() {
	status, want := m.Relay(), map[string]int64{}
	for _, s := range pendingOn(status) {
		want[s.Relayer] += deposit
		for _, relayer := range s.Penalized {
			want[relayer] += penalty
		}
	}
	open, err := types.NewQueryClient(m.Conn()).Disputes(m.t.Context(), &types.QueryDisputesRequest{Open: true})
	require.NoError(m.t, err)
	require.LessOrEqual(m.t, len(open.Disputes), int(m.RelayParams.MaxOpenDisputes))
	for _, s := range open.Disputes {
		want[s.Dispute.Defender] += deposit
		want[s.Dispute.Challenger] += deposit
	}
	for _, contest := range status.Contests {
		if contest.TakeoverEnd != nil {
			want[contest.Submission.Relayer] += deposit
		}
	}
	for _, party := range m.parties {
		require.Equal(m.t, want[party.String()], m.held(party))
	}
	m.requireValidExport()
}

// requireWayForward checks that all deposits come free, and that an honest Relayer can then bring in the source chain.
func (m *melee) requireWayForward() {
	m.wait(30 * time.Minute)
	m.awaitTakeovers()
	for _, party := range m.parties {
		if posted := m.depositOf(party).Amount.Int64(); posted > 0 {
			m.MustDeliver(party, m.withdrawMsg(party, posted))
		}
	}
	owed, err := m.App.RelayKeeper.Owed(m.Context())
	require.NoError(m.t, err)
	require.Equal(m.t, deposit, owed.AmountOf(ustake(0).Denom).Int64(), "only the honest Relayer's deposit is left")

	m.MineEmpty(3 + max(int(m.Relay().Tip.Height)-int(m.Source.Height()), 0)) // a proven fork gives way only to more work
	history := m.history()
	if bogus := slices.IndexFunc(history, func(c relaytypes.Commitment) bool { return !m.isTrue(c) }); bogus >= 0 {
		m.MustDeliver(m.Stranger, m.objectMsg(m.extension(0, 1, 3).proposed().submit()))
		m.wait(deepDelay)
		m.repair(history[bogus].FirstHeight - 1).accept()
	}
	m.MineEmpty(3)
	m.extension(m.Relay().Tip.Height, m.Source.Height()-2, m.Source.Height()).proven().accept()
	m.requireTrueHistory(m.Source.Height() - 2)
}

func TestArbitraryMovesLeaveNoDepositStuckAndAWayForward(t *testing.T) {
	t.Parallel()
	seen := map[string]int{}
	for seed := range uint64(6) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			a := buildArena(t, withCap(20), withRelay(func(p *relaytypes.RelayParams) { p.ResponseTime, p.MaxOpenDisputes = 5*time.Minute, 2 }))
			a.MineEmpty(10)
			a.fund(a.Stranger, 2*deposit)
			m := &melee{a, rand.New(rand.NewPCG(seed, 0)), []testapp.Account{a.Watcher, a.Cheat, a.Stranger}, map[uint64]*claim{}, seen}
			for range 250 {
				pick(m, m.pass, m.pass, m.moveDeposit, m.submit, m.submit, m.displace, m.answer, m.playDispute, m.playDispute)()
				m.requireBooks()
			}
			m.arena = m.restart(seed%2 == 0)
			m.requireWayForward()
		})
	}
	t.Log(seen)
	for _, event := range []fmt.Stringer{
		relaytypes.KindExtension, relaytypes.KindBacktrack, relaytypes.KindDeepBacktrack, relaytypes.KindProposal,
		relaytypes.RemovalDisplaced, relaytypes.RemovalChallenged, relaytypes.RemovalCancelled, relaytypes.RemovalObjected, relaytypes.RemovalVoid,
		relaytypes.OffenceConvicted, relaytypes.OffenceFalseChallenge, relaytypes.OffenceStale,
		types.EndingShown, types.EndingConceded, types.EndingOutOfTime,
	} {
		require.Positive(t, seen[event.String()], "no run reached %s", event)
	}
}
