package watcher_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/btcsuite/btcd/wire"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/cheats"
	"github.com/wowbridge/wowbridge/internal/testutil/slow"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

var seeds = flag.Uint64("seeds", 12, "how many random games to play")

const (
	shifts = 5
	// longestAbsence is short enough that the watcher cannot run out of time in a dispute.
	longestAbsence = 22
	lockAmount     = 500 * testpeg.DOGE
)

func TestRandomStrategies(t *testing.T) {
	slow.Test(t)
	var total cheats.Tally
	var falseHistories, repeatedReports int
	for seed := range *seeds {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			g := newGame(t, seed)
			for range shifts {
				g.playWatched()
				g.playUnwatched()
			}
			g.finish()
			total.Add(g.Tally)
			falseHistories, repeatedReports = falseHistories+g.falseHistories, repeatedReports+g.repeatedReports
		})
	}
	t.Logf("%+v, %d false histories, %d locks reported again after a cut", total, falseHistories, repeatedReports)
	for name, count := range map[string]int{
		"conviction in a dispute": total.Convictions - total.Cancellations, "false challenge": total.FalseChallenges,
		"displacement": total.Displacements, "fine": total.Fines, "cancellation": total.Cancellations, "objection": total.Objections,
		"cut": total.Cuts, "false history": falseHistories, "repeated report": repeatedReports,
	} {
		require.Positive(t, count, "no game reached a %s", name)
	}
}

// game is an arena with a cheat that acts at random, and mines at most a third as fast as the rest.
type game struct {
	*cheats.Arena
	random *rand.Rand
	ticks  int
	// private is the cheat's own valid fork: all the real work that it has.
	private *cheats.Branch
	// locks are real, each of lockAmount to a bridge of its own. minted holds those that have been reported.
	locks  []*wire.MsgTx
	minted map[*wire.MsgTx]bool
	// replays are forged commitments that hold a real lock.
	replays []replay

	falseHistories, repeatedReports int
}

type replay struct {
	branch *cheats.Branch
	lock   *wire.MsgTx
}

func newGame(t *testing.T, seed uint64) *game {
	g := &game{random: rand.New(rand.NewPCG(seed, 0)), minted: map[*wire.MsgTx]bool{}}
	g.Arena = cheats.New(t, testpeg.WithRelay(func(p *relaytypes.RelayParams) {
		p.ResponseTime = 3 * longestAbsence * cheats.Interval
		if seed%3 == 0 {
			p.MaxExtension = 14 // so that an absence can leave a false history deep
		}
	}))
	g.private = g.FromTip().CopyAll()
	return g
}

func (g *game) chance(percent int) bool { return g.random.IntN(100) < percent }

// playWatched requires that the history comes true, and that it then stays so.
func (g *game) playWatched() {
	g.Start()
	g.Round()
	if !g.HistoryIsTrue() {
		g.falseHistories++
	}
	for waited := 0; !g.HistoryIsTrue(); waited++ {
		require.Less(g.T, waited, 20*cheats.Window, "the history stays false; the watcher said:\n%s", &g.Log)
		g.tick()
	}
	g.RequireTrueHistory()
	for range 2*cheats.Window + g.random.IntN(2*cheats.Window) {
		g.tick()
		if g.chance(10) {
			g.Start()
		}
	}
}

func (g *game) playUnwatched() {
	g.Stop()
	for range g.random.IntN(longestAbsence) {
		g.tick()
	}
}

func (g *game) tick() {
	g.Elapse()
	g.ticks++
	if g.ticks%3 == 0 && g.chance(90) {
		g.private.Mine(1)
	}
	switch {
	case g.chance(4):
		g.lock()
	case g.chance(8) && g.depthOfLastLock() >= cheats.Confirmations:
		g.Reorganise(1 + g.random.Uint32N(cheats.Confirmations-1))
	}
	if g.chance(45) {
		g.misbehave()
	}
	if g.chance(70) {
		g.Cheat.Play()
	}
	g.reportSome()
	g.Round()
}

