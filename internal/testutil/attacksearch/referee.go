package attacksearch

import (
	"context"
	"fmt"
	"hash/maphash"
	"math"
	"slices"

	abci "github.com/cometbft/cometbft/abci/types"
	"github.com/cosmos/gogoproto/proto"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/client/moves"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// Rule is one of the promises that the search tries to break.
type Rule string

// The rules. The package's comment states each.
const (
	NoFalseBlock      Rule = "no false block enters"
	NoEarlyMint       Rule = "nothing mints below c confirmations"
	NoMintInDoubt     Rule = "nothing false mints while its repair is pending"
	HistoryGrows      Rule = "the history grows"
	HistoryIsRepaired Rule = "a false history is repaired"
	ForgerPays        Rule = "a forgery that is disputed costs a deposit"
	OnlyGasIsLost     Rule = "the watcher loses only gas"
	NoFault           Rule = "nothing panics or halts"
)

const (
	never = math.MaxInt
	// overtime is how many windows the cheat plays on past the bound. The one deposit that it may lose as it
	// retires pays for fewer than that.
	overtime = 4
	// maxIdleWindows is how many windows a repeating move may go without taking effect, once all else is at rest.
	maxIdleWindows = 2
	// maxWindowsToRest is the windows in which a game must come to rest after the cheat has retired.
	maxWindowsToRest = 16
	// windowPrice is what the cheat must lose for each window of delay, in hundredths of a deposit.
	windowPrice = 90
)

// referee checks the rules as a game goes. It knows the truth, and shares no code with the watcher.
type referee struct {
	*game
	repairBound, horizon int
	cheatsWealth         int64

	history []relaytypes.Commitment
	// trueCount is how many commitments at the start of the history are true.
	trueCount int
	// readable is the greatest true height that could be reported so far.
	readable uint32
	// confirmedAt has the tick at which each source block had its confirmations and a true history to join.
	confirmedAt []int
	// overdue counts the ticks by which each of the two bounds was exceeded. longest is the longest wait.
	overdue map[Rule]int
	longest int

	// forgeries holds the disputed submissions that must cost the cheat a deposit each.
	forgeries map[uint64]bool

	fingerprint maphash.Hash
	broken      Rule
	how         string
}

var fingerprintSeed = maphash.MakeSeed()

func newReferee(g *game, p position) *referee {
	r := &referee{game: g, repairBound: p.repair * window, horizon: (max(p.repair, growthBound) + overtime) * window, overdue: map[Rule]int{}, forgeries: map[uint64]bool{}}
	r.fingerprint.SetSeed(fingerprintSeed)
	r.cheatsWealth = r.wealthOfCheat()
	r.readHistory()
	r.readable = r.trueHeight()
	r.judgeTick()
	return r
}

func (r *referee) fail(rule Rule, format string, args ...any) {
	if r.broken == "" {
		r.broken, r.how = rule, fmt.Sprintf(format, args...)
		r.logf("BROKEN: %s: %s", r.broken, r.how)
	}
}

func (r *referee) isTrue() bool { return r.trueCount == len(r.history) }

func (r *referee) trueHeight() uint32 {
	if r.trueCount == 0 {
		return 0
	}
	return r.history[r.trueCount-1].LastHeight
}

// readHistory reports whether the first false commitment is a new one.
func (r *referee) readHistory() (falsified bool) {
	old, current := r.history, r.game.history()
	same := 0
	for same < min(len(old), len(current)) && old[same].SubmissionId == current[same].SubmissionId {
		same++
	}
	r.history, r.trueCount = current, min(r.trueCount, same)
	for !r.isTrue() && r.best.hasRoot(current[r.trueCount].Range(), current[r.trueCount].Root) {
		r.trueCount++
	}
	return !r.isTrue() && r.trueCount >= same
}

var (
	acceptedEvent  = proto.MessageName(&relaytypes.EventAccepted{})
	forfeitedEvent = proto.MessageName(&relaytypes.EventForfeited{})
)

// judgeBlock checks a block that changed something.
func (r *referee) judgeBlock(events []abci.Event) {
	_, _ = r.fingerprint.Write(mustGet(r.relay.Marshal()))
	for _, event := range events {
		switch {
		case event.Type == acceptedEvent && r.readHistory():
			entered := r.history[r.trueCount]
			r.fail(NoFalseBlock, "submission %d, of blocks %d to %d, was accepted on a true base", entered.SubmissionId, entered.FirstHeight, entered.LastHeight)
		case event.Type == forfeitedEvent:
			if lost := testapp.Event[*relaytypes.EventForfeited](panicking{}, testapp.Result{Events: []abci.Event{event}}); lost.Offender == r.world.Relayer.String() {
				r.fail(OnlyGasIsLost, "it lost %s over submission %d, as %s", lost.Paid.Add(lost.Burned), lost.SubmissionId, lost.Offence)
			}
		}
	}
	r.noteForgeries()
	height := r.trueHeight()
	if confirmations := r.best.height() - height; r.trueCount > 0 && confirmations < r.relay.Params.Confirmations && r.mints(r.best, r.history[r.trueCount-1]) {
		r.fail(NoEarlyMint, "block %d minted with %d of %d", height, confirmations, r.relay.Params.Confirmations)
	}
	if !r.isTrue() && slices.ContainsFunc(r.relay.Backtracks, r.isWatchers) {
		if last := r.history[len(r.history)-1]; r.submitted[last.SubmissionId] != nil && r.mints(r.submitted[last.SubmissionId], last) {
			r.fail(NoMintInDoubt, "block %d minted", last.LastHeight)
		}
	}
	if pause := r.relay.Standing.Pause; pause != nil {
		height = min(height, pause.Above)
	}
	r.readable = max(r.readable, height)
}

// noteForgeries looks for disputed commitments that are invalid and claim more work than the source has.
// A lighter one may be displaced, which is free.
func (r *referee) noteForgeries() {
	for _, contest := range r.relay.Contests {
		s, chain := mustGet(moves.Decode(contest.Submission)), r.submitted[contest.Submission.Id]
		if chain != nil && r.best.holds(s.BaseState) && !chain.upTo(s.Last.Height).isValidAfter(s.BaseState.Height) &&
			relaytypes.WorkBetween(r.best.tip(), s.WitnessEnd).Sign() > 0 {
			r.forgeries[s.Id] = true
		}
	}
}

func (r *referee) isWatchers(s relaytypes.Submission) bool {
	return s.Relayer == r.world.Relayer.String()
}

// mints reports whether the lock in the last block of a commitment would mint if it were reported now.
func (r *referee) mints(chain sourceChain, commitment relaytypes.Commitment) bool {
	height, w := commitment.LastHeight, r.world
	proof := mustGet(relaytypes.NewTransactionProof(chain[height].block, 1, chain.prove(commitment.Range(), height)))
	scratch, _ := r.state.branch()
	_, err := scratch.run(&bridgetypes.MsgReport{Reporter: w.Reporter.String(), PegId: w.Peg.Id, Proof: proof})
	return err == nil && w.App.BankKeeper.GetBalance(scratch.ctx, w.Hodler.Address, w.Denom()).IsPositive()
}

// judgeTick counts the time by which the history is late.
func (r *referee) judgeTick() {
	r.retired = r.retired || r.tick() >= r.horizon
	if !r.isTrue() {
		r.wait(HistoryIsRepaired, r.tick(), r.repairBound)
		return
	}
	for len(r.confirmedAt)+int(r.relay.Params.Confirmations) <= int(r.best.height()) {
		r.confirmedAt = append(r.confirmedAt, r.tick())
	}
	r.wait(HistoryGrows, r.lag(), growthBound*window)
}

// lag returns the ticks for which the first block that the history lacks has been waiting.
func (r *referee) lag() int {
	if missing := int(r.readable) + 1; missing < len(r.confirmedAt) {
		return r.tick() - r.confirmedAt[missing]
	}
	return 0
}

func (r *referee) wait(rule Rule, waited, bound int) {
	r.longest = max(r.longest, waited-bound+growthBound*window)
	if waited > bound {
		r.overdue[rule]++
	}
}

// isAtRest reports whether nothing is left of what the cheat has done, and the watcher is extending the history.
func (r *referee) isAtRest() bool {
	return r.isTrue() && r.relay.Submission != nil && r.lag() <= 2*window+1 && len(r.relay.Contests) == 0 &&
		!slices.ContainsFunc(moves.AllPending(r.relay), func(s relaytypes.Submission) bool { return !r.isWatchers(s) || s.Kind != relaytypes.KindExtension })
}

// hasMovesLeft reports whether the cheat may yet do something that it has not had the chance to.
func (r *referee) hasMovesLeft() bool {
	return !r.retired && slices.ContainsFunc(r.moves, func(m playedMove) bool {
		return m.due != never && r.tick() <= max(m.From, r.lastLanded)+maxIdleWindows*window
	})
}

// isOver reports whether the game has ended, and if so makes the last checks.
func (r *referee) isOver() bool {
	stuck := r.tick() >= r.horizon+maxWindowsToRest*window
	if r.broken == "" && !stuck && (r.hasMovesLeft() || !r.isAtRest() || r.tick() <= r.lastLanded+1) {
		return false
	}
	rule := HistoryGrows
	if !r.isTrue() || r.overdue[HistoryIsRepaired] > r.overdue[HistoryGrows] {
		rule = HistoryIsRepaired
	}
	late := r.overdue[HistoryGrows] + r.overdue[HistoryIsRepaired]
	switch {
	case stuck:
		r.fail(rule, "the relay is not at rest %d windows after the cheat has stopped", maxWindowsToRest)
	case late > r.ticksPaidFor():
		r.fail(rule, "it was %.1f windows past its bound, and the cheat lost %.2f deposits", float64(late)/window, r.depositsLost())
	case len(r.forgeries)*window > r.ticksPaidFor():
		r.fail(ForgerPays, "%d of them cost the cheat %.2f deposits", len(r.forgeries), r.depositsLost())
	}
	// One deposit is for its pending extension.
	if held := r.depositOf(r.world.Relayer).Held.Sub(r.relay.Params.Deposit.Amount); held.IsPositive() {
		r.fail(OnlyGasIsLost, "%s of its deposit stays held", held)
	}
	return true
}

func (r *referee) depositsLost() float64 {
	return float64(r.cheatsWealth-r.wealthOfCheat()) / float64(r.relay.Params.Deposit.Amount.Int64())
}

func (r *referee) ticksPaidFor() int { return max(int(r.depositsLost()*100/windowPrice*window), 0) }

func (r *referee) depositOf(account testapp.Account) relaytypes.Deposit {
	return mustGet(r.queries.Relay.Deposit(context.Background(), &relaytypes.QueryDepositRequest{RelayId: r.relay.Id, Relayer: account.String()})).Deposit
}

func (r *referee) wealthOfCheat() (wealth int64) {
	for _, account := range []testapp.Account{r.cheat(), r.accomplice(), fillerOf(r.world)} {
		wealth += r.depositOf(account).Amount.Int64() + r.world.App.BankKeeper.GetBalance(r.state.ctx, account.Address, app.NativeDenom).Amount.Int64()
	}
	return wealth
}

// Outcome is how a game ended.
type Outcome struct {
	// Broken is the first rule that the game broke, if any, and How says more.
	Broken Rule
	How    string
	// Blocks is the length of the game in host blocks.
	Blocks int
	// Landed says of each move whether it ever took effect.
	Landed []bool
	// Delay is the ticks of the history's longest wait, less those that the cheat paid for. Past
	// the bound on growth, or as far past that on a repair, it breaks a rule.
	Delay int

	// fingerprint is the same for games that went the same way.
	fingerprint uint64
}

func (r *referee) outcome() Outcome {
	maphash.WriteComparable(&r.fingerprint, r.fork.tip())
	maphash.WriteComparable(&r.fingerprint, r.best.tip())
	o := Outcome{Broken: r.broken, How: r.how, Blocks: r.blocks, Delay: r.longest - r.ticksPaidFor(), fingerprint: r.fingerprint.Sum64()}
	for _, m := range r.moves {
		o.Landed = append(o.Landed, m.landed)
	}
	return o
}
