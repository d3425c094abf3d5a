// Package cheats plays dishonest Relayers and Challengers against one honest watcher, through the assembled app.
// The watcher's tests use it. Time passes in ticks, each of which is one host block, one source block and one
// round of the watcher.
package cheats

import (
	"bytes"
	"context"
	"log/slog"
	"time"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/agent/alerts"
	"github.com/wowbridge/wowbridge/internal/agent/watcher"
	"github.com/wowbridge/wowbridge/internal/client/evidence"
	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// The arena's relay, unless an option changes it.
const (
	// Interval is the length of a tick.
	Interval = time.Minute
	// Confirmations is the length of a witness.
	Confirmations = 3
	// Window is the length of the Verification window, in ticks.
	Window = 6
	// Cap is the most blocks in an unproven trace. It is also the age, in ticks, at which a backtrack becomes
	// deep.
	Cap = 60
)

// T is a test that has a folder for the watcher's files.
type T interface {
	testapp.T
	TempDir() string
}

// Arena is a world whose Relayer is the watcher, and whose Source is the true chain.
type Arena struct {
	*testpeg.World
	Cheat *Cheat
	// Node is the watcher's view of the source.
	Node *Node
	// Config takes effect at the next Start.
	Config watcher.Config
	// Intercept, if set, sees each of the watcher's transactions first, and may refuse it.
	Intercept func(msgs []sdk.Msg) error
	// Log holds what the watcher has said.
	Log   bytes.Buffer
	Tally Tally

	watcher *watcher.Watcher
	// mustBeTrue says that a false block in the history fails the test.
	mustBeTrue bool
	// checked is the height up to which the history was found true, when the relay had made checkedCuts cuts.
	checked     uint32
	checkedCuts uint64
	wealth      int64
}

// New returns an arena in which the watcher has relayed a few commitments, and the relay is listening.
func New(t T, opts ...testpeg.Option) *Arena {
	t.Helper()
	a := &Arena{World: testpeg.New(t, append([]testpeg.Option{
		testpeg.WithNetwork(nakamoto.BitcoinRegtest),
		testpeg.WithRelay(func(p *relaytypes.RelayParams) {
			p.Confirmations, p.Recency, p.Margin, p.MaxExtension = Confirmations, Window+2, 2, Cap
			p.BlockInterval, p.HostBlockTime = Interval, Interval
			p.ResponseTime, p.EvidenceTime = 4*Interval, time.Second/10
			p.DeepWindow, p.DeepDelay = 2*Window*Interval, 3*Window*Interval
		}),
	}, opts...)...), mustBeTrue: true}
	a.Node = &Node{arena: a}
	a.Config = watcher.Config{RelayID: a.RelayID, Dir: t.TempDir()}
	a.wealth = a.Wealth(a.Relayer)
	a.Cheat = a.NewCheat(a.Stranger)
	a.AfterBlock(func() {
		if a.mustBeTrue {
			require.True(t, a.HistoryIsTrue(), "a false block entered the history; the watcher said:\n%s", &a.Log)
		}
	})
	a.Start()
	a.Ticks(2 * Window)
	a.AwaitListening()
	return a
}

// Start starts the watcher, or restarts it with nothing but its files.
func (a *Arena) Start() {
	a.stopProving()
	a.watcher = watcher.New(watcher.Env{
		Host: host.NewQueries(a.Conn()), Sender: sender{a}, Chain: evidence.New(a.Node), Log: slog.New(slog.NewTextHandler(&a.Log, nil)),
	}, a.Config)
}

// Stop stops the watcher. From then on the history may be false, until RequireTrueHistory.
func (a *Arena) Stop() {
	a.stopProving()
	a.watcher, a.mustBeTrue = nil, false
}

func (a *Arena) stopProving() {
	if a.watcher != nil {
		a.watcher.Stop()
	}
}

// Alerts returns the watcher's active alerts.
func (a *Arena) Alerts() []alerts.Alert { return a.watcher.Alerts() }

// RequireTrueHistory makes any false block in the history fail the test.
func (a *Arena) RequireTrueHistory() { a.mustBeTrue = true }

// AllowFalseHistory lets the history be false with the watcher on, as after a deep reorganisation.
func (a *Arena) AllowFalseHistory() { a.mustBeTrue = false }

// TryRound gives the watcher a round, if it is on.
func (a *Arena) TryRound() error {
	if a.watcher == nil {
		return nil
	}
	return a.watcher.Round(context.Background())
}

// Round is TryRound, which must not fail.
func (a *Arena) Round() {
	a.T.Helper()
	require.NoError(a.T, a.TryRound())
}

// Elapse lets a block interval go by on both chains, with no move by anyone.
func (a *Arena) Elapse() {
	a.Tally.count(a.T, a.NextBlock(Interval))
	a.Mine()
}

// Ticks plays that many ticks. In each, the cheat makes its moves in disputes before the watcher's round.
func (a *Arena) Ticks(count int) {
	a.T.Helper()
	for range count {
		a.Elapse()
		a.Cheat.Play()
		a.Round()
	}
}

// Idle lets that many ticks go by with the watcher off, and starts it again.
func (a *Arena) Idle(ticks int) {
	mustBeTrue := a.mustBeTrue
	a.Stop()
	a.Ticks(ticks)
	a.Start()
	a.mustBeTrue = mustBeTrue
}

// AcceptUnwatched stops the watcher, submits a branch as an extension, and waits until the relay accepts it.
func (a *Arena) AcceptUnwatched(b *Branch) *Branch {
	a.T.Helper()
	a.Stop()
	a.Cheat.Submit(b, Offer{})
	a.AwaitListening()
	require.Equal(a.T, b.committed().Last, a.Relay().Tip.Height)
	return b
}

// longestWait is more ticks than anything in an arena should take.
const longestWait = 400

// Until plays ticks until done reports true. It calls done in each tick before the watcher's round.
func (a *Arena) Until(what string, done func() bool) {
	a.T.Helper()
	for range longestWait {
		a.Elapse()
		if done() {
			return
		}
		a.Cheat.Play()
		a.Round()
	}
	require.Failf(a.T, "waited in vain", "until %s; the watcher said:\n%s", what, &a.Log)
}

// AwaitListening plays on until the relay listens and the cheat can get in before the watcher.
func (a *Arena) AwaitListening() {
	a.T.Helper()
	a.Until("the relay listens", func() bool { return a.Relay().Submission == nil })
}

// Finish plays on until every challenge is over and the history is the true chain up to what has been
// mined so far. The watcher must then be no poorer than at the start: the arena charges no gas.
func (a *Arena) Finish() {
	a.T.Helper()
	mined := a.Source.Height()
	a.Round()
	a.Until("the history is true and up to date", func() bool {
		relay := a.Relay()
		return relay.Submission == nil && relay.Proposal == nil && len(relay.Backtracks)+len(relay.Contests) == 0 &&
			relay.Tip.Height >= mined && a.HistoryIsTrue()
	})
	require.GreaterOrEqual(a.T, a.Profit(), int64(0), "the watcher is poorer; it said:\n%s", &a.Log)
	require.True(a.T, a.depositOf(a.Relayer).Held.IsZero(), "part of the watcher's deposit is stuck")
}

// Profit returns what the watcher has gained since the start.
func (a *Arena) Profit() int64 { return a.Wealth(a.Relayer) - a.wealth }

// Wealth returns what an account holds and has posted.
func (a *Arena) Wealth(account testapp.Account) int64 {
	return a.StakeBalance(account) + a.depositOf(account).Amount.Int64()
}

func (a *Arena) depositOf(account testapp.Account) relaytypes.Deposit {
	res, err := a.RelayQuery.Deposit(context.Background(), &relaytypes.QueryDepositRequest{RelayId: a.RelayID, Relayer: account.String()})
	require.NoError(a.T, err)
	return res.Deposit
}

// Try delivers a transaction and counts what it did.
func (a *Arena) Try(signer testapp.Account, msgs ...sdk.Msg) (testapp.Result, error) {
	result, err := a.Chain.Deliver(signer, msgs...)
	a.Tally.count(a.T, result)
	return result, err
}

type sender struct{ *Arena }

func (s sender) Address() string { return s.Relayer.String() }

func (s sender) Send(_ context.Context, msgs ...sdk.Msg) (host.Result, error) {
	if s.Intercept != nil {
		if err := s.Intercept(msgs); err != nil {
			return host.Result{}, err
		}
	}
	result, err := s.Try(s.Relayer, msgs...)
	return host.Result{Responses: result.Responses, Events: result.Events}, err
}
