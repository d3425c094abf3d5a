package challenge_test

import (
	"slices"
	"testing"
	"time"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	"github.com/wowbridge/wowbridge/testutil/testsource"
	"github.com/wowbridge/wowbridge/x/hostclock"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// The relay of these tests has c = 2, d = 4, a cap of 100 and a window of 3 minutes and 3 host blocks.
const (
	deposit    = 1000 * testpeg.STAKE
	penalty    = 100 * testpeg.STAKE
	reward     = 10 * testpeg.STAKE
	disputeFee = 20 * testpeg.STAKE
	blockFee   = 9_700_000

	window       = 3 * time.Minute
	responseTime = 10 * time.Minute
	evidenceTime = 30 * time.Second
	deepWindow   = 10 * time.Minute
	deepDelay    = 15 * time.Minute
	gracePeriod  = 5 * time.Minute
)

// arena is a world in which a Watcher and a Cheat have five deposits each, and the Relayer has one.
type arena struct {
	*testpeg.World
	t              testing.TB
	Watcher, Cheat testapp.Account
}

// newArena marks the test as parallel, and mines that many source blocks.
func newArena(t *testing.T, blocks int, opts ...testpeg.Option) *arena {
	t.Helper()
	t.Parallel()
	a := buildArena(t, opts...)
	a.MineEmpty(blocks)
	return a
}

func buildArena(t testing.TB, opts ...testpeg.Option) *arena {
	t.Helper()
	short := withRelay(func(p *relaytypes.RelayParams) {
		p.MaxExtension, p.DisputeFeeBps = 100, 200
		p.ResponseTime, p.EvidenceTime, p.DeepWindow, p.DeepDelay = responseTime, evidenceTime, deepWindow, deepDelay
	})
	w := testpeg.New(t, append([]testpeg.Option{short}, opts...)...)
	a := &arena{World: w, t: t, Watcher: w.Accounts[6], Cheat: w.Accounts[7]}
	a.fund(a.Watcher, 5*deposit)
	a.fund(a.Cheat, 5*deposit)
	return a
}

// withCap sets the cap, which is also the age in block intervals at which a backtrack becomes deep.
func withCap(blocks uint32) testpeg.Option {
	return withRelay(func(p *relaytypes.RelayParams) { p.MaxExtension = blocks })
}

var (
	withRelay         = testpeg.WithRelay
	requiringEvidence = withRelay(func(p *relaytypes.RelayParams) { p.RequireEvidence = true })
	withSlowDisputes  = withRelay(func(p *relaytypes.RelayParams) { p.ResponseTime = time.Hour })
	// withSlowWindows makes the window 10 minutes and 10 host blocks.
	withSlowWindows = withRelay(func(p *relaytypes.RelayParams) { p.Recency = 11 })
)

func ustake(amount int64) sdk.Coin { return sdk.NewInt64Coin(app.NativeDenom, amount) }

func (a *arena) fund(account testapp.Account, amount int64) {
	a.t.Helper()
	a.MustDeliver(account, &relaytypes.MsgAddDeposit{Relayer: account.String(), RelayId: a.RelayID, Amount: ustake(amount)})
}

func (a *arena) withdrawMsg(account testapp.Account, amount int64) *relaytypes.MsgWithdrawDeposit {
	return &relaytypes.MsgWithdrawDeposit{Relayer: account.String(), RelayId: a.RelayID, Amount: ustake(amount)}
}

// as returns the arena with another account as its Relayer.
func (a *arena) as(relayer testapp.Account) *arena {
	view, world := *a, *a.World
	view.World, world.Relayer = &world, relayer
	return &view
}

// following returns the arena looking at another branch of the source chain.
func (a *arena) following(source *testsource.Chain) *arena {
	view := a.as(a.Relayer)
	view.Source = source
	return view
}

// fork returns the Cheat's view of a branch with that many blocks of its own.
func (a *arena) fork(height uint32, blocks int) *arena {
	view := a.as(a.Cheat).following(a.Source.Fork(height))
	view.MineEmpty(blocks)
	return view
}

func (a *arena) account(address string) testapp.Account {
	return a.Accounts[slices.IndexFunc(a.Accounts, func(account testapp.Account) bool { return account.String() == address })]
}

func (a *arena) depositOf(account testapp.Account) relaytypes.Deposit {
	a.t.Helper()
	res, err := a.RelayQuery.Deposit(a.t.Context(), &relaytypes.QueryDepositRequest{RelayId: a.RelayID, Relayer: account.String()})
	require.NoError(a.t, err)
	return res.Deposit
}

func (a *arena) held(account testapp.Account) int64 { return a.depositOf(account).Held.Int64() }

// ledger notes the Relayer's, the Watcher's and the Cheat's coins, deposits included, and the supply.
type ledger struct{ relayer, watcher, cheat, supply int64 }

func (a *arena) ledger() ledger {
	wealth := func(account testapp.Account) int64 { return a.Stake(account) + a.depositOf(account).Amount.Int64() }
	return ledger{wealth(a.Relayer), wealth(a.Watcher), wealth(a.Cheat), a.App.BankKeeper.GetSupply(a.Context(), app.NativeDenom).Amount.Int64()}
}

// requireSettled checks what each has gained since an earlier ledger, and that nothing is held once no
// contest can be taken over.
func (a *arena) requireSettled(before, gains ledger) {
	a.t.Helper()
	a.awaitTakeovers()
	now := a.ledger()
	require.Equal(a.t, gains, ledger{now.relayer - before.relayer, now.watcher - before.watcher, now.cheat - before.cheat, now.supply - before.supply})
	for _, account := range []testapp.Account{a.Relayer, a.Watcher, a.Cheat} {
		require.Zero(a.t, a.held(account))
	}
}

// cheatConvicted is what a conviction of the Cheat by the Watcher moves.
var cheatConvicted = ledger{watcher: reward, cheat: -deposit, supply: reward - deposit}

// wait lets that long pass on both host clocks.
func (a *arena) wait(d time.Duration) testapp.Result {
	a.t.Helper()
	return a.Reach(a.Clock().After(d, a.RelayParams.HostBlockTime))
}

// approach stops that many blocks and seconds short of a time. A transaction takes one of each.
func (a *arena) approach(end hostclock.Time, short int64) {
	a.t.Helper()
	a.Reach(hostclock.Time{Time: end.Time.Add(-time.Duration(short) * time.Second), Height: end.Height - short})
}

func (a *arena) history() []relaytypes.Commitment {
	a.t.Helper()
	res, err := a.RelayQuery.History(a.t.Context(), &relaytypes.QueryHistoryRequest{RelayId: a.RelayID})
	require.NoError(a.t, err)
	return res.Commitments
}

// isTrue reports whether a commitment holds the source chain's states and no others.
func (a *arena) isTrue(commitment relaytypes.Commitment) bool {
	if commitment.LastHeight > a.Source.Height() {
		return false
	}
	root := rootOf(a.t, a.Source.States(commitment.FirstHeight, commitment.LastHeight))
	return slices.Equal(root[:], commitment.Root)
}

// requireTrueHistory checks that the history is the source chain up to that height.
func (a *arena) requireTrueHistory(tip uint32) {
	a.t.Helper()
	require.Equal(a.t, a.Source.State(tip).Bytes(), a.Relay().Tip.State, "the tip is at height %d", a.Relay().Tip.Height)
	for _, commitment := range a.history() {
		require.True(a.t, a.isTrue(commitment), "the commitment up to height %d", commitment.LastHeight)
	}
}

func (a *arena) requireRemoved(result testapp.Result, submissionID uint64, why relaytypes.Removal) {
	a.t.Helper()
	require.Contains(a.t, testapp.Events[*relaytypes.EventSubmissionRemoved](a.t, result),
		&relaytypes.EventSubmissionRemoved{RelayId: a.RelayID, SubmissionId: submissionID, Removal: why})
}
