// Package relaytest holds what the tests of x/relay, x/challenge and x/bridge share: a testpeg world with a cheating
// Relayer and an honest watcher, builders of true and forged submissions, and a player of both sides of a dispute.
package relaytest

import (
	"slices"
	"testing"
	"time"

	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	"github.com/wowbridge/wowbridge/testutil/testsource"
	"github.com/wowbridge/wowbridge/x/hostclock"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// World is a testpeg world in which a Watcher and a Cheat have five deposits each, and the Relayer has one.
type World struct {
	*testpeg.World
	TB             testing.TB
	Watcher, Cheat testapp.Account
}

// New returns a world whose source chain has that many blocks, none of them relayed. It marks the test as
// parallel.
func New(t *testing.T, blocks int, opts ...testpeg.Option) *World {
	t.Helper()
	t.Parallel()
	w := NewSerial(t, opts...)
	w.MineEmpty(blocks)
	return w
}

// NewSerial returns a world with no source block, for a benchmark or a test that must not be marked as parallel.
func NewSerial(t testing.TB, opts ...testpeg.Option) *World {
	t.Helper()
	short := testpeg.WithRelay(func(p *relaytypes.RelayParams) {
		p.MaxExtension, p.DisputeFeeBps = 100, 200
		p.ResponseTime, p.EvidenceTime, p.DeepWindow, p.DeepDelay = ResponseTime, EvidenceTime, DeepWindow, DeepDelay
	})
	peg := testpeg.New(t, append([]testpeg.Option{short}, opts...)...)
	w := &World{World: peg, TB: t, Watcher: peg.Accounts[6], Cheat: peg.Accounts[7]}
	w.Fund(w.Watcher, 5*Deposit)
	w.Fund(w.Cheat, 5*Deposit)
	return w
}

// Ustake returns that many ustake.
func Ustake(amount int64) sdk.Coin { return sdk.NewInt64Coin(app.NativeDenom, amount) }

// Fund adds that many ustake to an account's deposit.
func (w *World) Fund(account testapp.Account, amount int64) {
	w.TB.Helper()
	w.MustDeliver(account, &relaytypes.MsgAddDeposit{Relayer: account.String(), RelayId: w.RelayID, Amount: Ustake(amount)})
}

// As returns a view of the world with another account as its Relayer.
func (w *World) As(relayer testapp.Account) *World {
	view, world := *w, *w.World
	view.World, world.Relayer = &world, relayer
	return &view
}

// Following returns a view of the world on another branch of the source chain.
func (w *World) Following(source *testsource.Chain) *World {
	view := w.As(w.Relayer)
	view.Source = source
	return view
}

// Fork returns the Cheat's view of a branch with that many blocks of its own.
func (w *World) Fork(height uint32, blocks int) *World {
	view := w.As(w.Cheat).Following(w.Source.Fork(height))
	view.MineEmpty(blocks)
	return view
}

func (w *World) account(address string) testapp.Account {
	return w.Accounts[slices.IndexFunc(w.Accounts, func(account testapp.Account) bool { return account.String() == address })]
}

// StopShortOf waits until that many blocks and seconds are left before end. A transaction takes one of each.
func (w *World) StopShortOf(end hostclock.Time, short int64) {
	w.TB.Helper()
	w.Reach(hostclock.Time{Time: end.Time.Add(-time.Duration(short) * time.Second), Height: end.Height - short})
}