// misbehave makes one move. The relay is free to refuse it.
func (g *game) misbehave() {
	relay, cheat := g.Relay(), g.Cheat
	tipIsTrue := g.HistoryIsTrue()
	cheat.MaxMoves, cheat.NodeChoice = g.random.IntN(5), g.random.Float64()
	switch choice := g.random.IntN(10); {
	case relay.Submission == nil && choice < 5:
		g.offer(g.forgery(g.FromTip(), tipIsTrue), cheats.Offer{})
	case relay.Submission == nil && choice < 7 && tipIsTrue:
		g.offer(g.FromTip().Copy(1+cheats.Confirmations+g.random.IntN(4)), cheats.Offer{Proven: g.chance(30)})
	case relay.Submission == nil:
		g.offerPrivate(relay.Tip.Height, cheats.Offer{Proven: g.chance(50)})
	case choice < 2:
		_ = cheat.Challenge(challengetypes.Form(1 + g.random.IntN(2)))
	case choice < 3:
		g.offer(g.forgery(g.FromTip(), tipIsTrue), cheats.Offer{Displaces: relay.Submission.Id})
	case choice < 4:
		g.offer(g.forgery(g.Branch(g.Source.State(g.earlierBase())), true), cheats.Offer{Kind: relaytypes.KindProposal})
	case choice < 5:
		g.offer(g.Branch(g.Source.State(g.earlierBase())).Copy(g.random.IntN(30)), cheats.Offer{Kind: relaytypes.KindBacktrack})
	case choice < 7:
		g.offerPrivate(g.earlierBase(), cheats.Offer{Kind: relaytypes.KindBacktrack})
	case relay.Proposal != nil:
		_ = cheat.Object()
	case len(relay.Backtracks) > 0:
		// It defends with the true chain or with its own, whichever the history may hold.
		base := relay.Backtracks[g.random.IntN(len(relay.Backtracks))].DefendedTo
		if base < g.Source.Height() {
			_ = cheat.Defend(g.Branch(g.Source.State(base)).CopyAll())
		}
		if fork := g.privateAfter(base); fork != nil {
			_ = cheat.Defend(fork)
		}
	case g.private.Last().Height+3*cheats.Window < g.Source.Height():
		g.private = g.Branch(g.Source.Checkpoint()).Copy(int(g.Source.Height()) - cheats.Confirmations)
	}
}

// forgery has a flaw in its commitment, perhaps in a block that repeats a real lock.
func (g *game) forgery(b *cheats.Branch, onTrueBase bool) *cheats.Branch {
	if onTrueBase {
		b.Copy(g.random.IntN(cheats.Window))
	}
	flaw := []cheats.Flaw{cheats.NoWork, cheats.WrongBits, cheats.BrokenLink}[g.random.IntN(3)]
	if len(g.locks) == 0 {
		b.Forge(flaw)
	} else {
		lock := g.locks[g.random.IntN(len(g.locks))]
		g.replays = append(g.replays, replay{b.Forge(flaw, lock), lock})
	}
	return b.Mine(cheats.Confirmations + g.random.IntN(cheats.Window))
}

func (g *game) offer(b *cheats.Branch, offer cheats.Offer) {
	if b != nil && b.Len() > cheats.Confirmations {
		_, _ = g.Cheat.Try(b, offer)
	}
}

func (g *game) offerPrivate(base uint32, offer cheats.Offer) { g.offer(g.privateAfter(base), offer) }

func (g *game) privateAfter(base uint32) *cheats.Branch {
	if last := g.private.Last().Height; base >= last || base < last-uint32(g.private.Len()) {
		return nil
	}
	return g.private.After(base)
}

// earlierBase returns the base of one of the last few commitments that the true chain reaches.
func (g *game) earlierBase() uint32 {
	history := g.History()
	return min(history[max(len(history)-1-g.random.IntN(3), 0)].FirstHeight-1, g.Source.Height())
}

func (g *game) lock() {
	bridge := g.Open(2*lockAmount, testpeg.ByMemo)
	g.locks = append(g.locks, g.Send(g.Source.To(bridge.Head, lockAmount), g.LockMemo(g.Hodler.Address, 0)))
}

func (g *game) depthOfLastLock() uint32 {
	if len(g.locks) == 0 {
		return g.Source.Height()
	}
	height, _ := g.Source.Locate(g.locks[len(g.locks)-1])
	return g.Source.Height() - height
}

// reportSome reports a lock from the true chain and from the last forgery, however often it has been.
func (g *game) reportSome() {
	if len(g.replays) > 0 && !g.HistoryIsTrue() {
		last := g.replays[len(g.replays)-1]
		g.report(last.lock, last.branch.Prove(last.lock))
	}
	if len(g.locks) > 0 && g.chance(30) {
		g.reportTrue(g.locks[g.random.IntN(len(g.locks))])
	}
}

func (g *game) reportTrue(lock *wire.MsgTx) {
	if height, _ := g.Source.Locate(lock); g.HistoryIsTrue() && height <= g.Relay().Tip.Height {
		g.report(lock, g.Prove(lock))
	}
}

func (g *game) report(lock *wire.MsgTx, proof relaytypes.TransactionProof) {
	if _, err := g.Try(g.Reporter, &bridgetypes.MsgReport{Reporter: g.Reporter.String(), PegId: g.Peg.Id, Proof: proof}); err == nil {
		if g.minted[lock] {
			g.repeatedReports++
		}
		g.minted[lock] = true
	}
	require.Equal(g.T, int64(len(g.minted))*lockAmount, g.TokenBalance(g.Hodler), "each lock mints once")
}

func (g *game) finish() {
	g.Start()
	g.Finish()
	for _, lock := range g.locks {
		g.reportTrue(lock)
	}
	require.Len(g.T, g.minted, len(g.locks))
}
