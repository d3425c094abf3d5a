package relay_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	errorsmod "cosmossdk.io/errors"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/relaytest"
	"github.com/wowbridge/wowbridge/internal/testutil/slow"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
	"github.com/wowbridge/wowbridge/x/relay/types"
)

// randomRun is a relay on which several parties make moves at random.
type randomRun struct {
	*relaytest.World
	random  *rand.Rand
	parties []testapp.Account
	claims  map[uint64]*relaytest.Submission
	// seen counts what has happened, so that the test cannot pass by having everything refused.
	seen map[string]int
}

func pick[V any](m *randomRun, among ...V) V { return among[m.random.IntN(len(among))] }

func (m *randomRun) oneIn(n int) bool { return m.random.IntN(n) == 0 }

func (m *randomRun) party() testapp.Account { return pick(m, m.parties...) }

// try sends a message. It may be refused, but only with an error of our own and no change.
func (m *randomRun) try(signer testapp.Account, msg sdk.Msg) (testapp.Result, bool) {
	result, err := m.Deliver(signer, msg)
	if err != nil {
		codespace, _, _ := errorsmod.ABCIInfo(err, false)
		require.Contains(m.TB, []string{challengetypes.ModuleName, types.ModuleName}, codespace, "%T: %v", msg, err)
		m.seen["refusal"]++
	}
	m.note(result)
	return result, err == nil
}

func (m *randomRun) note(result testapp.Result) {
	for _, event := range testapp.Events[*types.EventSubmissionRemoved](m.TB, result) {
		m.seen[event.Removal.String()]++
	}
	for _, event := range testapp.Events[*types.EventAccepted](m.TB, result) {
		m.seen[m.claims[event.SubmissionId].Kind.String()]++
	}
	for _, event := range testapp.Events[*types.EventForfeited](m.TB, result) {
		m.seen[event.Offence.String()]++
	}
	for _, event := range testapp.Events[*challengetypes.EventDisputeEnded](m.TB, result) {
		m.seen[event.Ending.String()]++
	}
}

func pendingOn(status types.RelayStatus) []types.Submission {
	all := slices.Clone(status.Backtracks)
	for _, s := range []*types.Submission{status.Submission, status.Proposal} {
		if s != nil {
			all = append(all, *s)
		}
	}
	return all
}

// requireBooks checks the deposits against what is pending. The world audits the accounts at every block.
func (m *randomRun) requireBooks() {
	status, want := m.Relay(), map[string]int64{}
	for _, s := range pendingOn(status) {
		want[s.Relayer] += relaytest.Deposit
		for _, relayer := range s.Penalized {
			want[relayer] += relaytest.Penalty
		}
	}
	open, err := challengetypes.NewQueryClient(m.Conn()).Disputes(m.TB.Context(), &challengetypes.QueryDisputesRequest{Open: true})
	require.NoError(m.TB, err)
	require.LessOrEqual(m.TB, len(open.Disputes), int(m.RelayParams.MaxOpenDisputes))
	for _, s := range open.Disputes {
		want[s.Dispute.Defender] += relaytest.Deposit
		want[s.Dispute.Challenger] += relaytest.Deposit
	}
	for _, contest := range status.Contests {
		if contest.TakeoverEnd != nil {
			want[contest.Submission.Relayer] += relaytest.Deposit
		}
	}
	for _, party := range m.parties {
		require.Equal(m.TB, want[party.String()], m.Held(party))
	}
	m.RequireValidExport()
}

// requireWayForward checks that all deposits come free, and that an honest Relayer can then bring in the source chain.
func (m *randomRun) requireWayForward() {
	m.Wait(30 * time.Minute)
	m.AwaitTakeovers()
	for _, party := range m.parties {
		if posted := m.DepositOf(party).Amount.Int64(); posted > 0 {
			m.MustDeliver(party, m.WithdrawDepositMsg(party, posted))
		}
	}
	owed, err := m.App.RelayKeeper.Owed(m.Context())
	require.NoError(m.TB, err)
	require.Equal(m.TB, relaytest.Deposit, owed.AmountOf(relaytest.Ustake(0).Denom).Int64(), "only the honest Relayer's deposit is left")

	m.MineEmpty(3 + max(int(m.Relay().Tip.Height)-int(m.Source.Height()), 0)) // a proven fork gives way only to more work
	history := m.History()
	if bogus := slices.IndexFunc(history, func(c types.Commitment) bool { return !m.IsTrue(c) }); bogus >= 0 {
		m.MustDeliver(m.Stranger, m.ObjectMsg(m.Extension(0, 1, 3).Proposed().Submit()))
		m.Wait(relaytest.DeepDelay)
		m.Repair(history[bogus].FirstHeight - 1).Accept()
	}
	m.MineEmpty(3)
	m.Extension(m.Relay().Tip.Height, m.Source.Height()-2, m.Source.Height()).Proven().Accept()
	m.RequireTrueHistory(m.Source.Height() - 2)
}

func TestArbitraryMovesLeaveNoDepositStuckAndAWayForward(t *testing.T) {
	slow.Test(t)
	t.Parallel()
	seen := map[string]int{}
	for seed := range uint64(6) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			w := relaytest.NewSerial(t, relaytest.WithCap(20), testpeg.WithRelay(func(p *types.RelayParams) { p.ResponseTime, p.MaxOpenDisputes = 5*time.Minute, 2 }))
			w.MineEmpty(10)
			w.Fund(w.Stranger, 2*relaytest.Deposit)
			m := &randomRun{w, rand.New(rand.NewPCG(seed, 0)), []testapp.Account{w.Watcher, w.Cheat, w.Stranger}, map[uint64]*relaytest.Submission{}, seen}
			for range 250 {
				pick(m, m.pass, m.pass, m.moveDeposit, m.submit, m.submit, m.displace, m.answer, m.playDispute, m.playDispute)()
				m.requireBooks()
			}
			m.World = m.ExportAndImport(seed%2 == 0)
			m.requireWayForward()
		})
	}
	t.Log(seen)
	for _, event := range []fmt.Stringer{
		types.KindExtension, types.KindBacktrack, types.KindDeepBacktrack, types.KindProposal,
		types.RemovalDisplaced, types.RemovalChallenged, types.RemovalCancelled, types.RemovalObjected, types.RemovalVoid,
		types.OffenceConvicted, types.OffenceFalseChallenge, types.OffenceStale,
		challengetypes.EndingShown, challengetypes.EndingConceded, challengetypes.EndingOutOfTime,
	} {
		require.Positive(t, seen[event.String()], "no run reached %s", event)
	}
}
